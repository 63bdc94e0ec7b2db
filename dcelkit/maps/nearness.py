"""The nearest feature to points that are in none."""

import threading

import numpy as np

from dcelkit.location.nearest import Ellipsoid, NearestSearch, build_outline_tree
from dcelkit.maps.map import Map
from dcelkit.support.errors import InputError
from dcelkit.support.threads import over_ranges

_KEY = "outlines", False


class Nearness:
    """For any thread. `reach` is in metres for longitude and latitude, else in the CRS's units."""

    def __init__(self, map: Map, reach: float) -> None:
        if not reach >= 0:
            raise InputError(f"the distance to the nearest must be a number from 0 up, not {reach}")
        self.map, self.reach, self.lock = map, float(reach), threading.Lock()
        map.note_units("--nearest")
        self.geod = self.ellipsoid = None
        if map.crs is not None and map.crs.is_geographic:
            definition = map.crs.to_pyproj()
            self.geod = geod = definition.get_geod()
            assert geod is not None
            unit = definition.axis_info[0].unit_conversion_factor
            self.ellipsoid = Ellipsoid(geod.a, geod.es, unit)

    def find(self, xy: np.ndarray, threaded: bool) -> tuple[np.ndarray, np.ndarray]:
        """The row of the nearest feature within reach and the distance to it, or -1 and NaN."""
        with self.lock:
            if _KEY not in self.map.indexes:
                self.map.indexes[_KEY] = build_outline_tree(self.map.snapped_layer.geometry)
        if (tree := self.map.indexes[_KEY]) is None:
            return np.full(len(xy), -1), np.full(len(xy), np.nan)

        def search(start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
            return NearestSearch(tree, self.ellipsoid).run(xy[start:stop], self.reach * (1 + 1e-9))

        parts = over_ranges(search, len(xy), 2000) if threaded else [search(0, len(xy))]
        row, place = map(np.concatenate, zip(*parts, strict=True))
        held = np.flatnonzero(row >= 0)
        distance = np.full(len(xy), np.nan)
        if self.geod is None or self.ellipsoid is None:
            distance[held] = np.hypot(*(place[held] - xy[held]).T)
        else:
            (x, y), (near_x, near_y) = (a[held].T * self.ellipsoid.unit for a in (xy, place))
            near_y = near_y.clip(-np.pi / 2, np.pi / 2)  # a pole may be off by a rounding
            distance[held] = self.geod.inv(x, y, near_x, near_y, radians=True)[2]
        is_far = ~(distance <= self.reach)
        row[is_far], distance[is_far] = -1, np.nan
        return row, distance
