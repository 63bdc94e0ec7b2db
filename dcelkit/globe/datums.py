"""Saying when PROJ's shift between two datums may be off by more than a few metres."""

import re
import threading
import warnings
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.support.messages import warn

FEW_METRES = 3.0
_SAMPLES = 12
# Known to be near WGS 84, and too common to spend a search of PROJ's database on.
_USUAL_DATUMS = re.compile(
    "World Geodetic System 1984|North American Datum 1983|NAD83|European Terrestrial Reference"
    "|Geocentric Datum of Australia"
)


class DatumCheck:
    """For all the batches of points of one move, from any thread. It says each thing once."""

    def __init__(self, source: Crs, target: Crs) -> None:
        self.source, self.target = source, target
        self._is_done = _need_no_shift(source, target)
        self._accuracy = FEW_METRES  # the worst that has been looked into
        self._reach = np.full(8, -np.inf)  # of the points so far, in eight directions
        self._lock = threading.Lock()

    def sample(self, xy: np.ndarray) -> np.ndarray:
        """The points worth a look: the outermost so far, and at first a few of the others."""
        if self._is_done:
            return xy[:0]
        xy = xy[np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1])]
        if not len(xy):
            return xy
        x, y = xy.T
        ways = [sign * way for way in (x, y, x + y, x - y) for sign in (1, -1)]
        rows, reach = np.array([w.argmax() for w in ways]), np.array([w.max() for w in ways])
        with self._lock:
            before, self._reach = self._reach, np.maximum(self._reach, reach)
        spread = range(0, len(xy), 1 + len(xy) // _SAMPLES) if np.isinf(before[0]) else ()
        return xy[sorted({*rows[reach > before].tolist(), *spread})]

    def look_at(self, proj: Any, sample: np.ndarray) -> None:
        """`proj` is the pyproj transformer that moves them. It chooses a shift for each point."""
        shifts = [found for point in sample if (found := _shift_at(proj, point)) is not None]
        way = f"from {self.source.label()} to {self.target.label()}"
        worst = max((shift.accuracy for shift in shifts), default=0)
        with self._lock:
            if self._is_done:
                return
            if any("ballpark" in shift.description.lower() for shift in shifts):
                self._is_done = True
                warn(
                    f"PROJ knows no datum shift {way} here, and makes none: positions may be off "
                    "by 100 m or more. If you know the shift, give a CRS that includes it with "
                    "--crs"
                )
            elif worst > self._accuracy:
                self._accuracy = worst
                if grid := _missing_grid(self.source, self.target, sample, worst):
                    self._accuracy = np.inf
                    warn(
                        f"the datum shift {way} is good to about {worst:g} m, since PROJ lacks the "
                        f"grid {grid}. To fetch it: pyproj sync --file {grid}"
                    )


def _need_no_shift(source: Crs, target: Crs) -> bool:
    """A sphere is by convention given WGS 84's longitudes and latitudes as they are."""
    first, second = source.to_pyproj(), target.to_pyproj()
    if first.datum == second.datum or not (first.ellipsoid and second.ellipsoid):
        return True
    return _is_like_wgs84(first) and _is_like_wgs84(second)


def _is_like_wgs84(crs: Any) -> bool:
    """Most datums on GRS 80 are a metre or two from it. A few have a known shift that is more."""
    from pyproj.transformer import TransformerGroup

    a, b = crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre
    if a == b or abs(a - 6_378_137) >= 1 or abs(b - 6_356_752.3) >= 1:
        return bool(a == b)
    if _USUAL_DATUMS.match(crs.geodetic_crs.datum.name):
        return True
    with warnings.catch_warnings(action="ignore"):
        group = TransformerGroup(crs.geodetic_crs, 4326, always_xy=True, allow_ballpark=False)
    if not group.transformers or not (area := group.transformers[0].area_of_use):
        return True
    place = area.west, area.south
    return not crs.get_geod().inv(*place, *group.transformers[0].transform(*place))[2] > FEW_METRES


def _shift_at(proj: Any, point: np.ndarray) -> Any:
    import pyproj

    if not np.isfinite(proj.transform(*point.tolist())).all():
        return None
    try:
        return proj.get_last_used_operation()
    except pyproj.exceptions.ProjError:  # there was no choice to make
        return proj


def _missing_grid(source: Crs, target: Crs, xy: np.ndarray, accuracy: float) -> str | None:
    from pyproj.transformer import AreaOfInterest, Transformer, TransformerGroup

    to_degrees = Transformer.from_crs(source.to_pyproj(), 4326, always_xy=True)
    lon, lat = to_degrees.transform(*xy[len(xy) // 2].tolist())
    lon = (lon + 180) % 360 - 180
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        group = TransformerGroup(
            source.to_pyproj(),
            target.to_pyproj(),
            area_of_interest=AreaOfInterest(lon, lat, lon, lat),
        )
    better = (shift for shift in group.unavailable_operations if 0 <= shift.accuracy < accuracy)
    return next((g.short_name for shift in better for g in shift.grids if not g.available), None)
