"""The first steps of a job on maps: each run of a file is shelved, and the tiles are laid out."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.formats.runs.reading import runs_of
from dcelkit.formats.runs.run import Run, unsuitable
from dcelkit.globe.periodic import counted_differently
from dcelkit.jobs.cluster.inputs import Input, in_one_crs
from dcelkit.jobs.cluster.listening import reworded
from dcelkit.jobs.cluster.plan import Catalogue, Plan
from dcelkit.jobs.cluster.receipts import SCRATCH, Task, input_stamps, recipe
from dcelkit.jobs.cluster.shelf import Shelf
from dcelkit.jobs.cluster.storing import store
from dcelkit.jobs.cluster.tiling import Tiling, around
from dcelkit.jobs.cluster.workers import IDLE_BYTES, Workers
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural, statistic, warn
from dcelkit.support.ragged import offsets
from dcelkit.support.record import record

# Vertices in a task, where a feature and each of its attributes count as a few more.
LARGEST_TASK = 500_000
_TASK_BYTES_PER_VERTEX = 800
_SAMPLES_PER_TASK = 256
_SAID_OF_THE_FILE = ("it has no polygons", "--where keeps", "--wrap changes nothing")
_NO_ROWS = np.empty(0, int)

# Given the output folder and the task's name, the files that it has written and a small value.
Work = Callable[[Path, str], tuple[list[Path], Any]]


def task_name(stem: str, number: int) -> str:
    return f"{stem}-{number:05}"


def numbered(works: Iterable[Work], stem: str = "part", first: int = 0) -> dict[str, Work]:
    return {task_name(stem, number): work for number, work in enumerate(works, first)}


@record
class _Shelved:
    """first_id  no feature on this shelf has a lower id, and none on an earlier one has this
    sample    points in proportion to the work that they stand for
    spread    a few points, however little work there is
    if_all    messages that are true of the file if every shelf has them
    """

    file: str
    blank: Layer
    box: np.ndarray
    path_kinds: set[int]
    count: int
    first_id: int
    sample: np.ndarray
    spread: np.ndarray
    if_all: list[str]


class Survey:
    """`heads` are the layers without features, and can be looked at before `shelve` reads them."""

    def __init__(
        self, workers: Workers, inputs: Sequence[Input], files: Sequence[tuple[Path, str]]
    ) -> None:
        self.workers, memory = workers, workers.resources.memory
        fitting = (memory - IDLE_BYTES) // _TASK_BYTES_PER_VERTEX if memory else LARGEST_TASK
        self.task_size = min(fitting, LARGEST_TASK)
        self.plan_path = workers.folder / SCRATCH / "plan"
        self._shelving: list[Task] = []
        stamps = [input_stamps(source.path) for source in inputs]
        self._recipe = recipe(list(inputs), stamps, self.task_size)
        listing = {
            f"runs-{number}": partial(_list_runs, source, *file, 16 * self.task_size)
            for number, (source, file) in enumerate(zip(inputs, files, strict=True))
        }
        self._runs, self.heads = zip(*self.run("opening", listing), strict=True)
        self.inputs = in_one_crs(inputs, self.heads)

    def run(self, step: str, works: Mapping[str, Work], made_by: str = "") -> Iterator[Any]:
        """A task for each work, under its name. `made_by` is what else they depend on."""
        return self.workers.run(step, self._tasks(works, made_by), self._shelving)

    def _tasks(self, works: Mapping[str, Work], made_by: str) -> list[Task]:
        folder, full = self.workers.folder, recipe(self._recipe, made_by)
        return [
            Task(folder, name, "the map", full, partial(work, folder, name))
            for name, work in works.items()
        ]

    def shelve(self, inputs: Sequence[Input]) -> Plan:
        """Read `self.inputs`, with whatever fields the caller has chosen for them."""
        self._recipe = recipe(self._recipe, list(inputs))
        works = {
            f"read-{number}-{place:05}": partial(_shelve, source, run, self.task_size)
            for number, (source, runs) in enumerate(zip(inputs, self._runs, strict=True))
            for place, run in enumerate(runs)
        }
        done = iter(list(self.run("reading", works)))
        self._shelving = self._tasks(works, "")
        layers = [[shelved for _ in runs for shelved in next(done)] for runs in self._runs]
        catalogues = [self._catalogue(shelves) for shelves in layers]
        for source, runs, shelves in zip(inputs, self._runs, layers, strict=True):
            _give_account(source, sum(run.count for run in runs), shelves)
        _refuse_other_longitudes(catalogues)
        sample = np.concatenate([shelved.sample for shelves in layers for shelved in shelves])
        self.spread = np.concatenate([shelved.spread for shelved in layers[0]])
        bounds = np.nan_to_num(around(np.concatenate([each.boxes for each in catalogues])))
        tiling = Tiling.of(sample, bounds, _SAMPLES_PER_TASK)
        statistic("tiles", f"{len(tiling):,}")
        self.plan = Plan(catalogues, tiling, self.task_size, self.workers.resources.memory)
        store(self.plan, self.plan_path)
        return self.plan

    def _catalogue(self, shelves: list[_Shelved]) -> Catalogue:
        blank, columns = shelves[0].blank, {}
        for name in blank.table.columns:
            found = {each.kind: each for each in (s.blank.table.columns[name] for s in shelves)}
            if len(found) > 1 and found.keys() != {"integer", "real"}:
                raise unsuitable(blank.name, f"field {name!r} has values of several types")
            columns[name] = found[max(found)]
        path_kinds = set().union(*(shelved.path_kinds for shelved in shelves))
        return Catalogue(
            replace(blank, table=Table(columns, 0)),
            [self.workers.folder / SCRATCH / shelved.file for shelved in shelves],
            np.array([shelved.box for shelved in shelves]),
            np.array([shelved.first_id for shelved in shelves]),
            sum(shelved.count for shelved in shelves),
            path_kinds,
        )


def _give_account(source: Input, count: int, shelves: list[_Shelved]) -> None:
    kept = sum(shelved.count for shelved in shelves)
    if source.reading.where is not None:
        say = note if kept else warn
        say(f"{source.path}: --where keeps {kept:,} of {plural(count, 'feature')}")
    elif not any(shelved.path_kinds for shelved in shelves):
        warn(f"{source.path}: it has no polygons or lines, so the map is empty")
    if all(shelved.if_all for shelved in shelves):
        note(shelves[0].if_all[0])


def _refuse_other_longitudes(layers: list[Catalogue]) -> None:
    first, *others = [tuple(around(layer.boxes).tolist()) for layer in layers]
    for layer, box in zip(layers[1:], others, strict=True):
        if layer.blank.crs and counted_differently(layers[0].blank.crs, first, box):
            raise InputError(
                f"{layer.blank.name}: its longitudes run from {box[0]:g} to {box[2]:g}, and those "
                f"of {layers[0].blank.name} from {first[0]:g} to {first[2]:g}. Tasks do not move "
                "their input: bring both into one projection with `dcelkit convert --to-crs`"
            )


def _list_runs(
    source: Input, file: Path, format: str, most: int, folder: Path, name: str
) -> tuple[list[Path], tuple[list[Run], Layer]]:
    runs = runs_of(file, format, source.path, source.reading.layer, source.reading.encoding, most)
    with reworded(lambda text: None):  # it is said when the run is shelved
        head = next(source.layers(runs[0]))
    return [], (runs, head.take(_NO_ROWS))


def _shelve(
    source: Input, run: Run, task_size: int, folder: Path, name: str
) -> tuple[list[Path], list[_Shelved]]:
    found, if_all, first_id = [], [], run.first

    def held_back(text: str) -> str | None:
        if "--wrap changes nothing" in text:
            if_all.append(text)
        return None if any(words in text for words in _SAID_OF_THE_FILE) else text

    with reworded(held_back):
        for number, layer in enumerate(source.layers(run)):
            shelf, file = Shelf.of(layer), f"{name}-{number}"
            store(shelf, folder / SCRATCH / file)
            shelved = _Shelved(
                file,
                layer.take(_NO_ROWS),
                around(shelf.boxes),
                set(np.unique(shelf.shapes.path_kind).tolist()),
                len(layer),
                first_id,
                _sample(layer, task_size / _SAMPLES_PER_TASK),
                layer.geometry.xy[:: 1 + len(layer.geometry.xy) // 256].copy(),
                if_all.copy(),
            )
            found.append(shelved)
            first_id = int(shelf.ids.max(initial=first_id - 1)) + 1
            if_all.clear()
    return [folder / SCRATCH / shelved.file for shelved in found], found


def _sample(layer: Layer, step: float) -> np.ndarray:
    shapes = layer.geometry
    first_point = shapes.path_start[shapes.feature_start]
    points = np.diff(first_point)
    work = offsets(points + (points > 0) * (8 + len(layer.table.columns)))
    chosen = np.interp(np.arange(step / 2, work[-1], step), work, first_point)
    return shapes.xy[chosen.astype(int)]
