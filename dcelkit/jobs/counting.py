"""Counting the points in each feature. Counts of parts of the points add up to that of all."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from unicodedata import normalize

import numpy as np

from dcelkit.features.table import Column
from dcelkit.formats.common.points import Batch, PointSource
from dcelkit.jobs.searching import Pass
from dcelkit.jobs.sums import Sums, digits_of
from dcelkit.jobs.tally import Tally
from dcelkit.maps.as_given import as_given
from dcelkit.maps.found import Found
from dcelkit.maps.locator import Locator
from dcelkit.maps.map import Map
from dcelkit.operations.attributes import label, label_order, with_columns
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import note, plural, warn
from dcelkit.support.record import record

MOST_VALUES = 1000
# With `all_features`, a point may be in thousands of features.
_POINTS_AT_ONCE = 4096


@record
class CountOptions:
    """`sum`, `mean` and `by` are fields of the points. `decimal` is as in `ReadOptions`."""

    sum: tuple[str, ...] = ()
    mean: tuple[str, ...] = ()
    by: str | None = None
    all_features: bool = False
    decimal: str | None = None


class Counts:
    """For each feature: its `points`; those with each value `by`, as text; and `sums` by field."""

    def __init__(self, features: int, options: CountOptions) -> None:
        self.points = np.zeros(features, np.int64)
        self.by: dict[str, np.ndarray] = {}
        self.sums = {name: Sums(features) for name in (*options.sum, *options.mean)}
        self.tally = Tally()

    def of_value(self, value: str) -> np.ndarray:
        if value not in self.by:
            _require_few(len(self.by) + 1)
            self.by[value] = np.zeros_like(self.points)
        return self.by[value]

    def add(self, later: "Counts") -> None:
        self.points += later.points
        for value, counts in later.by.items():
            self.of_value(value)[:] += counts
        for name, sums in later.sums.items():
            self.sums[name].add(sums)
        self.tally.add(later.tally)


def _require_few(values: int) -> None:
    if values > MOST_VALUES:
        raise InputError(
            f"--by makes a column of each value, and there are over {MOST_VALUES:,}. "
            "Choose a field with fewer, or tag the points with `locate`"
        )


def count_sources(
    locator: Locator, sources: Sequence[PointSource], options: CountOptions, report: bool = True
) -> Counts:
    """`locator` needs no ids. `report` is that of `Pass`."""
    counts, lock = Counts(len(locator.map), options), threading.Lock()
    for source in sources:
        _require_fields(source, [*counts.sums, *filter(None, [options.by])])

    def work(source: PointSource, batch: Batch, xy: np.ndarray, found: Found) -> None:
        values = _Values(source, batch, options)
        if not options.all_features:
            with lock:
                return values.add_to(counts, found.point, found.row)
        for start in range(0, len(xy), _POINTS_AT_ONCE):
            found = locator.find(xy[start : start + _POINTS_AT_ONCE], all_features=True)
            with lock:
                values.add_to(counts, start + found.point, found.row)
        return None

    over = Pass(locator, sources, report=report)
    for _ in over.results(work):
        pass
    counts.tally = over.total
    return counts


def _require_fields(source: PointSource, fields: list[str]) -> None:
    def lacks(names: list[str]) -> bool:
        return field.casefold() not in map(str.casefold, names)

    for field in fields:
        if lacks(source.columns) and lacks(source.all_columns()):
            raise unknown_name("field", field, source.columns, source.name)


class _Values:
    """What the points of a batch bring, besides themselves."""

    def __init__(self, source: PointSource, batch: Batch, options: CountOptions) -> None:
        self.numbers = {}
        for name in dict.fromkeys((*options.sum, *options.mean)):
            try:
                column = batch.numbers(name, options.decimal)
                digits = digits_of(column)
            except InputError as error:
                cause = f"field {name!r} cannot be added up: {error}"
                raise InputError(f"{source.name}: {cause}") from None
            values, null = column.arrays()
            is_present = (~null & (values == values)).astype(np.int64)
            self.numbers[name] = column.kind == "real", is_present, digits
        self.labels: dict[str, int] = {}
        if options.by is not None:
            column = batch.column(options.by)
            cells = column.tolist() if column.kind != "json" else list(map(label, column.tolist()))
            codes = {
                cell: self.labels.setdefault(normalize("NFC", label(cell)), len(self.labels))
                for cell in dict.fromkeys(cells)
            }
            _require_few(len(self.labels))
            self.code = np.fromiter(map(codes.__getitem__, cells), np.int16, len(cells))

    def add_to(self, counts: Counts, point: np.ndarray, row: np.ndarray) -> None:
        held = np.flatnonzero(row >= 0)
        point, row = point.take(held).astype(np.intp), row.take(held).astype(np.intp)
        np.add.at(counts.points, row, 1)
        for name, (is_real, is_present, digits) in self.numbers.items():
            sums = counts.sums[name]
            sums.is_real |= is_real
            np.add.at(sums.counts, row, is_present[point])
            for place, digit in digits.items():
                np.add.at(sums.place(place), row, digit[point])
        if self.labels:
            code = self.code[point]
            ends = np.cumsum(np.bincount(code, minlength=len(self.labels)))
            groups = np.split(row[np.argsort(code, kind="stable")], ends[:-1])
            for value, rows in zip(self.labels, groups, strict=True):
                if len(rows):
                    np.add.at(counts.of_value(value), rows, 1)


def counted_map(map: Map, counts: Counts, options: CountOptions) -> Map:
    """The features as they were given, with their counts. Says what became of the points."""
    only_nulls = {name: (s.counts == 0) & (counts.points > 0) for name, s in counts.sums.items()}
    added = [
        ("count", Column("integer", counts.points)),
        *((name, counts.sums[name].totals(only_nulls[name])) for name in options.sum),
        *((f"{name}_mean", counts.sums[name].means()) for name in options.mean),
        *(
            (f"{options.by}_{value or 'null'}", Column("integer", counts.by[value]))
            for value in sorted(counts.by, key=label_order)
        ),
    ]
    table = with_columns(map.table, added)
    table.labels = map.table.labels
    _give_account(counts, options)
    return as_given(replace(map.features, table=table), map.tolerance)


def _give_account(counts: Counts, options: CountOptions) -> None:
    tally = counts.tally
    holding = f"{np.count_nonzero(counts.points):,} of {plural(len(counts.points), 'feature')}"
    note(
        f"counted {tally.usable - tally.missed:,} of {plural(tally.points, 'point')}, in {holding}"
    )
    if tally.overlapped and not options.all_features:
        warn(
            f"features overlap at {plural(tally.overlapped, 'point')}, and only the first of them "
            "counts it. With --all, each does"
        )
