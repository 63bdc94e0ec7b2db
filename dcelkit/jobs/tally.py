"""Counting what became of an input's points, and telling the user what looks wrong."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.formats.common.points import Batch
from dcelkit.geometry.shapes import Box, bounds_of
from dcelkit.location.answers import LOCATIONS
from dcelkit.maps.locator import Found
from dcelkit.support.messages import plural, statistic, warn

OUTSIDE, INVALID = LOCATIONS.index("outside"), LOCATIONS.index("invalid")
_UNPROJECTABLE = "marked invalid, since the coordinates cannot be transformed to the map's CRS"
_UNUSABLE = "marked invalid, for want of usable coordinates"
_SAMPLE_POINTS = 1000
_NEARLY_ALL = 0.9


@dataclass
class Tally:
    """Counts for consecutive points.

    usable  points that have coordinates
    missed  those of them that are outside, or cannot even be transformed to the map's CRS
    flaws   for each thing to be said: how many rows, and the first of them
    sample  some of the usable points, before any reprojection
    """

    points: int = 0
    usable: int = 0
    missed: int = 0
    guarded: int = 0
    steps: int = 0
    orientation_tests: int = 0
    flaws: dict[str, tuple[int, int]] = field(default_factory=dict)
    sample: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))

    @staticmethod
    def of(batch: Batch, found: Found) -> "Tally":
        flaws = {flaw: np.array(rows) for flaw, rows in batch.flaws.items() if rows}
        usable, missed = batch.xy, np.count_nonzero(found.location_code == OUTSIDE)
        if len(invalid := found.point[found.location_code == INVALID]):
            is_usable = np.isfinite(batch.xy).all(axis=1)
            usable, lost = batch.xy[is_usable], invalid[is_usable[invalid]]
            missed += len(lost)
            unexplained = np.setdiff1d(invalid, np.concatenate([lost, *flaws.values()]))
            flaws |= {_UNPROJECTABLE: lost, _UNUSABLE: unexplained}
        return Tally(
            points=len(batch.xy),
            usable=len(usable),
            missed=int(missed),
            steps=int(found.steps),
            orientation_tests=int(found.orientation_tests),
            flaws={flaw: (len(rows), int(rows[0])) for flaw, rows in flaws.items() if len(rows)},
            sample=usable[:_SAMPLE_POINTS],
        )

    def add(self, later: "Tally") -> None:
        for flaw, (count, first) in later.flaws.items():
            before, first = self.flaws.get(flaw, (0, self.points + first))
            self.flaws[flaw] = before + count, first
        if len(self.sample) < _SAMPLE_POINTS:
            self.sample = np.concatenate([self.sample, later.sample])
        for name, value in vars(later).items():
            if isinstance(value, int):
                setattr(self, name, getattr(self, name) + value)

    def warn_of_flaws(self, name: str) -> None:
        for flaw, (count, first) in self.flaws.items():
            where = f"row {first + 1:,}" if count == 1 else f"the first is row {first + 1:,}"
            warn(f"{name}: {plural(count, 'row')} ({where}) {flaw}")

    def nearly_all_missed(self) -> bool:
        return self.usable > 0 and self.missed >= _NEARLY_ALL * self.usable

    def offer_statistics(self, seconds: float) -> None:
        statistic("points", f"{self.points:,}")
        statistic("points outside", f"{self.missed:,}")
        statistic("points without coordinates", f"{self.points - self.usable:,}")
        statistic("points per second", f"{self.points / max(seconds, 1e-9):,.0f}")
        statistic("steps per point", f"{self.steps / max(self.usable, 1):.2f}")
        tests = self.orientation_tests / max(self.usable, 1)
        statistic("orientation tests per point", f"{tests:.2f}")


def likely_cause(
    sample: np.ndarray,
    share_found: Callable[[np.ndarray], float],
    points_crs: Crs | None,
    map_crs: Crs | None,
    map_bounds: Box,
) -> str:
    """Why points like these miss the map. `share_found` locates points as they were read."""
    if share_found(sample[:, ::-1].copy()) > 2 * (1 - _NEARLY_ALL):
        return (
            "Their coordinates look swapped: x, the longitude, comes first. "
            "In a table, exchange the columns with --x and --y"
        )
    look_like_degrees = (np.abs(sample) <= 360).all(axis=1).mean() > 0.5
    crs = points_crs or map_crs
    taken_as_degrees = crs.is_geographic if crs else max(map(abs, map_bounds)) <= 360
    if look_like_degrees and not taken_as_degrees:
        remedy = "--points-crs EPSG:4326" + ("" if map_crs else " and the map's CRS with --crs")
        return f"They seem to be in another CRS, longitude and latitude. If so, give {remedy}"
    if taken_as_degrees and not look_like_degrees:
        return "They are not degrees, so they are in another CRS. Give it with --points-crs"
    return (
        f"They span {_spelled(bounds_of(sample))} and the map {_spelled(map_bounds)}. If they "
        "should be on it, look for swapped columns (--x, --y) or another CRS (--points-crs)"
    )


def _spelled(box: Box | None) -> str:
    return ",".join(f"{side:.7g}" for side in box or ())
