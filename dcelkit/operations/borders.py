"""Borders: the whole lines at which one feature, or one value, ends and another begins."""

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.measure import lengths
from dcelkit.features.table import Table, value_key
from dcelkit.geometry.shapes import Shapes
from dcelkit.operations.chains.tracing import lines_through, take_directed, trace_chains
from dcelkit.support.ragged import offsets, ranges
from dcelkit.support.threads import in_order
from dcelkit.topology.dcel import Dcel

SEGMENTS_AT_ONCE = 100_000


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
    differ = sides[:, 0] != sides[:, 1]
    ends, sides, xy = dcel.origin.reshape(-1, 2)[differ], sides[differ], dcel.xy
    chains = trace_chains(ends, np.zeros(len(xy), bool))
    left, right = sides.ravel()[chains.first_half], sides.ravel()[chains.first_half ^ 1]
    turned = (left < 0) | ((right >= 0) & (right < left))
    left, right = np.where(turned, right, left), np.where(turned, left, right)
    rows = np.lexsort((right, left))
    rows = rows[np.where(right[rows] < 0, outer, inner)]
    start, points = take_directed(chains.start, rows, turned[rows])
    return lines_through(xy, chains.vertex[points], start), left[rows], right[rows]


def line_lengths(lines: Shapes, crs: Crs | None) -> np.ndarray:
    """The length of each feature, which is one line."""
    counts = np.diff(lines.path_start) - 1
    first = ranges(lines.path_start[:-1], counts)

    def measure(start: int) -> np.ndarray:
        return lengths(lines.xy[first[start : start + SEGMENTS_AT_ONCE, None] + (0, 1)], crs)

    found = list(in_order(measure, range(0, len(first), SEGMENTS_AT_ONCE)))
    return np.add.reduceat(np.concatenate(found), offsets(counts)[:-1]) if found else np.empty(0)
