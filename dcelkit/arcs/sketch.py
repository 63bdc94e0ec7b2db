"""Curves in floating point, with error bounds: the filter before rational arithmetic.

It answers only what is sure, which is nearly everything, and leaves the rest to `Curve`.
"""

from collections.abc import Sequence

import cython
import numpy as np

from dcelkit.arcs.curve import Curve
from dcelkit.support.lists import IntList

if not cython.compiled:
    from math import atan2, fabs, floor, hypot, tan
    from math import inf as INFINITY
    from math import pi as M_PI

SLACK = 1e-12  # thousands of times the error of the few operations here
TINY = 1e-100  # below this, products may underflow
DEEPEST = 10


class Sketch:
    """Half-edge h leaves start[h] along tangent[h], which is as long as the radius or the segment.

    Those are correctly rounded, and all is measured from a curve's ends, so that errors go by the
    distance from those and not by the radius. The twin of h is h ^ 1.
    """

    def __init__(self, curves: Sequence[Curve]) -> None:
        self.start = np.array([curve.start for curve in curves], float).reshape(-1, 2)
        self.tangent = np.array([curve.rounded_tangent for curve in curves], float).reshape(-1, 2)
        self.turn = np.array([curve.turn for curve in curves], np.int32)

    def half_angle(self, h: int) -> float:
        """From the tangent to the chord: half the sweep, and pi if the ends are as good as one."""
        x, y = self.start[h ^ 1, 0] - self.start[h, 0], self.start[h ^ 1, 1] - self.start[h, 1]
        if not self.turn[h]:
            return 0
        if max(fabs(x), fabs(y)) < TINY:
            return M_PI
        tx, ty = self.tangent[h, 0], self.tangent[h, 1]
        return atan2(fabs(tx * y - ty * x), tx * x + ty * y)

    def place(self, h: int, x: float, y: float) -> None:
        """Sets these distances of the point, each to within `error`.

        to_start, to_end  from the curve's ends
        right             from its line or circle; negative on the left
        within            positive if the nearest point of the line or circle is on the curve
        """
        sx, sy = x - self.start[h, 0], y - self.start[h, 1]
        ex, ey = x - self.start[h ^ 1, 0], y - self.start[h ^ 1, 1]
        tx, ty, turn = self.tangent[h, 0], self.tangent[h, 1], self.turn[h]
        size = hypot(tx, ty)
        self.to_start, self.to_end = hypot(sx, sy), hypot(ex, ey)
        self.error = SLACK * (self.to_start + self.to_end) + TINY
        if not size > TINY:
            self.right, self.within, self.error = 0, 0, INFINITY
            return
        past_start = (sx * tx + sy * ty) / size
        before_end = (ex * self.tangent[h ^ 1, 0] + ey * self.tangent[h ^ 1, 1]) / size
        chord_x, chord_y = (
            self.start[h ^ 1, 0] - self.start[h, 0],
            self.start[h ^ 1, 1] - self.start[h, 1],
        )
        is_minor = tx / size * chord_x + ty / size * chord_y > 0
        self.within = min(past_start, before_end) if is_minor else max(past_start, before_end)
        self.right = (sx * ty - sy * tx) / size
        if turn:  # the point's power, over the sum of the radius and its distance from the centre
            total = size + hypot(sx + turn * ty, sy - turn * tx)
            self.right = (turn * (sx * sx + sy * sy) + 2 * size * self.right) / total

    def bound(self, h: int, x: float, y: float) -> None:
        """Sets `least` and `most`, between which lies the distance that `nearness` gives."""
        self.place(h, x, y)
        standing = min(self.within, self.right)
        self.least = (self.to_start if standing < -self.error else fabs(self.right)) - self.error
        self.most = (self.right if standing > self.error else self.to_start) + self.error

    def clearance(self, h: int, x: float, y: float) -> float:
        """The point is at least this far from the curve."""
        self.place(h, x, y)
        is_beyond = self.within < -self.error
        return (min(self.to_start, self.to_end) if is_beyond else fabs(self.right)) - self.error

    def near(self, x: float, y: float, edges: np.ndarray) -> list[int]:
        """The halves of those of `edges` that may be the nearest to the point."""
        found = IntList()
        reach = INFINITY
        for i in range(edges.shape[0]):
            if self.clearance(2 * edges[i], x, y) <= reach:
                found.push(edges[i])
                reach = min(reach, min(self.to_start, self.to_end) + self.error)
                if self.within > self.error:
                    reach = min(reach, fabs(self.right) + self.error)
        close = [edge for edge in found.array().tolist() if self.clearance(2 * edge, x, y) <= reach]
        return [2 * edge + half for half in range(2) for edge in close]

    def doubtful_pairs(self, order: np.ndarray, boxes: np.ndarray) -> np.ndarray:
        """The pairs of edges that may meet elsewhere than at an end of both.

        boxes[i] is that of edge order[i], and they go from west to east.
        """
        pairs = IntList()
        for i in range(order.shape[0]):
            for j in range(i + 1, order.shape[0]):
                if boxes[j, 0] > boxes[i, 2]:
                    break
                boxes_meet = boxes[j, 1] <= boxes[i, 3] and boxes[i, 1] <= boxes[j, 3]
                if boxes_meet and not self.are_apart(2 * order[i], 2 * order[j]):
                    pairs.push(order[i])
                    pairs.push(order[j])
        return pairs.array().reshape(-1, 2)

    def are_apart(self, a: int, b: int) -> bool:
        for g in range(a, a + 2):
            for h in range(b, b + 2):
                if self.start[g, 0] == self.start[h, 0] and self.start[g, 1] == self.start[h, 1]:
                    return self.wedges_are_apart(g, h)
        return self.misses(a, b) or self.misses(b, a)

    def wedges_are_apart(self, g: int, h: int) -> bool:
        """Seen from its start, a curve lies between its tangent and its chord."""
        gx, gy, hx, hy = (
            self.tangent[g, 0],
            self.tangent[g, 1],
            self.tangent[h, 0],
            self.tangent[h, 1],
        )
        if min(hypot(gx, gy), hypot(hx, hy)) <= TINY:
            return False
        g_half, h_half = self.half_angle(g) / 2, self.half_angle(h) / 2
        between = atan2(gy, gx) + self.turn[g] * g_half - atan2(hy, hx) - self.turn[h] * h_half
        between -= 2 * M_PI * floor(between / (2 * M_PI) + 0.5)
        return fabs(between) > g_half + h_half + SLACK

    def misses(self, h: int, other: int) -> bool:
        """Whether the curve surely misses the other. If over a half circle, its circle must."""
        x, y, turn = self.start[h, 0], self.start[h, 1], self.turn[h]
        if not hypot(self.tangent[h, 0], self.tangent[h, 1]) > TINY:
            return False
        angle = self.half_angle(h)
        if angle <= M_PI / 2:
            u, v = self.start[h ^ 1, 0], self.start[h ^ 1, 1]
            return self.piece_misses(x, y, u, v, turn * angle, other, DEEPEST)
        u, v = x - 2 * turn * self.tangent[h, 1], y + 2 * turn * self.tangent[h, 0]
        return self.piece_misses(x, y, u, v, M_PI / 2, other, DEEPEST) and self.piece_misses(
            u, v, x, y, M_PI / 2, other, DEEPEST
        )

    def piece_misses(
        self, x: float, y: float, u: float, v: float, angle: float, other: int, depth: int
    ) -> bool:
        """For the arc from (x, y) to (u, v) with this half angle. It lies in its chord's disc."""
        mx, my, reach = (x + u) / 2, (y + v) / 2, hypot(u - x, v - y) / 2
        if self.clearance(other, mx, my) > reach + SLACK * (
            (1 << DEEPEST) * reach + fabs(x) + fabs(y)
        ):
            return True
        if not depth:
            return False
        bulge = tan(angle / 2) / 2
        mx, my = mx + bulge * (v - y), my - bulge * (u - x)
        return self.piece_misses(x, y, mx, my, angle / 2, other, depth - 1) and self.piece_misses(
            mx, my, u, v, angle / 2, other, depth - 1
        )
