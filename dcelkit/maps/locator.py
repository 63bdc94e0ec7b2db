"""Locating points in a map."""

import threading
from dataclasses import replace
from typing import Any

import numpy as np

from dcelkit.geometry.shapes import LINE, Box, Shapes
from dcelkit.location import answers, methods
from dcelkit.location.rings import RingGrid, RingSearch
from dcelkit.location.search import Search
from dcelkit.maps.found import Found
from dcelkit.maps.map import Map
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import stage, statistic
from dcelkit.support.ragged import group_by
from dcelkit.support.threads import over_ranges
from dcelkit.topology.tolerance import EXACT


def as_points(xy: Any) -> np.ndarray:
    try:
        points = np.ascontiguousarray(xy, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"points must be an (n, 2) array of numbers, or geometries: {error}"
        ) from error
    if points.shape not in ((0,), (2,)) and (points.ndim != 2 or points.shape[1] != 2):
        raise InputError(f"points must be an (n, 2) array, not one of shape {points.shape}")
    return points.reshape(-1, 2)


class Locator:
    """A map with one search structure, ready for any number of batches from any thread.

    Without `ids` only the features matter: a point's face may be left -1, and one on a border may
    be said to be in a 'face'. `auto` then searches the rings, unless the faces are there already
    or are what snapping and rounding make. `nearest` is how far from a feature a point may lie.
    """

    def __init__(
        self,
        map: Map,
        method: str | None = None,
        walk: str | None = None,
        triangulate: bool = True,
        *,
        ids: bool = True,
        nearest: float | None = None,
    ) -> None:
        if method and walk:
            raise InputError("give a method or a walk, not both")
        name = walk or method or "auto"
        if name not in (methods.WALKS if walk else methods.METHODS):
            raise unknown_name(
                "walk" if walk else "method", name, methods.WALKS if walk else methods.METHODS
            )
        self.map, self.ids, self.nearness = map, ids, None
        if nearest is not None:
            from dcelkit.maps.nearness import Nearness

            self.nearness = Nearness(map, nearest)
        self.terrain = map.layer if map.is_terrain else None
        self._lock = threading.Lock()
        self.rings: RingGrid | None = None
        is_plain = map.stored is None and map.tolerance == EXACT
        if not ids and name == "auto" and is_plain and map.layer.geometry.has_polygons():
            if ("rings", False) not in map.indexes:
                map.indexes["rings", False] = self._build_rings()
            self.rings = map.indexes["rings", False]
            return
        self.dcel = map.dcel
        if (name, triangulate) not in map.indexes:
            map.indexes[name, triangulate] = self._build(name, triangulate)
        self.index: methods.Index = map.indexes[name, triangulate]

    @property
    def bounds(self) -> Box | None:
        return self.rings.bounds if self.rings else self.dcel.bounds

    @property
    def of_lines(self) -> bool:
        return not self.rings and self.dcel.of_lines

    def _build_rings(self) -> RingGrid:
        from dcelkit.formats.common.finishing import measured
        from dcelkit.location.rings_builder import build_ring_grid

        shapes = self.map.layer.geometry
        with stage("index build time (rings)"):
            rings = build_ring_grid(shapes, measured(shapes, self.map.name)[0])
        statistic("index size", f"{rings.nbytes:,} bytes")
        return rings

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
        """For points in the map's CRS."""
        xy = self._turned(np.ascontiguousarray(xy, np.float64))
        found = self._search(xy, all_features, threaded)
        if self.terrain is not None:
            from dcelkit.surfaces.terrain import interpolate_heights

            found = replace(found, z=interpolate_heights(self.terrain, found.row, xy[found.point]))
        if self.nearness is not None:
            found = replace(found, distance=(distance := np.where(found.row < 0, np.nan, 0.0)))
            if len(far := np.flatnonzero(found.location_code == answers.OUTSIDE)):
                found.row[far], distance[far] = self.nearness.find(xy[found.point[far]], threaded)
                found.location_code[far[found.row[far] >= 0]] = answers.NEAR
        return found

    def _turned(self, xy: np.ndarray) -> np.ndarray:
        return self.map.turned(xy, lambda xy: self._search(xy, False, False).row >= 0)

    def _search(self, xy: np.ndarray, all_features: bool, threaded: bool) -> Found:
        if self.rings is None:
            return self._among_faces(xy, all_features, threaded)
        return self._among_rings(self.rings, xy, all_features)

    def _among_rings(self, rings: RingGrid, xy: np.ndarray, all_features: bool) -> Found:
        search = RingSearch(rings)
        point, row = search.run(xy, all_features)
        if len(close := search.close.array()) and (faces := self._with_faces()):
            again, kept = faces._among_faces(xy[close], all_features, False), ~np.isin(point, close)
            point, row = np.append(point[kept], close[again.point]), np.append(row[kept], again.row)
            order = np.argsort(point, kind="stable")
            point, row = point[order], row[order]
        location = (row < 0).view(np.uint8) * np.uint8(answers.OUTSIDE)
        if not np.isfinite(xy).all():
            location[~np.isfinite(xy).all(axis=1)[point]] = answers.NO_POINT
        face = np.full(len(row), -1, np.int32)
        work = search.steps, search.tests, search.overlapped
        return Found(self.map, point, row, face, location, *work)

    def _with_faces(self) -> "Locator | None":
        """The search with ids, for the points that it may see otherwise; if it is affordable."""
        from dcelkit.operations.piles.depth import is_deep

        with self._lock:
            if ("affordable", False) not in self.map.indexes:
                self.map.indexes["affordable", False] = not is_deep(self.map.layer.geometry)
            return Locator(self.map) if self.map.indexes["affordable", False] else None

    def _among_faces(self, xy: np.ndarray, all_features: bool, threaded: bool) -> Found:
        hits, elements = np.empty(len(xy), np.uint8), np.empty(len(xy), np.int32)

        def search_range(start: int, stop: int) -> Search:
            search = self.index.search()
            rows = (
                start + methods.spatial_order(self.bounds, xy[start:stop])
                if self.index.sorts
                else slice(start, stop)
            )
            hits[rows], elements[rows] = search.run(
                xy.take(rows, 0) if isinstance(rows, np.ndarray) else xy[rows]
            )
            return search

        searches = over_ranges(search_range, len(xy)) if threaded else [search_range(0, len(xy))]
        location, face, feature = answers.lowest_features(self.dcel, hits, elements)
        point, overlapped = np.arange(len(xy), dtype=np.int32), 0
        if not self.ids:
            overlapped = int((self.dcel.depths(face[location == answers.INSIDE]) > 1).sum())
        if all_features:
            none = feature < 0
            held = answers.all_features(self.dcel, hits, elements)
            columns = [
                np.append(a[none], b) for a, b in zip((point, face, feature), held, strict=True)
            ]
            order = np.argsort(columns[0], kind="stable")
            point, face, feature = (column[order] for column in columns)
            location = location[point]
        steps, tests = sum(s.steps for s in searches), sum(s.tests for s in searches)
        return Found(self.map, point, feature, face, location, steps, tests, overlapped)

    def trace(self, xy: np.ndarray) -> Shapes:
        """For each point, the line of its walk: from the start, over each edge crossed, to it.

        A point beyond the map's bounds needs no walk, and has no line.
        """
        xy = self._turned(xy)
        walk: Any = self.index.search()
        walk.tracing = True
        order = methods.spatial_order(self.bounds, xy)
        walk.run(xy.take(order, 0))
        owner = order[walk.trail_point.array()]
        walked = np.unique(owner)
        path_start, by_point = group_by(
            np.searchsorted(walked, np.append(owner, walked)), len(walked)
        )
        points = np.concatenate([walk.trail.array().reshape(-1, 2), xy[walked]])[by_point]
        feature_start = np.searchsorted(walked, np.arange(len(xy) + 1))
        return Shapes(points, path_start, np.full(len(walked), LINE, np.uint8), feature_start)
