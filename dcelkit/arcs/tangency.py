"""Restoring the tangency that rounded coordinates take from an arc and its neighbour.

Two curves that should leave a vertex together may leave it in the wrong order, and cross right
beside it. Flattening the sharper one until the tangents are exactly equal closes that lens.
"""

import math
from dataclasses import replace
from fractions import Fraction

from dcelkit.arcs.curve import Curve, Point, Vector, cross, dot, left_of, minus, moved
from dcelkit.arcs.meeting import unnoded_contact

_STEEPEST_LENS = Fraction(1, 57)  # the tangent of one degree
_LONGEST_LENS = 0.25  # as a share of the arc


def restore_tangents(curves: list[Curve]) -> int:
    """Close the thin lenses among half-edges, whose twins are h ^ 1. Gives the arcs changed.

    An arc keeps its ends and its stated middle; only its centre moves. Flatter arcs are settled
    first, because flattening one can open a lens only with a sharper one.
    """
    settled: dict[Point, list[Curve]] = {}
    for curve in curves:
        if not curve.turn:
            settled.setdefault(curve.start, []).append(curve)
    arcs = [even for even in range(0, len(curves), 2) if curves[even].turn]
    changed = set()
    for even in sorted(arcs, key=lambda even: -curves[even].squared_radius):
        for half_edge in (even, even + 1):
            for other in settled.get(curves[half_edge].start, ()):
                if _makes_lens(curves[half_edge], other):
                    curves[half_edge] = _leaving_along(curves[half_edge], other.tangent)
                    curves[half_edge ^ 1] = curves[half_edge].reversed()
                    changed.add(even)
        for arc in curves[even : even + 2]:
            settled.setdefault(arc.start, []).append(arc)
    return len(changed)


def _makes_lens(arc: Curve, other: Curve) -> bool:
    """Whether two curves that leave one point almost together cross close to it."""
    (x, y), (u, v) = arc.rounded_tangent, other.rounded_tangent
    if abs(x * v - y * u) > 0.1 * (x * u + y * v) + 1e-300:  # most are nowhere near together
        return False
    inwards = arc.turn * cross(arc.tangent, other.tangent)
    if not 0 < inwards <= _STEEPEST_LENS * dot(arc.tangent, other.tangent):
        return False
    place = unnoded_contact(arc, other)
    reach = _LONGEST_LENS * arc.radius * arc.sweep
    return place is not None and math.dist(place, arc.start) <= reach


def _leaving_along(arc: Curve, way: Vector) -> Curve:
    normal = left_of(way)
    if arc.start == arc.end:
        share = dot(minus(arc.centre, arc.origin), normal) / dot(normal, normal)
    else:
        share = dot(arc.chord, arc.chord) / (2 * dot(arc.chord, normal))
    return replace(arc, centre=moved(arc.origin, normal, share))
