"""Carrying attributes from one layer to another, by what their features share."""

import math
from collections.abc import Iterator

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.operations.attributes import label, label_order, with_columns
from dcelkit.operations.quantities import numbers
from dcelkit.operations.sharing.crosswalk import note_weightless
from dcelkit.operations.sharing.pairs import AREA, WEIGHT, Pairs
from dcelkit.support.errors import InputError
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural, warn
from dcelkit.support.record import record

SOURCE, TARGET = 0, 1
SLIGHT = 0.01  # of a target: too little for a mean to rest on
MOST_CATEGORIES = 1000


@record
class Carried:
    """The source's values, by field.

    sums, means  float64, with NaN for null
    shares       the names of a field's categories, and the category of each feature
    """

    sums: dict[str, np.ndarray]
    means: dict[str, np.ndarray]
    shares: dict[str, tuple[list[str], np.ndarray]]
    coverage: bool

    @staticmethod
    def of(source: Layer, sums: Table, means: Table, shares: Table, *, coverage: bool) -> "Carried":
        def values(table: Table) -> dict[str, np.ndarray]:
            return {
                field: np.array(numbers(column, field, source.name, source.ids), float)
                for field, column in table.columns.items()
            }

        kinds = {name: _categories(each, name, source) for name, each in shares.columns.items()}
        return Carried(values(sums), values(means), kinds, coverage)

    @property
    def covered(self) -> list[int]:
        """For `find_pairs`."""
        return [SOURCE] * bool(self.sums) + [TARGET] * bool(self.coverage or self.shares)


def apportioned(pairs: Pairs, source: Layer, target: Layer, carried: Carried) -> Table:
    """The target's attributes, and then what it receives. The source is the pairs' first layer."""
    if carried.sums:
        note_weightless(pairs, SOURCE, source)
    if carried.means or carried.shares:
        note_weightless(pairs, TARGET, target)
    columns = [(field, _sum(pairs, field, each)) for field, each in carried.sums.items()]
    columns += [(field, _mean(pairs, field, each, target)) for field, each in carried.means.items()]
    for field, (names, category) in carried.shares.items():
        columns += zip((f"{field}_{name}" for name in names), _shares(pairs, category), strict=True)
    sizes = pairs.sizes[TARGET]
    if carried.shares:
        counted = _received(pairs, pairs.shared[AREA])
        if len(rows := np.flatnonzero(counted > sizes.covered[AREA] + sizes.whole[AREA] * 1e-4)):
            warn(
                f"{source.name}: its features overlap, and shares count an overlap for each, in "
                f"{plural(len(rows), 'target')}: {first_few(target.file_ids(rows))}. See `clean`."
            )
    if carried.coverage:
        share = _ratio(sizes.covered[AREA], sizes.whole[AREA]).clip(max=1)
        columns.append(("coverage", Column("real", share)))
    if len(source) and len(target) and not pairs.rows.size:
        warn(f"{source.name} and {target.name} share no area. Check their CRS with `info`.")
    return with_columns(target.table, columns)


def _received(pairs: Pairs, amounts: np.ndarray) -> np.ndarray:
    """For each target, the sum over its pairs."""
    count = pairs.sizes[TARGET].whole.shape[1]
    return np.bincount(pairs.rows[TARGET], amounts, count).astype(float)


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0)


def _sum(pairs: Pairs, field: str, values: np.ndarray) -> Column:
    present, giver, sizes = np.nan_to_num(values), pairs.rows[SOURCE], pairs.sizes[SOURCE]
    received = _received(pairs, pairs.shares(SOURCE) * present[giver])
    left = math.fsum(present * (1 - sizes.shares(sizes.covered)))
    note(
        f"{field}: in {math.fsum(present):.12g}, out {math.fsum(received):.12g}, "
        f"unallocated {left:.12g}"
    )
    return Column("real", received, _received(pairs, ~np.isnan(values)[giver]) == 0)


def _mean(pairs: Pairs, field: str, values: np.ndarray, target: Layer) -> Column:
    given = values[pairs.rows[SOURCE]]
    shared = np.where(np.isnan(given), 0, pairs.shared)
    basis = np.array([_received(pairs, row) for row in shared])
    has_weight = basis[WEIGHT] > 0
    weights = np.where(has_weight[pairs.rows[TARGET]], shared[WEIGHT], shared[AREA])
    mean = _ratio(_received(pairs, weights * np.nan_to_num(given)), _received(pairs, weights))
    whole = pairs.sizes[TARGET].whole
    rests_on = np.where(has_weight, *(_ratio(basis[row], whole[row]) for row in (WEIGHT, AREA)))
    if len(rows := np.flatnonzero((basis[AREA] > 0) & (rests_on < SLIGHT))):
        warn(
            f"{target.name}: the mean of {field!r} rests on under {SLIGHT:.0%} of "
            f"{plural(len(rows), 'feature')}: {first_few(target.file_ids(rows))}. See --coverage."
        )
    return Column("real", mean, basis[AREA] == 0)


def _shares(pairs: Pairs, category: np.ndarray) -> Iterator[Column]:
    shares, given = pairs.shares(TARGET), category[pairs.rows[SOURCE]]
    is_missed = _received(pairs, pairs.shared[AREA]) == 0
    for each in range(category.max(initial=-1) + 1):
        yield Column("real", _received(pairs, shares * (given == each)), is_missed)


def _categories(column: Column, field: str, source: Layer) -> tuple[list[str], np.ndarray]:
    labels = [label(value) for value in column.tolist()]
    names = sorted(set(labels), key=label_order)
    if len(names) > MOST_CATEGORIES:
        raise InputError(
            f"{source.name}: --share makes a column of each value, and {field!r} has "
            f"{len(names):,}. Choose a field with up to {MOST_CATEGORIES:,}, or use `crosswalk`."
        )
    number = {name: place for place, name in enumerate(names)}
    return [name or "null" for name in names], np.array([number[each] for each in labels], int)
