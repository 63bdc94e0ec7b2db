"""`overlay` in tasks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import LINE, SHELL, Shapes
from dcelkit.jobs.cluster.gathering import Surroundings
from dcelkit.jobs.cluster.inputs import keeping
from dcelkit.jobs.cluster.job import Job
from dcelkit.jobs.cluster.plan import Catalogue
from dcelkit.jobs.cluster.stitching import Fragments
from dcelkit.jobs.cluster.tiles import Operation, in_tiles, sorted_out
from dcelkit.operations.overlaying.cutting import overlay_lines
from dcelkit.operations.overlaying.overlay import overlay
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note
from dcelkit.topology.tolerance import EXACT


@dataclass(frozen=True)
class Overlay(Operation):
    """`kinds` has SHELL for a layer with polygons, LINE for one of only lines, and else None."""

    how: str
    kinds: tuple[int | None, ...]
    has_lines: bool

    @property
    def whole(self) -> Collection[int]:
        """Whether lines cut a row into pieces can only be seen on all of it."""
        return [n for n, kind in enumerate(self.kinds) if kind == SHELL and self.has_lines]

    def in_tile(self, near: Surroundings) -> tuple[Layer, Fragments]:
        layers = list(map(_of_kind, near.layers, self.kinds)) if self.has_lines else near.layers
        return sorted_out(near, *keyed(overlay(layers, self.how, EXACT, None), len(layers)))


@dataclass(frozen=True)
class LineOverlay(Operation):
    how: str

    def in_tile(self, near: Surroundings) -> tuple[Layer, Fragments]:
        layers = [
            replace(layer, shapes=shapes.keep_paths((shapes.path_kind == LINE) == (number == 0)))
            for number, (layer, shapes) in enumerate((each, each.geometry) for each in near.layers)
        ]
        return sorted_out(near, *keyed(overlay_lines(layers, self.how, EXACT), len(layers)))


def keyed(result: Layer, layers: int) -> tuple[Layer, np.ndarray]:
    """With the ids that its first columns have."""
    ids = [column.arrays() for column in list(result.table.columns.values())[:layers]]
    return result, np.array([np.where(null, -1, values) for values, null in ids])


def _of_kind(layer: Layer, kind: int | None) -> Layer:
    """With a path of no size, so that each task's part has the say that its layer has."""
    if kind is None:
        return layer
    place = layer.geometry.xy[:1] if len(layer.geometry.xy) else np.zeros((1, 2))
    speck = Shapes.uniform(np.tile(place, (1, 4, 1)), kind)
    rows = np.append(np.arange(len(layer)), -1)
    shapes = Shapes.concatenate([layer.geometry, speck])
    return replace(layer, shapes=shapes, table=layer.table.take(rows), ids=layer.file_ids(rows))


def overlay_in_tasks(job: Job, how: str, of_lines: bool) -> int:
    with job.started() as (survey, delivery):
        layers = survey.shelve(keeping(survey.inputs, survey.heads, job.fields)).layers
        operation = _line_overlay(layers, how) if of_lines else _overlay(layers, how)
        return delivery.collect(in_tiles(survey, "overlaying", operation, delivery))


def _overlay(layers: Sequence[Catalogue], how: str) -> Overlay:
    kinds = tuple(min(layer.path_kinds, default=None) for layer in layers)
    if LINE in kinds and SHELL not in kinds:
        raise InputError(
            "these maps have only lines, and a face between lines has no feature by which a task "
            "could own it. Leave out --scheduler"
        )
    return Overlay(how, kinds, any(LINE in layer.path_kinds for layer in layers))


def _line_overlay(layers: Sequence[Catalogue], how: str) -> LineOverlay:
    first, *others = layers
    if first.path_kinds and LINE not in first.path_kinds:
        raise InputError(f"{first.blank.name}: it has no lines to report. Give the lines first")
    if SHELL in first.path_kinds:
        note(f"{first.blank.name}: left out its polygons")
    for other in others:
        if other.path_kinds == {LINE}:
            raise InputError(f"{other.blank.name}: it has only lines, and only polygons cut lines")
    return LineOverlay(how)
