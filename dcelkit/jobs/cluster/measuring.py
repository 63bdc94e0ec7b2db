"""The areas that `crosswalk` and `apportion` go by, measured tile by tile.

A measurement has the id of a feature of each layer, and the area that the two share. In place of
one id it may have WHOLE or EXCESS.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.geometry.shapes import HOLE, SHELL, Shapes
from dcelkit.jobs.cluster.gathering import Surroundings
from dcelkit.jobs.cluster.overlay import keyed
from dcelkit.jobs.cluster.receipts import RECEIPTS
from dcelkit.jobs.cluster.stitching import Fragments
from dcelkit.jobs.cluster.storing import store
from dcelkit.jobs.cluster.surveying import Survey
from dcelkit.jobs.cluster.tiles import Operation, in_tiles
from dcelkit.jobs.cluster.tiling import widened
from dcelkit.operations.overlaying.overlay import overlay
from dcelkit.operations.regrouping import as_one
from dcelkit.operations.sharing.pairs import AREA, WEIGHT, Pairs, find_pairs
from dcelkit.operations.sharing.ruler import Ruler
from dcelkit.operations.sharing.weights import Weights
from dcelkit.support.errors import InputError
from dcelkit.topology.tolerance import EXACT

AREAS = "areas"  # the files' names begin so
WHOLE = -1  # all of the feature
EXCESS = -2  # what its pairs count more than once, where the other layer overlaps itself


@dataclass(frozen=True)
class Measuring(Operation):
    """`covered` names the layers whose EXCESS is wanted."""

    ruler: Ruler
    covered: tuple[int, ...]

    def in_tile(self, near: Surroundings) -> tuple[Layer, Fragments]:
        first, second = (layer.geometry for layer in near.layers)
        pairs = find_pairs(first, second, self.ruler, EXACT, None, self.covered)
        keys = np.array(
            [own.file_ids(rows) for own, rows in zip(near.layers, pairs.rows, strict=True)]
        )
        is_own = near.owners_of(keys) == near.tile
        found = [_measurements(keys[:, is_own], pairs.shared[AREA, is_own])]
        for side, (layer, owners) in enumerate(zip(near.layers, near.owners, strict=True)):
            own, whole = np.flatnonzero(owners == near.tile), pairs.sizes[side].whole[AREA]
            found.append(_of_features(side, layer.file_ids(own), WHOLE, whole[own]))
            if side in self.covered:
                excess = _excess(pairs, side, AREA)
                if excess[owners < 0].any():  # of a large feature, only this tile's is ours
                    framed = Weights(np.empty((0, 2)), _rectangle(near.box), None)
                    again = find_pairs(first, second, self.ruler, EXACT, framed, [side])
                    excess[owners < 0] = _excess(again, side, WEIGHT)[owners < 0]
                rows = np.flatnonzero((excess > 0) & ((owners == near.tile) | (owners < 0)))
                found.append(_of_features(side, layer.file_ids(rows), EXCESS, excess[rows]))
        return Layer.concatenate(found), Fragments.of(*self._large_rows(near), near.box)

    def _large_rows(self, near: Surroundings) -> tuple[Layer, np.ndarray]:
        """Each large feature and each pair of them, as polygons to be stitched and then measured.

        On the ellipsoid a vertex more changes the area, so there they get all of their crossings.
        """
        rings = [_rings(layer.geometry) for layer in near.layers]
        everywhere = _rectangle(widened(near.window, 1))
        layers = []
        for layer, shapes, owners in zip(near.layers, rings, near.owners, strict=True):
            large = np.flatnonzero(owners < 0)
            ids = np.append(layer.file_ids(large), WHOLE)
            shapes = Shapes.concatenate([shapes.take(large), everywhere])
            layers.append(Layer(shapes, Table({}, len(ids)), ids=ids))
        crs = self.ruler.geographic or self.ruler.crs
        if crs and crs.is_geographic and max(map(len, layers)) > 1:
            small = [
                each.take(np.flatnonzero(of >= 0))
                for each, of in zip(rings, near.owners, strict=True)
            ]
            layers.append(Layer(as_one(Shapes.concatenate([*small, everywhere])), Table({}, 1)))
        rows, keys = keyed(overlay(layers, "intersection", EXACT, None), 2)
        chosen = np.flatnonzero(keys.max(axis=0) >= 0)
        unmeasured = _measurements(keys[:, chosen], np.zeros(len(chosen)))
        return replace(unmeasured, shapes=rows.geometry.take(chosen)), keys[:, chosen]


@dataclass(frozen=True)
class _Recording:
    """Stores for each layer: its ids, ascending, the other layer's, and the areas."""

    ruler: Ruler
    folder: Path

    def __call__(self, rows: Layer, name: str) -> tuple[list[Path], None]:
        first, second, area = (column.arrays()[0] for column in rows.table.columns.values())
        if len(rows.geometry.xy):
            area = self.ruler.areas(rows.geometry)
        sides = []
        for own, other in ((first, second), (second, first)):
            order = np.lexsort((other, own))[np.count_nonzero(own < 0) :]
            sides.append((own[order], other[order], area[order]))
        store(sides, self.folder / name)
        return [self.folder / name], None


def measure(survey: Survey, covered: Sequence[int] = ()) -> tuple[int, Ruler]:
    """The number of files of measurements, and what they were taken with."""
    for layer in survey.plan.layers:
        if layer.path_kinds and SHELL not in layer.path_kinds:
            raise InputError(f"{layer.blank.name}: it has only lines, which have no area to share")
    first, folder = survey.plan.layers[0], survey.workers.folder / RECEIPTS
    ruler = Ruler.suited_to(survey.spread, first.blank.crs)
    operation, sink = Measuring(ruler, tuple(covered)), _Recording(ruler, folder)
    return len(list(in_tiles(survey, "measuring", operation, sink, AREAS))), ruler


def _excess(pairs: Pairs, side: int, row: int) -> np.ndarray:
    covered = pairs.sizes[side].covered[row]
    excess = np.bincount(pairs.rows[side], pairs.shared[row], len(covered)) - covered
    return np.where(excess > 1e-12 * covered, excess, 0.0)  # the two sums round differently


def _measurements(keys: np.ndarray, area: np.ndarray) -> Layer:
    first, second = (Column("integer", ids.astype(np.int64)) for ids in keys)
    columns = {"first": first, "second": second, "area": Column("real", area)}
    return Layer(None, Table(columns, len(area)))


def _of_features(side: int, ids: np.ndarray, what: int, area: np.ndarray) -> Layer:
    keys = np.full((2, len(ids)), what)
    keys[side] = ids
    return _measurements(keys, area)


def _rings(shapes: Shapes) -> Shapes:
    return shapes.keep_paths(shapes.path_kind <= HOLE)


def _rectangle(box: np.ndarray) -> Shapes:
    return Shapes.uniform(box[np.array([[[0, 1], [2, 1], [2, 3], [0, 3], [0, 1]]])], SHELL)
