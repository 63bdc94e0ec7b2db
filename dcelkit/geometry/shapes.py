"""The geometry of a list of features, in flat arrays."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from dcelkit.support.ragged import group_by, offsets, owners, take_rows
from dcelkit.support.record import record

SHELL, HOLE, LINE, POINT = range(4)

Box = tuple[float, float, float, float]  # west, south, east, north


@record
class Shapes:
    """Features made of paths, and paths made of points.

    xy             float64 (points, 2), C order, finite
    path_start     int64 (paths + 1): path i is `xy[path_start[i]:path_start[i + 1]]`, not empty
    path_kind      uint8 (paths): SHELL, HOLE, LINE or POINT
    feature_start  int64 (features + 1): the paths of each feature; none if it has no geometry

    A ring ends with its first point, and may run either way. Holes follow their shell.
    """

    xy: np.ndarray
    path_start: np.ndarray
    path_kind: np.ndarray
    feature_start: np.ndarray

    def __len__(self) -> int:
        return len(self.feature_start) - 1

    @staticmethod
    def empty(count: int = 0) -> "Shapes":
        """`count` features without geometry."""
        no_paths = np.zeros(count + 1, np.int64)
        return Shapes(np.empty((0, 2)), np.zeros(1, np.int64), np.empty(0, np.uint8), no_paths)

    @staticmethod
    def uniform(paths: np.ndarray, kind: int) -> "Shapes":
        """A feature for each path of a (features, points, 2) array."""
        count, length, _ = paths.shape
        each = np.arange(count + 1, dtype=np.int64)
        xy = np.ascontiguousarray(paths, np.float64).reshape(-1, 2)
        return Shapes(xy, each * length, np.full(count, kind, np.uint8), each)

    @staticmethod
    def concatenate(parts: Sequence["Shapes"]) -> "Shapes":
        if len(parts) <= 1:
            return parts[0] if parts else Shapes.empty()
        return Shapes(
            np.concatenate([part.xy for part in parts]),
            offsets(np.concatenate([np.diff(part.path_start) for part in parts])),
            np.concatenate([part.path_kind for part in parts]),
            offsets(np.concatenate([np.diff(part.feature_start) for part in parts])),
        )

    def path_feature(self) -> np.ndarray:
        """The feature of each path."""
        return owners(self.feature_start)

    def take(self, features: np.ndarray) -> "Shapes":
        feature_start, paths = take_rows(self.feature_start, features)
        return self._with_paths(paths, feature_start)

    def slice(self, start: int, stop: int) -> "Shapes":
        """The features from `start` up to `stop`, sharing these arrays."""
        feature_start = self.feature_start[start : stop + 1]
        first, last = feature_start[0], feature_start[-1]
        path_start = self.path_start[first : last + 1]
        xy = self.xy[path_start[0] : path_start[-1]]
        return Shapes(
            xy, path_start - path_start[0], self.path_kind[first:last], feature_start - first
        )

    def keep_paths(self, kept: np.ndarray) -> "Shapes":
        """The same features, with only the paths where the mask `kept` is true."""
        if kept.all():
            return self
        return self._with_paths(np.flatnonzero(kept), offsets(kept)[self.feature_start])

    def with_paths_of(self, other: "Shapes") -> "Shapes":
        """Each feature with the paths of the other's feature of the same number, after its own."""
        if not len(other.path_kind):
            return self
        feature = np.append(self.path_feature(), other.path_feature())
        feature_start, paths = group_by(feature, len(self))
        return Shapes.concatenate([self, other])._with_paths(paths, feature_start)

    def _with_paths(self, paths: np.ndarray, feature_start: np.ndarray) -> "Shapes":
        path_start, points = take_rows(self.path_start, paths)
        return Shapes(self.xy.take(points, 0), path_start, self.path_kind[paths], feature_start)

    def moved_to(self, xy: np.ndarray) -> "Shapes":
        """The same paths through other coordinates."""
        return replace(self, xy=np.ascontiguousarray(xy, np.float64))

    def edge_starts(self) -> np.ndarray:
        """The points from which an edge leads to the next point."""
        starts = np.repeat(self.path_kind != POINT, np.diff(self.path_start))
        starts[self.path_start[1:] - 1] = False
        return np.flatnonzero(starts)

    def with_points(self, after: np.ndarray, xy: np.ndarray) -> "Shapes":
        """With xy[i] put into its path behind the point after[i]. `after` ascends."""
        if not len(after):
            return self
        path_start = self.path_start + np.searchsorted(after, self.path_start)
        return replace(self, xy=inserted(self.xy, after, xy), path_start=path_start)

    def reversed_rings(self) -> "Shapes":
        path, points = owners(self.path_start), np.arange(len(self.xy))
        backwards = (self.path_start[:-1] + self.path_start[1:] - 1)[path] - points
        return self.moved_to(self.xy[np.where(self.path_kind[path] <= HOLE, backwards, points)])

    def same_features(self, other: "Shapes") -> np.ndarray:
        """Which features have the same points in both."""
        own, others = (shapes.path_start[shapes.feature_start] for shapes in (self, other))
        same = np.diff(own) == np.diff(others)
        rows = np.flatnonzero(same)
        (start, a), (_, b) = take_rows(own, rows), take_rows(others, rows)
        differs = self.xy.view(complex).take(a) != other.xy.view(complex).take(b)
        same[rows[owners(start)[differs]]] = False
        return same

    def has_polygons(self) -> bool:
        return bool((self.path_kind == SHELL).any())

    def path_bounds(self) -> np.ndarray:
        """(paths, 4): west, south, east, north."""
        if not len(self.path_kind):
            return np.empty((0, 4))
        first = self.path_start[:-1]
        extremes = (np.minimum, np.maximum)
        return np.column_stack(
            [pick.reduceat(axis, first) for pick in extremes for axis in self.xy.T]
        )

    def bounds(self) -> Box | None:
        return self._bounds

    @cached_property
    def _bounds(self) -> Box | None:
        return bounds_of(self.xy)


def inserted(xy: np.ndarray, after: np.ndarray, added: np.ndarray) -> np.ndarray:
    """`np.insert` behind rows of an (n, 2) array. It is quicker on one column of pairs."""
    pairs, more = (np.ascontiguousarray(p, np.float64).view(complex).ravel() for p in (xy, added))
    return np.insert(pairs, after + 1, more).view(np.float64).reshape(-1, 2)


def bounds_of(xy: np.ndarray) -> Box | None:
    """The box around an (n, 2) array, or None if it is empty."""
    if not len(xy):
        return None
    if whole := len(xy) // 4096 * 4096:  # NumPy reduces long rows much faster than two columns
        rows = xy[:whole].reshape(-1, 1024)
        xy = np.vstack(
            [rows.min(axis=0).reshape(-1, 2), rows.max(axis=0).reshape(-1, 2), xy[whole:]]
        )
    (west, south), (east, north) = xy.min(axis=0).tolist(), xy.max(axis=0).tolist()
    return west, south, east, north
