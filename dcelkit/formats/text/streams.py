"""Bytes from a file or a pipe, as they arrive: unpacked, turned into UTF-8, cut at record ends."""

import codecs
import os
import select
import stat
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from io import RawIOBase
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from dcelkit.formats.text.encodings import (
    codec_named,
    detect_encoding,
    is_mostly_utf8,
    marked_encoding,
)
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note

CHUNK_BYTES = 1 << 20
HEAD_BYTES = 1 << 16
LONGEST_RECORD = 1 << 26
# How long to wait for a pipe to fill a chunk, before working on what has come.
_PATIENCE = 0.05
_TOO_LONG = (
    f"a row is longer than the limit of {LONGEST_RECORD >> 20} MiB. "
    "Look for a quote that is not closed"
)
_OPEN_QUOTE = 'a quote is opened and not closed. Close it, and write a quote inside a cell as ""'

Chunks = Iterator[bytes]


class Stream:
    """A path, '-' for standard input, or content. `chunks` has gzip undone."""

    def __init__(self, source: str | bytes, name: str) -> None:
        self.name = name
        self.is_file = isinstance(source, str) and source != "-" and os.path.isfile(source)
        self._size = size_of(source) if isinstance(source, str) else None
        self._position = 0
        self.chunks = (
            iter([source] * bool(source)) if isinstance(source, bytes) else self._read(source)
        )
        if self.peek(lambda head: len(head) >= 2).startswith(b"\x1f\x8b"):
            self.chunks = _gunzipped(self.chunks, name)

    def progress(self) -> float:
        """The fraction that has been read, if the size is known."""
        return min(self._position / self._size, 1.0) if self._size else 0.0

    def peek(self, is_enough: Callable[[bytes], bool]) -> bytes:
        """The start of `chunks`, until it is enough or there is no more. It is not used up."""
        head = b""
        try:
            for chunk in self.chunks:
                head += chunk
                if is_enough(head):
                    break
                if len(head) > LONGEST_RECORD:
                    raise _fault(self.name, 1, head, _TOO_LONG)
        except _Undecodable as error:
            raise _fault(self.name, 1, head, error) from error
        self.chunks = chain([head] * bool(head), self.chunks)
        return head

    def skip(self, count: int) -> None:
        """Use up so many bytes of what was peeked at."""
        self.chunks = chain([next(self.chunks, b"")[count:]], self.chunks)

    def decode(self, encoding: str | None, option: str, fallback: str | None = None) -> None:
        """Make `chunks` UTF-8, from what a byte-order mark says, or else `encoding`.

        Without either, text that is not UTF-8 is taken as `fallback`, or else as detected.
        `option` is how messages tell the user to set `encoding`.
        """
        marked = marked_encoding(self.peek(lambda head: len(head) >= 4))
        codec = marked or (encoding and codec_named(encoding))
        if codec:
            self.chunks = _without_zeros(_transcoded(self.chunks, codec, option))
        else:
            self.chunks = _utf8_or_legacy(_without_zeros(self.chunks), self.name, option, fallback)

    def _read(self, path: str) -> Chunks:
        try:
            if path == "-":
                for chunk in _arriving(getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)):
                    self._position += len(chunk)
                    yield chunk
            elif not self.is_file:
                with open(path, "rb", buffering=0) as pipe:
                    yield from _arriving(pipe)
            else:
                # The heads of all inputs are read first, and there may be too many to keep open.
                with open(path, "rb", buffering=0) as file:
                    chunk = file.read(HEAD_BYTES)
                self._position = len(chunk)
                yield from [chunk] * bool(chunk)
                with open(path, "rb", buffering=0) as file:
                    file.seek(self._position)
                    while chunk := file.read(CHUNK_BYTES):
                        self._position += len(chunk)
                        yield chunk
        except OSError as error:
            raise InputError(f"{self.name}: cannot read it: {error.strerror or error}") from error


def size_of(path: str) -> int | None:
    """The size of a file, also behind '-', or of a folder's files. A pipe has none."""
    try:
        status = os.stat(sys.stdin.fileno() if path == "-" else path)
    except (OSError, ValueError, AttributeError):
        return None
    if stat.S_ISDIR(status.st_mode):
        return sum(file.stat().st_size for file in Path(path).rglob("*") if file.is_file())
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def _arriving(pipe: RawIOBase | BinaryIO) -> Chunks:
    can_poll = isinstance(pipe, RawIOBase) and os.name == "posix"
    while (piece := pipe.read(CHUNK_BYTES)) != b"":
        if piece is None:  # another process has made the pipe non-blocking
            select.select([pipe], [], [])
            continue
        pieces, size = [piece], len(piece)
        deadline = time.monotonic() + _PATIENCE
        while can_poll and piece and size < CHUNK_BYTES:
            left = deadline - time.monotonic()
            if left <= 0 or not select.select([pipe], [], [], left)[0]:
                break
            piece = pipe.read(CHUNK_BYTES - size) or b""
            pieces.append(piece)
            size += len(piece)
        yield b"".join(pieces)


def _gunzipped(chunks: Chunks, name: str) -> Chunks:
    member = zlib.decompressobj(wbits=31)
    try:
        for packed in chunks:
            while packed or not member.eof:
                if member.eof:  # `cat a.gz b.gz` is one valid file
                    member = zlib.decompressobj(wbits=31)
                chunk = member.decompress(packed, CHUNK_BYTES)
                packed = member.unused_data if member.eof else member.unconsumed_tail
                if chunk:
                    yield chunk
                elif not packed:
                    break
    except zlib.error as error:
        raise InputError(f"{name}: its gzip data is corrupt ({error}). Copy it anew") from error
    if not member.eof:
        raise InputError(f"{name}: its gzip data is cut short. Copy it anew")


class _Undecodable(InputError):
    """Raised once the text before the fault is out, for its reader to add the line."""


def _fault(name: str, first_line: int, text_before: bytes, cause: object) -> InputError:
    return InputError(f"{name}: line {first_line + count_lines(text_before)}: {cause}")


def _without_zeros(chunks: Chunks) -> Chunks:
    for chunk in chunks:
        if b"\0" in chunk:
            yield chunk[: chunk.index(0)].decode("ascii", "ignore").encode()
            raise _Undecodable("a zero byte: this is not text, or it is damaged. Export it again")
        yield chunk


def _transcoded(chunks: Chunks, codec: str, option: str) -> Chunks:
    decoder = codecs.getincrementaldecoder(codec)()
    for chunk in chain(chunks, [b""]):
        state = decoder.getstate()
        try:
            decoded = decoder.decode(chunk, final=not chunk)
            is_same = codec == "utf-8" and not state[0] and not decoder.getstate()[0]
            text = chunk if is_same else decoded.encode()
        except UnicodeError as error:
            decoder.setstate(state)
            decoder.errors = "replace"
            yield decoder.decode(chunk, final=True).partition("\ufffd")[0].encode(errors="replace")
            raise _Undecodable(
                f"this is not valid {codec.removesuffix('-sig')} text. "
                f"Mend the line, or name the encoding with {option}"
            ) from error
        if text:
            yield text


def _utf8_or_legacy(chunks: Chunks, name: str, option: str, fallback: str | None) -> Chunks:
    """ASCII goes through untouched; the first bytes beyond it decide."""
    for chunk in chunks:
        if chunk.isascii():
            yield chunk
            continue
        if chunk[-1] >= 0x80:  # half a character proves nothing
            chunk += next(chunks, b"")
        codec = "utf-8"
        if not is_mostly_utf8(chunk):
            codec = codec_named(fallback) if fallback else detect_encoding(chunk)
            if not fallback:
                note(f"{name}: not UTF-8, so read as {codec}. If wrong, give {option}")
        yield from _transcoded(chain([chunk], chunks), codec, option)


def count_lines(text: bytes | memoryview) -> int:
    """Line breaks, whichever of LF, CRLF and CR the text uses."""
    codes = np.frombuffer(text, np.uint8)
    return int(np.count_nonzero(codes == 10) or np.count_nonzero(codes == 13))


def last_line_end(text: bytes) -> tuple[int, int]:
    """`find_end` for text in which a record is a line."""
    end = text.rfind(b"\n") + 1
    return text.rfind(b"\r", end) + 1 or end, -1


def blocks(
    chunks: Chunks,
    name: str,
    find_end: Callable[[bytes], tuple[int, int]],
    line: int = 1,
    unfinished: str = _OPEN_QUOTE,
) -> Iterator[tuple[memoryview, int]]:
    """Runs of whole records, each ending with a line break, and the line where each starts.

    `find_end` gives the end of the last whole record, and the place of a stray quote or -1.
    `unfinished` is what is wrong if the last record has no end.
    """
    pending = b""
    try:
        for chunk in chain(chunks, [b"\n"]):
            pending += chunk
            end, stray = find_end(pending)
            if stray >= 0:
                raise _fault(name, line, pending[:stray], _OPEN_QUOTE)
            if end:
                block = memoryview(pending)[:end]
                yield block, line
                line += count_lines(block)
                pending = pending[end:]
            if len(pending) > LONGEST_RECORD:
                raise _fault(name, line, b"", _TOO_LONG)
    except _Undecodable as error:
        raise _fault(name, line, pending, error) from error
    if pending:
        raise _fault(name, line, b"", unfinished)
