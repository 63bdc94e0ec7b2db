"""Opening points, whatever their format. The content decides, not the name."""

import glob
import logging
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs, parse_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.common.points import LayerSource, PointSource, ReadOptions
from dcelkit.formats.delimited.points import DelimitedSource
from dcelkit.formats.parquet.folders import (
    PARQUET_EXTENSIONS,
    PARQUET_MAGIC,
    is_parquet_folder,
    require_parquet,
)
from dcelkit.formats.text.encodings import marked_encoding
from dcelkit.formats.text.streams import CHUNK_BYTES, Stream, size_of
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import LOG
from dcelkit.support.record import record

# Text that only GDAL or the shapefile reader can make sense of.
_LAYER_EXTENSIONS = (".shp", ".dbf", ".prj", ".cpg", ".mif", ".dxf", ".gmt")
_SEQUENCE_EXTENSIONS = (".geojsonl", ".geojsons", ".geojsonseq", ".jsonl", ".ndjson")
_DECIMAL_MARKS = {"point": ".", "comma": ","}
_JSON_START = re.compile(rb'\s*(?:\x1e|\{\s*(?:["}]|$)|\[\s*(?:\{|\[\s*[-\d\[{]|\]\s*$|$))')
_FIRST_LINE = re.compile(rb"[\s\x1e]*+([^\r\n]*+)[\r\n]")
_WHOLE_DOCUMENT = re.compile(rb'"(?:features|arcs)"\s*:\s*\[')


PointInput = str | os.PathLike[str] | tuple[float, float]


@record
class PointInputs:
    """Files of points, then points given as numbers, and how to read them."""

    files: list[str]
    typed: list[tuple[float, float]]
    options: ReadOptions

    @staticmethod
    def of(inputs: Any, options: ReadOptions) -> "PointInputs":
        """From one `PointInput` or several."""
        given = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
        if given and all(isinstance(item, Real) for item in given):
            given = [given]
        paths = [os.fspath(item) for item in given if isinstance(item, str | os.PathLike)]
        try:
            pairs = (item for item in given if not isinstance(item, str | os.PathLike))
            typed = [(float(x), float(y)) for x, y in pairs]
        except (TypeError, ValueError) as error:
            raise InputError(f"an input of points is a path or an (x, y) pair: {error}") from error
        if not given:
            raise InputError("there are no points to read: name a file")
        return PointInputs(expand_patterns(paths), typed, options)

    def opened(self, map_crs: Crs | None) -> list[PointSource]:
        sources = [open_points(file, self.options, map_crs) for file in self.files]
        return [*sources, typed_points(self.typed, self.options.crs)] if self.typed else sources


def read_options(
    x: str | None,
    y: str | None,
    crs: Any,
    layer: str | None,
    encoding: str | None,
    fallback_encoding: str | None,
    decimal: str | None,
) -> ReadOptions:
    """From the words of a user."""
    if (x is None) != (y is None):
        raise InputError("the columns x and y go together: name both, or neither")
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise unknown_name("decimal mark", decimal, _DECIMAL_MARKS)
    return ReadOptions(
        x=x,
        y=y,
        crs=None if crs is None else parse_crs(crs),
        layer=layer,
        encoding=encoding,
        fallback_encoding=fallback_encoding,
        decimal=decimal and _DECIMAL_MARKS[decimal],
    )


def expand_patterns(patterns: Iterable[str]) -> list[str]:
    """Paths, with the wildcards filled in that no shell has."""
    paths = []
    for pattern in patterns:
        if os.path.exists(pattern) or not re.search(r"[*?]", pattern) or "://" in pattern:
            paths.append(pattern)
        elif matches := sorted(glob.glob(pattern, recursive=True)):
            paths += matches
        else:
            raise InputError(f"{pattern}: no file matches it. Check the path")
    return paths


def open_points(path: str, options: ReadOptions, map_crs: Crs | None) -> PointSource:
    """A local file, or '-' for standard input."""
    source = _source(path, options, map_crs)
    source.size = size_of(path)
    return source


def _source(path: str, options: ReadOptions, map_crs: Crs | None) -> PointSource:
    name = "standard input" if path == "-" else path
    extension = Path(path).suffix.lower()
    if path != "-" and os.path.isdir(path) and is_parquet_folder(Path(path)):
        return _parquet(path, name, options, map_crs)
    if path != "-" and (not os.path.exists(path) or os.path.isdir(path)):
        return _whole_layer(path, name, options)
    stream = Stream(path, name)
    head = stream.peek(lambda head: len(head) >= 4)
    if head.startswith(PARQUET_MAGIC) or extension in PARQUET_EXTENSIONS:
        return _parquet(path if stream.is_file else b"".join(stream.chunks), name, options, map_crs)
    if extension in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{name}: workbooks are not read. Save the sheet as CSV")
    if (
        extension in _LAYER_EXTENSIONS
        or _is_layer(head)
        or (not head and extension in _SEQUENCE_EXTENSIONS)
    ):
        return _whole_layer(path if stream.is_file else stream, name, options)
    _decoded(stream, options)
    head = stream.peek(lambda head: len(head) > CHUNK_BYTES or bool(_FIRST_LINE.match(head)))
    if not _JSON_START.match(head):
        return DelimitedSource(stream, options, map_crs)
    if not _is_sequence(head):
        if stream.is_file:
            return _whole_layer(path, name, options)
        return _whole_layer(stream, name, replace(options, encoding=None))
    from dcelkit.formats.geojson.sequence import SequenceSource

    _refuse_columns(name, options)
    reopen = partial(_decoded, Stream(path, name), options) if stream.is_file else None
    return SequenceSource(stream, options.crs, reopen)


def _parquet(
    source: str | bytes, name: str, options: ReadOptions, map_crs: Crs | None
) -> PointSource:
    require_parquet()
    from dcelkit.formats.parquet.points import ParquetSource

    with _said_of_points(name, name):
        return ParquetSource(source, name, options, map_crs)


def has_coordinate_columns(path: str, x: str | None, y: str | None) -> bool:
    """Whether the file is text, or Parquet, with a column for each coordinate."""
    head = Stream(path, path).peek(lambda head: len(head) >= 4)
    if _is_layer(head) and not head.startswith(PARQUET_MAGIC):
        return False
    axes = getattr(open_points(path, ReadOptions(x, y), None), "axes", None)
    return axes is not None and axes.x != axes.y


def typed_points(points: Sequence[tuple[float, float]], crs: Crs | None) -> PointSource:
    """Points from the command line, as a table of x and y."""
    xy = np.array(points, np.float64)
    table = Table({"x": Column("real", xy[:, 0]), "y": Column("real", xy[:, 1])}, len(xy))
    return LayerSource(Layer(None, table, crs, "--point"), xy)


def _decoded(stream: Stream, options: ReadOptions) -> Stream:
    stream.decode(options.encoding, "--points-encoding", options.fallback_encoding)
    return stream


def _is_layer(head: bytes) -> bool:
    """Whether it is binary, XML or a MapInfo table."""
    if marked_encoding(head) and not head.startswith(b"\0\0"):
        head = head[:64].decode(marked_encoding(head) or "", "ignore").encode()
    return b"\0" in head[:32] or bool(re.match(rb"\s*(?:<[?!]|<(?:kml|gpx|\w+:)|!table)", head))


def _is_sequence(head: bytes) -> bool:
    """Whether it starts as RFC 8142 says, or with a whole object on a line; but not with one that
    holds all the features.
    """
    if head.lstrip().startswith(b"\x1e"):
        return not _WHOLE_DOCUMENT.search(head.lstrip()[1:].partition(b"\x1e")[0])
    first = _FIRST_LINE.match(head)
    line = first[1].strip() if first else b""
    is_whole = (
        line.startswith(b"{") and line.endswith(b"}") and line.count(b"{") == line.count(b"}")
    )
    return is_whole and not _WHOLE_DOCUMENT.search(line)


def _refuse_columns(name: str, options: ReadOptions) -> None:
    if options.x is not None:
        raise InputError(f"{name}: its points are geometries, not columns. Leave out --x and --y")


def _whole_layer(source: str | Stream, name: str, options: ReadOptions) -> PointSource:
    from dcelkit.formats.common.archives import scratch_folder
    from dcelkit.formats.reading import read_layer

    if isinstance(source, Stream):  # its start has been read, so the layer reader needs a copy
        with scratch_folder() as folder:
            with open(folder / "piped", "wb") as copy:
                copy.writelines(source.chunks)
            return _whole_layer(str(folder / "piped"), name, options)
    with _said_of_points(source, name):
        layer = read_layer(
            source, layer=options.layer, encoding=options.encoding, crs=options.crs, points=True
        )
    _refuse_columns(name, options)
    return LayerSource(replace(layer, name=name))


@contextmanager
def _said_of_points(path: str, name: str) -> Iterator[None]:
    """Have the layer reader's messages name the points' own options, not the map's."""

    def reworded(message: str) -> str:
        return re.sub(
            r"(?<= )--(layer|encoding|crs)\b", r"--points-\1", message.replace(path, name)
        )

    def reword(record: logging.LogRecord) -> bool:
        record.msg = reworded(record.msg)
        return True

    LOG.addFilter(reword)
    try:
        yield
    except InputError as error:
        raise InputError(reworded(str(error))) from error
    finally:
        LOG.removeFilter(reword)
