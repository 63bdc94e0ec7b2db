"""Pieces of a large file of points: row groups of Parquet, or whole records of delimited text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from dcelkit.features.crs import Crs
from dcelkit.formats.common.points import PointSource, ReadOptions
from dcelkit.formats.delimited.points import DelimitedSource
from dcelkit.formats.delimited.records import whole_records
from dcelkit.formats.reading_points import open_points
from dcelkit.formats.runs.reading import divisible_file
from dcelkit.formats.text.encodings import (
    codec_named,
    detect_encoding,
    is_mostly_utf8,
    marked_encoding,
)
from dcelkit.formats.text.streams import CHUNK_BYTES, Stream, blocks
from dcelkit.support.messages import note

_OPTION = "--points-encoding"


@dataclass(frozen=True)
class Piece:
    """All of the file at `path`, unless it has row `groups` and their number of rows, or the
    bytes from `start` up to `stop`. Those begin at `line`, and are in the encoding `codec`.
    """

    path: str
    groups: tuple[list[tuple[int, int]], int] | None = None
    start: int = 0
    stop: int = 0
    line: int = 1
    codec: str = "utf-8"

    def opened(self, options: ReadOptions, map_crs: Crs | None) -> PointSource:
        """The head of the file tells the columns and the rest, so all pieces are read alike."""
        source = open_points(self.path, options, map_crs)
        if isinstance(source, DelimitedSource) and self.stop:
            source.dialect = replace(source.dialect, line=self.line)
            source.stream = Stream(b"", source.name)
            source.stream.chunks = _chunks(self.path, self.start, self.stop)
            source.stream.decode(self.codec, _OPTION)
        elif self.groups is not None:
            from dcelkit.formats.parquet.points import ParquetSource
            from dcelkit.formats.runs.parquet import GroupedInput

            assert isinstance(source, ParquetSource)
            source.input = GroupedInput(source.input, *self.groups)
        return source


def pieces_of(path: str, options: ReadOptions, map_crs: Crs | None, most: int) -> list[Piece]:
    """Pieces of about `most` bytes, or the whole."""
    _, format = divisible_file(path) or (None, None)
    pieces = []
    if format == "Parquet":
        from dcelkit.formats.parquet.source import ParquetInput
        from dcelkit.formats.runs.parquet import GroupedInput

        every = GroupedInput(ParquetInput(path, path, options.layer))
        pieces = [Piece(path, groups) for groups in every.divided(most, 0)]
    elif format is None and isinstance(
        source := open_points(path, options, map_crs), DelimitedSource
    ):
        pieces = _text_pieces(path, source, options, most)
    return pieces if len(pieces) > 1 else [Piece(path)]


def _text_pieces(
    path: str, source: DelimitedSource, options: ReadOptions, most: int
) -> list[Piece]:
    """A line break may be inside quotes, so only a pass over all the text can tell the records."""
    with open(path, "rb") as file:
        head, size = file.read(CHUNK_BYTES), file.seek(0, 2)
    codec = marked_encoding(head) or (options.encoding and codec_named(options.encoding))
    codec = "utf-8" if codec == "utf-8-sig" else codec
    start = _first_row(head, source)
    if size <= most or start is None or not _keeps_ascii(codec or options.fallback_encoding):
        return []
    separator, place, cuts = source.dialect.separator, start, [(start, source.dialect.line)]
    chunks = _chunks(path, start, size)
    for block, line in blocks(
        chunks, source.name, lambda t: whole_records(t, separator), cuts[0][1]
    ):
        if cuts[-1][0] + most <= place < size:
            cuts.append((place, line))
        place += len(block)
        if not codec and not (text := bytes(block)).isascii():
            codec = _settled(text, options, source.name)
    stops = [start for start, _ in cuts[1:]] + [size]
    return [
        Piece(path, None, start, stop, line, codec or "utf-8")
        for (start, line), stop in zip(cuts, stops, strict=True)
    ]


def _first_row(head: bytes, source: DelimitedSource) -> int | None:
    """Where in the file it starts. None if the text is not there as it is read, as in gzip."""
    above = source.dialect.line - 1
    breaks = list(islice(re.finditer(rb"\r\n?|\n", head), above))
    start = breaks[-1].end() if breaks else 3 * head.startswith(b"\xef\xbb\xbf")
    read, stored = source.stream.peek(lambda text: len(text) > 1000), head[start:]
    numbers, stored_numbers = (re.sub(rb"[^\d\r\n]", b"", t[:4000])[:100] for t in (read, stored))
    return start if len(breaks) == above and numbers == stored_numbers else None


def _keeps_ascii(encoding: str | None) -> bool:
    """Whether a quote or a line break is one byte, which is never a part of another character."""
    return not (encoding and codec_named(encoding).startswith(("utf-16", "utf-32", "iso2022")))


def _settled(text: bytes, options: ReadOptions, name: str) -> str:
    if is_mostly_utf8(text):
        return "utf-8"
    if options.fallback_encoding:
        return codec_named(options.fallback_encoding)
    codec = detect_encoding(text)
    note(f"{name}: not UTF-8, so read as {codec}. If wrong, give {_OPTION}")
    return codec


def _chunks(path: str, start: int, stop: int) -> Iterator[bytes]:
    with open(path, "rb") as file:
        file.seek(start)
        while chunk := file.read(min(CHUNK_BYTES, stop - file.tell())):
            yield chunk
