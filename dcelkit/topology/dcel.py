"""The doubly connected edge list, in flat read-only arrays."""

from dataclasses import fields

import numpy as np

from dcelkit.geometry.shapes import Box
from dcelkit.support.pages import Pages
from dcelkit.support.record import record
from dcelkit.topology.feature_sets import SetReader

ALL_FEATURES = range(2**31 - 1)


@record
class Dcel:
    """A planar subdivision, and the features that cover each face. All indices are int32.

    Vertices are in lexicographic order. Edge e is the half-edges 2e, from its lower vertex to its
    higher, and 2e + 1; so the twin of h is h ^ 1. Edges are in order of lower vertex, then from
    the bottom up. A half-edge has its face on its left. Face 0 is the unbounded one.

    xy             float64 (vertices, 2)
    vertex_edge    a half-edge that leaves each vertex
    origin         the vertex that each half-edge leaves
    next, prev     the half-edges after and before it on its cycle
    cycle          the cycle that it is on
    cycle_edge     a half-edge that leaves each cycle's lowest vertex
    cycle_face     the face that the cycle bounds
    face_cycle     (faces + 1): face f has the cycles from face_cycle[f] up to face_cycle[f + 1].
                   The outer one is first and counterclockwise; face 0 has no outer one.
    face_feature   the lowest feature that covers each face, or -1
    face_cover     the set of all that do; see `feature_sets`
    cover_nodes    (nodes, 4): the nodes of those sets

    bounds         west, south, east, north; None if there are no edges
    of_lines       the input had no polygons, so its bounded faces count as covered
    pages          set if the arrays lie in a file. Then read them through `Links`, through
                   `take`, or after `verified`.
    """

    xy: np.ndarray
    vertex_edge: np.ndarray
    origin: np.ndarray
    next: np.ndarray
    prev: np.ndarray
    cycle: np.ndarray
    cycle_edge: np.ndarray
    cycle_face: np.ndarray
    face_cycle: np.ndarray
    face_feature: np.ndarray
    face_cover: np.ndarray
    cover_nodes: np.ndarray
    bounds: Box | None
    of_lines: bool
    pages: Pages | None = None

    def __post_init__(self) -> None:
        for array in self.arrays().values():
            array.flags.writeable = False

    def arrays(self) -> dict[str, np.ndarray]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    @property
    def vertex_count(self) -> int:
        return len(self.xy)

    @property
    def edge_count(self) -> int:
        return len(self.origin) // 2

    @property
    def face_count(self) -> int:
        return len(self.face_feature)

    @property
    def component_count(self) -> int:
        """Each connected component has one cycle around it; all other cycles are outer ones."""
        return len(self.cycle_edge) - (self.face_count - 1)

    def verified(self) -> "Dcel":
        """This structure, safe to read anywhere."""
        if self.pages is not None:
            for array in self.arrays().values():
                self.pages.whole(array)
        return self

    def take(self, array: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """`array[rows]` for one of this structure's arrays. No row is negative."""
        return array.take(rows, axis=0) if self.pages is None else self.pages.take(array, rows)

    def faces_of(self, half_edges: np.ndarray) -> np.ndarray:
        return self.take(self.cycle_face, self.take(self.cycle, half_edges))

    def edge_faces(self) -> np.ndarray:
        """(edges, 2): the faces to the left and right of each edge's even half."""
        return self.verified().cycle_face.take(self.cycle).reshape(-1, 2)

    def edge_ends(self, edges: np.ndarray) -> np.ndarray:
        """(len(edges), 2, 2): the coordinates of the lower and the higher vertex."""
        return self.take(self.xy, self.take(self.origin.reshape(-1, 2), edges))

    def is_covered(self, faces: np.ndarray) -> np.ndarray:
        return faces > 0 if self.of_lines else self.take(self.face_feature, faces) >= 0

    def covers(
        self, faces: np.ndarray, unless: np.ndarray | None = None, within: range = ALL_FEATURES
    ) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a position i and a feature that covers faces[i], in that order.

        Leaves out those that also cover the face unless[i], and those not `within` a range.
        """
        sets = self.take(self.face_cover, faces)
        others = np.full_like(sets, -1) if unless is None else self.take(self.face_cover, unless)
        return SetReader(self.cover_nodes, self.pages, within).members(sets, others)

    def is_covered_by(self, faces: np.ndarray, features: np.ndarray) -> np.ndarray:
        """Whether features[i] covers faces[i], however many others do."""
        reader = SetReader(self.cover_nodes, self.pages, ALL_FEATURES)
        return reader.hold(self.take(self.face_cover, faces), features.astype(np.int32))

    def depths(self, faces: np.ndarray, within: range = ALL_FEATURES) -> np.ndarray:
        """How many features cover each face."""
        reader = SetReader(self.cover_nodes, self.pages, within)
        return reader.counts(self.take(self.face_cover, faces))
