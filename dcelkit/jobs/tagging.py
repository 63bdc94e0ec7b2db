"""Locating points from file to file: batches are read, located and rendered in parallel."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from dcelkit.features.crs import WGS84, Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.common.atomic import send
from dcelkit.formats.common.points import (
    BATCH_ROWS,
    Batch,
    CsvStyle,
    PointSource,
    aligned,
    point_shapes,
)
from dcelkit.formats.geojson.writer import IN_COLLECTION, IN_SEQUENCE, collection_of
from dcelkit.formats.reading_points import PointInputs
from dcelkit.formats.text.cells import note_guarded
from dcelkit.formats.writing import output_format, send_sequence, write_layers
from dcelkit.geometry.shapes import Shapes
from dcelkit.jobs.searching import Pass, Work, sources_for
from dcelkit.jobs.tagged_rows import CsvOutput, JsonOutput
from dcelkit.maps.found import PLACES, Found
from dcelkit.maps.locator import Locator
from dcelkit.maps.map import Map
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural
from dcelkit.support.record import record

Result = TypeVar("Result")
# Shows a result to a person, given its batches, a format that suits it, and how many columns
# are the points' own.
Preview = Callable[[Iterator[Layer], str, int], None]

_SEPARATORS = {"csv": ",", "tsv": "\t"}


@record
class TagOptions:
    """What to report and how. `fields` None keeps all attributes. Measures are the feature's."""

    all_features: bool = False
    fields: tuple[str, ...] | None = None
    area: bool = False
    wkt: bool = False
    raw_text: bool = False
    to_crs: Crs | None = None
    precision: int | None = None
    trace: str | None = None
    ids: bool = True
    nearest: float | None = None
    inside: bool = False
    length: bool = False
    densify: float = 1.0
    layer: str | None = None

    def locator(self, map: Map, method: str | None, walk: str | None) -> Locator:
        return Locator(map, method, walk, ids=self.ids, nearest=self.nearest)


def tag_files(
    map: Map,
    points: PointInputs,
    target: str | Preview,
    format: str | None,
    method: str | None,
    walk: str | None,
    options: TagOptions,
) -> int:
    """Gives the number of rows."""
    if options.trace and not walk:
        raise InputError("only a walk leaves a trace: choose one")
    sources = sources_for(map, points)
    tagging = Tagging(options.locator(map, method, walk), sources, options)
    if callable(target):
        format = tagged_format(None, None, tagging.from_tables)
        target(tagging.layers(format), format, len(tagging.input_names(complete=False)))
    else:
        tagging.write(None if target == "-" else target, format)
    if options.trace:
        write_layers([tagging.traces()], options.trace, "geojson")
    return tagging.rows


def tagged_format(path: str | None, format: str | None, from_tables: bool) -> str:
    """`output_format`, with CSV as the default for points from tables."""
    is_unnamed = path in (None, "-") or (
        str(path).startswith("/dev/") and not Path(str(path)).suffix
    )
    return output_format(path, format or ("csv" if is_unnamed and from_tables else None))


class Tagging:
    """One pass over some sources, by `write` or `layers`. `total` and `report` are as in `Pass`."""

    def __init__(
        self,
        locator: Locator,
        sources: Sequence[PointSource],
        options: TagOptions,
        report: bool = True,
    ) -> None:
        self.map, self.locator, self.sources, self.options = locator.map, locator, sources, options
        self.attributes, self.places = self.map.with_index().keeping(options.fields).table, PLACES
        if options.area or options.length:
            from dcelkit.maps.saving import Destination

            measured = Destination(None, area=options.area, length=options.length)
            self.attributes = self.attributes.beside(measured.measures(self.map))
        self.from_tables = all(source.kind == "table" for source in sources)
        self._pass = Pass(locator, sources, options.all_features, report)
        self.total, self.rows = self._pass.total, 0
        self._traces: list[Shapes] = []

    def write(self, path: str | None, format: str | None) -> None:
        """`path` None is standard output."""
        format = tagged_format(path, format, self.from_tables)
        options = self.options
        if format in _SEPARATORS and not options.wkt and self.input_names(complete=True):
            self._note_layer_name(format)
            if options.to_crs:
                note("--to-crs changes nothing, since the rows keep their own cells. Add --wkt")
            send(self._csv(CsvStyle(_SEPARATORS[format], options.raw_text)), path)
        elif format.startswith("geojson") and self._is_plain_json(format):
            self._note_layer_name(format)
            self._write_json(path, format)
        else:
            self.write_layers(path, format)

    def write_layers(self, path: str | None, format: str) -> None:
        """`write` by way of `layers`, which is slower for text."""
        if format == "parquet":
            self._note_layer_name(format)
            self._write_parquet(str(path))
        else:
            wkt, raw_text, layer = self.options.wkt, self.options.raw_text, self.options.layer
            write_layers(self.layers(format), path, format, wkt=wkt, raw_text=raw_text, layer=layer)

    def _note_layer_name(self, format: str) -> None:
        if self.options.layer is not None:
            note(f"--output-layer has no effect on {format}, which holds no named layers")

    def _write_parquet(self, path: str) -> None:
        from dcelkit.formats.parquet.repeated import repeated
        from dcelkit.formats.parquet.writer import stream_points, write_parquet

        self._prepare(repeated)
        is_plain = self.from_tables and self.options.to_crs is None
        # The type of a property in a sequence is known only once all of its values are.
        has_sequence = any(source.kind == "sequence" for source in self.sources)
        write = write_parquet if has_sequence else stream_points
        write(self.layers("parquet", not is_plain), path, any(s.has_boxes for s in self.sources))

    def _prepare(self, convert: Callable[[Table], Table]) -> None:
        """Bring what many rows will repeat into the output's form, once."""
        self.places = convert(Table({"": self.places}, len(self.places))).columns[""]
        if len(self.attributes) <= BATCH_ROWS:
            self.attributes = convert(self.attributes)

    def layers(self, format: str, with_shapes: bool = True) -> Iterator[Layer]:
        """The result in batches, at least one, with columns as regular as `format` needs them."""
        names = self.input_names(complete=not format.startswith("geojson"))
        is_direct, crs = self._crs_for(format)

        def render(source: PointSource, batch: Batch, xy: np.ndarray, found: Found) -> Layer:
            table, xy = self._taken(batch, batch.xy if is_direct else xy, found)
            columns = [
                aligned(table, names),
                found.answers(self.options.ids, self.places),
                self.attributes.take(found.row),
                _late_columns(source, table, names, allowed=format not in _SEPARATORS),
            ]
            table = Table([pair for part in columns for pair in part.columns.items()], len(xy))
            return Layer(point_shapes(xy) if with_shapes else None, table, crs, source.name)

        layers = self._results(render, None)
        if self.options.to_crs is not None:
            from dcelkit.operations.reproject import reproject_batches

            layers = reproject_batches(layers, self.options.to_crs, self.options.densify)
        if self.options.precision is not None:
            from dcelkit.operations.piles.mending import mended

            layers = (mended(layer, self.options.precision) for layer in layers)
        return layers

    def _crs_for(self, format: str) -> tuple[bool, Crs | None]:
        """Whether the points can be written as they were read, and their CRS as they are written.

        Going by way of the map's CRS would cost them their last bits.
        """
        wanted = WGS84 if format == "geojsonseq" else self.options.to_crs
        is_direct = wanted is not None and all(same_crs(s.crs, wanted) for s in self.sources)
        return is_direct, wanted if is_direct else self.map.crs

    def _taken(self, batch: Batch, xy: np.ndarray, found: Found) -> tuple[Table, np.ndarray]:
        """The input's columns and coordinates for each row of the result."""
        if self.options.all_features or self.options.inside:
            return batch.table().take(found.point), xy[found.point]
        return batch.table(), xy

    def _is_plain_json(self, format: str) -> bool:
        """Whether the batches need nothing more once they are located."""
        crs, options = self._crs_for(format)[1], self.options
        is_moved = options.to_crs or (format == "geojsonseq" and crs and not same_crs(crs, WGS84))
        has_columns = options.ids or self.input_names(complete=False)
        return bool(has_columns and not is_moved and options.precision is None)

    def _write_json(self, path: str | None, format: str) -> None:
        names, (is_direct, crs) = self.input_names(complete=False), self._crs_for(format)
        ends = IN_COLLECTION if format == "geojson" else IN_SEQUENCE
        output = JsonOutput(names, self._answer_names(), self.attributes, ends)

        def render(source: PointSource, batch: Batch, xy: np.ndarray, found: Found) -> bytes:
            table, xy = self._taken(batch, batch.xy if is_direct else xy, found)
            late = _late_columns(source, table, names, allowed=True)
            return output.lines(aligned(table, names), late, xy, found)

        texts = self._results(render, None)
        if format == "geojson":
            return send(collection_of(crs, texts), path)
        return send_sequence(texts, path)

    def _answer_names(self) -> list[str]:
        return list(self.locator.find(np.empty((0, 2))).answers(self.options.ids).columns)

    def traces(self) -> Layer:
        """The path of each walk so far, under the number of its point, from 0."""
        shapes = Shapes.concatenate(self._traces)
        table = Table({"point": Column.of_ids(np.arange(len(shapes)))}, len(shapes))
        return Layer(shapes, table, self.map.crs, "the trace")

    def _csv(self, style: CsvStyle) -> Iterator[bytes]:
        names = self.input_names(complete=True)
        output = CsvOutput(names, self._answer_names(), self.attributes, style)

        def render(
            source: PointSource, batch: Batch, xy: np.ndarray, found: Found
        ) -> tuple[bytes, int]:
            if source.kind == "sequence":
                _late_columns(source, batch.table(), names, allowed=False)
            return output.lines(batch, found)

        yield output.header
        guarded = output.guarded_titles
        for text, count in self._results(render, style):
            guarded += count
            yield text
        note_guarded(guarded)

    def input_names(self, complete: bool) -> list[str]:
        names: dict[str, str] = {}
        for source in self.sources:
            for name in source.all_columns() if complete else source.columns:
                names.setdefault(name.casefold(), name)
        return list(names.values())

    def _results(self, render: Work[Result], style: CsvStyle | None) -> Iterator[Result]:
        def work(
            source: PointSource, batch: Batch, xy: np.ndarray, found: Found
        ) -> tuple[Result, int, list[Shapes]]:
            found = found.inside() if self.options.inside else found
            traces = [self.locator.trace(xy)] if self.options.trace else []
            return render(source, batch, xy, found), len(found.point), traces

        for result, rows, traces in self._pass.results(work, style):
            self.rows += rows
            self._traces += traces
            yield result
        dropped = self.total.points - self.total.usable + self.total.missed
        if self.options.inside and dropped and self._pass.reports:
            note(f"left out {dropped:,} of {plural(self.total.points, 'point')}, with no feature")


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
