"""Output that appears whole or not at all."""

import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from dcelkit.support.errors import OutputError

_unfinished: set[Path] = set()


@contextmanager
def reported(path: str | Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"{path}: cannot write it: {error.strerror or error}") from error


def require_writable(path: str | None) -> None:
    """Refuse, before the work, a path at which the result could not be put."""
    if path is None or path == "-":
        return
    target = Path(os.path.realpath(path))
    with reported(path):
        if target.is_dir() or path.endswith(("/", os.sep)):
            raise OutputError(f"{path}: cannot write it: it is a folder. Name a file")
        if _is_stream(path):
            return
        if not target.parent.is_dir():
            folder = os.path.dirname(path) or target.parent
            raise OutputError(f"{path}: cannot write it: there is no folder {folder}")
    # Only trying tells of every cause: permissions, a read-only disk, a name that is too long.
    with staged(path) as temporary:
        temporary.touch()
        temporary.unlink()


def _is_stream(path: str | Path) -> bool:
    """Whether it is a device or a pipe, which cannot be replaced."""
    return os.path.exists(path) and not stat.S_ISREG(os.stat(path).st_mode)


@contextmanager
def staged(path: str | Path) -> Iterator[Path]:
    """Give a path of the same name in a new hidden folder beside `path`.

    When the block ends well, every file in that folder (a shapefile is several) moves into place.
    Otherwise nothing at `path` changes. An OSError inside the block becomes an OutputError.
    """
    target = Path(os.path.realpath(path))
    folder = target.with_name(f".dcelkit-{os.urandom(6).hex()}")
    _unfinished.add(folder)
    try:
        with reported(path):
            if target.is_dir():
                raise OutputError(f"{path}: cannot write it: it is a folder")
            folder.mkdir()
            yield folder / target.name
            for written in sorted(folder.iterdir(), key=lambda file: file.name == target.name):
                replaced = target.with_name(written.name)
                if replaced.exists():
                    shutil.copymode(replaced, written)
                os.replace(written, replaced)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        _unfinished.discard(folder)


@contextmanager
def whole_file(path: str | Path) -> Iterator[BinaryIO]:
    """A binary file to write, which replaces `path` when the block ends well."""
    if _is_stream(path):
        with reported(path), open(path, "wb") as file:
            yield file
    else:
        with staged(path) as temporary, open(temporary, "wb") as file:
            yield file


def discard_unfinished() -> None:
    """Remove what is being written. For a process about to exit while its threads still work."""
    for folder in list(_unfinished):
        shutil.rmtree(folder, ignore_errors=True)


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
