"""Where a job's result goes: a folder of parts, or one file that is put together from them."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.formats.common.names import FORMAT_OF_EXTENSION
from dcelkit.jobs.cluster.listening import reworded
from dcelkit.jobs.cluster.receipts import RECEIPTS
from dcelkit.jobs.cluster.storing import fetch, store
from dcelkit.jobs.cluster.workers import Resources, Workers
from dcelkit.maps.saving import Destination
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note

_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")


def is_folder(output: str) -> bool:
    """A name without the extension of a format is taken for a folder's."""
    if output in ("", "-") or (os.path.exists(output) and not Path(output).is_file()):
        if os.path.isdir(output):
            return True
        raise InputError("workers write to a file or a folder, not to a pipe. Name one with -o")
    extension = "" if output.endswith(os.sep) else Path(output).suffix.lower()
    if extension in (".dcel", ".topojson"):
        raise InputError(
            f"{output}: this format needs all of the map in one process. Write .gpkg or .parquet"
        )
    return extension not in FORMAT_OF_EXTENSION and not os.path.isfile(output)


def extension_of(format: str) -> str:
    known = (extension for extension, named in FORMAT_OF_EXTENSION.items() if named == format)
    return next(known, f".{format}")


@contextmanager
def workers_for(output: str, resources: Resources) -> Iterator[Workers]:
    """The parts of a file wait in a hidden folder beside it, which outlasts a run that fails."""
    target, has_parts = Path(output).resolve(), is_folder(output)
    folder = target if has_parts else target.with_name(f".{target.name}.parts")
    if not has_parts and not target.parent.is_dir():
        raise InputError(f"{output}: cannot write it: there is no such folder")
    is_new = not folder.exists()
    try:
        with Workers(resources, folder, output) as workers:
            yield workers
            workers.conclude()
    except Exception:
        receipts = folder.glob(f"{RECEIPTS}/*.json")
        # A job that was refused once its input was seen leaves nothing.
        if is_new and all(file.name.startswith(("runs-", "read-")) for file in receipts):
            shutil.rmtree(folder / RECEIPTS, ignore_errors=True)
            if folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()
        raise
    if not has_parts:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def written(part: Path, output: str) -> Iterator[list[Path]]:
    """Around the writing of a part, whose messages are then of the output. Gives its files."""
    files: list[Path] = []
    with reworded(lambda text: text.replace(str(part), output)):
        yield files
    beside = map(part.with_suffix, _SHAPEFILE if part.suffix == ".shp" else ())
    files += [part, *filter(Path.exists, beside)]


@dataclass(frozen=True)
class Part:
    """One that has no rows has no file either, and `blank` tells its columns."""

    name: str
    rows: int
    blank: Layer | None


@dataclass(frozen=True)
class Delivery:
    """A result of features. `extension` is that of its parts; None if it is to be one file."""

    destination: Destination
    folder: Path
    extension: str | None

    @staticmethod
    def of(destination: Destination, folder: Path, default_extension: str) -> "Delivery":
        if not is_folder(str(destination.path)):
            destination.needs_shapes()
            return Delivery(destination, folder, None)
        extension = extension_of(destination.format) if destination.format else default_extension
        replace(destination, path=f"part{extension}").needs_shapes()
        return Delivery(destination, folder, extension)

    @property
    def is_table(self) -> bool:
        """Whether the shapes are left out."""
        path = f"part{self.extension}" if self.extension else self.destination.path
        return not replace(self.destination, path=path, area=False, length=False).needs_shapes()

    def __call__(self, rows: Layer, name: str) -> tuple[list[Path], Part]:
        """On a worker."""
        if not len(rows):
            return [], Part(name, 0, rows.take(np.empty(0, int)))
        return self._save(rows, name), Part(name, len(rows), None)

    def _save(self, rows: Layer, name: str) -> list[Path]:
        if self.extension is None:
            store(next(self.destination.finished([rows])), self.folder / name)
            return [self.folder / name]
        path = self.folder / f"{name}{self.extension}"
        with written(path, str(self.destination.path)) as files:
            replace(self.destination, path=str(path)).save_layers([rows])
        return files

    def collect(self, parts: Iterable[Part]) -> int:
        """Given the values of the tasks as they come, finish the result, and count its rows."""
        if self.extension is None:
            plain = replace(self.destination, to_crs=None, area=False, length=False)
            return plain.save_layers(self._stored(parts))
        rows = sum(part.rows for part in parts)
        if not rows:
            note(f"{self.destination.path}: the result has no rows, so there are no parts")
        return rows

    def _stored(self, parts: Iterable[Part]) -> Iterator[Layer]:
        blanks: list[Layer] = []
        is_empty = True
        for part in parts:
            if part.blank is None:
                is_empty = False
                yield fetch(self.folder / part.name)
            elif not blanks:
                blanks.append(part.blank)
        if is_empty:
            yield from self.destination.finished(blanks)
