"""What `locate` and `count` share: one map for all workers, and the points in pieces."""

import hashlib
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

from dcelkit.features.crs import Crs
from dcelkit.formats.common.points import Batch, CsvStyle, PointSource, ReadOptions
from dcelkit.formats.reading_points import PointInputs
from dcelkit.formats.runs.point_pieces import Piece, pieces_of
from dcelkit.jobs.cluster.listening import reworded
from dcelkit.jobs.cluster.receipts import SCRATCH, Task, input_stamps, recipe
from dcelkit.jobs.cluster.storing import fetch, store
from dcelkit.jobs.cluster.workers import Workers
from dcelkit.jobs.tally import Tally
from dcelkit.maps.locator import Locator
from dcelkit.maps.map import Map
from dcelkit.maps.saving import Destination
from dcelkit.maps.sources import Reading, open_source
from dcelkit.support.errors import InputError
from dcelkit.support.messages import statistic

PIECE_BYTES = 64 << 20
_opening = threading.Lock()


@dataclass(frozen=True)
class Search:
    """Which map to search, and how. Its `repr` has only what the answers depend on.

    fingerprint  of the file at `path`: a .dcel file, or else a stored Map
    """

    fingerprint: str
    crs: Crs | None
    ids: bool
    nearest: float | None
    name: str = field(repr=False)
    path: str = field(repr=False)
    method: str | None = field(repr=False)
    walk: str | None = field(repr=False)

    @staticmethod
    def of(
        map: Map,
        workers: Workers,
        ids: bool,
        nearest: float | None = None,
        method: str | None = None,
        walk: str | None = None,
    ) -> "Search":
        """A map that is no .dcel file becomes one, unless the search has no use for its faces."""
        path, fingerprint = os.path.abspath(map.name), map.fingerprint
        if not fingerprint or not os.path.isfile(path):
            has_faces = ids or nearest is not None or walk or method not in (None, "auto")
            path = str(workers.folder / SCRATCH / ("map.dcel" if has_faces else "map"))
            if has_faces:
                Destination(path).save(map)
            else:
                store(map, Path(path))
            with open(path, "rb") as file:
                fingerprint = _opened(path, None).fingerprint
                fingerprint = fingerprint or hashlib.file_digest(file, "sha256").hexdigest()
        workers.make_room(os.path.getsize(path))
        return Search(fingerprint, map.crs, ids, nearest, map.name, path, method, walk)

    def locator(self) -> Locator:
        """Each process makes it once."""
        with _opening, reworded(lambda text: text.replace(self.path, self.name)):
            return _locator(self)


def _opened(path: str, crs: Crs | None) -> Map:
    if Path(path).parts[-3:] == (*Path(SCRATCH).parts, "map"):
        return fetch(Path(path))
    return Map(*open_source(path, Reading(crs=crs)))


@lru_cache(maxsize=1)
def _locator(search: Search) -> Locator:
    map = _opened(search.path, search.crs)
    if map.fingerprint not in (None, search.fingerprint):
        raise InputError(f"{search.path}: a worker finds another map there. Share one file")
    map.name = search.name
    return Locator(map, search.method, search.walk, ids=search.ids, nearest=search.nearest)


class Described(PointSource):
    """What a worker has learnt of a source, without its points."""

    def __init__(self, source: PointSource) -> None:
        self.name, self.kind, self.crs = source.name, source.kind, source.crs
        self.columns, self.has_boxes = source.columns, source.has_boxes

    def loaders(self, style: CsvStyle | None) -> Iterator[Callable[[], Batch]]:
        return iter(())

    def progress(self) -> float:
        return 1.0


def files_of(points: PointInputs) -> list[str]:
    """Absolute paths."""
    if points.typed:
        raise InputError("workers take only the points of files")
    for path in points.files:
        if not os.path.isfile(path) and not os.path.isdir(path):
            raise InputError(f"{path}: there is no such file. Workers can only read files")
    return [os.path.abspath(path) for path in points.files]


def in_pieces(
    workers: Workers, files: dict[str, str], reading: ReadOptions, map_crs: Crs | None
) -> dict[str, list[tuple[Piece, str]]]:
    """For each of the files, by name: its pieces, each with a digest of all that it depends on."""
    made_by = {
        name: recipe(input_stamps(path), reading, map_crs, PIECE_BYTES)
        for name, path in files.items()
    }
    large = {
        name: partial(_divide, path, reading, map_crs, PIECE_BYTES)
        for name, path in files.items()
        if os.path.isdir(path) or os.path.getsize(path) > PIECE_BYTES
    }
    tasks = [
        Task(workers.folder, f"runs-{name}", name, made_by[name], work)
        for name, work in large.items()
    ]
    found = dict(zip(large, workers.run("dividing", tasks), strict=True))
    return {
        name: [(piece, recipe(made_by[name], piece)) for piece in found.get(name) or [Piece(path)]]
        for name, path in files.items()
    }


def _divide(
    path: str, reading: ReadOptions, map_crs: Crs | None, most: int
) -> tuple[list[Path], list[Piece]]:
    return [], pieces_of(path, reading, map_crs, most)


def report(search: Search, pieces: Iterable[tuple[str, Described, Tally]]) -> Tally:
    """Warn once for each input, given each piece's input, source and counts. Gives the total."""
    total = Tally()
    inputs: dict[str, tuple[Described, Tally]] = {}
    for whole, source, tally in pieces:
        inputs.setdefault(whole, (source, Tally()))[1].add(tally)
    for source, tally in inputs.values():
        tally.report(search.locator(), source)
        total.add(tally)
    statistic("points", f"{total.points:,}")
    return total
