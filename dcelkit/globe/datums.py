"""Saying when PROJ's shift between two datums may be off by more than a few metres."""

import re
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


def warn_of_datum(proj: Any, source: Crs, target: Crs, xy: np.ndarray) -> None:
    """`proj` is the pyproj transformer that moves `xy`. It chooses a shift for each point."""
    if _need_no_shift(source, target):
        return
    usable = xy[np.isfinite(xy).all(axis=1)]
    sample = usable[:: 1 + len(usable) // _SAMPLES]
    shifts = [found for point in sample if (found := _shift_at(proj, point)) is not None]
    way = f"from {source.label()} to {target.label()}"
    if any("ballpark" in shift.description.lower() for shift in shifts):
        warn(
            f"PROJ knows no datum shift {way} here, and makes none: positions may be off by "
            "100 m or more. If you know the shift, give a CRS that includes it with --crs"
        )
        return
    worst = max((shift.accuracy for shift in shifts), default=0)
    if worst > FEW_METRES and (grid := _missing_grid(source, target, sample, worst)):
        warn(
            f"the datum shift {way} is good to about {worst:g} m, since PROJ lacks the grid "
            f"{grid}. To fetch it: pyproj sync --file {grid}"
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
