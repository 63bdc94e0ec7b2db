"""Points in a GeoJSON sequence, read block by block."""

import re
import threading
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from dcelkit.features.crs import WGS84, Crs
from dcelkit.features.table import Column, Table, unique_names
from dcelkit.formats.common.points import (
    Z_DROPPED,
    Batch,
    CsvStyle,
    PointSource,
    batch_of,
    stated_crs,
)
from dcelkit.formats.geojson.columns import JsonColumn
from dcelkit.formats.geojson.geometries import outlines_from_scan
from dcelkit.formats.geojson.point_lines import PointLines
from dcelkit.formats.geojson.reader import (
    CUT_SHORT,
    Key,
    columns_of,
    crs_of,
    features_of,
    name_of,
    parse_json,
    wanted_keys,
)
from dcelkit.formats.geojson.scanner import Scanner
from dcelkit.formats.text.streams import Stream, blocks, count_lines, last_line_end
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note
from dcelkit.support.threads import in_order

_STRING = re.compile(rb'"(?:[^"\\]|\\.)*+"')


class _Block(NamedTuple):
    """`crs` is the definition that the features name, if any. `flaws` are those of `Batch`."""

    xy: np.ndarray
    columns: dict[Key, Column]
    crs: str | None
    flaws: dict[str, list[int]]


def _last_record_end(text: bytes) -> tuple[int, int]:
    """`find_end` for records that start with a separator or in the margin, and may be indented."""
    end, _ = last_line_end(text)
    marks = (b"\x1e",) if text[:16].lstrip().startswith(b"\x1e") else (b"\n{", b"\r{")
    start = max(text.rfind(marks[0], 0, end), 0) or max(text.rfind(marks[-1], 0, end), 0)
    last = _STRING.sub(b"", text[start:end])
    if last.count(b"{") <= last.count(b"}"):
        return end, -1
    return last_line_end(text[: start + 1])


class SequenceSource(PointSource):
    """`reopen` gives the decoded text once more, if that can be done."""

    kind = "sequence"

    def __init__(
        self, stream: Stream, crs: Crs | None, reopen: Callable[[], Stream] | None
    ) -> None:
        self.stream, self.name, self.reopen = stream, stream.name, reopen
        self.names: dict[Key, str] = {}
        self.blocks = self._blocks(stream)
        head = []
        for block in self.blocks:
            head.append(block)
            if len((first := self._read(block)).xy):
                break
        self.blocks = chain(head, self.blocks)
        self._name_columns(first)
        self.columns = list(self.names.values())
        self.declared = first.crs
        self.crs = crs or self._crs_of(first)
        self.crs_is_given = crs is not None

    def _blocks(self, stream: Stream) -> Iterator[tuple[memoryview, int]]:
        return blocks(stream.chunks, self.name, _last_record_end, unfinished=CUT_SHORT)

    def _crs_of(self, first: _Block) -> Crs | None:
        if first.crs is not None:
            return stated_crs(first.crs, self.name)
        beyond_degrees = (np.abs(first.xy) > 360).any(axis=1)
        if 2 * beyond_degrees.sum() <= np.isfinite(first.xy[:, 0]).sum():
            return WGS84
        note(f"{self.name}: its CRS is unknown: it names none, and is not in degrees")
        return None

    def all_columns(self) -> list[str]:
        """Any line may bring a new property, so a file is read through once. A pipe cannot be."""
        if self.reopen is not None:
            for block in in_order(self._read, self._blocks(self.reopen())):
                self._name_columns(block)
            self.columns, self.reopen = list(self.names.values()), None
        return self.columns

    def _name_columns(self, block: _Block) -> None:
        """Keys that differ only in case get names that do not, and keep them in every block."""
        if not block.columns.keys() <= self.names.keys():
            new = [key for key in wanted_keys(block.columns) if key not in self.names]
            names = unique_names([*self.names.values(), *map(name_of, new)])
            self.names = dict(zip([*self.names, *new], names, strict=True))

    def loaders(self, style: CsvStyle | None) -> Iterator[Callable[[], Batch]]:
        earlier = None
        for block in self.blocks:
            named = threading.Event()
            yield partial(self._batch, block, earlier, named)
            earlier = named

    def progress(self) -> float:
        return self.stream.progress()

    def _where(self, line: int) -> str:
        return self.name if line == 1 else f"{self.name}, counting from line {line}"

    def _batch(
        self, text: tuple[memoryview, int], earlier: threading.Event | None, named: threading.Event
    ) -> Batch:
        """Blocks take turns to name their columns, so that threads do not change the names."""
        try:
            block = self._read(text)
            if earlier is not None:
                earlier.wait()
            self._name_columns(block)
            columns = {n: block.columns[k] for k, n in self.names.items() if k in block.columns}
        finally:
            named.set()
        if block.crs not in (None, self.declared) and not self.crs_is_given:
            raise InputError(
                f"{self._where(text[1])}: the features name another CRS than the first did. "
                "Reproject them to one, or locate them apart"
            )
        batch = Batch(block.xy, Table(columns, len(block.xy)))
        batch.flaws = block.flaws
        return batch

    def _read(self, block: tuple[memoryview, int]) -> _Block:
        text, line = block
        if (ordinary := PointLines(text, count_lines(text)).read()) is None:
            return self._read_any(text, line)
        xy, has_z, texts = ordinary
        rows = np.arange(1, len(xy) + 1, dtype=np.int32)
        columns: dict[Key, Column] = {key: JsonColumn(each, rows) for key, each in texts.items()}
        return _Block(xy, columns, None, {Z_DROPPED: np.flatnonzero(has_z).tolist()})

    def _read_any(self, text: memoryview, line: int) -> _Block:
        scanner, where = Scanner(bytes(text)), self._where(line)
        try:
            documents = parse_json(scanner, self.name)
        except InputError:  # fail again with the lines before it, for the right number
            parse_json(Scanner(b"\n" * (line - 1) + text), self.name)
            raise
        features = features_of(documents, where)
        outlines = outlines_from_scan([each.get("geometry") for each in features], scanner, where)
        points = batch_of(outlines.shapes, Table({}, len(features)), outlines.z)
        columns = columns_of(features, where)
        return _Block(points.xy, columns, crs_of(documents, features, where), points.flaws)
