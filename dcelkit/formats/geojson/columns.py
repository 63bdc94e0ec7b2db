"""Columns that stay JSON text, unless they go to another format."""

from functools import cached_property

import numpy as np
import orjson

from dcelkit.features.table import Column, Kind
from dcelkit.formats.text.splice import Texts, join_rows


class JsonColumn(Column):
    """Value i is the text `rows[i]` (int32) of `texts`, the first of which is null."""

    def __init__(self, texts: Texts, rows: np.ndarray) -> None:
        self.texts, self.rows = texts, rows

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def kind(self) -> Kind:  # type: ignore[override]
        return self._decoded.kind

    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        return self._decoded.arrays()

    def take(self, rows: np.ndarray) -> "JsonColumn":
        with_null = np.append(self.rows, np.int32(0))
        return JsonColumn(self.texts, with_null.take(np.maximum(rows, np.intp(-1))))

    @cached_property
    def _decoded(self) -> Column:
        text = b"[%s]" % join_rows([b",", (self.texts, self.rows)], len(self))[1:]
        try:
            return Column.of(orjson.loads(text))
        except orjson.JSONDecodeError:  # half of a surrogate pair, or a number beyond float64
            import json

            return Column.of(json.loads(text))
