"""Locating points from file to file: batches are read, located and rendered in parallel."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from dcelkit.features.crs import WGS84, Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.common.atomic import send
from dcelkit.formats.common.points import BATCH_ROWS, Batch, CsvStyle, PointSource, aligned
from dcelkit.formats.reading_points import PointInputs, require_parquet
from dcelkit.formats.text.cells import note_guarded
from dcelkit.formats.writing import output_format, write_layers
from dcelkit.geometry.shapes import Shapes
from dcelkit.globe.moving import transformer
from dcelkit.globe.reproject import reproject_batches
from dcelkit.jobs.streaming import as_they_arrive
from dcelkit.jobs.tagged_rows import CsvOutput, answer_table, point_shapes, with_common_columns
from dcelkit.jobs.tally import OUTSIDE, Tally, likely_cause
from dcelkit.maps.locator import Found, Locator
from dcelkit.maps.map import Map
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural, stage, warn

Result = TypeVar("Result")
Transform = Callable[[np.ndarray], np.ndarray]
# From a source, its batch, the points in the map's CRS and the answers: output, and guarded cells.
Render = Callable[[PointSource, Batch, np.ndarray, Found], tuple[Result, int]]
# Shows a result to a person, given its batches and the format that would suit it.
Preview = Callable[[Iterator[Layer], str], None]

_SEPARATORS = {"csv": ",", "tsv": "\t"}


@dataclass(frozen=True)
class TagOptions:
    """What to report and how. `fields` None keeps all attributes; `area` is the feature's."""

    all_features: bool = False
    fields: tuple[str, ...] | None = None
    area: bool = False
    wkt: bool = False
    raw_text: bool = False
    to_crs: Crs | None = None
    precision: int | None = None
    trace: str | None = None


def tag_files(
    map: Map,
    points: PointInputs,
    target: str | Preview,
    format: str | None,
    method: str | None,
    walk: str | None,
    options: TagOptions,
) -> None:
    if options.trace and not walk:
        raise InputError("only a walk leaves a trace: choose one")
    sources = points.opened(map.crs)
    tagging = Tagging(Locator(map, method, walk), sources, options)
    if callable(target):
        format = tagged_format(None, None, tagging.from_tables)
        target(tagging.layers(format), format)
    else:
        tagging.write(None if target == "-" else target, format)
    if options.trace:
        write_layers([tagging.traces()], options.trace, "geojson")


def tagged_format(path: str | None, format: str | None, from_tables: bool) -> str:
    """`output_format`, with Parquet, and with CSV as the default for points from tables."""
    if path is not None and Path(path).suffix.lower() == ".parquet":
        if format not in (None, "parquet"):
            raise InputError(f"{path}: this name does not fit --format {format}. Leave it out")
        require_parquet()
        return "parquet"
    is_unnamed = path in (None, "-") or str(path).startswith("/dev/")
    return output_format(path, format or ("csv" if is_unnamed and from_tables else None))


class Tagging:
    """One pass over some sources, by `write` or `layers`. `total` counts what has been done."""

    def __init__(
        self, locator: Locator, sources: Sequence[PointSource], options: TagOptions
    ) -> None:
        self.map, self.locator, self.sources, self.options = locator.map, locator, sources, options
        self.attributes = self.map.keeping(options.fields).table
        if options.area:
            from dcelkit.features.measure import areas

            area = Column("real", areas(self.map.valid_layer.geometry, self.map.crs))
            self.attributes = self.attributes.beside(Table({"area": area}, len(area)))
        self.from_tables = all(source.kind == "table" for source in sources)
        self.total = Tally()
        self._traces: list[Shapes] = []
        self._transforms: dict[Crs | None, Transform] = {}

    def write(self, path: str | None, format: str | None) -> None:
        """`path` None is standard output."""
        format = tagged_format(path, format, self.from_tables)
        if format in _SEPARATORS and not self.options.wkt:
            send(self._csv(CsvStyle(_SEPARATORS[format], self.options.raw_text)), path)
        elif format == "parquet":
            from dcelkit.formats.parquet.arrow import in_arrow
            from dcelkit.formats.parquet.points import write_parquet

            if len(self.attributes) <= BATCH_ROWS:
                self.attributes = in_arrow(self.attributes)
            is_plain = self.from_tables and self.options.to_crs is None
            write_parquet(self.layers(format, with_shapes=not is_plain), str(path))
        else:
            wkt, raw_text = self.options.wkt, self.options.raw_text
            write_layers(self.layers(format), path, format, wkt=wkt, raw_text=raw_text)

    def layers(self, format: str, with_shapes: bool = True) -> Iterator[Layer]:
        """The result in batches, at least one, with columns as regular as `format` needs them."""
        is_json = format.startswith("geojson")
        names = self._input_names(complete=not is_json)
        # Going by way of the map's CRS would cost the points their last bits.
        wanted = WGS84 if format == "geojsonseq" else self.options.to_crs
        is_direct = wanted is not None and all(same_crs(s.crs, wanted) for s in self.sources)
        crs = wanted if is_direct else self.map.crs

        def render(
            source: PointSource, batch: Batch, xy: np.ndarray, found: Found
        ) -> tuple[Layer, int]:
            table = batch.table().take(found.point)
            late = _late_columns(source, table, names, allowed=is_json)
            table = aligned(table, names).beside(answer_table(found))
            table = table.beside(self.attributes.take(found.feature_id)).beside(late)
            shapes = point_shapes((batch.xy if is_direct else xy)[found.point])
            return Layer(shapes if with_shapes else None, table, crs, source.name), 0

        layers = self._results(render, CsvStyle())
        if self.options.to_crs is not None:
            layers = reproject_batches(layers, self.options.to_crs)
        if self.options.precision is not None:
            from dcelkit.operations.mending import mended

            layers = (mended(layer, self.options.precision) for layer in layers)
        # The type of a property in a sequence is known only once all of its values are.
        has_sequence = any(source.kind == "sequence" for source in self.sources)
        if format in ("gpkg", "shp", "fgb") or (format == "parquet" and has_sequence):
            return with_common_columns(list(layers))
        return layers

    def traces(self) -> Layer:
        """The path of each walk so far, under the number of its point, from 0."""
        shapes = Shapes.concatenate(self._traces)
        table = Table({"point": Column.of_ids(np.arange(len(shapes)))}, len(shapes))
        return Layer(shapes, table, self.map.crs, "the trace")

    def _csv(self, style: CsvStyle) -> Iterator[bytes]:
        names = self._input_names(complete=True)
        output = CsvOutput(names, self.attributes, self.map.is_terrain, style)

        def render(
            source: PointSource, batch: Batch, xy: np.ndarray, found: Found
        ) -> tuple[bytes, int]:
            if source.kind == "sequence":
                _late_columns(source, batch.table(), names, allowed=False)
            return output.lines(batch, found)

        yield output.header
        yield from self._results(render, style)
        note_guarded(output.guarded_titles + self.total.guarded)

    def _input_names(self, complete: bool) -> list[str]:
        names: dict[str, str] = {}
        for source in self.sources:
            for name in source.all_columns() if complete else source.columns:
                names.setdefault(name.casefold(), name)
        return list(names.values())

    def _results(self, render: Render[Result], style: CsvStyle) -> Iterator[Result]:
        began = time.perf_counter()
        with stage("locating", len(self.sources)) as progress:
            for index, source in enumerate(self.sources):
                transform, tally = self._transform(source), Tally()
                work = partial(self._work, source, transform, render)
                for result, counts, traces in as_they_arrive(work, source.loaders(style)):
                    tally.add(counts)
                    self._traces += traces
                    progress.done = index + source.progress()
                    yield result
                self._report(source, transform, tally)
                self.total.add(tally)
        self.total.offer_statistics(time.perf_counter() - began)

    def _work(
        self,
        source: PointSource,
        transform: Transform,
        render: Render[Result],
        load: Callable[[], Batch],
    ) -> tuple[Result, Tally, list[Shapes]]:
        batch = load()
        xy = transform(batch.xy)
        found = self.locator.find(xy, all_features=self.options.all_features)
        tally = Tally.of(batch, found)
        result, tally.guarded = render(source, batch, xy, found)
        return result, tally, [self.locator.trace(xy)] if self.options.trace else []

    def _transform(self, source: PointSource) -> Transform:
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

    def _report(self, source: PointSource, transform: Transform, tally: Tally) -> None:
        def share_found(xy: np.ndarray) -> float:
            return float(np.mean(self.locator.find(transform(xy)).location_code < OUTSIDE))

        tally.warn_of_flaws(source.name)
        if tally.nearly_all_missed() and self.map.bounds is not None:
            cause = likely_cause(
                tally.sample, share_found, source.crs, self.map.crs, self.map.bounds
            )
            usable = plural(tally.usable, "point")
            warn(f"{source.name}: {tally.missed:,} of {usable} fell outside the map. {cause}")


def _late_columns(source: PointSource, table: Table, names: list[str], allowed: bool) -> Table:
    """The columns that were not among `names` when those were settled."""
    known = {name.casefold() for name in names}
    late = [name for name in table.columns if name.casefold() not in known]
    if late and not allowed:
        raise InputError(
            f"{source.name}: the property {late[0]!r} first appears after the columns were "
            "settled. Read the points from a file, or write them with -f geojsonseq"
        )
    return table.select(late)
