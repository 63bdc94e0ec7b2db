"""Saying when PROJ's shift between two datums may be off by more than a few metres."""

import warnings
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.support.messages import warn

FEW_METRES = 3.0
_SAMPLES = 12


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
    shapes = [(e.semi_major_metre, e.semi_minor_metre) for e in (first.ellipsoid, second.ellipsoid)]
    # Datums on the ellipsoids of GRS 80 and WGS 84 are a metre or two apart.
    return all(a == b or (abs(a - 6_378_137) < 1 and abs(b - 6_356_752.3) < 1) for a, b in shapes)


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
