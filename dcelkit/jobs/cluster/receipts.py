"""A task, and the receipt that says what its files were made from.

A task is finished when its receipt holds, so it may run twice, and a rerun skips it.
"""

import hashlib
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from dcelkit import __version__
from dcelkit.formats.common.atomic import whole_file
from dcelkit.jobs.cluster.listening import Listener, Message
from dcelkit.jobs.cluster.storing import fetch, store
from dcelkit.support.threads import set_thread_count

# Hidden, so that readers of a Parquet folder pass over it.
RECEIPTS = ".receipts"
# For files that are large, and are removed at the end.
SCRATCH = f"{RECEIPTS}/scratch"


@dataclass(frozen=True)
class Task:
    """`work` gives the files that it has written in `folder`, and a small value.

    name    unique in the folder
    whole   the name of what it makes a piece of, with other tasks
    recipe  a digest of all that its files depend on
    """

    folder: Path
    name: str
    whole: str
    recipe: str
    work: Callable[[], tuple[list[Path], Any]]

    @property
    def receipt_path(self) -> Path:
        return self.folder / RECEIPTS / f"{self.name}.json"

    @property
    def outcome_path(self) -> Path:
        return self.receipt_path.with_suffix(".outcome")

    def is_finished(self, with_scratch: bool = False) -> bool:
        receipt = Receipt.at(self.receipt_path)
        return bool(receipt and receipt.recipe == self.recipe and receipt.holds(with_scratch))

    def outcome(self) -> tuple[Any, list[Message]]:
        """The value of a finished task, and its notes and warnings."""
        return fetch(self.outcome_path)

    def perform(self) -> tuple[Any, list[Message]]:
        """On a worker."""
        set_thread_count(1)  # the cluster decides how many tasks share a machine
        if self.is_finished(with_scratch=True):
            return self.outcome()
        if earlier := Receipt.at(self.receipt_path):
            earlier.discard()
        with Listener() as listener:
            files, value = self.work()
        store((value, listener.messages), self.outcome_path)
        stamps = {
            file.relative_to(self.folder).as_posix(): stamp(file)
            for file in [*files, self.outcome_path]
        }
        with whole_file(self.receipt_path) as file:
            file.write(orjson.dumps({"whole": self.whole, "recipe": self.recipe, "stamps": stamps}))
        return value, listener.messages


@dataclass(frozen=True)
class Receipt:
    """`stamps` has each file, by its path from the output folder."""

    path: Path
    whole: str
    recipe: str
    stamps: dict[str, list[int]]

    @staticmethod
    def at(path: Path) -> "Receipt | None":
        try:
            return Receipt(path, **orjson.loads(path.read_bytes()))
        except (OSError, orjson.JSONDecodeError, TypeError):
            return None

    def unchanged(self) -> dict[str, Path]:
        """Those of its files that are as the task left them."""
        folder = self.path.parent.parent
        files = {name: folder / name for name in self.stamps if ".." not in Path(name).parts}
        return {
            name: file
            for name, file in files.items()
            if file.is_relative_to(folder) and stamp(file) == self.stamps[name]
        }

    def holds(self, with_scratch: bool) -> bool:
        lost = self.stamps.keys() - self.unchanged().keys()
        return not any(with_scratch or not name.startswith(SCRATCH) for name in lost)

    def discard(self) -> None:
        for file in [*self.unchanged().values(), self.path]:
            file.unlink(missing_ok=True)


def stamp(path: str | Path) -> list[int]:
    """What tells that a file has changed. Empty if there is none."""
    try:
        status = os.stat(path)
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns]


def input_stamps(path: str) -> list[tuple[str, list[int]]]:
    """The stamps of an input and of all that a reader may consult beside it."""
    given = Path(os.path.abspath(path))
    files = dict.fromkeys([given, given.resolve()])
    beside = [other for file in files for other in _companions(file)]
    stamps = [(str(file), stamp(file)) for file in [*files, *beside]]
    # Merely reading a database may leave an empty log beside it.
    return [(file, found) for file, found in stamps if found and found[0]]


def _companions(file: Path) -> Iterable[Path]:
    extensions = ".shp .shx .dbf .prj .cpg .cst .mid .dat .map .id .xsd .gfs"
    for extension in extensions.split():
        yield from (file.with_suffix(extension), file.with_suffix(extension.upper()))
    yield from (file.with_name(file.name + ending) for ending in ("-wal", "-journal"))
    if file.is_dir():
        yield from sorted(file.rglob("*"))


def recipe(*ingredients: object) -> str:
    """Each ingredient has a `repr` that says all there is to it."""
    return hashlib.sha256(repr((__version__, ingredients)).encode()).hexdigest()
