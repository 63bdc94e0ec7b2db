"""Finding a map among files: folders, zip archives and gzip."""

import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from dcelkit.formats.common.draft import choose_layer
from dcelkit.support.errors import InputError

GZIP_MAGIC = b"\x1f\x8b"
ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
MOST_UNPACKED_BYTES = 2**33
_UNPACKED_ON_TRUST = 2**28
# What counts as a map in a folder or an archive. A later kind may well be something else, so it
# counts only when there is none of an earlier one.
_MAP_EXTENSIONS = (
    {".shp", ".geojson", ".geojsonl", ".topojson", ".gpkg", ".fgb", ".gdb", ".tab", ".mif"},
    {".json", ".gml", ".kml", ".sqlite", ".dxf", ".zip"},
    {".csv", ".tsv"},
    {".parquet", ".kmz"},
)


def choose_member(members: Iterable[str], layer: str | None, name: str) -> tuple[str, str | None]:
    """The map among these relative paths, and `layer` unless choosing has used it up."""
    paths = set()
    for member in map(PurePosixPath, members):
        if not any(part.startswith((".", "__MACOSX")) for part in member.parts):
            # A file geodatabase is a folder.
            paths.add(next((p for p in member.parents if p.suffix.lower() == ".gdb"), member))
    tiers = [sorted(p for p in paths if p.suffix.lower() in tier) for tier in _MAP_EXTENSIONS]
    for path in (path for tier in tiers for path in tier):
        if layer in (str(path), path.name) and [p.name for p in paths].count(layer) <= 1:
            return str(path), None
    maps = next(filter(None, tiers), [])
    if len(maps) == 1 and maps[0].suffix.lower() != ".shp":
        return str(maps[0]), layer
    are_distinct = len({path.stem for path in maps}) == len(maps)
    by_name = {path.stem if are_distinct else str(path): str(path) for path in maps}
    return by_name[choose_layer(list(by_name), layer, name)], None


def folder_members(folder: Path) -> list[str]:
    """What lies in the folder, and one level down if no map lies in it."""
    names = os.listdir(folder)
    if any(Path(name).suffix.lower() in _MAP_EXTENSIONS[0] for name in names):
        return names
    return names + [path.relative_to(folder).as_posix() for path in folder.glob("*/*")]


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="dcelkit-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def unzip_map(path: Path, layer: str | None, folder: Path, name: str) -> tuple[Path, str | None]:
    """Unpack one map and its companions into `folder`. Returns what `choose_member` does."""
    import lzma
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            for entry in entries:
                parts = entry.filename.replace("\\", "/").split("/")
                entry.filename = "/".join(part for part in parts if part not in ("", ".", ".."))
            member, layer = choose_member((entry.filename for entry in entries), layer, name)
            stem = member.rpartition(".")[0].casefold() + "."
            wanted = [entry for entry in entries if entry.filename.casefold().startswith(stem)]
            if sum(entry.file_size for entry in wanted) > MOST_UNPACKED_BYTES:
                raise _too_large(name)
            archive.extractall(folder, wanted)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError) as error:
        raise InputError(
            f"{name}: the zip is cut short or damaged ({error}). Get it again"
        ) from error
    except RuntimeError as error:
        raise InputError(
            f"{name}: the zip is encrypted, or packed in a way that Python lacks. Unpack it first"
        ) from error
    return folder / member, layer


def gunzip(data: bytes, name: str) -> bytes:
    import gzip
    import io

    try:
        with gzip.open(io.BytesIO(data)) as file:
            unpacked = file.read(_UNPACKED_ON_TRUST)
            # The rest is counted before it is kept, or memory would run out short of the limit.
            while file.tell() <= MOST_UNPACKED_BYTES and file.read(2**22):
                pass
            if (size := file.tell()) > MOST_UNPACKED_BYTES:
                raise _too_large(name)
            if size > len(unpacked):
                del unpacked
                file.seek(0)
                unpacked = file.read(size)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"{name}: the gzip data is cut short or damaged. Get it again") from error
    return unpacked


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name}: it unpacks to more than {MOST_UNPACKED_BYTES // 2**30} GiB, which is the limit. "
        "Unpack it first"
    )
