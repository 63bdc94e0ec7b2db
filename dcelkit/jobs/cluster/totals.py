"""Adding up the measurements of each feature, a shelf at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.jobs.cluster.measuring import AREAS, EXCESS, WHOLE
from dcelkit.jobs.cluster.plan import Plan
from dcelkit.jobs.cluster.receipts import RECEIPTS, recipe
from dcelkit.jobs.cluster.storing import fetch, store
from dcelkit.jobs.cluster.surveying import Survey, Work, task_name
from dcelkit.operations.faces import best_of
from dcelkit.operations.piles.sheets import apart
from dcelkit.operations.piles.uniting import valid_shapes
from dcelkit.operations.regrouping import placed
from dcelkit.operations.sharing.crosswalk import TIE
from dcelkit.operations.sharing.pairs import Sizes

_AT_ONCE = 200_000  # measurements
# Of one feature. `paired` is the sum over its pairs, and `covered` counts no ground twice. Its
# `partner` is the feature of the other layer that holds most of it, or -1, and has `shared`.
TOTALS = np.dtype(
    [
        ("id", "i8"),
        ("partner", "i8"),
        *((a, "f8") for a in ("whole", "paired", "covered", "shared")),
    ]
)


@dataclass(frozen=True)
class Ledger:
    """A job's measurements, in so many `files`, and its totals. `side` is a layer's number."""

    plan_path: Path
    files: int
    folder: Path

    @staticmethod
    def added_up(survey: Survey, files: int, made_by: object) -> "Ledger":
        ledger = Ledger(survey.plan_path, files, survey.workers.folder / RECEIPTS)
        works: dict[str, Work] = {
            ledger._file(side, number).name: partial(ledger._add_up, side, number)
            for side, layer in enumerate(survey.plan.layers)
            for number in range(len(layer.shelves))
        }
        list(survey.run("adding up", works, recipe(made_by)))
        return ledger

    @property
    def plan(self) -> Plan:
        return fetch(self.plan_path)

    def of_shelf(self, side: int, number: int) -> np.ndarray:
        """TOTALS, in the order of the file."""
        return fetch(self._file(side, number))

    def of_ids(self, side: int, ids: np.ndarray) -> np.ndarray:
        """The TOTALS of ascending ids."""
        found = [np.empty(0, TOTALS)]
        for number, own in self.plan.layers[side].spans(ids):
            totals = self.of_shelf(side, number)
            found.append(totals[np.searchsorted(totals["id"], own)])
        return np.concatenate(found)

    def measurements(self, number: int) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        return fetch(self.folder / task_name(AREAS, number))

    def has_pairs(self) -> bool:
        return any((self.measurements(number)[0][1] >= 0).any() for number in range(self.files))

    def measured(self, side: int, ids: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
        """Those of a shelf's features, in batches: places in `ids`, the other ids, the areas."""
        held, size = [], 0
        for number in range(self.files if len(ids) else 0):
            own, other, area = self.measurements(number)[side]
            rows = slice(*np.searchsorted(own, [ids[0], ids[-1] + 1]))
            held.append((np.searchsorted(ids, own[rows]), other[rows].copy(), area[rows].copy()))
            size += len(held[-1][0])
            if size >= _AT_ONCE or number == self.files - 1:
                yield tuple(map(np.concatenate, zip(*held, strict=True)))
                held, size = [], 0

    def _file(self, side: int, number: int) -> Path:
        return self.folder / f"totals-{side}-{number:05}"

    def _add_up(self, side: int, number: int, folder: Path, name: str) -> tuple[list[Path], None]:
        ids = np.sort(fetch(self.plan.layers[side].shelves[number]).ids)
        totals = np.zeros(len(ids), TOTALS)
        totals["id"], totals["partner"] = ids, -1
        for row, other, area in self.measured(side, ids):
            totals["whole"] += np.bincount(row, area * (other == WHOLE), len(ids))
            totals["paired"] += np.bincount(row, area * (other >= 0), len(ids))
            totals["covered"] -= np.bincount(row, area * (other == EXCESS), len(ids))
            known, is_pair = np.flatnonzero(totals["partner"] >= 0), other >= 0
            row = np.append(known, row[is_pair])
            other = np.append(totals["partner"][known], other[is_pair])
            area = np.append(totals["shared"][known], area[is_pair])
            order = np.argsort(other, kind="stable")
            row, best = best_of(row[order], area[order], np.arange(len(order)), TIE)
            totals["partner"][row], totals["shared"][row] = other[order[best]], area[order[best]]
        totals["covered"] += totals["paired"]
        store(totals, self._file(side, number))
        return [self._file(side, number)], None


def sizes_of(totals: np.ndarray) -> Sizes:
    return Sizes(totals["whole"][None], totals["covered"][None])


def each_valid(shapes: Shapes) -> Shapes:
    """Valid polygons that gain no vertex from each other, and so still match other shelves'."""
    sheets = apart(shapes, np.flatnonzero(np.diff(shapes.feature_start)))
    valid = Shapes.concatenate([valid_shapes(shapes.take(sheet)) for sheet in sheets])
    polygons = placed(valid, np.concatenate([np.empty(0, int), *sheets]), len(shapes))
    return polygons.with_paths_of(shapes.keep_paths(shapes.path_kind == LINE))
