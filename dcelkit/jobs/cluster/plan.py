"""What every task knows of a job: the layers' shelves, and the tiles."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.geometry.shapes import Shapes
from dcelkit.jobs.cluster.shelf import Shelf
from dcelkit.jobs.cluster.storing import fetch
from dcelkit.jobs.cluster.tiling import Tiling, meeting
from dcelkit.jobs.cluster.workers import IDLE_BYTES
from dcelkit.support.budget import available_memory, spelled_size
from dcelkit.support.errors import InputError
from dcelkit.support.record import record

# What a task takes for each vertex, with its input and its result.
BYTES_PER_VERTEX = 250


@record
class Catalogue:
    """A layer that lies on shelves.

    blank       the layer's name, CRS and columns, without any feature
    shelves     in the order of the file
    boxes       float64 (shelves, 4)
    first_ids   a shelf has the features from this id up to the next shelf's
    count       of all features
    path_kinds  those that occur
    """

    blank: Layer
    shelves: list[Path]
    boxes: np.ndarray
    first_ids: np.ndarray
    count: int
    path_kinds: set[int]

    def near(self, window: np.ndarray) -> list[Path]:
        return [self.shelves[place] for place in np.flatnonzero(meeting(self.boxes, window))]

    def joined(self, parts: list[tuple[Shapes, Table, np.ndarray]]) -> Layer:
        """From features of its shelves with their ids, a layer in the order of the file."""
        if not parts:
            return self.blank
        shapes, tables, ids = zip(*parts, strict=True)
        kinds = {name: column.kind for name, column in self.blank.table.columns.items()}
        alike = [
            Table({name: table.columns[name].to(kinds[name]) for name in kinds}, len(table))
            for table in tables
        ]
        every_id = np.concatenate(ids)
        layer = replace(
            self.blank,
            shapes=Shapes.concatenate(shapes),
            table=Table.concatenate(alike),
            ids=every_id,
        )
        return layer.take(np.argsort(every_id))

    def spans(self, ids: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """For ascending ids: each shelf that has some of them, and those."""
        for number, own in enumerate(np.split(ids, np.searchsorted(ids, self.first_ids[1:]))):
            if len(own):
                yield number, own

    def attributes(self, ids: np.ndarray) -> Layer:
        """The features with these ascending ids, without their shapes."""
        parts = []
        for number, own in self.spans(ids):
            shelf: Shelf = fetch(self.shelves[number])
            rows = np.flatnonzero(np.isin(shelf.ids, own))
            parts.append((Shapes.empty(len(rows)), shelf.table(rows), shelf.ids[rows]))
        return self.joined(parts)

    def whole_shelf(self, number: int) -> Layer:
        shelf: Shelf = fetch(self.shelves[number])
        rows = np.arange(len(shelf.ids))
        return self.joined([(shelf.shapes, shelf.table(rows), shelf.ids)] if len(rows) else [])


@record
class Plan:
    """`task_size` is in vertices, and `memory` is a worker's, if the user has said."""

    layers: list[Catalogue]
    tiling: Tiling
    task_size: int
    memory: int | None

    def require_room(self, vertices: int, what: str) -> None:
        """For work that cannot be divided, and may turn out far larger than a task."""
        if vertices <= 2 * self.task_size:
            return
        room = available_memory() if self.memory is None else self.memory - IDLE_BYTES
        if room is not None and vertices * BYTES_PER_VERTEX > room:
            needed = spelled_size(IDLE_BYTES + 1.5 * vertices * BYTES_PER_VERTEX)
            raise InputError(
                f"{what} cannot be divided among tasks, and has {vertices:,} vertices. "
                f"Give each worker about {needed}, with --memory"
            )

    def row_label(self, key: np.ndarray) -> str:
        features = zip(self.layers, key.tolist(), strict=False)
        named = [f"feature {own} of {layer.blank.name}" for layer, own in features if own >= 0]
        return f"the row of {' and '.join(named)}"
