"""One pass over points: batches are read, brought into the map's CRS and located, in parallel."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.formats.common.points import Batch, CsvStyle, PointSource
from dcelkit.formats.reading_points import PointInputs
from dcelkit.geometry.shapes import POINT
from dcelkit.globe.moving import transformer
from dcelkit.jobs.streaming import as_they_arrive
from dcelkit.jobs.tally import Tally
from dcelkit.maps.found import Found
from dcelkit.maps.locator import Locator
from dcelkit.maps.map import Map
from dcelkit.support.messages import note, stage, warn

Result = TypeVar("Result")
Transform = Callable[[np.ndarray], np.ndarray]
# What is made of a source's batch, its points in the map's CRS, and the answers.
Work = Callable[[PointSource, Batch, np.ndarray, Found], Result]


def sources_for(map: Map, points: PointInputs) -> list[PointSource]:
    kinds = np.empty(0) if map.stored else map.features.geometry.path_kind
    if len(kinds) and (kinds == POINT).all():
        warn(
            f"{map.name}: it has only points, so it and the points seem to be the wrong way round. "
            "The map comes first"
        )
    return points.opened(map.crs)


class Pass:
    """`total` counts what has been done. With `report`, each source ends with its warnings."""

    def __init__(
        self,
        locator: Locator,
        sources: Sequence[PointSource],
        all_features: bool = False,
        report: bool = True,
    ) -> None:
        self.map, self.locator, self.sources = locator.map, locator, sources
        self.all_features, self.reports = all_features, report
        self.total = Tally()
        self._transforms: dict[Crs | None, Transform] = {}

    def results(self, work: Work[Result], style: CsvStyle | None = None) -> Iterator[Result]:
        """In order. `work` runs on any thread; `style` is what it will ask of `csv_rows`."""
        began, done = time.perf_counter(), 0
        sizes = [source.size for source in self.sources]
        total = None if None in sizes else sum(filter(None, sizes))
        with stage("locating", total or None) as progress:
            for source in self.sources:
                step, tally = partial(self._step, source, self.transform(source), work), Tally()
                loaders = ((load, source.progress()) for load in source.loaders(style))
                for result, counts, fraction in as_they_arrive(step, loaders):
                    tally.add(counts)
                    yield result
                    progress.done = done + fraction * (source.size or 0)
                done += source.size or 0
                if self.reports:
                    tally.report(self.locator, source)
                self.total.add(tally)
        self.total.offer_statistics(time.perf_counter() - began)

    def _step(
        self,
        source: PointSource,
        transform: Transform,
        work: Work[Result],
        item: tuple[Callable[[], Batch], float],
    ) -> tuple[Result, Tally, float]:
        load, fraction = item
        batch = load()
        xy = transform(batch.xy)
        found = self.locator.find(xy, self.all_features)
        result = work(source, batch, xy, found)
        return result, Tally.of(batch, found), fraction

    def transform(self, source: PointSource) -> Transform:
        """To the map's CRS. What it does is said once for each CRS."""
        crs, map_crs = self.map.crs if source.in_map_crs else source.crs, self.map.crs
        if crs not in self._transforms:
            self._transforms[crs] = lambda xy: xy
            if crs and map_crs and not same_crs(crs, map_crs):
                self._transforms[crs] = transformer(crs, map_crs)
                note(
                    f"{source.name}: reprojected from {crs.label()} to the map's {map_crs.label()}"
                )
            elif (crs is None) != (map_crs is None):
                unknown, option = (self.map, "--crs") if crs else (source, "--points-crs")
                warn(
                    f"{unknown.name}: its CRS is unknown, so the points' coordinates are taken as "
                    f"they are. Say what it is with {option}"
                )
        return self._transforms[crs]
