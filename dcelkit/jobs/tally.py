"""Counting what became of an input's points, and telling the user what looks wrong."""

from dataclasses import dataclass, field

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.formats.common.points import MARKED_INVALID, Batch, PointSource
from dcelkit.geometry.shapes import Box, bounds_of
from dcelkit.globe.moving import transformer
from dcelkit.location.answers import NEAR, NO_POINT, OUTSIDE
from dcelkit.maps.found import Found
from dcelkit.maps.locator import Locator
from dcelkit.support.messages import note, plural, statistic, warn

_UNPROJECTABLE = f"{MARKED_INVALID}, since the coordinates cannot be transformed to the map's CRS"
_UNUSABLE = f"{MARKED_INVALID}, for want of usable coordinates"
_SAMPLE_POINTS = 1000
_NEARLY_ALL = 0.9


@dataclass
class Tally:
    """Counts for consecutive points.

    usable  points that have coordinates
    missed  those of them that are outside, or cannot even be transformed to the map's CRS
    near    those that took the nearest feature
    flaws   for each thing to be said: how many rows, and the first of them
    sample  some of the usable points, before any reprojection
    bounds  those of all of them
    """

    points: int = 0
    usable: int = 0
    missed: int = 0
    near: int = 0
    overlapped: int = 0
    steps: int = 0
    orientation_tests: int = 0
    flaws: dict[str, tuple[int, int]] = field(default_factory=dict)
    sample: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    bounds: Box | None = None

    @staticmethod
    def of(batch: Batch, found: Found) -> "Tally":
        flaws = {flaw: np.array(rows) for flaw, rows in batch.flaws.items() if rows}
        usable, missed = batch.xy, np.count_nonzero(found.location_code == OUTSIDE)
        if len(invalid := found.point[found.location_code == NO_POINT]):
            is_usable = np.isfinite(batch.xy).all(axis=1)
            usable, lost = batch.xy[is_usable], invalid[is_usable[invalid]]
            missed += len(lost)
            explained = [rows for flaw, rows in flaws.items() if flaw.startswith(MARKED_INVALID)]
            unexplained = np.setdiff1d(invalid, np.concatenate([lost, *explained]))
            flaws |= {_UNPROJECTABLE: lost, _UNUSABLE: unexplained}
        return Tally(
            points=len(batch.xy),
            usable=len(usable),
            missed=int(missed),
            near=0 if found.distance is None else int(np.sum(found.location_code == NEAR)),
            overlapped=found.overlapped,
            steps=int(found.steps),
            orientation_tests=int(found.orientation_tests),
            flaws={flaw: (len(rows), int(rows[0])) for flaw, rows in flaws.items() if len(rows)},
            sample=usable[:_SAMPLE_POINTS].copy(),
            bounds=bounds_of(usable),
        )

    def add(self, later: "Tally") -> None:
        for flaw, (count, first) in later.flaws.items():
            before, first = self.flaws.get(flaw, (0, self.points + first))
            self.flaws[flaw] = before + count, first
        if len(self.sample) < _SAMPLE_POINTS:
            self.sample = np.concatenate([self.sample, later.sample])
        boxes = [box for box in (self.bounds, later.bounds) if box]
        self.bounds = bounds_of(np.reshape(boxes, (-1, 2)))
        for name, value in vars(later).items():
            if isinstance(value, int):
                setattr(self, name, getattr(self, name) + value)

    def report(self, locator: Locator, source: PointSource) -> None:
        """Warn of what looks wrong, if these are the counts of the source."""
        fate = MARKED_INVALID if locator.ids else "in no feature"
        for flaw, (count, first) in self.flaws.items():
            where = f"row {first + 1:,}" if count == 1 else f"the first is row {first + 1:,}"
            what = flaw.replace(MARKED_INVALID, fate, 1)
            warn(f"{source.name}: {plural(count, 'row')} ({where}) {what}")
        if locator.nearness is not None:
            took = f"{self.near:,} of {plural(self.points, 'point')} took the nearest feature"
            note(f"{source.name}: {took}, and {self.missed:,} had none within reach")
        if self.bounds and locator.bounds and self.missed >= _NEARLY_ALL * self.usable:
            crs = source.crs or locator.map.crs
            cause = _wrong_axes(self.sample, crs, locator) or _extents(self.bounds, crs, locator)
            usable = plural(self.usable, "point")
            warn(f"{source.name}: {self.missed:,} of {usable} fell outside the map. {cause}")

    def offer_statistics(self, seconds: float) -> None:
        statistic("points", f"{self.points:,}")
        statistic("points outside", f"{self.missed:,}")
        statistic("points without coordinates", f"{self.points - self.usable:,}")
        statistic("points per second", f"{self.points / max(seconds, 1e-9):,.0f}")
        statistic("steps per point", f"{self.steps / max(self.usable, 1):.2f}")
        tests = self.orientation_tests / max(self.usable, 1)
        statistic("orientation tests per point", f"{tests:.2f}")


def _wrong_axes(sample: np.ndarray, crs: Crs | None, locator: Locator) -> str | None:
    """What is wrong with the order or the unit of these points' coordinates, if that shows."""
    map_crs, map_bounds, swapped = locator.map.crs, locator.bounds or (), sample[:, ::-1].copy()
    found = locator.find(transformer(crs, map_crs)(swapped) if crs and map_crs else swapped)
    if np.mean(found.location_code < OUTSIDE) > 2 * (1 - _NEARLY_ALL):
        return (
            "Their coordinates look swapped: x, the longitude, comes first. "
            "In a table, exchange the columns with --x and --y"
        )
    look_like_degrees = (np.abs(sample) <= 360).all(axis=1).mean() > 0.5
    taken_as_degrees = crs.is_geographic if crs else max(map(abs, map_bounds)) <= 360
    if look_like_degrees and not taken_as_degrees:
        remedy = "--points-crs EPSG:4326" + ("" if map_crs else " and the map's CRS with --crs")
        return f"They seem to be in another CRS, longitude and latitude. If so, give {remedy}"
    if taken_as_degrees and not look_like_degrees:
        return "They are not degrees, so they are in another CRS. Give it with --points-crs"
    return None


def _extents(bounds: Box, crs: Crs | None, locator: Locator) -> str:
    """Where the points and the map lie, both in the points' CRS if the map has a place in that."""
    map_crs, map_bounds = locator.map.crs, locator.bounds
    where = f"They span {_spelled(bounds)} and the map {_spelled(map_bounds)}"
    if crs and map_crs and map_bounds and not same_crs(crs, map_crs):
        mesh = np.meshgrid(*np.linspace(map_bounds[:2], map_bounds[2:], 33).T)
        moved = transformer(map_crs, crs)(np.reshape(mesh, (2, -1)).T.copy())
        if box := bounds_of(moved[np.isfinite(moved).all(axis=1)]):
            where = f"In {crs.label()} they span {_spelled(bounds)} and the map {_spelled(box)}"
        else:
            where = f"They span {_spelled(bounds)}, and the map has no place in {crs.label()}"
    return (
        f"{where}. If they should be on it, look for swapped columns (--x, --y) or another CRS "
        "(--points-crs)"
    )


def _spelled(box: Box | None) -> str:
    return ",".join(f"{side:.7g}" for side in box or ())
