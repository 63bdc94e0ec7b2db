"""Locating points in a map."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.location import answers, methods
from dcelkit.location.search import Search
from dcelkit.maps.map import Map
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import stage, statistic
from dcelkit.support.ragged import group_by
from dcelkit.support.threads import over_ranges


@dataclass(frozen=True, eq=False)
class Found:
    """Arrays with an item for each point; with `all_features`, for each feature at each point.

    point       the point's row in the input
    feature_id  the lowest feature that holds or touches it, or -1
    face_id     the face; on a border, that feature's; -1 for an invalid point
    location    'face', 'edge', 'vertex', 'outside' or 'invalid'
    z           on a terrain the height, NaN off it; None for any other map
    steps, orientation_tests  the work done for all the points
    """

    point: np.ndarray
    feature_id: np.ndarray
    face_id: np.ndarray
    location_code: np.ndarray
    z: np.ndarray | None
    steps: int
    orientation_tests: int

    @property
    def location(self) -> np.ndarray:
        return np.array(answers.LOCATIONS)[self.location_code]


def as_points(xy: Any) -> np.ndarray:
    try:
        points = np.ascontiguousarray(xy, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"points must be an (n, 2) array of numbers: {error}") from error
    if points.shape not in ((0,), (2,)) and (points.ndim != 2 or points.shape[1] != 2):
        raise InputError(f"points must be an (n, 2) array, not one of shape {points.shape}")
    return points.reshape(-1, 2)


class Locator:
    """A map with one search structure, ready for any number of batches from any thread."""

    def __init__(
        self, map: Map, method: str | None = None, walk: str | None = None, triangulate: bool = True
    ) -> None:
        if method and walk:
            raise InputError("give a method or a walk, not both")
        name = walk or method or "auto"
        if name not in (methods.WALKS if walk else methods.METHODS):
            raise unknown_name(
                "walk" if walk else "method", name, methods.WALKS if walk else methods.METHODS
            )
        self.map, self.dcel = map, map.dcel
        if (name, triangulate) not in map.indexes:
            map.indexes[name, triangulate] = self._build(name, triangulate)
        self.index: methods.Index = map.indexes[name, triangulate]
        self.terrain = map.layer if map.is_terrain else None

    def _build(self, name: str, triangulate: bool) -> methods.Index:
        with stage(f"index build time ({name})"):
            try:
                if name == "auto":
                    index = methods.grid_index(self.dcel, self.map.grid)
                elif name in methods.WALKS:
                    index = methods.walk_index(self.dcel, name, triangulate)
                else:
                    index = methods.method_index(self.dcel, name)
            except InputError as error:
                raise InputError(
                    f"{self.map.name}: {str(error).removeprefix(self.map.name + ': ')}"
                ) from None
        statistic("index size", f"{index.nbytes:,} bytes")
        for fact, value in index.facts.items():
            statistic(fact, f"{value:,}")
        return index

    def find(self, xy: np.ndarray, all_features: bool = False, threaded: bool = False) -> Found:
        xy = np.ascontiguousarray(xy, np.float64)
        hits, elements = np.empty(len(xy), np.uint8), np.empty(len(xy), np.int32)

        def search_range(start: int, stop: int) -> Search:
            search = self.index.search()
            rows = (
                start + methods.spatial_order(self.dcel, xy[start:stop])
                if self.index.sorts
                else slice(start, stop)
            )
            hits[rows], elements[rows] = search.run(
                xy.take(rows, 0) if isinstance(rows, np.ndarray) else xy[rows]
            )
            return search

        searches = over_ranges(search_range, len(xy)) if threaded else [search_range(0, len(xy))]
        location, face, feature = answers.lowest_features(self.dcel, hits, elements)
        point = np.arange(len(xy), dtype=np.int32)
        if all_features:
            none = feature < 0
            held = answers.all_features(self.dcel, hits, elements)
            columns = [
                np.append(a[none], b) for a, b in zip((point, face, feature), held, strict=True)
            ]
            order = np.argsort(columns[0], kind="stable")
            point, face, feature = (column[order] for column in columns)
            location = location[point]
        z = None
        if self.terrain is not None:
            from dcelkit.surfaces.terrain import interpolate_heights

            z = interpolate_heights(self.terrain, feature, xy[point])
        steps, tests = sum(s.steps for s in searches), sum(s.tests for s in searches)
        return Found(point, feature, face, location, z, steps, tests)

    def trace(self, xy: np.ndarray) -> Shapes:
        """For each point, the line of its walk: from the start, over each edge crossed, to it.

        A point beyond the map's bounds needs no walk, and has no line.
        """
        walk: Any = self.index.search()
        walk.tracing = True
        order = methods.spatial_order(self.dcel, xy)
        walk.run(xy.take(order, 0))
        owner = order[walk.trail_point.array()]
        walked = np.unique(owner)
        path_start, by_point = group_by(
            np.searchsorted(walked, np.append(owner, walked)), len(walked)
        )
        points = np.concatenate([walk.trail.array().reshape(-1, 2), xy[walked]])[by_point]
        feature_start = np.searchsorted(walked, np.arange(len(xy) + 1))
        return Shapes(points, path_start, np.full(len(walked), LINE, np.uint8), feature_start)
