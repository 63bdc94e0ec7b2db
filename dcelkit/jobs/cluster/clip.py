"""`clip` in tasks."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.formats.common.point_columns import candidates
from dcelkit.geometry.shapes import POINT, SHELL
from dcelkit.jobs.cluster.gathering import Surroundings
from dcelkit.jobs.cluster.inputs import keeping
from dcelkit.jobs.cluster.job import Job
from dcelkit.jobs.cluster.stitching import Fragments
from dcelkit.jobs.cluster.tiles import Operation, in_tiles, sorted_out
from dcelkit.maps.as_given import as_given
from dcelkit.operations.overlaying.masking import clip
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural
from dcelkit.topology.tolerance import EXACT


@dataclass(frozen=True)
class Clip(Operation):
    erase: bool
    is_uncut: bool

    @property
    def whole(self) -> Collection[int]:
        return (0,) if self.is_uncut else ()

    def in_tile(self, near: Surroundings) -> tuple[Layer, Fragments]:
        rows = clip(near.layers[0], near.layers[1], self.erase, self.is_uncut)
        keys = rows.file_ids(np.arange(len(rows)))[None]
        own, fragments = sorted_out(near, rows, keys)
        return as_given(own, EXACT).features if self.is_uncut else own, fragments


def clip_in_tasks(job: Job, operation: Clip) -> int:
    with job.started() as (survey, delivery):
        kept = keeping(survey.inputs[:1], survey.heads[:1], job.fields)
        layer, mask = survey.shelve([*kept, replace(survey.inputs[1], fields=())]).layers
        if mask.path_kinds and SHELL not in mask.path_kinds:
            raise InputError(
                f"{mask.blank.name}: a mask needs polygons, and it has none. Name the map first, "
                "and then the mask"
            )
        has_columns = candidates(list(layer.blank.table.columns), hints=True)
        if set(layer.path_kinds) == {POINT} and delivery.is_table and not has_columns:
            note(f"{layer.blank.name}: the rows have no coordinates. --wkt adds them")
        rows = delivery.collect(in_tiles(survey, "clipping", operation, delivery))
    note(f"{layer.blank.name}: kept {rows:,} of {plural(layer.count, 'feature')}")
    return rows
