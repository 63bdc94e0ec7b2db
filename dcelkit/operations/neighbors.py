"""Which features border on which."""

from itertools import pairwise

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.measure import lengths
from dcelkit.globe.periodic import across_seam, seam_vertices
from dcelkit.operations.faces import borders
from dcelkit.support.ragged import distinct_rows, join_rows, offsets
from dcelkit.topology.dcel import Dcel

_COVERS_AT_ONCE = 2_000_000


def neighbors(dcel: Dcel, corners: bool, crs: Crs | None) -> tuple[np.ndarray, ...]:
    """Each ordered pair, by feature and then neighbour, and the length of its border.

    The border of two features is where both end from opposite sides. If they overlap, the longer
    of their outlines within each other is added, so that a sliver counts once.
    """
    own, other, facing, inner = _across_edges(dcel.verified(), crs)
    pairs = [(own, other, facing, inner), (other, own, 0 * facing, -inner)]
    if corners:
        own, other = _at_vertices(dcel, crs)
        pairs.append((own, other, np.zeros(len(own)), np.zeros(len(own))))
    own, other, facing, inner = map(np.concatenate, zip(*pairs, strict=True))
    first, pair = distinct_rows(own, other)
    longer = np.zeros(len(first))
    np.maximum.at(longer, pair, np.abs(inner))
    return own[first], other[first], np.bincount(pair, facing, len(first)) + longer


def _across_edges(dcel: Dcel, crs: Crs | None) -> tuple[np.ndarray, ...]:
    """Pairs of a feature and one that lies beyond its outline; how much of that outline the other
    ends at too, and how much it goes on across.
    """
    left, right, length = borders(dcel, np.arange(dcel.face_count), dcel.face_feature >= 0, crs)
    east, west, ends = across_seam(dcel, crs)
    left = np.concatenate([left, dcel.faces_of(east), dcel.faces_of(west)])
    right = np.concatenate([right, dcel.faces_of(west), dcel.faces_of(east)])
    length = np.concatenate([length, *[lengths(ends, crs)] * 2])

    rounds = np.cumsum(dcel.depths(right)) // _COVERS_AT_ONCE
    found = [np.empty(0, np.int64), np.empty(0), np.empty(0)]
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(rounds)) + 1).tolist(), len(left)]):
        part = _pairs_at(dcel, left[start:stop], right[start:stop], length[start:stop])
        key, facing, inner = map(np.append, found, part)
        key, pair = np.unique(key, return_inverse=True)
        found = [key, np.bincount(pair, facing, len(key)), np.bincount(pair, inner, len(key))]
    return found[0] >> 32, found[0] & 0xFFFFFFFF, found[1], found[2]


def _pairs_at(
    dcel: Dcel, left: np.ndarray, right: np.ndarray, length: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    def keys(high: np.ndarray, low: np.ndarray) -> np.ndarray:
        return high.astype(np.int64) << 32 | low

    border, own = dcel.covers(left, unless=right)
    beyond, other = dcel.covers(right)
    ends = np.zeros(len(other), bool)
    ends[np.searchsorted(keys(beyond, other), keys(*dcel.covers(right, unless=left)))] = True
    row, item = join_rows(offsets(np.bincount(beyond, minlength=len(left))), border)
    length = length[border[row]]
    return keys(own[row], other[item]), length * ends[item], length * ~ends[item]


def _at_vertices(dcel: Dcel, crs: Crs | None) -> tuple[np.ndarray, np.ndarray]:
    """The features whose boundaries meet at a vertex where edges branch, or across the seam."""
    east, west = seam_vertices(dcel, crs)
    branches, place = np.bincount(dcel.origin) > 2, np.arange(dcel.vertex_count)
    branches[east], branches[west], place[east] = True, True, west
    halves = np.flatnonzero(branches[dcel.origin])
    half, there = dcel.covers(dcel.faces_of(halves), unless=dcel.faces_of(halves ^ 1))
    vertex = place[dcel.origin[halves[half]]]
    first, _ = distinct_rows(vertex, there)
    vertex, there = vertex[first], there[first]
    own, other = join_rows(offsets(np.bincount(vertex)), vertex)
    return there[own[own != other]], there[other[own != other]]
