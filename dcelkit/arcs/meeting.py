"""Where two curves meet."""

import math
from collections.abc import Iterator
from fractions import Fraction

from dcelkit.arcs.curve import (
    ZERO,
    Curve,
    Point,
    Vector,
    cross,
    dot,
    exact,
    left_of,
    minus,
    moved,
)
from dcelkit.geometry.predicates import orient, segment_meets_box
from dcelkit.geometry.shapes import Box

Surd = tuple[Vector, Vector, Fraction]  # the point base + √q along


def _candidates(a: Curve, b: Curve) -> Iterator[Surd]:
    """The points on both lines or circles; if those are the same, the curves' ends."""
    if b.turn and not a.turn:
        a, b = b, a
    if not a.turn:
        same = not orient(*a.start, *a.end, *b.start) and not orient(*a.start, *a.end, *b.end)
    else:
        same = bool(b.turn) and a.centre == b.centre and a.squared_radius == b.squared_radius
    if same:
        yield from ((exact(end), (ZERO, ZERO), ZERO) for end in (a.start, a.end, b.start, b.end))
    elif not a.turn:
        if slant := cross(a.chord, b.chord):
            share = cross(minus(b.origin, a.origin), b.chord) / slant
            yield moved(a.origin, a.chord, share), (ZERO, ZERO), ZERO
    elif not b.turn:
        yield from _chord_ends(a, b.origin, b.chord)
    elif a.centre != b.centre:  # two circles meet on their radical axis
        apart = minus(b.centre, a.centre)
        share = (1 + (a.squared_radius - b.squared_radius) / dot(apart, apart)) / 2
        yield from _chord_ends(a, moved(a.centre, apart, share), left_of(apart))


def _chord_ends(arc: Curve, anchor: Vector, along: Vector) -> Iterator[Surd]:
    foot = moved(anchor, along, dot(minus(arc.centre, anchor), along) / dot(along, along))
    q = -arc.power(foot) / dot(along, along)
    if q >= 0:
        yield foot, along, q
        yield foot, minus((ZERO, ZERO), along), q


def unnoded_contact(a: Curve, b: Curve) -> Point | None:
    """Roughly, a point of both curves that is not an end of both."""
    for base, along, q in _candidates(a, b):
        first = a.position(base, along, q)
        if first >= 0 and (second := b.position(base, along, q)) >= 0 and first + second:
            x, y = (
                float(at) + math.copysign(math.sqrt(q * way * way), way)
                for at, way in zip(base, along, strict=True)
            )
            return x, y
    return None


def meets_box(curve: Curve, box: Box) -> bool:
    """Whether the curve and the closed box share a point."""
    if not curve.turn:
        return bool(segment_meets_box(*curve.start, *curve.end, *box))
    west, south, east, north = box
    if west <= curve.start[0] <= east and south <= curve.start[1] <= north:
        return True
    corners = [(west, south), (east, south), (east, north), (west, north)]
    if corners[0] == corners[2]:
        point = exact(corners[0])
        return curve.power(point) == 0 and curve.position(point) >= 0
    sides = [Curve(corners[i - 1], corners[i]) for i in range(4) if corners[i - 1] != corners[i]]
    return any(
        min(curve.position(*point), side.position(*point)) >= 0
        for side in sides
        for point in _candidates(curve, side)
    )
