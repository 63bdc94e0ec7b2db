"""How much each feature of one layer shares with each of another: by area, and by weight."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from dcelkit.geometry.shapes import HOLE, Shapes
from dcelkit.operations.overlaying.meetings import Meeting, Role, combinations, meet
from dcelkit.operations.piles.depth import is_deep
from dcelkit.operations.piles.sheets import quietly, thinned
from dcelkit.operations.sharing.ruler import Ruler
from dcelkit.operations.sharing.weights import Weights
from dcelkit.support.ragged import distinct_rows
from dcelkit.support.record import record
from dcelkit.topology.rings import trace_faces
from dcelkit.topology.tolerance import Tolerance

AREA, WEIGHT = 0, -1


@record
class Sizes:
    """Of each feature of a layer. A feature that is in no pair may have 0 for both.

    Here and in `Pairs`, a size has the rows AREA and WEIGHT, which without weights are one row.

    whole    all of it
    covered  what lies in any feature of the other layer
    """

    whole: np.ndarray
    covered: np.ndarray

    def is_weightless(self) -> np.ndarray:
        return (self.whole[WEIGHT] == 0) & (self.whole[AREA] > 0)

    def shares(self, parts: np.ndarray, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The share of these features that `parts` are: by weight, or by area if one has none."""
        sizes = self.whole[:, rows]
        has_weight = sizes[WEIGHT] > 0
        part, whole = (np.where(has_weight, each[WEIGHT], each[AREA]) for each in (parts, sizes))
        return np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0).clip(max=1)


@record
class Pairs:
    """The pairs of features that share area, in order.

    rows    int64 (2, pairs): the feature of the first layer, and that of the second
    shared  the size of what the two have in common
    sizes   of the first layer and the second
    """

    rows: np.ndarray
    shared: np.ndarray
    sizes: Sequence[Sizes]

    def shares(self, layer: int) -> np.ndarray:
        return self.sizes[layer].shares(self.shared, self.rows[layer])


def find_pairs(
    first: Shapes,
    second: Shapes,
    ruler: Ruler,
    tolerance: Tolerance,
    weights: Weights | None = None,
    covered: Sequence[int] = (),
) -> Pairs:
    """Only the layers that `covered` names, as 0 and 1, are sure to get `Sizes.covered`."""
    if weights is None or weights.values is None or not is_deep(weights.polygons):
        return _pairs(first, second, ruler, tolerance, weights, covered)
    # Weights add up, so a sheet of them can go at a time.
    sheets = map(weights.take, thinned(weights.polygons, len(first.xy) + len(second.xy)))
    lots = (_pairs(first, second, ruler, tolerance, sheet, covered) for sheet in sheets)
    with quietly():
        return reduce(_with_weights_of, lots)


def _with_weights_of(pairs: Pairs, other: Pairs) -> Pairs:
    """The sum of two measurements of the same layers by different weights."""

    def added(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.array([np.maximum(a[AREA], b[AREA]), a[WEIGHT] + b[WEIGHT]])

    rows = np.hstack([pairs.rows, other.rows])  # rounding may give either a sliver of its own
    leaders, pair = distinct_rows(*rows)
    own, others = np.zeros((2, 2, len(leaders)))
    count = pairs.rows.shape[1]
    own[:, pair[:count]], others[:, pair[count:]] = pairs.shared, other.shared
    sizes = [
        Sizes(added(a.whole, b.whole), added(a.covered, b.covered))
        for a, b in zip(pairs.sizes, other.sizes, strict=True)
    ]
    return Pairs(rows[:, leaders], added(own, others), sizes)


def _pairs(
    first: Shapes,
    second: Shapes,
    ruler: Ruler,
    tolerance: Tolerance,
    weights: Weights | None,
    covered: Sequence[int],
) -> Pairs:
    def is_useful(roles: Sequence[Role]) -> bool:
        outlines = [layer for layer in (0, 1) if roles[layer] == Role.OUTLINE]
        return not outlines or (len(outlines) == 1 and 1 - outlines[0] in covered)

    layers = [each.keep_paths(each.path_kind <= HOLE) for each in (first, second)]
    found = meet(
        [*layers, *([] if weights is None else [weights.polygons])],
        lambda meeting: _measured(meeting, ruler, weights),
        tolerance,
        required=(0, 1),
        is_useful=is_useful,
        undivided=(2,),
        whole_features=True,
    )
    rows, shared = np.hstack([each[0] for each in found]), np.hstack([each[1] for each in found])
    order = np.lexsort(rows[::-1])
    sizes = [Sizes(*np.zeros((2, len(shared), len(layer)))) for layer in layers]
    for *_, of_layers in found:
        for total, (features, own) in zip(sizes, of_layers, strict=True):
            total.whole[:, features] = own.whole
            total.covered[:, features] += own.covered
    return Pairs(rows[:, order], shared[:, order], sizes)


def _measured(
    meeting: Meeting, ruler: Ruler, weights: Weights | None
) -> tuple[np.ndarray, np.ndarray, list[tuple[np.ndarray, Sizes]]]:
    """`rows` and `shared`; and for both layers, the features that it has and their sizes."""
    dcel, spans, parts = meeting.dcel, meeting.spans, meeting.parts
    every_face = np.arange(dcel.face_count)
    faces = np.flatnonzero(dcel.face_feature >= 0)
    size = np.zeros((1 if weights is None else 2, dcel.face_count))
    size[AREA, faces] = ruler.areas(trace_faces(dcel, faces))
    if weights is not None:
        size[WEIGHT] = weights.of_faces(dcel, spans, size[AREA])
    is_in = [dcel.depths(every_face, span) > 0 for span in spans[:2]]

    def added(face: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
        return np.array([np.bincount(group, row[face], count) for row in size], float)

    of_layers = []
    for layer, other in ((0, 1), (1, 0)):
        span = range(0) if parts[layer].role == Role.OUTLINE else spans[layer]
        face, feature = dcel.covers(every_face, within=span)
        present, feature = np.unique(feature - span.start, return_inverse=True)
        inside = is_in[other][face] & (parts[other].role != Role.SHEET)
        sizes = Sizes(
            added(face, feature, len(present)), added(face[inside], feature[inside], len(present))
        )
        of_layers.append((parts[layer].layer_rows(present), sizes))

    has_outline = any(part.role == Role.OUTLINE for part in parts)
    faces = np.flatnonzero(is_in[0] & is_in[1] & (not has_outline))
    position, ids = combinations(dcel, spans[:2], faces)
    leaders, pair = distinct_rows(*ids)
    rows = np.array([parts[layer].layer_rows(ids[layer, leaders]) for layer in (0, 1)])
    return rows, added(faces[position], pair, len(leaders)), of_layers
