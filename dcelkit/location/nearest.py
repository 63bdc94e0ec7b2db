"""The nearest outline to a point, by branch and bound in a tree of boxes.

On the globe an edge is straight in longitude and latitude, and candidates are ranked by the chord
through the ellipsoid. So the antimeridian and the poles are no special cases.
"""

from dataclasses import dataclass

import cython
import numpy as np

from dcelkit.geometry.box_tree import BoxTree
from dcelkit.geometry.shapes import HOLE, Shapes
from dcelkit.support.ragged import ranges
from dcelkit.support.record import record

if not cython.compiled:
    from math import cos, fabs, floor, hypot, pi, sin, sqrt

    from dcelkit.geometry.box_tree import FAN
    from dcelkit.geometry.predicates import compare_points

RUN_EDGES = 16


@dataclass(frozen=True)
class Ellipsoid:
    """`unit` is that of the coordinates, in radians."""

    radius: float
    eccentricity_squared: float
    unit: float


@record
class OutlineTree:
    """The edges in short runs, whose boxes are in `tree`.

    runs  int64 (n, 3): a feature, and the points from and up to which its edges leave
    """

    xy: np.ndarray
    runs: np.ndarray
    tree: BoxTree


def build_outline_tree(shapes: Shapes) -> OutlineTree | None:
    """Of the rings, if there are any."""
    start, last = shapes.path_start[:-1], shapes.path_start[1:] - 1
    counts = (last - start + RUN_EDGES) // RUN_EDGES
    path = np.repeat(np.arange(len(counts)), counts)
    first = start[path] + RUN_EDGES * ranges(np.zeros_like(counts), counts)
    stop = np.minimum(first + RUN_EDGES, last[path])
    runs = Shapes(shapes.xy, np.append(first, len(shapes.xy)), shapes.path_kind[path], first[:0])
    found, ends = runs.path_bounds(), shapes.xy[stop]
    found = np.hstack([np.minimum(found[:, :2], ends), np.maximum(found[:, 2:], ends)])
    if not (kept := (runs.path_kind <= HOLE) & (first < stop)).any():
        return None
    described = np.column_stack([shapes.path_feature()[path], first, stop]).astype(np.int64)
    return OutlineTree(shapes.xy, described[kept], BoxTree(found[kept]))


class NearestSearch:
    """One thread's use of an OutlineTree; in the plane if there is no ellipsoid."""

    def __init__(self, outlines: OutlineTree, ellipsoid: Ellipsoid | None) -> None:
        self.xy, self.runs, self.tree = outlines.xy, outlines.runs, outlines.tree
        self.is_round = ellipsoid is not None
        if ellipsoid is not None:
            self.radius, self.unit = ellipsoid.radius, ellipsoid.unit
            self.squash = 1 - ellipsoid.eccentricity_squared

    def run(self, points: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """The nearest feature within reach of each point, or -1, and the nearest place on it.

        Of features equally near, the lowest.
        """
        features, places = np.empty(len(points), np.int32), np.empty((len(points), 2))
        self.find_all(points, reach, features, places)
        return features, places

    def find_all(
        self, points: np.ndarray, reach: float, features: np.ndarray, places: np.ndarray
    ) -> None:
        with cython.nogil:
            for point in range(points.shape[0]):
                self.x, self.y = self.best_x, self.best_y = points[point, 0], points[point, 1]
                self.best, self.feature = reach, -1
                if self.is_round:
                    self.out, self.up = self.from_axis(self.y), self.height(self.y)
                self.visit(0, 0)
                features[point] = self.feature
                places[point, 0], places[point, 1] = self.best_x, self.best_y

    def visit(self, level: int, parent: int) -> None:
        """Try the parent's boxes on this level of the tree, the nearest first."""
        start = self.tree.level_start[level]
        first = nearest = start + FAN * parent
        stop = min(first + FAN, self.tree.level_start[level + 1])
        least = self.least_distance(first)
        for box in range(first + 1, stop):
            distance = self.least_distance(box)
            if distance < least:
                least, nearest = distance, box
        for turn in range(first, stop if least <= self.best else first):
            box = nearest if turn == first else first if turn == nearest else turn
            if self.least_distance(box) > self.best:
                continue
            if level + 2 < self.tree.level_start.shape[0]:
                self.visit(level + 1, box - start)
            else:
                self.try_run(self.tree.items[box - start])

    def try_run(self, run: int) -> None:
        for a in range(self.runs[run, 1], self.runs[run, 2]):
            # Features that share the edge must round alike, whichever way they run.
            ax, ay, bx, by = self.xy[a, 0], self.xy[a, 1], self.xy[a + 1, 0], self.xy[a + 1, 1]
            if compare_points(ax, ay, bx, by) < 0:
                self.try_edge(ax, ay, bx, by, self.runs[run, 0])
            else:
                self.try_edge(bx, by, ax, ay, self.runs[run, 0])

    def least_distance(self, box: int) -> float:
        """No more than the distance to anything in the box."""
        west, south = self.tree.box[box, 0], self.tree.box[box, 1]
        east, north = self.tree.box[box, 2], self.tree.box[box, 3]
        x = self.x_near((west + east) / 2)
        dx, dy = max(west - x, x - east, 0.0), max(south - self.y, self.y - north, 0.0)
        if not self.is_round:
            return hypot(dx, dy) * (1 - 1e-12)
        # The haversine formula, on a sphere as curved as the ellipsoid is anywhere.
        narrowest = cos(self.y * self.unit) * cos(max(-south, north) * self.unit)
        across = sqrt(max(narrowest, 0.0)) * sin(dx * self.unit / 2)
        return 2 * self.radius * self.squash * hypot(across, sin(dy * self.unit / 2)) * (1 - 1e-9)

    def x_near(self, x: float) -> float:
        """The point's x; on the globe, within half a turn of this one."""
        if not self.is_round:
            return self.x
        turn = 2 * pi / self.unit
        return self.x + turn * floor((x - self.x) / turn + 0.5)

    def try_edge(self, ax: float, ay: float, bx: float, by: float, feature: int) -> None:
        dx, dy, x = bx - ax, by - ay, self.x_near((ax + bx) / 2)
        stretch = cos(self.y * self.unit) ** 2 if self.is_round else 1.0
        along = (x - ax) * dx * stretch + (self.y - ay) * dy
        share = min(max(along / (dx * dx * stretch + dy * dy), 0.0), 1.0) if along else 0.0
        for _ in range(20 if self.is_round and (dx != 0 or dy != 0) else 0):
            before = share
            share += self.newton_step(ax + share * dx - x, ay + share * dy, dx, dy)
            share = min(max(share, 0.0), 1.0)
            if fabs(share - before) < 1e-7:
                break
        near_x, near_y = (bx, by) if share == 1 else (ax + share * dx, ay + share * dy)
        distance = self.distance_to(near_x, near_y)
        if distance < self.best or (distance == self.best and not 0 <= self.feature <= feature):
            self.best, self.feature, self.best_x, self.best_y = distance, feature, near_x, near_y

    def distance_to(self, x: float, y: float) -> float:
        if not self.is_round:
            return hypot(x - self.x, y - self.y)
        out = self.from_axis(y)
        across = 2 * sqrt(fabs(out * self.out)) * sin((x - self.x) * self.unit / 2)
        return hypot(hypot(out - self.out, self.height(y) - self.up), across)

    def newton_step(self, east_by: float, y: float, dx: float, dy: float) -> float:
        """From a place so far east of the point, the multiple of (dx, dy) that leads nearest."""
        out, sine, cosine = self.from_axis(y), sin(y * self.unit), cos(y * self.unit)
        to_east = -self.out * sin(east_by * self.unit)
        to_north = (self.up - self.height(y)) * cosine
        to_north -= (self.out * cos(east_by * self.unit) - out) * sine
        meridian = self.squash * self.normal(y) ** 3 / self.radius**2
        east, north = dx * self.unit * out, dy * self.unit * meridian
        return (to_east * east + to_north * north) / max(east * east + north * north, 1e-300)

    def normal(self, y: float) -> float:
        """The ellipsoid's radius of curvature across the meridian."""
        return self.radius / sqrt(1 - (1 - self.squash) * sin(y * self.unit) ** 2)

    def from_axis(self, y: float) -> float:
        return self.normal(y) * cos(y * self.unit)

    def height(self, y: float) -> float:
        return self.normal(y) * self.squash * sin(y * self.unit)
