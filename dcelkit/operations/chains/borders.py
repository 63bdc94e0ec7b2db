"""Borders: the whole lines at which one feature, or one value, ends and another begins."""

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.table import Table, value_key
from dcelkit.geometry.shapes import Shapes
from dcelkit.globe.periodic import across_seam, along_poles
from dcelkit.operations.chains.tracing import lines_through, take_directed, trace_chains
from dcelkit.support.ragged import ranges
from dcelkit.topology.dcel import Dcel


def first_alike(by: Table) -> np.ndarray:
    """For each row, the first that has the same values."""
    first: dict[tuple[object, ...], int] = {}
    keys = (tuple(map(value_key, record.values())) for record in by.records())
    return np.array([first.setdefault(key, row) for row, key in enumerate(keys)], np.int32)


def borders(
    dcel: Dcel, stand_in: np.ndarray, inner: bool, outer: bool, crs: Crs | None
) -> tuple[Shapes, np.ndarray, np.ndarray]:
    """The lines, and the feature to the left and right of each. Feature f counts as stand_in[f].

    The left is the lower of the two; on an outer border, the right is -1. They are in that order.
    """
    owner = np.append(stand_in, np.int32(-1))[dcel.verified().face_feature]
    sides = owner[dcel.edge_faces()]
    east, west, _ = across_seam(dcel, crs)
    rim = np.concatenate([along_poles(dcel, crs), east >> 1, west >> 1])
    found = [_inside_rim(dcel, sides, rim)]
    if len(east):
        found.append(_along_seam(dcel, sides.ravel(), east, west))
    lines = Shapes.concatenate([lines for lines, _ in found])
    left, right = np.vstack([sides for _, sides in found]).T
    turned = (left < 0) | ((right >= 0) & (right < left))
    left, right = np.where(turned, right, left), np.where(turned, left, right)
    rows = np.lexsort((right, left))
    rows = rows[np.where(right[rows] < 0, outer, inner)]
    start, points = take_directed(lines.path_start, rows, turned[rows])
    return lines_through(lines.xy, points, start), left[rows], right[rows]


def _inside_rim(dcel: Dcel, sides: np.ndarray, rim: np.ndarray) -> tuple[Shapes, np.ndarray]:
    """The chains of edges whose `sides` differ, without those of `rim`; and the sides of each."""
    ends, is_border = dcel.origin.reshape(-1, 2), sides[:, 0] != sides[:, 1]
    pinned = np.zeros(dcel.vertex_count, bool)
    pinned[ends[rim[is_border[rim]]]] = True
    is_border[rim] = False
    return _joined(dcel.xy, ends[is_border], sides[is_border], pinned)


def _along_seam(
    dcel: Dcel, beside: np.ndarray, east: np.ndarray, west: np.ndarray
) -> tuple[Shapes, np.ndarray]:
    """The same for the meridian at which the map is cut open, as if it were glued together.

    `east` and `west` are the half-edges that face each other there. beside[h] is left of h.
    """
    banks = [np.unique(east), np.unique(west)]
    corners = [dcel.edge_ends(halves >> 1) for halves in banks]
    y = np.unique(np.vstack(corners)[..., 1])
    sides = np.full((len(y) - 1, 2), -1, beside.dtype)  # going north from each y
    for side, (halves, ends) in enumerate(zip(banks, corners, strict=True)):
        first, stop = np.searchsorted(y, np.sort(ends[..., 1])).T
        sides[ranges(first, stop - first), side] = beside[halves].repeat(stop - first)
    # A coast is drawn on the side that has the land.
    xy = np.column_stack([np.repeat([ends[0, 0, 0] for ends in corners], len(y)), np.tile(y, 2)])
    low = np.arange(len(sides)) + len(y) * (sides[:, 0] < 0)
    pinned = np.tile(np.pad((sides[1:] != sides[:-1]).any(axis=1), 1), 2)
    differ = sides[:, 0] != sides[:, 1]
    return _joined(xy, np.column_stack([low, low + 1])[differ], sides[differ], pinned)


def _joined(
    xy: np.ndarray, ends: np.ndarray, sides: np.ndarray, pinned: np.ndarray
) -> tuple[Shapes, np.ndarray]:
    chains = trace_chains(ends, pinned)
    halves = chains.first_half[:, None] ^ (0, 1)
    return lines_through(xy, chains.vertex, chains.start), sides.ravel()[halves]
