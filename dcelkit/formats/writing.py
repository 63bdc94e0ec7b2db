"""Writing layers: the choice of format, and the text formats, which stream."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np

from dcelkit.features.crs import WGS84, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import unique_names
from dcelkit.formats.common.atomic import whole_file
from dcelkit.formats.geojson.writer import COLLECTION_END, collection_start, feature_lines
from dcelkit.formats.text.cells import csv_header, csv_texts, note_guarded
from dcelkit.formats.text.geometries import WKT, geometry_texts
from dcelkit.formats.text.splice import Texts, join_rows
from dcelkit.globe.reproject import reproject_batches
from dcelkit.support.errors import InputError, OutputError
from dcelkit.support.messages import note
from dcelkit.support.threads import in_order

FORMAT_OF_EXTENSION = {
    ".geojson": "geojson",
    ".json": "geojson",
    ".geojsonl": "geojsonseq",
    ".geojsons": "geojsonseq",
    ".geojsonseq": "geojsonseq",
    ".jsonl": "geojsonseq",
    ".ndjson": "geojsonseq",
    ".csv": "csv",
    ".tsv": "tsv",
    ".gpkg": "gpkg",
    ".shp": "shp",
    ".fgb": "fgb",
}
_BINARY = ("gpkg", "shp", "fgb")
# Cells and coordinates rendered at a time: enough to hide the Python, few enough to stay in cache.
_VALUES_PER_PIECE = 200_000


def output_format(path: str | None, format: str | None) -> str:
    """The format that the extension of `path` names; failing that, `format`."""
    if format is not None and format not in FORMAT_OF_EXTENSION.values():
        choices = ", ".join(dict.fromkeys(FORMAT_OF_EXTENSION.values()))
        raise InputError(f"there is no output format {format!r}. Choices: {choices}")
    if path in (None, "-"):
        if format in _BINARY:
            raise InputError(f"{format} cannot go to standard output. Use -o FILE.{format}")
        return format or "geojson"
    named = FORMAT_OF_EXTENSION.get(Path(path).suffix.lower())
    if format is not None and format not in _BINARY and named not in _BINARY:
        return format
    if named is None and path.startswith("/dev/"):
        return "geojson"
    if named is None:
        raise InputError(
            f"{path}: cannot tell the format from this name. End it with .geojson, .geojsonl, "
            ".csv, .tsv, .gpkg, .shp or .fgb, or give --format"
        )
    if format not in (None, named):
        raise InputError(f"{path}: this name does not fit --format {format}. Leave --format out")
    return named


def write_layers(
    batches: Iterable[Layer],
    path: str | None,
    format: str | None = None,
    *,
    wkt: bool = False,
    raw_text: bool = False,
) -> int:
    """Write the consecutive parts of one layer, and return the number of rows.

    There is at least one batch. Shells run counterclockwise. `path` None is standard output.
    """
    format = output_format(path, format)
    rows = 0

    def counted() -> Iterator[Layer]:
        nonlocal rows
        for batch in batches:
            rows += len(batch)
            yield batch

    layers = counted()
    first = next(layers)
    layers = chain([first], layers)
    if path is not None and format == "shp":
        from dcelkit.formats.shapefile.writer import write_shapefile

        write_shapefile(list(layers), path)
    elif path is not None and format in _BINARY:
        from dcelkit.formats.gdal.binding import write_with_gdal

        write_with_gdal([piece for layer in layers for piece in _pieces(layer)], path, format)
    elif format == "geojson":
        send(_collection(first, layers), path)
    elif format == "geojsonseq":
        send(_sequence(first, layers), path)
    else:
        send(_delimited(first, layers, "," if format == "csv" else "\t", wkt, raw_text), path)
    return rows


def send(chunks: Iterator[bytes], path: str | None) -> None:
    if path is not None and path != "-":
        with whole_file(path) as file:
            file.writelines(chunks)
        return
    for chunk in chunks:
        try:
            _write_all(sys.stdout.buffer, chunk)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise OutputError(f"cannot write to standard output: {error.strerror}") from error


def _write_all(stream: BinaryIO, chunk: bytes) -> None:
    left = memoryview(chunk)
    while left:  # under `python -u` the stream is raw, and may take only a part
        left = left[stream.write(left) :]
    stream.flush()


def _pieces(layer: Layer) -> list[Layer]:
    """`layer` in parts of bounded size, at least one. A feature is never split."""
    shapes = layer.shapes
    values_before = np.arange(len(layer)) * (len(layer.table.columns) + 1)
    if shapes is not None:
        values_before += 2 * shapes.path_start[shapes.feature_start[:-1]]
    cuts = (np.flatnonzero(np.diff(values_before // _VALUES_PER_PIECE)) + 1).tolist()
    if not cuts:
        return [layer]
    return [
        replace(
            layer,
            shapes=None if shapes is None else shapes.slice(start, stop),
            table=layer.table.take(np.arange(start, stop)),
        )
        for start, stop in pairwise([0, *cuts, len(layer)])
    ]


def _collection(first: Layer, layers: Iterable[Layer]) -> Iterator[bytes]:
    yield collection_start(first.crs)
    comma = 1  # the first feature goes without
    for layer in layers:
        for text in in_order(lambda piece: feature_lines(piece, b",\n", b""), _pieces(layer)):
            yield text[comma:]
            comma = 0 if text else comma
    yield COLLECTION_END


def _sequence(first: Layer, layers: Iterable[Layer]) -> Iterator[bytes]:
    if first.shapes is not None and first.crs is not None and not same_crs(first.crs, WGS84):
        note(f"reprojected from {first.crs.label()} to WGS 84: a GeoJSON sequence names no CRS")
        from dcelkit.operations.mending import mended

        layers = map(mended, reproject_batches(layers, WGS84))
    for layer in layers:
        yield from in_order(lambda piece: feature_lines(piece, b"", b"\n"), _pieces(layer))


def _delimited(
    first: Layer, layers: Iterable[Layer], separator: str, wkt: bool, raw_text: bool
) -> Iterator[bytes]:
    mark = separator.encode()

    def render(piece: Layer) -> tuple[bytes, int]:
        rendered = [csv_texts(c, separator, raw_text) for c in piece.table.columns.values()]
        cells: list[list[Texts | bytes]] = [[texts] for texts, _ in rendered]
        if wkt:
            cells.append([b'"', geometry_texts(piece.geometry, WKT), b'"'])
        elif len(rendered) == 1 and (rendered[0][0].start == rendered[0][0].stop).any():
            # A lone empty cell would be a blank line, which readers skip.
            cells = [[Texts.of([cell or b'""' for cell in rendered[0][0].tolist()])]]
        parts = [part for cell in cells for part in (mark, *cell)][1:]
        return join_rows([*parts, b"\n"], len(piece)), sum(count for _, count in rendered)

    names = unique_names([*first.table.columns, *["wkt"] * wkt])
    header, guarded = csv_header(names, separator, raw_text)
    yield mark.join(header) + b"\n"
    for layer in layers:
        if not wkt:
            layer = replace(layer, shapes=None)
        for text, count in in_order(render, _pieces(layer)):
            guarded += count
            yield text
    note_guarded(guarded)
