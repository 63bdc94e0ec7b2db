"""Naming the columns of results."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from dcelkit.features.frame_columns import with_index
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note


def paired_attributes(layers: Sequence[Layer], ids: np.ndarray) -> Table:
    """Each layer's feature id, then the attributes of all. `ids` has a row for each layer."""
    tables = [with_index(layer.table) for layer in layers]
    uses = Counter(name.casefold() for table in tables for name in table.columns)
    numbered = list(enumerate(zip(layers, ids, strict=True), 1))
    columns = [
        (f"feature_id_{n}", Column.of_ids(layer.file_ids(rows))) for n, (layer, rows) in numbered
    ]
    for n, (_, rows) in numbered:
        for name, column in tables[n - 1].take(rows).columns.items():
            columns.append((f"{name}_{n}" if uses[name.casefold()] > 1 else name, column))
    return Table(columns, len(ids[0]))


def with_columns(table: Table, added: Sequence[tuple[str, Column]]) -> Table:
    """The table's columns and then these, with a note if one cannot have its name."""
    both = Table([*table.columns.items(), *added], len(table), table.labels)
    names = zip(added, list(both.columns)[len(table.columns) :], strict=True)
    if renamed := [f"{wanted!r} is {name!r}" for (wanted, _), name in names if wanted != name]:
        note(f"since its name is taken, the new column {first_few(renamed)}")
    return both


def label(value: Any) -> str:
    """A value as it ends a column's name: the same for 1, 1.0 and '1'; and '' for null."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def label_order(label: str) -> tuple[bool, bool, float, str, str]:
    """Numbers by size, then text, then null."""
    is_number = label.removeprefix("-").replace(".", "", 1).isdecimal()
    return not label, not is_number, float(label) if is_number else 0, label.casefold(), label
