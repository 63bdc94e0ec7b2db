"""Dobkin and Lipton's slabs: two binary searches, for up to quadratic memory."""

import os

import cython
import numpy as np

from dcelkit.location.search import Search
from dcelkit.support.errors import InputError
from dcelkit.support.ragged import offsets
from dcelkit.support.record import record
from dcelkit.topology.dcel import Dcel

if not cython.compiled:
    from dcelkit.geometry.predicates import orient
    from dcelkit.location.search import VERTEX


@record
class Slabs:
    """Slab v lies between vertices v and v + 1. Its edges, from the bottom up, are a ragged row."""

    start: np.ndarray
    edges: np.ndarray

    @property
    def nbytes(self) -> int:
        return self.start.nbytes + self.edges.nbytes


def build_slabs(dcel: Dcel) -> Slabs:
    count = dcel.verified().vertex_count
    leaving = np.bincount(dcel.origin[::2], minlength=count)
    start = offsets(np.cumsum(leaving - np.bincount(dcel.origin[1::2], minlength=count)))
    entries = int(start[count])
    try:
        if 4 * entries > _memory_bytes() // 4:
            raise MemoryError
        edges = np.empty(entries, np.int32)
    except MemoryError:
        raise InputError(
            f"the slabs of this map would take {4 * entries / 1e9:,.1f} GB of memory. "
            "Use the trapezoid or the auto method, which need only linear memory."
        ) from None
    _fill_slabs(dcel.xy, dcel.origin, start.astype(np.longlong), edges)
    return Slabs(start, edges)


def _memory_bytes() -> int:
    if not hasattr(os, "sysconf"):
        return 16 << 30
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _fill_slabs(xy: np.ndarray, origin: np.ndarray, start: np.ndarray, edges: np.ndarray) -> None:
    """Each slab is the one before, with the edges that leave its vertex for those that arrive."""
    edge = 0
    with cython.nogil:
        for vertex in range(xy.shape[0]):
            old = start[max(vertex - 1, 0)]
            new = start[vertex]
            while old < start[vertex]:
                a, b = origin[2 * edges[old]], origin[2 * edges[old] + 1]
                if (
                    orient(xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1], xy[vertex, 0], xy[vertex, 1])
                    <= 0
                ):
                    break
                edges[new] = edges[old]
                old, new = old + 1, new + 1
            while 2 * edge < origin.shape[0] and origin[2 * edge] == vertex:
                edges[new] = edge
                edge, new = edge + 1, new + 1
            for above in range(1, start[vertex + 1] - new + 1):
                edges[start[vertex + 1] - above] = edges[start[vertex] - above]


class SlabSearch(Search):
    def __init__(self, dcel: Dcel, slabs: Slabs) -> None:
        Search.__init__(self, dcel.xy, dcel.bounds)
        self.start, self.edges = slabs.start.astype(np.longlong, copy=False), slabs.edges
        self.origin, self.cycle, self.cycle_face = dcel.origin, dcel.cycle, dcel.cycle_face

    def find(self, x: float, y: float) -> int:
        slab = self.last_vertex_up_to(x, y)
        if self.hit == VERTEX:
            return slab
        if slab < 0:
            return 0
        face = 0
        first, stop = self.start[slab], self.start[slab + 1]
        while first < stop:
            self.steps += 1
            middle = (first + stop) // 2
            edge = self.edges[middle]
            a, b = self.origin[2 * edge], self.origin[2 * edge + 1]
            side = self.side(a, b, x, y)
            if side == 0:
                return self.on_edge(edge, a, b, x, y)
            if side > 0:
                first, face = middle + 1, self.cycle_face[self.cycle[2 * edge]]
            else:
                stop = middle
        return face
