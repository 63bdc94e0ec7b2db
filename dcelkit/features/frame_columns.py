"""Columns that remember the frame that they came from."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dcelkit.features.table import Column, Table


class FrameColumn(Column):
    """A column that remembers the Series, or the Index, that it came from, and its `rows` there."""

    def __init__(self, plain: Column, original: Any, rows: np.ndarray | None = None) -> None:
        self.kind, self.plain, self.original = plain.kind, plain, original
        self.rows = np.arange(len(plain)) if rows is None else rows

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def _arrays(self) -> tuple[np.ndarray, np.ndarray]:  # type: ignore[override]
        return self.plain.take(self.rows).arrays()

    def take(self, rows: np.ndarray) -> "FrameColumn":
        return FrameColumn(self.plain, self.original, np.append(self.rows, -1)[rows.clip(-1)])

    def followed_by(self, others: Sequence[Column]) -> Column:
        alike = [o.rows for o in others if isinstance(o, FrameColumn) and o.plain is self.plain]
        if len(alike) < len(others):
            return super().followed_by(others)
        return FrameColumn(self.plain, self.original, np.concatenate([self.rows, *alike]))

    def ranks(self) -> list[int | None] | None:
        """For an ordered category, each value's place in that order."""
        if not getattr(self.original.dtype, "ordered", False):
            return None
        return Column.of_ids(self.original.array.codes).take(self.rows).tolist()


class IndexRows(Column):
    """The row numbers of a frame, with the named `levels` of its index."""

    def __init__(self, levels: Table) -> None:
        super().__init__("integer", np.arange(len(levels)))
        self.levels = levels


def with_index(table: Table) -> Table:
    """With the named levels of its frame's index as columns in front, if their names are free."""
    labels = table.labels
    if not isinstance(labels, FrameColumn) or not isinstance(labels.plain, IndexRows):
        return table
    taken = {name.casefold() for name in table.columns}
    levels = labels.plain.levels.take(labels.rows).columns
    free = [(name, level) for name, level in levels.items() if name.casefold() not in taken]
    return Table([*free, *table.columns.items()], len(table), labels)
