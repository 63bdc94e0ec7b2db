"""`crosswalk` in tasks."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import POINT, Shapes, bounds_of
from dcelkit.globe.trust import note_distortion, note_if_degrees
from dcelkit.jobs.cluster.delivery import Delivery, Part
from dcelkit.jobs.cluster.inputs import keeping
from dcelkit.jobs.cluster.job import Job
from dcelkit.jobs.cluster.measuring import measure
from dcelkit.jobs.cluster.receipts import recipe
from dcelkit.jobs.cluster.surveying import Survey, Work, numbered
from dcelkit.jobs.cluster.totals import Ledger, each_valid, sizes_of
from dcelkit.operations.sharing.crosswalk import crosswalk_table, largest_table
from dcelkit.operations.sharing.pairs import Pairs
from dcelkit.operations.sharing.ruler import Ruler
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural


def crosswalk_in_tasks(job: Job, min_share: float | None, largest: bool) -> int:
    with job.started(0 if largest else None) as (survey, delivery):
        layers = survey.shelve(keeping(survey.inputs, survey.heads, job.fields)).layers
        files, ruler = measure(survey)
        ledger = Ledger.added_up(survey, files, (ruler, ()))
        if largest:
            if min_share:
                note("--min-share has no effect with --largest: a best match is always kept")
            works: list[Work] = [
                partial(_largest, ledger, number, delivery)
                for number in range(len(layers[0].shelves))
            ]
        else:
            works = [partial(_pairs, ledger, file, min_share, delivery) for file in range(files)]
            _note_units(survey, ruler)
            for side in (0, 1):
                _note_unmatched(ledger, side)
        parts = survey.run("pairing", numbered(works), recipe(min_share, largest, delivery))
        return delivery.collect(parts)


def _pairs(
    ledger: Ledger, file: int, min_share: float | None, delivery: Delivery, folder: Path, name: str
) -> tuple[list[Path], Part]:
    first, second, area = ledger.measurements(file)[0]
    chosen = np.flatnonzero(second >= 0)
    keys = first[chosen], second[chosen]
    ids, rows = zip(*(np.unique(own, return_inverse=True) for own in keys), strict=True)
    totals = [ledger.of_ids(side, own) for side, own in enumerate(ids)]
    layers = [layer.attributes(own) for layer, own in zip(ledger.plan.layers, ids, strict=True)]
    pairs = Pairs(np.array(rows), area[None, chosen], [sizes_of(each) for each in totals])
    table = crosswalk_table(pairs, layers, None)
    if min_share:  # a feature's best match may be in another task, so the totals tell it
        is_kept = np.maximum(pairs.shares(0), pairs.shares(1)) >= min_share
        for side in (0, 1):
            is_kept |= totals[side]["partner"][rows[side]] == keys[1 - side]
        if len(dropped := np.flatnonzero(~is_kept)):
            note(
                f"left out {plural(len(dropped), 'pair')} under {min_share:g} of both features: "
                f"{first_few(map('{}-{}'.format, keys[0][dropped], keys[1][dropped]))}"
            )
        table = table.take(np.flatnonzero(is_kept))
    return delivery(Layer(None, table, layers[0].crs, "the crosswalk"), name)


def _largest(
    ledger: Ledger, number: int, delivery: Delivery, folder: Path, name: str
) -> tuple[list[Path], Part]:
    first, second = ledger.plan.layers
    layer, totals = first.whole_shelf(number), ledger.of_shelf(0, number)
    paired = np.flatnonzero(totals["partner"] >= 0)
    ids, partner = np.unique(totals["partner"][paired], return_inverse=True)
    sizes = [sizes_of(totals), sizes_of(ledger.of_ids(1, ids))]
    pairs = Pairs(np.array([paired, partner]), totals["shared"][None, paired], sizes)
    table = largest_table(pairs, [layer, second.attributes(ids)])
    return delivery(replace(layer, shapes=each_valid(layer.geometry), table=table), name)


def _note_units(survey: Survey, ruler: Ruler) -> None:
    blank = survey.plan.layers[0].blank
    note_if_degrees(blank.crs, bounds_of(survey.spread), blank.name, "area")
    if ruler.geographic is None:
        note_distortion(replace(blank, shapes=Shapes.uniform(survey.spread[None], POINT)), "area")


def _note_unmatched(ledger: Ledger, side: int) -> None:
    layer, count = ledger.plan.layers[side], 0
    ids: list[int] = []
    for number in range(len(layer.shelves)):
        totals = ledger.of_shelf(side, number)
        alone = totals["id"][totals["partner"] < 0]
        count, ids = count + len(alone), ids + alone[:10].tolist()
    if count:
        note(
            f"{layer.blank.name}: {plural(count, 'feature')} with no area in the other map, and "
            f"in no row: {first_few(ids)}"
        )
