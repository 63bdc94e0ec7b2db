"""`apportion` in tasks.

One target may have millions of sources. What it receives is linear in them, so sources that have
the same nulls and categories are pooled into one, and the pools are then apportioned as usual.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.jobs.cluster.delivery import Delivery, Part
from dcelkit.jobs.cluster.inputs import keeping
from dcelkit.jobs.cluster.job import Job
from dcelkit.jobs.cluster.listening import reworded
from dcelkit.jobs.cluster.measuring import measure
from dcelkit.jobs.cluster.receipts import recipe
from dcelkit.jobs.cluster.surveying import Survey, numbered
from dcelkit.jobs.cluster.totals import Ledger, each_valid, sizes_of
from dcelkit.maps.fields import named
from dcelkit.maps.map import Map
from dcelkit.operations.sharing.apportion import SOURCE, TARGET, Carried, apportioned
from dcelkit.operations.sharing.pairs import Pairs, Sizes
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, warn
from dcelkit.support.ragged import distinct_rows


@dataclass(frozen=True)
class Wanted:
    sums: Sequence[str]
    means: Sequence[str]
    shares: Sequence[str]
    coverage: bool

    def of(self, source: Layer) -> Carried:
        sums, means, shares = map(source.table.select, (self.sums, self.means, self.shares))
        return Carried.of(source, sums, means, shares, coverage=self.coverage)


def apportion_in_tasks(job: Job, given: Wanted) -> int:
    with job.started(like=TARGET) as (survey, delivery):
        source = Map(survey.heads[SOURCE])
        lists = [
            list(named(source, each).columns) for each in (given.sums, given.means, given.shares)
        ]
        fields = Wanted(lists[0], lists[1], lists[2], given.coverage)
        used = tuple(dict.fromkeys(name for names in lists for name in names))
        target = keeping(survey.inputs[1:], survey.heads[1:], job.fields)
        plan = survey.shelve([replace(survey.inputs[SOURCE], fields=used), *target])
        covered = fields.of(plan.layers[SOURCE].blank).covered
        files, ruler = measure(survey, covered)
        ledger = Ledger.added_up(survey, files, (ruler, covered))
        totals, categories = _look_over_sources(survey, ledger, fields)
        works = [
            partial(_receive, ledger, number, fields, categories, delivery)
            for number in range(len(plan.layers[TARGET].shelves))
        ]
        if all(layer.count for layer in plan.layers) and not ledger.has_pairs():
            names = " and ".join(layer.blank.name for layer in plan.layers)
            warn(f"{names} share no area. Check their CRS with `info`.")
        rows = delivery.collect(
            survey.run("apportioning", numbered(works), recipe(fields, delivery))
        )
    for field, (value, handed_out, left) in zip(fields.sums, totals, strict=True):
        note(f"{field}: in {value:.12g}, out {handed_out:.12g}, unallocated {left:.12g}")
    return rows


def _look_over_sources(
    survey: Survey, ledger: Ledger, fields: Wanted
) -> tuple[list[list[float]], dict[str, list[str]]]:
    """For each sum, what goes in, comes out and is left; and the categories of each share."""
    source = survey.plan.layers[SOURCE]
    works = [partial(_look_over, ledger, number, fields) for number in range(len(source.shelves))]
    found = list(survey.run("adding up", numbered(works, "values"), recipe(fields)))
    amounts = np.array([amounts for amounts, _ in found]).reshape(len(found), len(fields.sums), 3)
    categories = {}
    for field in fields.shares:
        values = list(dict.fromkeys(value for _, seen in found for value in seen[field]))
        every = replace(source.blank, table=Table({field: Column.of(values)}, len(values)))
        categories[field] = Wanted((), (), [field], False).of(every).shares[field][0]
    return [list(map(math.fsum, each)) for each in amounts.transpose(1, 2, 0)], categories


def _look_over(
    ledger: Ledger, number: int, fields: Wanted, folder: Path, name: str
) -> tuple[list[Path], tuple[list[list[float]], dict[str, list[object]]]]:
    totals = ledger.of_shelf(SOURCE, number)
    source = ledger.plan.layers[SOURCE].attributes(totals["id"])
    for field in (*fields.sums, *fields.means):
        column = source.table.columns[field]
        if column.kind == "text" and any("," in cell for cell in column.tolist() if cell):
            raise InputError(
                f"{source.name}: field {field!r} is text with commas, and only all of it can tell "
                "whether they mark decimals. Save it as numbers, or leave out --scheduler"
            )
    carried, sizes = fields.of(source), sizes_of(totals)
    handed_out = totals["paired"] / np.where(totals["whole"], totals["whole"], np.inf)
    shares = [1, handed_out, 1 - sizes.shares(sizes.covered)]
    amounts = [
        [math.fsum(np.nan_to_num(values) * share) for share in shares]
        for values in carried.sums.values()
    ]
    seen = {
        field: source.table.columns[field].take(np.unique(category, return_index=True)[1]).tolist()
        for field, (_, category) in carried.shares.items()
    }
    return [], (amounts, seen)


def _receive(
    ledger: Ledger,
    number: int,
    fields: Wanted,
    categories: dict[str, list[str]],
    delivery: Delivery,
    folder: Path,
    name: str,
) -> tuple[list[Path], Part]:
    sources, targets = ledger.plan.layers
    target, totals = targets.whole_shelf(number), ledger.of_shelf(TARGET, number)
    keys, sums = _pools(ledger, totals["id"], fields, categories)
    # Where sources overlap, a pool may be larger than its target, and no pair can be.
    whole = totals["whole"][keys[0]]
    copies = np.ceil(sums[0] / np.where(whole, whole, np.inf)).astype(int).clip(min=1)
    keys, sums = keys.repeat(copies, axis=1), (sums / copies).repeat(copies, axis=1)
    area, pools = sums[0], iter(sums[1:])
    # A last source, in no pair, has the last of the categories, so that each gets its column.
    pooled = Carried(
        {field: np.append(next(pools), 0) for field in fields.sums},
        {field: np.append(next(pools) / np.where(area, area, 1), 0) for field in fields.means},
        {
            field: (names, np.append(category, len(names) - 1))
            for (field, names), category in zip(categories.items(), keys[1:], strict=False)
        },
        fields.coverage,
    )
    whole = np.append(area, 0)[None]
    rows = np.array([np.arange(len(area)), keys[0]])
    pairs = Pairs(rows, area[None], [Sizes(whole, whole), sizes_of(totals)])
    with reworded(lambda text: None if ", unallocated " in text else text):  # said of all shelves
        table = apportioned(pairs, sources.blank, target, pooled)
    return delivery(replace(target, shapes=each_valid(target.geometry), table=table), name)


def _pools(
    ledger: Ledger, targets: np.ndarray, fields: Wanted, categories: dict[str, list[str]]
) -> tuple[np.ndarray, np.ndarray]:
    """A column for each pool. Its keys are its place in `targets`, its categories and its nulls.

    Its sums are its area, what each count hands over, and each rate times the area.
    """
    sources, count = ledger.plan.layers[SOURCE], len(fields.sums) + len(fields.means)
    keys, sums = np.empty((1 + len(categories) + count, 0), int), np.empty((1 + count, 0))
    for row, other, area in ledger.measured(TARGET, targets):
        row, area = row[other >= 0], area[other >= 0]
        ids, giver = np.unique(other[other >= 0], return_inverse=True)
        with reworded(lambda text: None):  # it was said when the sources were looked over
            carried = fields.of(sources.attributes(ids))
        share = sizes_of(ledger.of_ids(SOURCE, ids)).shares(area[None], giver)
        values = [each[giver] * share for each in carried.sums.values()]
        values += [each[giver] * area for each in carried.means.values()]
        kinds = [
            np.array([categories[field].index(each) for each in names], int)[category[giver]]
            for field, (names, category) in carried.shares.items()
        ]
        keys = np.hstack([keys, [row, *kinds, *map(np.isnan, values)]])
        first, pool = distinct_rows(*keys)
        sums = np.array(
            [np.bincount(pool, each) for each in np.hstack([sums, [area, *values]])], float
        )
        keys = keys[:, first]
    return keys, sums
