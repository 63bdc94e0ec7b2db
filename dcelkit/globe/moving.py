"""Moving points from one CRS to another."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.support.errors import InputError
from dcelkit.support.threads import thread_count

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

# From (n, 2) to (n, 2), for any thread. A point that has no image becomes inf.
Transform = Callable[[np.ndarray], np.ndarray]
Watch = Callable[[np.ndarray], None]

RADIUS = 6_378_137.0
# Files mean 180 by a longitude this many degrees beyond it.
OVERSHOOT = 1.001e-5
# A point has a place in a CRS if it comes back to within this many metres. Datum shifts that
# differ there and back account for hundreds.
ROUND_TRIP = 1000.0
_POINTS_PER_CALL = 100_000
_PROBES = 36


@dataclass(frozen=True)
class Plane:
    """What a CRS's units are on the ground. `turn` is 360 degrees in them; None if projected."""

    unit: float
    turn: float | None

    def metres(self, xy: np.ndarray) -> np.ndarray:
        """(n, 2): the length of one unit of x and of y at each point."""
        scale = np.full(xy.shape, self.unit)
        if self.turn:
            with np.errstate(invalid="ignore"):
                scale[..., 0] *= np.abs(np.cos(xy[..., 1] * (2 * math.pi / self.turn)))
        return scale

    def step(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """`end - start`, the short way round."""
        with np.errstate(invalid="ignore"):
            step = end - start
            if self.turn:
                step[..., 0] -= self.turn * np.round(step[..., 0] / self.turn)
        return step

    def apart(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Metres between points that are close; inf if one is not finite."""
        with np.errstate(invalid="ignore"):
            distance = np.hypot(*np.moveaxis(self.step(a, b) * self.metres(a), -1, 0))
        return np.where(np.isnan(distance), np.inf, distance)


DEGREES = Plane(math.radians(RADIUS), 360.0)


@cache
def plane_of(crs: Crs) -> Plane:
    if crs.is_geographic and "rad" not in crs.text.lower() and not crs.text.startswith("EPSG:"):
        return DEGREES  # without the cost of importing PROJ
    if crs.text == "EPSG:4326":
        return DEGREES
    unit = crs.to_pyproj().axis_info[0].unit_conversion_factor
    if not crs.is_geographic:
        return Plane(unit, None)
    return Plane(unit * RADIUS, round(2 * math.pi / unit, 9))


@dataclass(frozen=True)
class Move:
    """A way from one plane to another, and back."""

    forward: Transform
    back: Transform
    source: Plane
    target: Plane

    @staticmethod
    def between(source: Crs, target: Crs) -> "Move":
        proj = proj_between(source, target)
        ways = (_threaded(proj, direction) for direction in ("FORWARD", "INVERSE"))
        return Move(next(ways), next(ways), plane_of(source), plane_of(target))

    def comes_back(self, xy: np.ndarray, moved: np.ndarray) -> np.ndarray:
        """Which points have `moved` for their own place, and not another point's."""
        return self.source.apart(xy, self.back(moved)) <= ROUND_TRIP


def datum_watch(source: Crs, target: Crs) -> Watch:
    """Says once if the datum shift is doubtful for the points that it is shown."""
    from dcelkit.globe.datums import DatumCheck

    proj, check = proj_between(source, target), in_proj_thread(DatumCheck, source, target)

    def watch(xy: np.ndarray) -> None:
        if len(sample := check.sample(xy)):
            in_proj_thread(check.look_at, proj, sample)

    return watch


def transformer(source: Crs, target: Crs, watch: Watch | None = None) -> Transform:
    """For points that are features by themselves. `watch` is a `datum_watch` to share."""
    if same_crs(source, target):
        return lambda xy: xy
    move, show = Move.between(source, target), watch or datum_watch(source, target)

    def transform(xy: np.ndarray) -> np.ndarray:
        if move.source.turn and len(xy) and not np.abs(xy[:, 0]).max() <= move.source.turn / 2:
            xy = without_overshoot(xy, -move.source.turn / 2, move.source.turn / 2)
        moved = move.forward(xy)
        moved[_folded(source, target, xy, moved)] = np.inf
        show(xy)
        return moved

    return transform


def without_overshoot(xy: np.ndarray, west: float, east: float) -> np.ndarray:
    x = xy[:, 0]
    near = (x >= west - OVERSHOOT) & (x <= east + OVERSHOOT)
    return np.column_stack([np.where(near, x.clip(west, east), x), xy[:, 1]])


def _folded(source: Crs, target: Crs, xy: np.ndarray, moved: np.ndarray) -> np.ndarray:
    """The rows to which the target gives another point's place."""
    move, none = Move.between(source, target), np.empty(0, int)
    if move.target.turn:
        return none
    if move.source.turn:
        folds = _folds(source, target)
        far = none if folds is None else np.flatnonzero(folds(xy))
        return far[~move.comes_back(xy[far], moved[far])] if len(far) else none
    rows = np.flatnonzero(np.isfinite(moved[:, 0]))
    if len(rows) > 2 * _PROBES**2:  # a grid over their box then costs less than they do
        axes = (np.linspace(axis.min(), axis.max(), _PROBES) for axis in xy[rows].T)
        grid = np.dstack(np.meshgrid(*axes)).reshape(-1, 2)
        if move.comes_back(grid, move.forward(grid)).all():
            return none
    far = rows[~move.comes_back(xy[rows], moved[rows])]
    geodetic = source.to_pyproj().geodetic_crs if len(far) else None
    if geodetic is None or not geodetic.is_geographic:
        return none
    # Nor does a point beyond the rim of its own map come back, so judge these in degrees.
    base = Crs(geodetic.to_wkt())
    return far[_folded(base, target, Move.between(source, base).forward(xy[far]), moved[far])]


@cache
def _folds(source: Crs, target: Crs) -> Callable[[np.ndarray], np.ndarray] | None:
    """Which points lie where the target may give them another point's place, if any do."""
    move = Move.between(source, target)
    cell = (move.source.turn or 360) / 36
    grid = (np.mgrid[-18:18, -9:9].reshape(2, -1).T + 0.5) * cell
    moved = move.forward(grid)
    is_good = move.comes_back(grid, moved)
    if not is_good.any() or (is_good | ~np.isfinite(moved[:, 0])).all():
        return None
    doubtful = ~is_good.reshape(36, 18)
    for axis in (0, 1):
        doubtful = doubtful | np.roll(doubtful, 1, axis) | np.roll(doubtful, -1, axis)

    def are_far(xy: np.ndarray) -> np.ndarray:
        column, row = (np.nan_to_num(xy / cell).clip(-99, 99) + np.array([126, 9])).astype(int).T
        return doubtful[column % 36, row.clip(0, 17)]

    return are_far


@lru_cache(maxsize=16)
def proj_between(source: Crs, target: Crs) -> Any:
    import pyproj

    pyproj.network.set_network_enabled(False)
    try:
        definitions = source.to_pyproj(), target.to_pyproj()
        return in_proj_thread(lambda: pyproj.Transformer.from_crs(*definitions, always_xy=True))
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"there is no transformation from {source.label()} to {target.label()}. "
            "If a file's CRS is wrong, give the right one with --crs"
        ) from error


def in_proj_thread(work: Callable[..., Any], *arguments: Any) -> Any:
    return _workers(thread_count(), os.getpid()).submit(work, *arguments).result()


@cache
def _workers(threads: int, process: int) -> "ThreadPoolExecutor":
    """pyproj searches its database anew in each thread that it meets, so keep the same threads.

    `process` is in the key because threads do not survive a fork.
    """
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(threads)


def _threaded(proj: Any, direction: str) -> Transform:
    def transform_piece(xy: np.ndarray) -> np.ndarray:
        import pyproj

        try:
            return np.column_stack(proj.transform(*xy.T.copy(), direction=direction))
        except pyproj.exceptions.ProjError:  # a few projections have no inverse
            return np.full(xy.shape, np.inf)

    def transform(xy: np.ndarray) -> np.ndarray:
        pieces = np.array_split(xy, len(xy) // _POINTS_PER_CALL + 1)
        workers = _workers(thread_count(), os.getpid())
        moved = np.concatenate(list(workers.map(transform_piece, pieces)))
        if not np.isfinite(moved).all():
            moved[~np.isfinite(moved).all(axis=1)] = np.inf
        return moved

    return transform
