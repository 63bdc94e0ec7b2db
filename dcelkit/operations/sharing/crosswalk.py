"""Crosswalk: which features of two layers share area, and how much of each that is."""

from collections.abc import Sequence

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.operations.attributes import paired_attributes, with_columns
from dcelkit.operations.faces import best_of
from dcelkit.operations.sharing.pairs import AREA, WEIGHT, Pairs
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural

TIE = 1e-9  # equal areas that are summed from different pieces differ by less than this share


def crosswalk_table(pairs: Pairs, layers: Sequence[Layer], min_share: float | None) -> Table:
    """A row for each pair, unless it is under `min_share` of both and the best match of neither."""
    shares = [pairs.shares(0), pairs.shares(1)]
    is_kept = np.maximum(*shares) >= (min_share or 0)
    if min_share:
        is_kept[_best_matches(pairs, 0)] = is_kept[_best_matches(pairs, 1)] = True
    if len(dropped := np.flatnonzero(~is_kept)):
        ids = (
            layer.file_ids(rows[dropped]) for layer, rows in zip(layers, pairs.rows, strict=True)
        )
        note(
            f"left out {plural(len(dropped), 'pair')} under {min_share:g} of both features: "
            f"{first_few(map('{}-{}'.format, *ids))}"
        )
    for number, layer in enumerate(layers):
        _note_unmatched(pairs, number, layer, "in no row")
        note_weightless(pairs, number, layer)
    kept = np.flatnonzero(is_kept)
    columns = {"area": pairs.shared[AREA]}
    if len(pairs.shared) > 1:
        columns["weight"] = pairs.shared[WEIGHT]
    columns["share_1"], columns["share_2"] = shares
    sizes = [(name, Column("real", each[kept])) for name, each in columns.items()]
    return with_columns(paired_attributes(layers, pairs.rows[:, kept]), sizes)


def largest_table(pairs: Pairs, layers: Sequence[Layer]) -> Table:
    """A row for each feature of the first layer, with the one of the second that holds most."""
    count, best = len(layers[0]), _best_matches(pairs, 0)
    partner, share = np.full(count, -1), np.zeros(count)
    partner[pairs.rows[0, best]] = pairs.rows[1, best]
    share[pairs.rows[0, best]] = pairs.shares(0)[best]
    _note_unmatched(pairs, 0, layers[0], "given nulls")
    note_weightless(pairs, 0, layers[0])
    paired = paired_attributes(layers, np.array([np.arange(count), partner]))
    table = Table(paired.columns, count, layers[0].table.labels)
    return with_columns(table, [("share_1", Column("real", share, partner < 0))])


def note_weightless(pairs: Pairs, number: int, layer: Layer) -> None:
    """Say which features of the first layer or the second go by area, for lack of any weight."""
    paired = np.unique(pairs.rows[number])
    if len(rows := paired[pairs.sizes[number].is_weightless()[paired]]):
        note(
            f"{layer.name}: {plural(len(rows), 'feature')} without any weight went by area: "
            f"{first_few(layer.file_ids(rows))}"
        )


def _best_matches(pairs: Pairs, number: int) -> np.ndarray:
    """For each feature of a layer that is in any pair, that which holds most of it."""
    places = np.arange(pairs.rows.shape[1])
    return best_of(pairs.rows[number], pairs.shares(number), places, TIE)[1]


def _note_unmatched(pairs: Pairs, number: int, layer: Layer, outcome: str) -> None:
    if len(rows := np.setdiff1d(np.arange(len(layer)), pairs.rows[number])):
        note(
            f"{layer.name}: {plural(len(rows), 'feature')} with no area in the other map, and "
            f"{outcome}: {first_few(layer.file_ids(rows))}"
        )
