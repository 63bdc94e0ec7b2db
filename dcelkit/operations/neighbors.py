"""Which features border on which."""

from itertools import pairwise

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.measure import lengths
from dcelkit.globe.periodic import across_seam, seam_vertices
from dcelkit.operations.faces import borders
from dcelkit.support.ragged import distinct_rows, join_rows, offsets
from dcelkit.topology.dcel import Dcel

_COVERS_AT_ONCE = 200_000


def neighbors(
    dcel: Dcel, size: np.ndarray, corners: bool, crs: Crs | None
) -> tuple[np.ndarray, ...]:
    """Each ordered pair, by feature and then neighbour, and the length of its border.

    The border of two features is where both end from opposite sides. If they overlap, the longer
    of their outlines within each other is added, so that a sliver counts once. Of the features
    that lie around another without touching it, only that of the least `size` is its neighbour.
    """
    has_overlaps = len(dcel.verified().cover_nodes) > 0
    meeting = (
        np.unique(_keys(*_at_vertices(dcel, crs)))
        if corners or has_overlaps
        else np.empty(0, np.int64)
    )
    own, other, facing, inner = _across_edges(dcel, size, meeting, crs)
    pairs = [(own, other, facing, inner), (other, own, 0 * facing, inner)]
    if corners:
        pairs.append((meeting >> 32, meeting & 0xFFFFFFFF, 0.0 * meeting, 0.0 * meeting))
    own, other, facing, inner = map(np.concatenate, zip(*pairs, strict=True))
    first, pair = distinct_rows(own, other)
    longer = np.zeros(len(first))
    np.maximum.at(longer, pair, inner)
    return own[first], other[first], np.bincount(pair, facing, len(first)) + longer


def _across_edges(
    dcel: Dcel, size: np.ndarray, meeting: np.ndarray, crs: Crs | None
) -> tuple[np.ndarray, ...]:
    """Pairs of a feature and one that lies beyond its outline; how much of that outline the other
    ends at too, and how much it goes on across.
    """
    left, right, length = borders(dcel, np.arange(dcel.face_count), dcel.face_feature >= 0, crs)
    east, west, ends = across_seam(dcel, crs)
    left = np.concatenate([left, dcel.faces_of(east), dcel.faces_of(west)])
    right = np.concatenate([right, dcel.faces_of(west), dcel.faces_of(east)])
    length = np.concatenate([length, *[lengths(ends, crs)] * 2])

    rounds = np.cumsum(dcel.depths(right)) // _COVERS_AT_ONCE
    found: list[tuple[np.ndarray, ...]] = []
    size_summed = 0
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(rounds)) + 1).tolist(), len(left)]):
        sides = (side[start:stop] for side in (left, right, length))
        found.append(_pairs_at(dcel, size, meeting, *sides))
        # In a deep pile the same pairs come again and again.
        if stop == len(left) or sum(len(part[0]) for part in found) > 2 * size_summed:
            key, facing, inner = map(np.concatenate, zip(*found, strict=True))
            key, pair = np.unique(key, return_inverse=True)
            found = [(key, np.bincount(pair, facing, len(key)), np.bincount(pair, inner, len(key)))]
            size_summed = len(key)
    key, facing, inner = found[0]
    return key >> 32, key & 0xFFFFFFFF, facing, inner


def _pairs_at(
    dcel: Dcel,
    size: np.ndarray,
    meeting: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    length: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    border, own = dcel.covers(left, unless=right)
    beyond, other = dcel.covers(right)
    ends = np.zeros(len(other), bool)
    ends[np.searchsorted(_keys(beyond, other), _keys(*dcel.covers(right, unless=left)))] = True
    row, item = join_rows(offsets(np.bincount(beyond, minlength=len(left))), border)
    key, ends = _keys(own[row], other[item]), ends[item]
    kept = ends | (np.searchsorted(meeting, key, "right") > np.searchsorted(meeting, key))
    around = np.where(kept, np.inf, size[other[item]])
    least = np.full(len(own), np.inf)
    np.minimum.at(least, row, around)
    kept |= around == least[row]
    length = length[border[row[kept]]]
    return key[kept], length * ends[kept], length * ~ends[kept]


def _keys(high: np.ndarray, low: np.ndarray) -> np.ndarray:
    return high.astype(np.int64) << 32 | low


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
