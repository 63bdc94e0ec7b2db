"""How a CRS lays out the globe: its seam, its lobes and its poles, found by trying points."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.geometry.shapes import Box
from dcelkit.globe.moving import DEGREES, Move, Transform, plane_of
from dcelkit.globe.sides import Probes

# Where Web Mercator's world is square.
POLAR_LIMIT = 85.0511287798066
# Degrees between the lobes of an interrupted projection: a centimetre.
_SLIT = 1e-7
# The share of its distance from the middle of a world map by which a point may be off its rim.
_RIM = 1e-3


@dataclass(frozen=True)
class Projection:
    """Longitudes and latitudes are in degrees, on the CRS's own datum.

    move      from them to the CRS
    west      the side of the frame that it shows
    has_seam  whether the two sides of the frame land apart
    lobes     the boxes that land apart, if it is interrupted
    endless   the latitudes of the poles that have no place
    """

    move: Move
    west: float
    has_seam: bool
    lobes: tuple[Box, ...]
    endless: tuple[float, ...]
    has_inverse: bool = True


@cache
def projection_of(crs: Crs) -> Projection:
    if crs.is_geographic:
        in_units = _scaling(360 / (plane_of(crs).turn or 360))
        west = 0.0 if "lon_wrap=180" in crs.text else -180.0
        return Projection(
            Move(in_units[1], in_units[0], DEGREES, plane_of(crs)), west, True, (), ()
        )
    own = own_move(crs)
    forward = own.forward
    north, south = _tears(forward, 1), _tears(forward, -1)
    seams = [tear for tear in north if tear in south]
    west = seams[0] - 360 * (seams[0] > 0) if seams else -180.0
    # PROJ may put a point of the seam on either side, so step aside unless it does as we mean.
    sides = forward(np.column_stack([west + np.array([0, 360, 1e-8, 360 - 1e-8]), [23.0] * 4]))
    inset = 0.0 if np.allclose(sides[:2], sides[2:], rtol=0, atol=1) else 2e-9
    slits = [[(tear - west) % 360 + west for tear in tears] for tears in (south, north)]
    lobes = _lobes(west, *([slit for slit in half if slit != west] for half in slits))
    poles = {pole: _pole_kind(forward, west, pole) for pole in (-90.0, 90.0)}

    def project(lonlat: np.ndarray) -> np.ndarray:
        """Gives the very same point for all the names that a place has."""
        lon, lat = lonlat.T
        if seams:
            turns = np.nan_to_num(np.round((lon - west - 180) / 360), posinf=0, neginf=0)
            lon = np.where(np.abs(lon - west - 180) > 180.001, lon - 360 * turns, lon)
            lon = lon.clip(west + inset, west + 360 - inset)
        else:
            lon = np.where(lon == west + 360, west, lon)
        for pole, kind in poles.items():
            lon = np.where(lat == pole, west + 180, lon) if kind == "point" else lon
        return forward(np.column_stack([lon, lat]))

    endless = tuple(pole for pole, kind in poles.items() if kind == "endless")
    move = replace(
        own, forward=project, back=_from_rim(own.back, forward, west) if seams else own.back
    )
    has_inverse = bool(len(Probes(move, west, 2000).xy))
    return Projection(move, west, bool(seams), lobes, endless, has_inverse)


def own_move(crs: Crs) -> Move:
    """To a projected CRS from degrees on its own datum."""
    raw = Move.between(*_unshifted(crs))
    to_degrees, to_units = _scaling(360 / (raw.source.turn or 360))
    return Move(
        lambda lonlat: raw.forward(to_units(lonlat)),
        lambda xy: to_degrees(raw.back(xy)),
        DEGREES,
        raw.target,
    )


def to_degrees_of(source: Crs, target: Crs) -> Move:
    """From `source` to longitudes and latitudes on the datum of `target`."""
    raw = Move.between(source, target if target.is_geographic else base_of(target))
    to_degrees, to_units = _scaling(360 / (raw.target.turn or 360))
    return Move(
        lambda xy: to_degrees(raw.forward(xy)),
        lambda lonlat: raw.back(to_units(lonlat)),
        raw.source,
        DEGREES,
    )


def _from_rim(forward: Transform, project: Transform, west: float) -> Transform:
    """Rounding puts points of a world map just off its rim. They are taken to be on it."""
    middle = project(np.array([[west + 180, 0.0]]))

    def rescued(xy: np.ndarray) -> np.ndarray:
        moved = forward(xy)
        lost = np.flatnonzero(~np.isfinite(moved[:, 0]))
        if len(lost):
            inside, outside = np.full((len(lost), 1), 1 - _RIM), np.ones((len(lost), 1))
            for _ in range(32):
                share = (inside + outside) / 2
                is_on = np.isfinite(forward(middle + share * (xy[lost] - middle))[:, :1])
                inside, outside = np.where(is_on, share, inside), np.where(is_on, outside, share)
            moved[lost] = forward(middle + inside * (xy[lost] - middle))
        return moved

    return rescued


def _scaling(factor: float) -> tuple[Transform, Transform]:
    return (lambda xy: xy * factor), (lambda xy: xy / factor)


def _horizontal(crs: Crs) -> Any:
    definition = crs.to_pyproj()
    return definition.sub_crs_list[0] if definition.is_compound else definition


def _unshifted(crs: Crs) -> tuple[Crs, Crs]:
    """The base of a projected CRS, and that CRS, both without any datum shift."""
    definition = _horizontal(crs)
    plain = definition.source_crs if definition.is_bound else definition
    return Crs(plain.geodetic_crs.to_wkt()), Crs(plain.to_wkt())


@cache
def base_of(crs: Crs) -> Crs:
    """The geographic CRS under a projected one."""
    definition = _horizontal(crs)
    base = _unshifted(crs)[0]
    if not definition.is_bound:
        return base
    from pyproj.crs import BoundCRS

    shift = definition.coordinate_operation
    return Crs(BoundCRS(base.text, definition.target_crs, shift).to_wkt())


def _tears(forward: Transform, hemisphere: int) -> list[float]:
    """The meridians, in (-180, 180], across which the map jumps in this hemisphere."""
    found = []
    for latitude in (23.0 * hemisphere, 57.0 * hemisphere):

        def steps(lon: np.ndarray, latitude: float = latitude) -> np.ndarray:
            xy = forward(np.column_stack([lon.ravel(), np.full(lon.size, latitude)]))
            with np.errstate(invalid="ignore"):
                step = np.linalg.norm(np.diff(xy.reshape(*lon.shape, 2), axis=-2), axis=-1)
            return np.where(np.isfinite(step), step, 0)

        lon = np.linspace(-179.95, 180.05, 3601)
        step = steps(lon)
        (at,) = np.nonzero(step > 1.5 * np.maximum(np.roll(step, 1), np.roll(step, -1)))
        low, width, size = lon[at], 0.1, step[at]
        for _ in range(6):
            step = steps(low[:, None] + np.linspace(0, width, 41))
            width /= 40
            low = low + width * step.argmax(axis=1)
        tears = low[step.max(axis=1) > size / 10].round(9)
        found.append({180 - (180 - tear) % 360 if tear > 180 else tear for tear in tears.tolist()})
    return sorted(found[0] & found[1])


def _lobes(west: float, south: list[float], north: list[float]) -> tuple[Box, ...]:
    if not south and not north:
        return ()
    lobes = []
    for slits, low, high in ((sorted(south), -90.0, 0.0), (sorted(north), 0.0, 90.0)):
        starts, ends = (
            [west, *(s + _SLIT for s in slits)],
            [*(s - _SLIT for s in slits), west + 360],
        )
        lobes += [(start, low, end, high) for start, end in zip(starts, ends, strict=True)]
    return tuple(lobes)


def _pole_kind(forward: Transform, west: float, pole: float) -> str:
    """'point', 'endless', or 'other': a line, or far beyond what the projection shows."""
    toward = np.array([POLAR_LIMIT / 90, 1 - 1e-2, 1 - 1e-4, 1 - 1e-6, 1]) * pole
    xy = forward(np.array([*((west + 181, lat) for lat in toward), (west + 1, pole)]))
    if not np.isfinite(xy[0]).all():
        return "other"
    if not np.isfinite(xy).all():
        return "endless"
    if np.linalg.norm(xy[3] - xy[2]) > np.linalg.norm(xy[2] - xy[1]) / 2:
        return "endless"
    return "point" if np.linalg.norm(xy[5] - xy[4]) < 1 else "other"
