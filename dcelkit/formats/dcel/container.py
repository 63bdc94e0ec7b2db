"""The .dcel container: named arrays and JSON facts, checksummed, opened by memory mapping.

docs/format.md specifies it.
"""

import json
import math
import mmap
import struct
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from dcelkit.support.errors import InputError
from dcelkit.support.pages import PAGE_BYTES, Pages
from dcelkit.support.record import record

MAGIC = b"\x89DCEL\r\n\x1a"
VERSION = 1
# Magic, version, CRC-32 of the rest of the head, length of the JSON, length of the data.
_PREAMBLE = struct.Struct("<8sIIQQ")
_ALIGNMENT = 64


@record
class Container:
    """`arrays` are read-only views that nothing has verified yet: read them through `pages`."""

    kind: str
    facts: dict[str, Any]
    arrays: dict[str, np.ndarray]
    pages: Pages
    fingerprint: str


def write_container(
    path: str | Path, kind: str, facts: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
) -> None:
    from dcelkit.formats.common.atomic import whole_file

    sections, chunks, size = {}, [], 0
    for name, array in arrays.items():
        array = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
        sections[name] = {"dtype": array.dtype.str, "shape": array.shape, "offset": size}
        chunks += [
            array.reshape(-1).view(np.uint8).data,
            memoryview(bytes(-array.nbytes % _ALIGNMENT)),
        ]
        size += array.nbytes + len(chunks[-1])
    text = json.dumps({"kind": kind, "facts": facts, "arrays": sections}).encode()
    head = text + bytes(-(_PREAMBLE.size + len(text) + 4 * _page_count(size)) % PAGE_BYTES)
    head += np.array(_checksums(chunks), "<u4").tobytes()
    crc = zlib.crc32(head, zlib.crc32(struct.pack("<QQ", len(text), size)))
    with whole_file(path) as file:
        file.write(_PREAMBLE.pack(MAGIC, VERSION, crc, len(text), size) + head)
        file.writelines(chunks)


def _page_count(size: int) -> int:
    return -(-size // PAGE_BYTES)


def _checksums(chunks: list[memoryview]) -> list[int]:
    checksums: list[int] = []
    room = 0
    for chunk in chunks:
        if room:
            checksums[-1] = zlib.crc32(chunk[:room], checksums[-1])
        starts = range(room, len(chunk), PAGE_BYTES)
        checksums += [zlib.crc32(chunk[start : start + PAGE_BYTES]) for start in starts]
        room = (room - len(chunk)) % PAGE_BYTES
    return checksums


def open_container(path: str | Path) -> Container:
    try:
        with open(path, "rb") as file:
            try:
                content: mmap.mmap | bytes = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            except (OSError, ValueError):  # a pipe, or an empty file
                content = file.read()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from error
    return parse_container(content, str(path))


def parse_container(content: mmap.mmap | bytes, name: str) -> Container:
    def refusal(cause: str) -> InputError:
        return InputError(f"{name}: {cause}. Make it again from its source with `dcelkit build`.")

    if content[: len(MAGIC)] != MAGIC or len(content) < _PREAMBLE.size:
        raise refusal("this is not a .dcel file, or its start is damaged")
    _, version, crc, text_size, size = _PREAMBLE.unpack_from(content)
    if version != VERSION:
        raise InputError(
            f"{name}: its format version is {version}, and this dcelkit reads only {VERSION}. "
            "Upgrade dcelkit if the file is newer, or else build the file again."
        )
    pages = _page_count(size)
    start = _page_count(_PREAMBLE.size + text_size + 4 * pages) * PAGE_BYTES
    if len(content) != start + size:
        raise refusal(
            f"the file is cut or damaged: it has {len(content):,} bytes, not {start + size:,}"
        )
    head = content[16:start]
    if zlib.crc32(head) != crc:
        raise refusal("the file is damaged: the checksum of its head is wrong")
    data = np.frombuffer(content, np.uint8, size, start)
    try:
        header = json.loads(content[_PREAMBLE.size : _PREAMBLE.size + text_size])
        arrays = {key: _section(data, **entry) for key, entry in header["arrays"].items()}
        checksums = np.frombuffer(content, "<u4", pages, start - 4 * pages)
        fingerprint = f"{size:x}-{crc:08x}-{zlib.adler32(head):08x}"
        return Container(
            header["kind"], header["facts"], arrays, Pages(data, checksums, name), fingerprint
        )
    except (ValueError, TypeError, KeyError) as error:
        raise refusal(f"the file's list of arrays is wrong ({error})") from error


def _section(data: np.ndarray, dtype: str, shape: list[int], offset: int) -> np.ndarray:
    end = offset + np.dtype(dtype).itemsize * math.prod(shape)
    return data[offset:end].view(dtype).reshape(shape)
