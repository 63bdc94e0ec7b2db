"""Dissolve: the groups of features that agree in some fields, and their attributes."""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

import numpy as np

from dcelkit.features.frame_columns import FrameColumn
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table, value_key
from dcelkit.operations.attributes import with_columns
from dcelkit.operations.quantities import numbers, total
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, warn
from dcelkit.support.ragged import group_by

# The id columns of results that repeat a feature's attributes, also as a shapefile cuts them.
_IDS = re.compile(r"feature_id(_\d+)*|feature__?\d+", re.IGNORECASE)


def groups(by: Table) -> np.ndarray:
    """The group of each row: one for each distinct row, in order of first appearance."""
    if not by.columns:
        return np.zeros(len(by), np.int64)
    found: dict[Hashable, int] = {}
    keys = zip(*(map(value_key, column.tolist()) for column in by.columns.values()), strict=True)
    return np.array([found.setdefault(key, len(found)) for key in keys], np.int64)


def summary(
    layer: Layer, group: np.ndarray, by: Table, count: bool, statistics: Mapping[str, Table]
) -> Table:
    """A row for each group. `statistics` has the fields for sum, mean, min, max and first."""
    start, members = group_by(group, 0)
    rows = [members[first:stop].tolist() for first, stop in pairwise(start.tolist())]
    columns = [("count", Column("integer", np.diff(start)))] if count else []
    for statistic, fields in statistics.items():
        for field, column in fields.columns.items():
            if statistic in ("sum", "mean"):
                values = numbers(column, field, layer.name, layer.ids)
                add = total if statistic == "sum" else _mean
                found = Column.of([add([values[row] for row in own]) for own in rows])
                if statistic == "sum":
                    _warn_of_repeats(layer, field, values)
            else:
                found = column.take(
                    _chosen(statistic, _keys(statistic, layer, field, column), rows)
                )
            columns.append((field if statistic == "sum" else f"{field}_{statistic}", found))
    keys = by.take(members[start[:-1]]).columns  # a frame's index is not a group's
    return with_columns(Table(keys, len(rows)), columns)


def _mean(values: list[int | float | None]) -> float | None:
    added = total(values)
    return None if added is None else added / (len(values) - values.count(None))


def _keys(statistic: str, layer: Layer, field: str, column: Column) -> Sequence[Any]:
    """What a field's values are compared by; None where there is no value."""
    if isinstance(column, FrameColumn) and (ranks := column.ranks()) is not None:
        return ranks
    values = [None if value == "" or value != value else value for value in column.tolist()]
    if statistic == "first" or column.kind in ("date", "time"):
        return values
    if column.kind == "datetime":  # they may be in several zones
        moments = [value and datetime.fromisoformat(value) for value in values]
        return [each and each.replace(tzinfo=each.tzinfo or UTC) for each in moments]
    try:
        return numbers(column, field, layer.name, layer.ids)
    except InputError:
        if column.kind != "text":
            raise
    if any(value and value.replace(".", "", 1).isdecimal() for value in values):
        note(f"{layer.name}: field {field!r} is compared as text, since not all of it is numbers")
    return values


def _chosen(statistic: str, keys: Sequence[Any], rows: list[list[int]]) -> np.ndarray:
    """Of each group's rows, that with the least, the greatest or the first value; -1 for none."""
    pick, key = (
        max if statistic == "max" else min,
        None if statistic == "first" else keys.__getitem__,
    )
    present = ((row for row in own if keys[row] is not None) for own in rows)
    return np.array([pick(own, key=key, default=-1) for own in present], np.int64)


def _one_for_each(ids: Sequence[Hashable], values: Sequence[Any]) -> list[Any] | None:
    """The value of each id; None if an id has several, or a row without an id has one."""
    once: dict[Hashable, Any] = {None: None, "": None}
    values = [None if value == "" else value for value in values]
    agree = all(once.setdefault(id, value) == value for id, value in zip(ids, values, strict=True))
    return list(once.values()) if agree else None


def _warn_of_repeats(layer: Layer, field: str, values: list[int | float | None]) -> None:
    """An overlay copies a feature's values to each piece, so they follow one of its id columns."""
    ids = {
        name: list(map(value_key, column.tolist()))
        for name, column in layer.table.columns.items()
        if _IDS.fullmatch(name) and name != field
    }
    # An overlay of an overlay has the older ids as feature_id_1_1 and so on.
    by_overlay = defaultdict(list)
    for name, own in ids.items():
        if (once := _one_for_each(own, values)) is not None:
            copies = sum(map(bool, values)) - sum(map(bool, once))
            by_overlay[tuple(name.split("_")[3:])].append((copies, name, total(once)))
    # Of one overlay's ids the finest is safest. An older one must be what that was cut from.
    found = [min(each) for _, each in sorted(by_overlay.items())]
    found = [e for e in found if _one_for_each(ids[found[0][1]], ids[e[1]]) is not None]
    if found and max(found)[0]:
        _, name, true_total = max(found)
        warn(
            f"{layer.name}: {field!r} is repeated on the pieces that have the same {name}, so the "
            f"sums come to {total(values):,.12g} instead of {true_total:,.12g}. "
            "To share it out among other areas, use `apportion --sum` on the original maps."
        )
