"""Rows that no tile can make alone, since all of their features are large.

Nothing is cut, so there is no seam to mend. A tile knows a row's vertices within it exactly, and
gives the edges that have an end there. Of an edge that leaves, it knows the direction, but not
where the next vertex is. That is found among the edges that enter other tiles:

    o---->...|  |...---->o       ->       o------------->o
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.jobs.cluster.plan import Plan
from dcelkit.jobs.cluster.storing import fetch
from dcelkit.operations.faces import feature_polygons
from dcelkit.operations.piles.sheets import apart
from dcelkit.support.errors import TopologyError
from dcelkit.support.messages import spelled
from dcelkit.support.ragged import distinct_rows, group_by, offsets, owners, take_rows
from dcelkit.support.record import record
from dcelkit.topology.builder import bounded_by

# Units in the last place by which rounded crossings may have led an edge off its line.
_DRIFT = 64


@record
class Fragments:
    """What a tile knows of some rows.

    layer   their attributes
    keys    int64 (layers, rows): their features, by id; -1 for none
    start   int64 (rows + 1): the edges of each
    ends    float64 (edges, 2, 2): from and to, with the row's area on the left
    inside  bool (edges, 2): which ends are in the tile
    """

    layer: Layer
    keys: np.ndarray
    start: np.ndarray
    ends: np.ndarray
    inside: np.ndarray

    @staticmethod
    def of(rows: Layer, keys: np.ndarray, box: np.ndarray) -> "Fragments":
        """From rows that are right within the tile `box` and a little beyond."""
        shapes = rows.geometry
        is_inside: np.ndarray = np.all((shapes.xy >= box[:2]) & (shapes.xy < box[2:]), axis=1)
        first = shapes.edge_starts()
        first = first[is_inside[first] | is_inside[first + 1]]
        points = np.column_stack([first, first + 1])
        start = np.searchsorted(first, shapes.path_start[shapes.feature_start])
        found = Fragments(
            replace(rows, shapes=None), keys, start, shapes.xy[points], is_inside[points]
        )
        return found.take(np.flatnonzero(np.diff(start)))

    def take(self, rows: np.ndarray) -> "Fragments":
        start, edges = take_rows(self.start, rows)
        layer, keys = self.layer.take(rows), self.keys[:, rows]
        return Fragments(layer, keys, start, self.ends[edges], self.inside[edges])

    def share(self, share: int, shares: int) -> "Fragments":
        """One of so many shares of the rows. A row is in the same share in every tile."""
        mixed = np.zeros(self.keys.shape[1], np.uint64)
        for ids in self.keys.astype(np.uint64):
            mixed = (mixed + ids) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)
        return self.take(np.flatnonzero(mixed % np.uint64(shares) == share))


def stitched(plan: Plan, files: Sequence[Path], share: int, shares: int) -> Layer:
    """A share of the rows whose fragments are in the files."""
    found = [fetch(file).share(share, shares) for file in files]
    layer = Layer.concatenate([each.layer for each in found])
    keys = np.hstack([each.keys for each in found])
    first, row = distinct_rows(*keys)
    row = np.repeat(row, np.concatenate([np.diff(each.start) for each in found]))
    ends = np.concatenate([each.ends for each in found])
    inside = np.concatenate([each.inside for each in found])
    del found
    sizes = np.bincount(row, minlength=len(first))
    if len(first):
        plan.require_room(int(sizes.max()), plan.row_label(keys[:, first[sizes.argmax()]]))

    leaving, entering = np.flatnonzero(~inside[:, 1]), np.flatnonzero(~inside[:, 0])
    ends[leaving, 1] = _destinations(ends[leaving], row[leaving], ends[entering], row[entering])
    own = np.flatnonzero(inside[:, 0])
    start, order = group_by(row[own], len(first))
    ends = ends[own[order]]
    del row, own, order
    return replace(layer.take(first), shapes=_polygons(ends, start, plan.task_size), ids=None)


def _destinations(
    leaving: np.ndarray, own_row: np.ndarray, entering: np.ndarray, other_row: np.ndarray
) -> np.ndarray:
    """For each edge that leaves a tile, the end of its own one of those that enter a tile."""
    found = leaving[:, 1].copy()
    # Most edges are short, and both tiles have all of them.
    both = np.concatenate([leaving, entering]).reshape(-1, 4)
    _, edge = distinct_rows(np.append(own_row, other_row), *both.T)
    own, other = np.split(edge, [len(leaving)])
    lone, free = np.flatnonzero(~np.isin(own, other)), np.flatnonzero(~np.isin(other, own))
    rows = int(own_row.max(initial=0)) + 1
    start, order = group_by(other_row[free], rows)
    is_free = np.ones(len(entering), bool)
    for each in lone.tolist():
        choices = free[order[start[own_row[each]] : start[own_row[each] + 1]]]
        choices = choices[is_free[choices]]
        chosen = choices[_continuation(leaving[each], entering[choices])]
        found[each], is_free[chosen] = entering[chosen, 1], False
    return found


def _continuation(edge: np.ndarray, others: np.ndarray) -> int:
    """Of the other edges that lie on this one's line, the one that ends next.

    Among edges on one line, any pairing bounds the same area. So this only chooses, floating
    point will do, and the builder judges the result.
    """
    step, steps, span = edge[1] - edge[0], others[:, 1] - others[:, 0], others[:, 1] - edge[0]
    length = np.hypot(*span.T)
    drift = _DRIFT * np.spacing(np.maximum(np.abs(others).max(axis=(1, 2)), np.abs(edge).max()))
    is_on_line = np.ones(len(others), bool)
    for dx, dy in (step, steps.T):
        aside = np.abs(dx * span[:, 1] - dy * span[:, 0])
        is_on_line &= aside <= drift * (np.hypot(dx, dy) + length)
    if not is_on_line.any():
        raise TopologyError(f"tasks disagree about the edge that leaves {spelled(edge[0])}")
    is_ahead = (span @ step > 0) & (steps @ step > 0)
    return int(np.lexsort((length, ~is_ahead, ~is_on_line))[0])


def _polygons(ends: np.ndarray, start: np.ndarray, most: int) -> Shapes:
    """What each row of edges encloses. Rows that may overlap are built apart."""
    parts, built, sizes = [], [np.empty(0, int)], np.diff(start)
    corners = [pick.reduceat(ends[:, 0], start[:-1]) for pick in (np.minimum, np.maximum)]
    for sheet in apart(Shapes.uniform(np.stack(corners, axis=1), LINE), np.arange(len(sizes))):
        cuts = np.flatnonzero(np.diff(offsets(sizes[sheet])[:-1] // most, prepend=-1))
        for rows in np.split(sheet, cuts[1:]):
            own_start, own = take_rows(start, rows)
            own = ends[own]
            dcel = bounded_by(own, owners(own_start), len(rows))
            del own
            parts.append(feature_polygons(dcel, len(rows)))
            built.append(rows)
    return Shapes.concatenate(parts).take(np.argsort(np.concatenate(built)))
