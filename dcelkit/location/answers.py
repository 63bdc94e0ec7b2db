"""From the face, edge or vertex that a point hits to the features that hold it."""

import cython
import numpy as np

from dcelkit.support.lists import IntList
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.links import Links

if not cython.compiled:
    from dcelkit.location.search import EDGE, FACE, INVALID, NOWHERE, VERTEX

LOCATIONS = ("face", "edge", "vertex", "outside", "invalid", "near")
INSIDE, OUTSIDE, NO_POINT, NEAR = map(LOCATIONS.index, ("face", "outside", "invalid", "near"))


def lowest_features(
    dcel: Dcel, hits: np.ndarray, elements: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each hit: its index into LOCATIONS, its face and its feature.

    On a border the lowest feature wins, and of that feature's faces the lowest.
    """
    locations, faces = hits.copy(), elements.copy()
    features = np.empty(len(hits), np.int32)
    _choose(Links(dcel), dcel.of_lines, locations, faces, features)
    return locations, faces, features


def all_features(
    dcel: Dcel, hits: np.ndarray, elements: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The point, face and feature of each feature that holds or touches a point, in order."""
    points = np.flatnonzero(hits == FACE)
    on_border = np.flatnonzero((hits == EDGE) | (hits == VERTEX))
    links, half_edges, owners = Links(dcel), IntList(), IntList()
    for point in on_border.tolist():
        _list_around(links, hits[point], elements[point], half_edges)
        while owners.size < half_edges.size:
            owners.push(point)
    faces = np.concatenate([elements[points], dcel.faces_of(half_edges.array())])
    position, feature = dcel.covers(faces)
    point, face = np.concatenate([points, owners.array()])[position], faces[position]
    order = np.lexsort((face, feature, point))
    is_new = np.diff(point[order], prepend=-1) | np.diff(feature[order], prepend=-1)
    order = order[is_new != 0]
    return point[order].astype(np.int32), face[order], feature[order]


def half_edges_around(dcel: Dcel, hit: int, element: int) -> np.ndarray:
    """The two halves of the edge that was hit, or those that leave the vertex."""
    half_edges = IntList()
    _list_around(Links(dcel), hit, element, half_edges)
    return half_edges.array()


def _list_around(links: Links, hit: int, element: int, half_edges: IntList) -> int:
    if hit == EDGE:
        half_edges.push(2 * element)
        return half_edges.push(2 * element + 1)
    half_edge = first = links.vertex_edge(element)
    while True:
        half_edges.push(half_edge)
        half_edge = links.prev(half_edge) ^ 1
        if half_edge == first:
            return 0


def _choose(
    links: Links, of_lines: bool, hits: np.ndarray, faces: np.ndarray, features: np.ndarray
) -> int:
    around = IntList()
    with cython.nogil:
        for point in range(hits.shape[0]):
            feature = -1
            if hits[point] == FACE:
                feature = links.feature(faces[point])
            elif hits[point] != INVALID:
                _list_around(links, hits[point], faces[point], around)
                faces[point] = 0
                while around.size:
                    face = links.face(around.pop())
                    rival = links.feature(face)
                    if rival == feature:
                        if faces[point] == 0 or 0 < face < faces[point]:
                            faces[point] = face
                    elif feature < 0 or 0 <= rival < feature:
                        faces[point], feature = face, rival
            features[point] = feature
            if feature < 0 and hits[point] != INVALID and not (of_lines and faces[point]):
                hits[point] = NOWHERE
    return 0
