"""A list of features: what readers give and writers take."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.table import Table
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.record import record


@record
class Layer:
    """Row i of `table` and of `shapes` is feature i.

    shapes   None for a plain table, which has no geometry column
    crs      None when unknown
    name     what messages call it: the path as the user gave it
    heights  only for a terrain, whose features are triangles: float64 (features, 3), the height
             of the first three points of each
    placed   whether the columns `x` and `y` give a point, in the same CRS
    ids      the position in its file of each feature, if some of the file's were left out
    disjoint whether it is promised that no two features overlap
    """

    shapes: Shapes | None
    table: Table
    crs: Crs | None = None
    name: str = "the map"
    heights: np.ndarray | None = None
    placed: bool = False
    ids: np.ndarray | None = None
    disjoint: bool = False

    def __len__(self) -> int:
        return len(self.table)

    @property
    def geometry(self) -> Shapes:
        """`shapes`, or as many features without geometry."""
        return Shapes.empty(len(self)) if self.shapes is None else self.shapes

    def file_ids(self, rows: np.ndarray) -> np.ndarray:
        """What users know these rows by, as `feature_id` and in messages. -1 stays."""
        return file_ids(self.ids, rows)

    def take(self, rows: np.ndarray) -> "Layer":
        """Some features, which keep their `file_ids`."""
        return replace(
            self,
            shapes=None if self.shapes is None else self.shapes.take(rows),
            table=self.table.take(rows),
            heights=None if self.heights is None else self.heights[rows],
            ids=self.file_ids(rows),
        )

    @staticmethod
    def concatenate(layers: Sequence["Layer"]) -> "Layer":
        """Batches of one result, as one layer."""
        shapes = Shapes.concatenate([layer.geometry for layer in layers])
        table = Table.concatenate([layer.table for layer in layers])
        if (first := layers[0].table.labels) is not None:
            labels = [layer.table.labels for layer in layers[1:] if layer.table.labels is not None]
            table = Table(table.columns, len(table), first.followed_by(labels))
        return Layer(shapes, table, layers[0].crs, layers[0].name, placed=layers[0].placed)


def file_ids(ids: np.ndarray | None, rows: np.ndarray) -> np.ndarray:
    if ids is None or not len(ids):
        return rows
    return np.where(rows < 0, -1, ids[np.maximum(rows, 0)])
