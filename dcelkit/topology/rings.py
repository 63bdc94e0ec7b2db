"""The one ring tracer: the valid polygons that sets of faces make."""

import cython
import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.support.lists import FloatList, IntList
from dcelkit.support.ragged import offsets, take_rows
from dcelkit.support.threads import over_ranges
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.links import Links


def trace_groups(dcel: Dcel, start: np.ndarray, faces: np.ndarray) -> Shapes:
    """A feature for each group `faces[start[i]:start[i + 1]]` of bounded faces.

    Faces and edges are both numbered from west to east. Tracing the groups in that order finds
    most edges in the processor's cache.
    """
    count = len(start) - 1
    least = max(1, 50_000 * count // (dcel.edge_count + 1))
    if count <= least or not len(faces):
        return RingTracer(dcel).trace(np.arange(count), start, faces)
    order = np.argsort(faces.take(start[:-1], mode="clip"), kind="stable")
    parts = over_ranges(lambda a, b: RingTracer(dcel).trace(order[a:b], start, faces), count, least)
    return _in_place(parts, order)


def _in_place(parts: list[Shapes], places: np.ndarray) -> Shapes:
    """The features of the parts, end to end, with the ith of them as feature places[i]."""
    path_count = np.concatenate([np.diff(part.feature_start) for part in parts])
    lengths = np.concatenate([np.diff(part.path_start) for part in parts])
    feature_start, paths = take_rows(offsets(path_count), np.argsort(places))
    path_start, target = offsets(lengths[paths]), np.empty(len(paths), np.int64)
    target[paths] = path_start[:-1]
    xy = np.empty((path_start[len(paths)], 2))
    for part in parts:
        _copy_paths(part.xy, part.path_start, xy, target)
        target = target[len(part.path_kind) :]
    kind = np.concatenate([part.path_kind for part in parts])[paths]
    return Shapes(xy, path_start, kind, feature_start)


def _copy_paths(xy: np.ndarray, start: np.ndarray, to: np.ndarray, target: np.ndarray) -> None:
    with cython.nogil:
        for path in range(start.shape[0] - 1):
            shift = target[path] - start[path]
            for point in range(start[path], start[path + 1]):
                to[point + shift, 0], to[point + shift, 1] = xy[point, 0], xy[point, 1]


def trace_faces(dcel: Dcel, faces: np.ndarray) -> Shapes:
    """A feature for each bounded face."""
    return trace_groups(dcel, np.arange(len(faces) + 1), faces)


class RingTracer:
    """Faces of a group that share edges make one polygon: one shell, and its holes.

    Edges inside the group are left out, dangling ones too. A boundary that touches itself is cut
    into simple rings there. Shells run counterclockwise, and each ring starts at its lowest vertex.
    The scratch arrays take memory only where they are touched.
    """

    def __init__(self, dcel: Dcel) -> None:
        self.links = Links(dcel)
        # A face is in the current group if its stamp is `member`, or one more once it is reached.
        self.stamp = np.zeros(dcel.face_count, np.int32)
        self.member = 0
        self.untraced = np.zeros(2 * dcel.edge_count, np.uint8)
        self.place = np.zeros(dcel.vertex_count, np.int32)  # in `path`, from 1
        self.faces, self.border, self.path = IntList(), IntList(), IntList()
        self.rings, self.ring_start = IntList(), IntList()

    def trace(self, groups: np.ndarray, start: np.ndarray, faces: np.ndarray) -> Shapes:
        self.coordinates = FloatList()
        self.path_start, self.path_kind, self.feature_start = IntList(), IntList(), IntList()
        faces = np.ascontiguousarray(faces, np.int32)
        self.trace_groups(groups.astype(np.int64), np.ascontiguousarray(start, np.int64), faces)
        return Shapes(
            self.coordinates.array().reshape(-1, 2),
            self.path_start.array().astype(np.int64),
            self.path_kind.array().astype(np.uint8),
            self.feature_start.array().astype(np.int64),
        )

    def trace_groups(self, groups: np.ndarray, start: np.ndarray, faces: np.ndarray) -> int:
        with cython.nogil:
            self.path_start.push(0)
            self.feature_start.push(0)
            for turn in range(groups.shape[0]):
                group = groups[turn]
                self.member += 2
                for i in range(start[group], start[group + 1]):
                    self.stamp[faces[i]] = self.member
                for i in range(start[group], start[group + 1]):
                    if self.stamp[faces[i]] == self.member:
                        self.collect_border(faces[i])
                        self.rings.size = self.ring_start.size = 0
                        self.ring_start.push(0)
                        for j in range(self.border.size):
                            if self.untraced[self.border.items[j]]:
                                self.trace_cycle(self.border.items[j])
                        self.write_rings(True)
                        self.write_rings(False)
                self.feature_start.push(self.path_kind.size)
        return 0

    def collect_border(self, face: int) -> int:
        """Fill `border` with the half-edges around the polygon that holds `face`."""
        self.border.size = 0
        self.stamp[face] = self.member + 1
        self.faces.push(face)
        while self.faces.size:
            half_edge = first = self.links.face_edge(self.faces.pop())
            while True:
                other = self.links.face(half_edge ^ 1)
                if self.stamp[other] < self.member:
                    self.border.push(half_edge)
                    self.untraced[half_edge] = 1
                elif self.stamp[other] == self.member:
                    self.stamp[other] = self.member + 1
                    self.faces.push(other)
                half_edge = self.links.loop_next(half_edge)
                if half_edge == first:
                    break
        return 0

    def trace_cycle(self, first: int) -> int:
        half_edge = first
        while True:
            vertex = self.links.origin(half_edge)
            if self.place[vertex]:
                self.cut_ring(self.place[vertex] - 1)
            self.path.push(half_edge)
            self.place[vertex] = self.path.size
            self.untraced[half_edge] = 0
            half_edge = self.links.next(half_edge)
            while not self.untraced[half_edge] and half_edge != first:
                half_edge = self.links.next(half_edge ^ 1)  # turn through the group's own edges
            if half_edge == first:
                return self.cut_ring(0)

    def cut_ring(self, start: int) -> int:
        """Move the half-edges of `path` from `start` on to `rings`, from their lowest vertex."""
        lowest = start
        for i in range(start, self.path.size):
            half_edge = self.path.items[i]
            self.place[self.links.origins[half_edge]] = 0
            if not half_edge & 1 and (
                self.path.items[lowest] & 1 or half_edge < self.path.items[lowest]
            ):
                lowest = i
        for i in range(lowest, self.path.size):
            self.rings.push(self.path.items[i])
        for i in range(start, lowest):
            self.rings.push(self.path.items[i])
        self.path.size = start
        return self.ring_start.push(self.rings.size)

    def write_rings(self, shells: bool) -> int:
        for ring in range(self.ring_start.size - 1):
            start, stop = self.ring_start.items[ring], self.ring_start.items[ring + 1]
            # Edges at a vertex are numbered from the bottom up; a shell leaves by the lower one.
            if (self.rings.items[start] < self.rings.items[stop - 1]) != shells:
                continue
            size = self.coordinates.size
            self.coordinates.reserve(size + 2 * (stop - start + 1))
            for i in range(start, stop + 1):
                vertex = self.links.origins[self.rings.items[i if i < stop else start]]
                self.coordinates.items[size] = self.links.xy[vertex, 0]
                self.coordinates.items[size + 1] = self.links.xy[vertex, 1]
                size += 2
            self.coordinates.size = size
            self.path_start.push(size // 2)
            self.path_kind.push(0 if shells else 1)  # SHELL or HOLE
        return 0
