"""The point where two lines cross."""

import cython

if not cython.compiled:
    from math import fabs, nextafter
    from math import inf as INFINITY

    from dcelkit.geometry.exact import Number, gap, mark, minus, number, plus, ratio, release, times
    from dcelkit.geometry.predicates import PRODUCT_ERROR, UNDERFLOW, exact_cross


class Crossing:
    """A crossing, rounded to the nearest float64 point (x, y).

    Correct rounding makes the point depend on the lines alone, so edges that overlap, or that meet
    in one point, get the same vertex. `x_excess` and `y_excess` are the signs of what rounding
    took away; with them the true point can still be compared exactly with any vertex.
    """

    def find(
        self, ax: float, ay: float, bx: float, by: float, cx: float, cy: float, dx: float, dy: float
    ) -> None:
        """Cross the lines ab and cd, which are not parallel."""
        if fabs(bx - ax) + fabs(by - ay) < fabs(dx - cx) + fabs(dy - cy):
            is_certain = self.estimate(ax, ay, bx, by, cx, cy, dx, dy)
        else:
            is_certain = self.estimate(cx, cy, dx, dy, ax, ay, bx, by)
        if is_certain:
            return
        marked = mark()
        whole = exact_cross(ax, ay, bx, by, cx, cy, dx, dy)
        part = exact_cross(ax, ay, cx, cy, cx, cy, dx, dy)  # the point is a + (b - a) part / whole
        self.x = self.nearest(plus(times(number(ax), whole), times(gap(bx, ax), part)), whole)
        self.x_excess = self.excess
        self.y = self.nearest(plus(times(number(ay), whole), times(gap(by, ay), part)), whole)
        self.y_excess = self.excess
        release(marked)

    def estimate(
        self, ax: float, ay: float, bx: float, by: float, cx: float, cy: float, dx: float, dy: float
    ) -> bool:
        """Find the point in floating point, and tell whether the error bounds prove it right.

        They mostly do on real maps: the way from a is short beside the coordinates, so its error
        is far below their last place.
        """
        left, right = (bx - ax) * (dy - cy), (by - ay) * (dx - cx)
        whole, whole_error = left - right, PRODUCT_ERROR * (fabs(left) + fabs(right)) + UNDERFLOW
        if not fabs(whole) > 2 * whole_error:
            return False
        left, right = (cx - ax) * (dy - cy), (cy - ay) * (dx - cx)
        part, part_error = left - right, PRODUCT_ERROR * (fabs(left) + fabs(right)) + UNDERFLOW
        share = part / whole
        error = (part_error + fabs(share) * whole_error) / (fabs(whole) - whole_error)
        # Dividing, subtracting the ends and multiplying by their difference each round once more.
        error += PRODUCT_ERROR * fabs(share) + UNDERFLOW
        if ax == bx or cx == dx:
            self.x, self.x_excess = (ax if ax == bx else cx) + 0.0, 0
        else:
            self.x = self.rounded_sum(ax, (bx - ax) * share, fabs(bx - ax) * error + UNDERFLOW)
            self.x_excess = self.excess
            if not self.excess:
                return False
        if ay == by or cy == dy:
            self.y, self.y_excess = (ay if ay == by else cy) + 0.0, 0
            return True
        self.y = self.rounded_sum(ay, (by - ay) * share, fabs(by - ay) * error + UNDERFLOW)
        self.y_excess = self.excess
        return self.excess != 0

    def rounded_sum(self, start: float, way: float, error: float) -> float:
        """start + way, where `way` may be off by `error`. Sets `excess`, to 0 if in doubt."""
        value = start + way
        way_taken = value - start
        rest = (start - (value - way_taken)) + (way - way_taken)  # Knuth's two-sum: exact
        sign = 1 if rest > 0 else -1
        is_certain = fabs(rest) > error and value + (rest + sign * error) * 1.001 == value
        self.excess = sign if is_certain else 0
        return value

    def nearest(self, numerator: "Number", denominator: "Number") -> float:
        """The float nearest to the quotient, the lower of two as near. Sets `excess`."""
        value = ratio(numerator, denominator)
        rest = minus(numerator, times(number(value), denominator))
        self.excess = rest.sign * denominator.sign
        while self.excess != 0:
            other = nextafter(value, self.excess * INFINITY)
            other_rest = minus(numerator, times(number(other), denominator))
            beyond_midpoint = plus(rest, other_rest).sign * denominator.sign
            if (beyond_midpoint > 0) != (self.excess > 0):
                break
            value, rest = other, other_rest
            self.excess = rest.sign * denominator.sign
        return value + 0.0  # never -0.0

    def compare(self, x: float, y: float) -> int:
        """-1, 0 or 1 as the true crossing is before, at or after (x, y), lexicographically."""
        if self.x != x:
            return -1 if self.x < x else 1
        if self.x_excess != 0:
            return self.x_excess
        if self.y != y:
            return -1 if self.y < y else 1
        return self.y_excess
