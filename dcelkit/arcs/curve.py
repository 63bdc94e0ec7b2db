"""Segments and circular arcs, with exact predicates.

The circle through three floating-point points has a rational centre and a rational squared radius,
so every question here comes down to the sign of a + b√q for rational a, b and q.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from dcelkit.geometry.shapes import Box

Point = tuple[float, float]
Vector = tuple[Fraction, Fraction]

ZERO = Fraction(0)
# The middle points of two statements of one arc may be this many last places off each other's.
_ROUNDINGS = 16
_LARGEST_SQUARED_RADIUS = 10**250


def exact(point: Point) -> Vector:
    return Fraction(point[0]), Fraction(point[1])


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1]


def dot(a: Vector, b: Vector) -> Fraction:
    return a[0] * b[0] + a[1] * b[1]


def cross(a: Vector, b: Vector) -> Fraction:
    return a[0] * b[1] - a[1] * b[0]


def moved(a: Vector, b: Vector, share: Fraction) -> Vector:
    return a[0] + share * b[0], a[1] + share * b[1]


def left_of(a: Vector, times: int = 1) -> Vector:
    """`a` turned a quarter to the left, or with -1 to the right."""
    return (-a[1], a[0]) if times > 0 else (a[1], -a[0])


def sign(a: Fraction) -> int:
    return (a.numerator > 0) - (a.numerator < 0)


def surd_sign(a: Fraction, b: Fraction, q: Fraction) -> int:
    """The sign of a + b√q."""
    first, second = sign(a), sign(b) * sign(q)
    if first * second >= 0:
        return first or second
    return first * sign(a * a - b * b * q)


def bearing(way: Vector) -> Fraction:
    """A number that grows with the angle of `way`, counterclockwise from east."""
    slope = way[0] / (abs(way[0]) + abs(way[1]))
    return 1 - slope if way[1] >= 0 else 3 + slope


@dataclass(frozen=True)
class Curve:
    """A segment, or an arc through `middle`. An arc that ends where it starts is a full circle.

    turn    1 counterclockwise, -1 clockwise, 0 straight; then `middle` and `centre` mean nothing
    """

    start: Point
    end: Point
    middle: Point = (0.0, 0.0)
    turn: int = 0
    centre: Vector = (ZERO, ZERO)

    @staticmethod
    def through(start: Point, middle: Point, end: Point) -> "Curve":
        """Raises ValueError with the cause if no arc or segment passes these points in order."""
        # In whole multiples of one small unit, which are many times faster than fractions.
        ratios = [value.as_integer_ratio() for value in (*start, *middle, *end)]
        unit = max(denominator for _, denominator in ratios)
        x, y, ux, uy, vx, vy = (top * (unit // bottom) for top, bottom in ratios)
        ux, uy, vx, vy = ux - x, uy - y, vx - x, vy - y
        area, uu, vv = ux * vy - uy * vx, ux * ux + uy * uy, vx * vx + vy * vy
        if start == end != middle:
            area, to_x, to_y = 1, ux, uy
        elif area:
            to_x, to_y = uu * vy - vv * uy, vv * ux - uu * vx  # to the centre, times twice the area
        elif 0 <= ux * vx + uy * vy <= vv:
            return Curve(start, end)
        else:
            raise ValueError("lies on a line, but its middle point is not between its ends")
        scale = 2 * area * unit
        if to_x**2 + to_y**2 > _LARGEST_SQUARED_RADIUS * scale**2:
            raise ValueError("has too large a radius")
        centre = Fraction(2 * area * x + to_x, scale), Fraction(2 * area * y + to_y, scale)
        return Curve(start, end, middle, 1 if area > 0 else -1, centre)

    def reversed(self) -> "Curve":
        return replace(self, start=self.end, end=self.start, turn=-self.turn)

    @cached_property
    def origin(self) -> Vector:
        return exact(self.start)

    @cached_property
    def chord(self) -> Vector:
        return minus(exact(self.end), self.origin)

    @cached_property
    def squared_radius(self) -> Fraction:
        spoke = minus(self.origin, self.centre)
        return dot(spoke, spoke)

    @cached_property
    def tangent(self) -> Vector:
        return left_of(minus(self.origin, self.centre), self.turn) if self.turn else self.chord

    @cached_property
    def rounded_tangent(self) -> Point:
        if not self.turn:
            return self.end[0] - self.start[0], self.end[1] - self.start[1]
        return float(self.tangent[0]), float(self.tangent[1])

    @cached_property
    def heading(self) -> tuple[Fraction, Fraction]:
        """Sorts the curves that leave a point counterclockwise: by tangent, then by curvature."""
        return bearing(self.tangent), self.turn / self.squared_radius if self.turn else ZERO

    @cached_property
    def _limits(self) -> list[tuple[Vector, Vector]]:
        """Half-planes, as inward normal and anchor, that cut this from its line or circle."""
        if not self.turn:
            return [(self.chord, self.origin), (minus((ZERO, ZERO), self.chord), exact(self.end))]
        if self.start == self.end:
            return [(minus(self.centre, self.origin), self.origin)]
        return [(left_of(self.chord, -self.turn), self.origin)]

    def position(self, base: Vector, along: Vector = (ZERO, ZERO), q: Fraction = ZERO) -> int:
        """Where base + √q along lies on the line or circle: 1 within, 0 at an end, -1 beyond."""
        return min(
            surd_sign(dot(normal, minus(base, anchor)), dot(normal, along) if q else ZERO, q)
            for normal, anchor in self._limits
        )

    def power(self, point: Vector) -> Fraction:
        """The squared distance from the centre, less the squared radius."""
        spoke = minus(point, self.centre)
        return dot(spoke, spoke) - self.squared_radius

    def passes(self, point: Point) -> bool:
        """Whether the arc's circle passes through a point, but for the rounding of coordinates."""
        size = max(map(abs, (*self.start, *self.middle, *self.end, *point)))
        slack = Fraction(_ROUNDINGS * math.ulp(size))
        return self.power(exact(point)) ** 2 <= 4 * self.squared_radius * slack**2

    @cached_property
    def radius(self) -> float:
        return math.hypot(*self.rounded_tangent)

    def angle_to(self, point: Point) -> float:
        """The angle at the centre from the start on to another point of the arc."""
        chord = minus(exact(point), self.origin)
        sine, cosine = abs(cross(self.tangent, chord)), dot(self.tangent, chord)
        size = sine + abs(cosine)
        return 2 * math.atan2(sine / size, cosine / size) if size else math.tau

    @cached_property
    def sweep(self) -> float:
        return self.angle_to(self.end) if self.turn else 0.0

    def point_at(self, angle: float) -> Point:
        """By the chord from the start, which loses no digits when the centre is far away."""
        x, y = self.rounded_tangent
        ahead, aside = math.sin(angle), 2 * self.turn * math.sin(angle / 2) ** 2
        return self.start[0] + (ahead * x - aside * y), self.start[1] + (ahead * y + aside * x)

    def area_from(self, point: Point) -> float:
        """The signed area that the line from `point` sweeps along the curve."""
        triangle = float(cross(minus(self.origin, exact(point)), self.chord))
        angle = self.sweep
        excess = angle - math.sin(angle) if angle > 1e-2 else angle**3 / 6 * (1 - angle**2 / 20)
        return (triangle + self.turn * self.radius**2 * excess) / 2

    def box(self) -> Box:
        """A box that surely holds the curve."""
        (x, y), (u, v) = self.start, self.end
        if not self.turn:
            return min(x, u), min(y, v), max(x, u), max(y, v)
        if self.sweep < 3:  # less than a half circle stays in the disc on its chord
            x, y, reach = (x + u) / 2, (y + v) / 2, math.dist(self.start, self.end) / 2
        else:
            x, y, reach = float(self.centre[0]), float(self.centre[1]), self.radius
        reach += 1e-12 * (reach + abs(x) + abs(y))
        return x - reach, y - reach, x + reach, y + reach
