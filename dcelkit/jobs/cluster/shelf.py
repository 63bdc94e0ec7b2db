"""A run of a layer, decoded once and kept on disk so that a task can take just what it needs."""

import math
import pickle

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.geometry.shapes import Shapes
from dcelkit.jobs.cluster.trimming import stretch_boxes, trimmed, with_stray_holes
from dcelkit.operations.piles.sheets import feature_boxes
from dcelkit.support.ragged import offsets
from dcelkit.support.record import record

_BLOCK = 1024  # rows of attributes that are read together


@record
class Shelf:
    """The features are in strips from west to east, so that neighbours lie on the same pages.

    ids          each feature's position in its file
    boxes        float64 (features, 4); a feature without geometry is put at a point of another
    stretches    the `stretch_boxes` of the points
    stays_whole  which features must not be trimmed
    blocks       uint8: pickled tables of _BLOCK rows, from `block_start` on
    """

    shapes: Shapes
    ids: np.ndarray
    boxes: np.ndarray
    stretches: np.ndarray
    stays_whole: np.ndarray
    blocks: np.ndarray
    block_start: np.ndarray

    @staticmethod
    def of(layer: Layer) -> "Shelf":
        boxes, count = _boxes(layer.geometry), len(layer)
        strip = np.empty(count, int)
        strip[np.argsort(boxes[:, 0])] = np.arange(count) // (math.isqrt(count * _BLOCK) + 1)
        order = np.lexsort((boxes[:, 1], strip))
        shapes = layer.geometry.take(order)
        blocks = [
            pickle.dumps(layer.table.take(order[first : first + _BLOCK]))
            for first in range(0, count, _BLOCK)
        ]
        return Shelf(
            shapes,
            layer.file_ids(order),
            boxes[order],
            stretch_boxes(shapes.xy),
            with_stray_holes(shapes),
            np.frombuffer(b"".join(blocks), np.uint8),
            offsets([len(block) for block in blocks]),
        )

    def table(self, rows: np.ndarray) -> Table:
        """Of some rows, which ascend; at least one."""
        blocks, first = np.unique(rows // _BLOCK, return_index=True)
        tables = []
        for block, own in zip(blocks.tolist(), np.split(rows % _BLOCK, first[1:]), strict=True):
            start, stop = self.block_start[block : block + 2]
            tables.append(pickle.loads(self.blocks[start:stop].data).take(own))
        return Table.concatenate(tables)

    def geometry(self, rows: np.ndarray, is_cut: np.ndarray, window: np.ndarray) -> Shapes:
        """Of some rows. Those that are `is_cut` need only be right within the window."""
        is_cut = is_cut & ~self.stays_whole[rows]
        whole = self.shapes.take(rows[~is_cut])
        if not is_cut.any():
            return whole
        cut = trimmed(self.shapes, self.stretches, rows[is_cut], window)
        return Shapes.concatenate([whole, cut]).take(np.argsort(np.argsort(is_cut, kind="stable")))


def _boxes(shapes: Shapes) -> np.ndarray:
    boxes, first_point = feature_boxes(shapes), shapes.path_start[shapes.feature_start]
    if len(shapes.xy):
        empty = np.flatnonzero(np.diff(first_point) == 0)
        boxes[empty] = np.tile(shapes.xy.take(first_point[empty], 0, mode="clip"), 2)
    return boxes
