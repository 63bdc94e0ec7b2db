"""Runs of a shapefile. The index tells where records are, and a run is a shapefile of them."""

import shutil
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dcelkit.formats.common.archives import scratch_folder
from dcelkit.formats.common.companions import companion, companion_text
from dcelkit.formats.common.draft import Draft
from dcelkit.formats.runs.run import Run, divided, unsuitable
from dcelkit.formats.shapefile import dbf
from dcelkit.formats.shapefile.reader import read_shapefile
from dcelkit.formats.shapefile.shp import HEADER_BYTES
from dcelkit.formats.text.splice import gather
from dcelkit.support.ragged import offsets

_ENTRIES_AT_ONCE = 65_536
_BYTES_AT_ONCE = 1 << 22
_BAD_INDEX = "its index, the .shx file, is missing or does not fit it"


@dataclass(frozen=True)
class ShapefileRun(Run):
    """`codec` is that of the whole .dbf file, since a guess from a run of it might differ."""

    codec: str | None

    def drafts(self) -> Iterator[Draft]:
        with scratch_folder() as folder:
            copy = folder / "run.shp"
            self._copy_shapes(copy)
            if attributes := companion(self.path, ".dbf"):
                table = _Attributes(attributes, self.name)
                copy.with_suffix(".dbf").write_bytes(
                    table.file_of(table.rows(self.first, self.count))
                )
                copy.with_suffix(".cpg").write_text(self.codec or "")
            if crs := companion(self.path, ".prj"):
                shutil.copyfile(crs, copy.with_suffix(".prj"))
            yield read_shapefile(copy, None, self.name)

    def _copy_shapes(self, copy: Path) -> None:
        start, size = _entries(self.path, self.first, self.count)
        data = np.memmap(self.path, np.uint8, "r")
        if not ((start >= HEADER_BYTES) & (start + size <= len(data))).all():
            raise unsuitable(self.name, _BAD_INDEX)
        number, words = gather(data, start, np.full_like(start, 8)).view(">u4").reshape(-1, 2).T
        if not ((8 + 2 * words == size) | (number == self.first + 1 + np.arange(self.count))).all():
            raise unsuitable(self.name, _BAD_INDEX)
        records, place = gather(data, start, size).copy(), offsets(size)[:-1]
        index = np.column_stack([HEADER_BYTES + place, size - 8]) // 2
        entries = index.astype(">u4").view(np.uint8)
        records[place[:, None] + np.arange(4, 8)] = entries[:, 4:]
        for file, body in ((copy, records), (copy.with_suffix(".shx"), entries.ravel())):
            header = bytearray(data[:HEADER_BYTES])
            struct.pack_into(">I", header, 24, (HEADER_BYTES + len(body)) // 2)
            with open(file, "wb") as sink:
                sink.writelines([header, body.data])


def shapefile_runs(path: Path, encoding: str | None, name: str, most: int) -> list[Run]:
    index, attributes = companion(path, ".shx"), companion(path, ".dbf")
    claimed = index and np.fromfile(index, ">u4", 7)[6:].tolist()
    if index is None or claimed != [index.stat().st_size // 2]:
        raise unsuitable(name, _BAD_INDEX)
    count, row_bytes, codec = max(index.stat().st_size - HEADER_BYTES, 0) // 8, 0, None
    if attributes:
        table = _Attributes(attributes, name)
        if table.count != count:
            raise unsuitable(name, f"it has {count:,} shapes but {table.count:,} records")
        cpg = companion_text(path, ".cpg") or companion_text(path, ".cst")
        row_bytes, codec = table.row_bytes, dbf.dbf_codec(table.sample(), encoding, cpg, name)

    def sizes() -> Iterator[tuple[int, int]]:
        for first in range(0, count, _ENTRIES_AT_ONCE):
            yield from enumerate((_entries(path, first, _ENTRIES_AT_ONCE)[1] + row_bytes).tolist())

    return [ShapefileRun(path, name, *run[:2], codec) for run in divided(sizes(), most)]


def _entries(path: Path, first: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Where records start and their sizes, with their own headers."""
    index = str(companion(path, ".shx"))
    words = np.fromfile(index, ">u4", 2 * count, offset=HEADER_BYTES + 8 * first).astype(np.int64)
    return 2 * words[:-1:2], 8 + 2 * words[1::2]


class _Attributes:
    """A .dbf file, of which only the rows asked for are read."""

    def __init__(self, path: Path, name: str) -> None:
        self.path = path
        with open(path, "rb") as file:
            start = file.read(dbf.HEADER.size).ljust(dbf.HEADER.size, b"\0")
            *_, self.count, header_bytes, self.row_bytes, _ = dbf.HEADER.unpack(start)
            self.header = start + file.read(max(header_bytes - len(start), 0))
        if not self.row_bytes or header_bytes + self.count * self.row_bytes > path.stat().st_size:
            raise unsuitable(name, "its .dbf file is cut or damaged")

    def rows(self, first: int, count: int) -> np.ndarray:
        size, start = min(count, self.count - first), len(self.header) + first * self.row_bytes
        data = np.fromfile(self.path, np.uint8, size * self.row_bytes, offset=start)
        return data.reshape(size, self.row_bytes)

    def file_of(self, rows: np.ndarray) -> bytes:
        return self.header[:4] + struct.pack("<I", len(rows)) + self.header[8:] + rows.tobytes()

    def sample(self) -> np.ndarray:
        """A file of rows that are not ASCII, from all over this one."""
        step = _BYTES_AT_ONCE // self.row_bytes
        firsts = range(0, self.count, step)
        chosen = [self.rows(0, 0)]
        for rows in (self.rows(first, step) for first in firsts):
            chosen.append(rows[np.flatnonzero(rows.max(axis=1) > 127)[: 1 + step // len(firsts)]])
        return np.frombuffer(self.file_of(np.concatenate(chosen)), np.uint8)
