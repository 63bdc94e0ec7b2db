"""Several layers in one map, or in a few where a layer is deep.

A deep layer takes part with one sheet at a time, which tells where that sheet's features are, and
once with its outline, which tells where none is. So each combination of features has one meeting
that answers for it.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from enum import Enum
from functools import cache, cached_property
from itertools import pairwise, product
from typing import TypeVar

import numpy as np

from dcelkit.geometry.shapes import HOLE, Shapes
from dcelkit.operations.overlaying.pruning import prune
from dcelkit.operations.piles.depth import is_deep
from dcelkit.operations.regrouping import as_one, split_like
from dcelkit.support.ragged import join_rows, offsets, ranges
from dcelkit.support.record import record
from dcelkit.topology.builder import Arrangement, arrange
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.tolerance import EXACT, Tolerance

Result = TypeVar("Result")
Role = Enum("Role", ["WHOLE", "SHEET", "OUTLINE"])


@record
class Part:
    """What a layer brings to a meeting.

    rows        for a sheet: the row in the layer of each feature
    is_rounded  it comes from earlier builds, which rounded their crossings
    """

    shapes: Shapes
    role: Role = Role.WHOLE
    rows: np.ndarray | None = None
    is_rounded: bool = False

    def layer_rows(self, features: np.ndarray) -> np.ndarray:
        """-1 stays."""
        return features if self.rows is None else np.append(self.rows, -1)[features]


@record
class Meeting:
    """A part of each layer. Their map is built when first needed."""

    parts: Sequence[Part]
    tolerance: Tolerance

    @cached_property
    def arrangement(self) -> Arrangement:
        return arrange(Shapes.concatenate([part.shapes for part in self.parts]), self.tolerance)

    @property
    def dcel(self) -> Dcel:
        return self.arrangement.dcel

    @property
    def spans(self) -> list[range]:
        """The ids that each part's features have in the map."""
        ends = offsets([len(part.shapes) for part in self.parts]).tolist()
        return [range(*pair) for pair in pairwise(ends)]

    def answers_for(self, covered: np.ndarray) -> np.ndarray:
        """Which places are this meeting's, given a row for each part that says which it covers."""
        own = np.ones(covered.shape[1], bool)
        for part, covers in zip(self.parts, covered, strict=True):
            if part.role != Role.WHOLE:
                own &= covers == (part.role == Role.SHEET)
        return own

    def layer_rows(self, ids: np.ndarray) -> np.ndarray:
        return np.array([part.layer_rows(row) for part, row in zip(self.parts, ids, strict=True)])


def combinations(
    dcel: Dcel, spans: Sequence[range], faces: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The ways of taking one covering feature from each span, at each of some places.

    `faces` has the face of each place, or a row of them for each span. Gives the places; and a
    row for each span, with the feature's number within it, or -1 for none.
    """
    position = np.arange(faces.shape[-1])
    ids = np.empty((0, len(position)), np.int64)
    for span, own in zip(spans, np.broadcast_to(faces, (len(spans), len(position))), strict=True):
        place, feature = dcel.covers(own, within=span)
        counts = np.bincount(place, minlength=len(own))
        start = offsets(np.maximum(counts, 1))
        choices = np.full(start[-1], -1)
        choices[ranges(start[:-1], counts)] = feature - span.start
        if len(choices) > len(own):
            earlier, chosen = join_rows(start, position)
            position, ids = position[earlier], np.vstack([ids.take(earlier, 1), choices[chosen]])
        else:
            ids = np.vstack([ids, choices[position]])
    return position, ids


def lowest_of(
    dcel: Dcel, faces: np.ndarray, span: range, unless: np.ndarray | None = None
) -> np.ndarray:
    """The lowest of the features that `Dcel.covers` gives for each face; else the span's end."""
    lowest = np.full(len(faces), span.stop, np.int32)
    np.minimum.at(lowest, *dcel.covers(faces, unless, span))
    return lowest


def meet(
    layers: Sequence[Shapes],
    work: Callable[[Meeting], Result],
    tolerance: Tolerance,
    *,
    required: Collection[int],
    is_useful: Callable[[Sequence[Role]], bool],
    undivided: Collection[int] = (),
    whole_features: bool = False,
) -> list[Result]:
    """What `work` makes of each meeting; there is at least one.

    required        the layers beyond which nothing matters. Only these are divided for their lines.
    is_useful       whether to hold the meetings in which the layers have these roles
    undivided       layers that take part whole, however deep
    whole_features  a feature that matters anywhere keeps all its paths
    """
    if tolerance == EXACT:
        layers = prune(layers, required, whole_features)
    deep = [
        number
        for number, layer in enumerate(layers)
        if number not in undivided and is_deep(_divisible(layer, number in required)[0])
    ]
    if not deep:
        return [work(Meeting([Part(layer) for layer in layers], tolerance))]
    from dcelkit.operations.piles.sheets import Rounding, each_build, snapped_first
    from dcelkit.operations.piles.uniting import warn_of_collapse

    layers, tolerance = snapped_first(layers, tolerance)
    warn_of_collapse(Shapes.concatenate(layers), tolerance)
    rounding = Rounding(layers)
    beside = sum(len(layer.xy) for number, layer in enumerate(layers) if number not in deep)

    @cache
    def parts_of(number: int, role: Role) -> list[Part]:
        return _parts(layers[number], role, number in required, beside)

    def hold(parts: Sequence[Part]) -> Result:
        shapes: Sequence[Shapes] = [part.shapes for part in parts]
        if tolerance == EXACT:
            sheets = [number for number, part in enumerate(parts) if part.role == Role.SHEET]
            shapes = prune(shapes, {*required, *sheets}, whole_features)
        if any(part.is_rounded for part in parts):
            shapes = split_like(rounding.rejoined(Shapes.concatenate(shapes)), shapes)
        parts = [replace(part, shapes=each) for part, each in zip(parts, shapes, strict=True)]
        return work(Meeting(parts, tolerance))

    possible = [
        [Role.SHEET, Role.OUTLINE] if n in deep else [Role.WHOLE] for n in range(len(layers))
    ]
    meetings = [
        parts
        for roles in filter(is_useful, product(*possible))
        for parts in product(*(parts_of(*each) for each in enumerate(roles)))
    ]
    return each_build(hold, meetings)


def _divisible(layer: Shapes, is_required: bool) -> tuple[Shapes, Shapes]:
    """The paths that may be shared out among sheets; and the lines that cut in every meeting."""
    divided = (layer.path_kind <= HOLE) | (is_required and not layer.has_polygons())
    return layer.keep_paths(divided), as_one(layer.keep_paths(~divided))


def _parts(layer: Shapes, role: Role, is_required: bool, beside: int) -> list[Part]:
    from dcelkit.operations.piles.sheets import thinned
    from dcelkit.operations.piles.uniting import piles_united, union

    if role == Role.WHOLE:
        return [Part(layer)]
    shapes, lines = _divisible(layer, is_required)
    if role == Role.OUTLINE:
        outline = union(shapes)
        return [Part(Shapes.concatenate([outline, lines]), role, is_rounded=True)]
    flat = piles_united(shapes)
    return [
        Part(Shapes.concatenate([flat.take(rows), lines]), role, rows, flat is not shapes)
        for rows in thinned(flat, beside)
    ]
