"""Columns that remember the frame that they came from."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dcelkit.features.table import Column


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


def labels_of(frame: Any) -> Column:
    return FrameColumn(Column.of_ids(np.arange(len(frame))), frame.index)
