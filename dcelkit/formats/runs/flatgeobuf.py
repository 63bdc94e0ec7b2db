"""Runs of a FlatGeobuf file. Each feature starts with its size, and a run is a file of some.

The header is a FlatBuffer: a table, whose vtable lists where each field lies in it, or has 0.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from dcelkit.formats.common.archives import scratch_folder
from dcelkit.formats.common.draft import Draft
from dcelkit.formats.gdal.reader import read_with_gdal
from dcelkit.formats.runs.run import Run, divided
from dcelkit.support.errors import InputError

_TABLE_BUFFER = 12  # after the magic bytes and the header's size
_FEATURES_COUNT, _INDEX_NODE_SIZE = 8, 9  # fields of the header
_DEFAULT_NODE_SIZE = 16
_NODE_BYTES = 40


@dataclass(frozen=True)
class FlatGeobufRun(Run):
    """`start` and `last` are where its first and last features start."""

    start: int
    last: int

    def drafts(self) -> Iterator[Draft]:
        with scratch_folder() as folder, open(self.path, "rb") as file:
            header, copy = _header(file), folder / "run.fgb"
            if _value(header, _FEATURES_COUNT, "<Q", 0):
                struct.pack_into("<Q", header, _field(header, _FEATURES_COUNT), self.count)
            with open(copy, "wb") as sink:
                sink.write(header + bytes(_index_bytes(header)))  # reading in order skips it
                if self.count:
                    file.seek(self.start)
                    sink.write(file.read(self.last - self.start))
                    size = file.read(4)
                    sink.write(size + file.read(int.from_bytes(size, "little")))
            yield read_with_gdal(copy, "FlatGeobuf", None, None, self.name)


def flatgeobuf_runs(path: Path, name: str, most: int) -> list[Run]:
    damaged = InputError(
        f"{name}: cannot read it as FlatGeobuf: it is cut or damaged. Get it again"
    )
    end = path.stat().st_size

    def sizes(place: int) -> Iterator[tuple[int, int]]:
        while place < end:
            file.seek(place)
            size = 4 + int.from_bytes(file.read(4), "little")
            if size == 4 or place + size > end:
                raise damaged
            yield place, size
            place += size

    with open(path, "rb") as file:
        try:
            header = _header(file)
            count = _value(header, _FEATURES_COUNT, "<Q", 0)
            start = len(header) + _index_bytes(header)
        except struct.error:
            raise damaged from None
        runs = list(divided(sizes(start), most))
    if sum(run[1] for run in runs) < count:
        raise damaged
    return [FlatGeobufRun(path, name, *run) for run in runs]


def _header(file: BinaryIO) -> bytearray:
    start = file.read(_TABLE_BUFFER)
    return bytearray(start + file.read(min(int.from_bytes(start[8:], "little"), 1 << 24)))


def _field(header: bytearray, number: int) -> int:
    """Where the field is in the header, or 0."""
    table = _TABLE_BUFFER + struct.unpack_from("<I", header, _TABLE_BUFFER)[0]
    vtable = table - struct.unpack_from("<i", header, table)[0]
    entry = 4 + 2 * number
    if entry >= struct.unpack_from("<H", header, vtable)[0]:
        return 0
    offset = struct.unpack_from("<H", header, vtable + entry)[0]
    return offset and table + offset


def _value(header: bytearray, number: int, format: str, default: int) -> int:
    place = _field(header, number)
    return struct.unpack_from(format, header, place)[0] if place else default


def _index_bytes(header: bytearray) -> int:
    """A packed R-tree has a leaf for each feature, and always a root above them."""
    count = _value(header, _FEATURES_COUNT, "<Q", 0)
    node_size = _value(header, _INDEX_NODE_SIZE, "<H", _DEFAULT_NODE_SIZE)
    if not count or not node_size:
        return 0
    nodes = level = count
    while nodes == count or level > 1:
        level = -(-level // max(node_size, 2))
        nodes += level
    return nodes * _NODE_BYTES
