"""Saying when a number cannot be trusted, because of the CRS that it is measured in."""

from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import Box
from dcelkit.support.messages import note

# A projection is far from true where it changes a measure by over this factor.
FAR_FROM_TRUE = 1.05
# People rightly use a CRS some way beyond its area of use, but not this many degrees.
_FAR_BEYOND = 20


def looks_like_degrees(bounds: Box | None) -> bool:
    return bounds is not None and bool(np.all(np.abs(bounds) <= (360.001, 90.001) * 2))


def note_if_degrees(crs: Crs | None, bounds: Box | None, name: str, what: str) -> None:
    """`what` is the option or column that is in the map's units."""
    if crs is None and looks_like_degrees(bounds):
        note(
            f"{name} has no CRS, so {what} is in its own units, which look like degrees. "
            "For metres, give --crs EPSG:4326"
        )


def note_distortion(layer: Layer, what: str) -> None:
    """Say if 'area' or 'length' on the layer's map is far from that on the ground."""
    xy, crs = layer.geometry.xy, layer.crs
    if crs is None or not len(xy) or crs.is_geographic or not crs.to_pyproj().is_projected:
        return
    from dcelkit.globe.projections import own_move

    move = own_move(crs)
    lonlat = move.back(xy[:: 1 + len(xy) // 200])
    lonlat = lonlat[np.abs(lonlat[:, 1]) < 89]
    steps = [np.array(step) for step in ((1e-4, 0), (0, 1e-4))]
    geod: Any = crs.to_pyproj().get_geod()
    with np.errstate(invalid="ignore"):
        east, north = (
            (move.forward(lonlat + step) - move.forward(lonlat))
            * move.target.unit
            / geod.inv(*lonlat.T, *(lonlat + step).T)[2][:, None]
            for step in steps
        )
        scales = np.linalg.norm([east, north], axis=2).ravel()
        if what == "area":
            scales = np.abs(east[:, 0] * north[:, 1] - east[:, 1] * north[:, 0])
    scales = scales[(scales > 1e-3) & (scales < 1e4)]  # a step may cross a seam
    worst = scales[np.abs(np.log(scales)).argmax()] if len(scales) else 1
    if max(worst, 1 / worst) > FAR_FROM_TRUE:
        note(
            f"{what} is measured on the map of {crs.label()}, where it is up to {worst:.2f} times "
            f"that on the ground. For the true {what}, first `convert --to-crs EPSG:4326`"
        )


def note_contradiction(crs: Crs, bounds: Box | None, name: str) -> None:
    """For a CRS that the user gave."""
    if bounds is None:
        return
    said = f"{name}: --crs says {crs.label()}, but its coordinates"
    remedy = "--crs tells what the coordinates are; --to-crs changes them"
    if crs.is_geographic:
        if not looks_like_degrees(bounds) and "rad" not in crs.to_wkt().lower():
            note(f"{said} are not degrees. {remedy}")
    elif looks_like_degrees(bounds):
        note(f"{said} look like degrees. {remedy}")
    elif crs.to_pyproj().is_projected and (use := crs.to_pyproj().area_of_use):
        from dcelkit.globe.projections import own_move

        ((lon, lat),) = own_move(crs).back(np.reshape(bounds, (1, 2, 2)).mean(axis=1)).tolist()
        width = (use.east - use.west) % 360 or 360
        is_near = use.south - _FAR_BEYOND <= lat <= use.north + _FAR_BEYOND and (
            (lon - use.west + _FAR_BEYOND) % 360 <= width + 2 * _FAR_BEYOND
        )
        if not is_near:
            note(f"{said} then lie far from where that is used. {remedy}")
