"""What the operations share: grouping faces, and measuring them and their borders."""

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.measure import areas, lengths
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.messages import stage
from dcelkit.support.partition import connected
from dcelkit.support.ragged import distinct_rows, group_by
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.rings import trace_faces, trace_groups


def all_covers(dcel: Dcel) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a face and a feature that covers it, in that order."""
    return dcel.verified().covers(np.arange(dcel.face_count))


def lowest_covers(dcel: Dcel) -> tuple[np.ndarray, np.ndarray]:
    """Each covered face, and the lowest feature that covers it."""
    faces = np.flatnonzero(dcel.verified().face_feature >= 0)
    return faces, dcel.face_feature[faces]


def polygons(dcel: Dcel, face: np.ndarray, group: np.ndarray, count: int) -> Shapes:
    """For each of `count` groups, the union of the faces paired with it."""
    start, order = group_by(group, count)
    with stage("tracing rings"):
        return trace_groups(dcel, start, face[order])


def unions(dcel: Dcel, group: np.ndarray, count: int) -> Shapes:
    """For each of `count` groups, all that its features cover. Feature i is in group[i].

    The work goes by the depth of every face: for shapes that may be deep, see `uniting`.
    """
    face, feature = all_covers(dcel)
    return polygons(dcel, face, group[feature], count)


def feature_polygons(dcel: Dcel, count: int) -> Shapes:
    """The valid polygons of each of the map's `count` features."""
    return polygons(dcel, *all_covers(dcel), count)


def face_areas(dcel: Dcel, faces: np.ndarray, crs: Crs | None) -> np.ndarray:
    """An area for every face of the map, of which only `faces` are measured; the rest are 0."""
    found = np.zeros(dcel.face_count)
    found[faces] = areas(trace_faces(dcel, faces), crs)
    return found


def regions(dcel: Dcel, kind: np.ndarray, walls: np.ndarray | None = None) -> np.ndarray:
    """For each face, the lowest face of its connected region of faces of one `kind`.

    `walls` are edges that part regions all the same.
    """
    sides = dcel.edge_faces()
    joins = kind[sides[:, 0]] == kind[sides[:, 1]]
    if walls is not None:
        joins[walls] = False
    return connected(dcel.face_count, *sides[joins].T)


def borders(
    dcel: Dcel, group: np.ndarray, wanted: np.ndarray, crs: Crs | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Triples of a group, another group and the length of the border between them.

    `group` and the mask `wanted` are indexed by face; the first group is that of a wanted face.
    """
    left = dcel.edge_faces().ravel()
    halves = np.flatnonzero(wanted[left])
    halves = halves[group[left[halves]] != group[left[halves ^ 1]]]
    own, other = group[left[halves]], group[left[halves ^ 1]]
    first, pair = distinct_rows(own, other)
    return own[first], other[first], np.bincount(pair, lengths(dcel.edge_ends(halves >> 1), crs))


def best_of(
    key: np.ndarray, score: np.ndarray, choice: np.ndarray, within: float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Each distinct key, and the choice with its highest score; of equals, the lowest choice.

    A score that falls short of the highest by no more than the share `within` equals it.
    """
    order = np.lexsort((choice, -score, key))
    is_first = np.diff(key[order], prepend=-1) != 0
    best = order[is_first]
    if within:
        close = order[score[order] >= (1 - within) * score[best][np.cumsum(is_first) - 1]]
        return best_of(key[close], np.zeros(len(close)), choice[close])
    return key[best], choice[best]
