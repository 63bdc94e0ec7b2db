"""Attributes: typed columns with nulls, under names that are unique ignoring case."""

import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from dcelkit.support.errors import unknown_name

# Dates and times are ISO 8601 text, and bytes hexadecimal text.
# "json" is anything else: nested, mixed, or beyond int64.
Kind = Literal["integer", "real", "boolean", "text", "date", "time", "datetime", "binary", "json"]

_DTYPES = {"integer": np.int64, "real": np.float64, "boolean": np.bool_}
_KINDS: dict[type, Kind] = {int: "integer", float: "real", bool: "boolean", str: "text"}


class Column:
    """Values of one kind.

    values  int64, float64 or bool for those kinds, else objects; arbitrary where `null`
    null    bool, as long as `values`
    """

    def __init__(self, kind: Kind, values: np.ndarray, null: np.ndarray | None = None) -> None:
        self.kind = kind
        self._arrays = values, np.zeros(len(values), bool) if null is None else null

    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        """`values` and `null`."""
        return self._arrays

    def null(self) -> np.ndarray:
        return self.arrays()[1]

    def __len__(self) -> int:
        return len(self._arrays[0])

    @staticmethod
    def of(items: Sequence[Any], kind: Kind | None = None) -> "Column":
        """From plain Python values, with None for null. The kind may be left to infer."""
        kind = kind or _inferred_kind(items)
        values = np.fromiter(items, object, len(items))
        null = np.fromiter([item is None for item in items], bool, len(items))
        if kind in _DTYPES:
            values[null] = 0
            try:
                return Column(kind, values.astype(_DTYPES[kind]), null)
            except OverflowError:
                return Column.of(items, "json")
        return Column(kind, values, null)

    @staticmethod
    def nulls(length: int, kind: Kind) -> "Column":
        values = np.zeros(length, _DTYPES[kind]) if kind in _DTYPES else np.full(length, None)
        return Column(kind, values, np.ones(length, bool))

    @staticmethod
    def of_ids(ids: np.ndarray) -> "Column":
        """An integer column in which a negative id is null."""
        return Column("integer", ids.astype(np.int64), ids < 0)

    def take(self, rows: np.ndarray) -> "Column":
        """The given rows; a negative row gives null."""
        values, null = self.arrays()
        if not len(values):
            return Column.nulls(len(rows), self.kind)
        present = np.maximum(rows, 0)
        return Column(self.kind, values[present], null[present] | (rows < 0))

    def tolist(self) -> list[Any]:
        values, null = self.arrays()
        return (np.where(null, np.array(None), values) if null.any() else values).tolist()

    def fits_reals(self) -> bool:
        """Whether every value of an integer column is exact as a real."""
        values, null = self.arrays()
        return bool((null | ((values >= -(2**53)) & (values <= 2**53))).all())

    def to(self, kind: Kind) -> "Column":
        """As a kind that holds these values too."""
        return self if kind == self.kind else Column.of(self.tolist(), kind)

    def followed_by(self, others: Sequence["Column"]) -> "Column":
        """These values and then the others', in a kind that holds them all."""
        columns = [self, *others]
        kinds = {column.kind for column in columns}
        if len(kinds) > 1:
            kinds = {column.kind for column in columns if not column.null().all()} or {self.kind}
        fit = len(kinds) == 1 or all(c.fits_reals() for c in columns if c.kind == "integer")
        kind = common_kind(kinds, fit)
        values, null = zip(*(column.to(kind).arrays() for column in columns), strict=True)
        return Column(kind, np.concatenate(values), np.concatenate(null))


def common_kind(kinds: set[Kind], integers_fit_reals: bool) -> Kind:
    """The kind that holds values of all of these."""
    if kinds == {"integer", "real"} and integers_fit_reals:
        return "real"
    return next(iter(kinds)) if len(kinds) == 1 else "json"


def _inferred_kind(items: Sequence[Any]) -> Kind:
    kinds = {_KINDS.get(of, "json") for of in set(map(type, items)) - {type(None)}} or {"text"}
    fit = len(kinds) == 1 or all(abs(item) <= 2**53 for item in items if type(item) is int)
    return common_kind(kinds, fit)


def value_key(value: Any) -> Hashable:
    """Equal for values that count as the same: null and null, 1 and 1.0; not 1 and true."""
    if isinstance(value, dict | list | bool):
        return (json.dumps(value, sort_keys=True),)
    return None if value != value else value


def unique_names(names: Iterable[str]) -> list[str]:
    """Names that differ ignoring case: a repeat takes the next free suffix: `_1`, `_2`, ..."""
    names = list(names)
    taken = {name.casefold() for name in names}
    last_suffix: dict[str, int] = {}
    unique = []
    for name in names:
        folded = name.casefold()
        if folded not in last_suffix:
            last_suffix[folded] = 0
            unique.append(name)
            continue
        suffix = last_suffix[folded] + 1
        while f"{folded}_{suffix}" in taken:
            suffix += 1
        last_suffix[folded] = suffix
        taken.add(f"{folded}_{suffix}")
        unique.append(f"{name}_{suffix}")
    return unique


class Table:
    """Named columns of one length. Of two equal names, the later is renamed.

    `labels` is the index of the frame that it came from. It follows the rows, but into no file.
    """

    def __init__(
        self,
        columns: Mapping[str, Column] | Iterable[tuple[str, Column]],
        length: int,
        labels: Column | None = None,
    ) -> None:
        pairs = list(columns.items() if isinstance(columns, Mapping) else columns)
        names = unique_names(name for name, _ in pairs)
        self.columns = {name: column for name, (_, column) in zip(names, pairs, strict=True)}
        self.length, self.labels = length, labels

    def __len__(self) -> int:
        return self.length

    @property
    def is_blank(self) -> bool:
        """An empty GeoJSON file cannot name its fields, so any name may be one of them."""
        return not self.length and not self.columns

    @staticmethod
    def of_ids(**ids: np.ndarray) -> "Table":
        """Integer columns in which a negative id is null."""
        columns = {name: Column.of_ids(values) for name, values in ids.items()}
        return Table(columns, len(next(iter(ids.values()))))

    def resolve(self, name: str, where: str = "") -> str:
        """The table's own spelling of `name`. `where` names the table in the error."""
        for known in self.columns:
            if known.casefold() == name.casefold():
                return known
        raise unknown_name("field", name, self.columns, where)

    def select(self, names: Iterable[str], where: str = "") -> "Table":
        if self.is_blank:
            return Table({name: Column.nulls(0, "text") for name in names}, 0, self.labels)
        resolved = [self.resolve(name, where) for name in names]
        return Table({name: self.columns[name] for name in resolved}, self.length, self.labels)

    def take(self, rows: np.ndarray) -> "Table":
        """The given rows; a negative row gives nulls."""
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        return Table(columns, len(rows), None if self.labels is None else self.labels.take(rows))

    def beside(self, other: "Table") -> "Table":
        """These columns, then the other's."""
        labels = other.labels if self.labels is None else self.labels
        return Table([*self.columns.items(), *other.columns.items()], self.length, labels)

    @staticmethod
    def concatenate(tables: Sequence["Table"]) -> "Table":
        """Tables with the same columns, one below the other."""
        columns = {
            name: first.followed_by([table.columns[name] for table in tables[1:]])
            for name, first in tables[0].columns.items()
        }
        return Table(columns, sum(map(len, tables)))

    def records(self) -> list[dict[str, Any]]:
        names = list(self.columns)
        rows = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return [dict(zip(names, row, strict=True)) for row in (rows if names else [()] * len(self))]
