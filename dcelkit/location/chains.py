"""Lee and Preparata's tree of monotone chains: O(log^2 n) for each point, in linear memory."""

import cython
import numpy as np

from dcelkit.location.monotone import monotone_cells
from dcelkit.location.search import Search
from dcelkit.support.lists import IntList
from dcelkit.support.ragged import group_by
from dcelkit.support.record import record
from dcelkit.topology.dcel import Dcel

if not cython.compiled:
    from dcelkit.location.search import VERTEX


@record
class ChainTree:
    """Regions are numbered from the bottom up, and chain k separates those below k from the rest.

    The chains form a binary search tree by their numbers. An edge lies on all chains from
    `below` + 1 to `above`, but is stored once, with the one that a search meets first.

    start        the edges of chain k are the rows from start[k], from left to right
    edges        int32 (5, edges): low and high vertex, regions below and above, the map's edge
    region_face  the map's face that holds each region
    """

    xy: np.ndarray
    frame: int
    start: np.ndarray
    edges: np.ndarray
    region_face: np.ndarray

    @property
    def nbytes(self) -> int:
        return self.xy.nbytes + self.start.nbytes + self.edges.nbytes + self.region_face.nbytes


def build_chains(dcel: Dcel) -> ChainTree:
    cells, links = monotone_cells(dcel)
    # Outside the frame is two regions: cell 0 below it, and one more above it.
    count = len(links["cycle_edge"]) + 1
    above, below = links["cycle"].reshape(-1, 2).T
    above = np.where(above == 0, count - 1, above)
    start, by_below = group_by(below, count)
    rank = np.empty(count, np.int32)
    waiting = np.bincount(above, minlength=count).astype(np.int32)
    _rank_regions(start.astype(np.longlong), above[by_below], waiting, rank)
    region_face = np.zeros(count, np.int32)
    region_face[rank[above]] = cells.face[::2]

    edges = np.stack(
        [cells.origin[::2], cells.origin[1::2], rank[below], rank[above], cells.map_edge]
    )
    chain = IntList(len(below))
    for first, last in zip(edges[2].tolist(), edges[3].tolist(), strict=True):
        chain.push(_common_ancestor(first + 1, last))
    start, by_chain = group_by(chain.array(), count)
    return ChainTree(cells.xy, cells.frame, start, edges.take(by_chain, 1), region_face)


def _rank_regions(
    start: np.ndarray, above: np.ndarray, waiting: np.ndarray, rank: np.ndarray
) -> int:
    """A topological sort. `waiting` counts each region's edges to unranked regions below it."""
    ready = IntList()
    ready.push(0)
    for ranked in range(rank.shape[0]):
        region = ready.pop()
        rank[region] = ranked
        for edge in range(start[region], start[region + 1]):
            waiting[above[edge]] -= 1
            if not waiting[above[edge]]:
                ready.push(above[edge])
    return 0


def _common_ancestor(first: int, last: int) -> int:
    """Of the chains from `first` to `last`, that nearest the root: it has most trailing zeros."""
    while last & (last - 1) >= first:
        last &= last - 1
    return last


class ChainSearch(Search):
    def __init__(self, dcel: Dcel, tree: ChainTree) -> None:
        Search.__init__(self, tree.xy, dcel.bounds)
        self.start, self.frame = tree.start.astype(np.longlong, copy=False), tree.frame
        self.low, self.high, self.below, self.above, self.map_edge = tree.edges
        self.region_face = tree.region_face

    def find(self, x: float, y: float) -> int:
        vertex = self.last_vertex_up_to(x, y)
        if self.hit == VERTEX:
            return vertex - self.frame
        lowest, highest = 0, self.region_face.shape[0] - 1
        while lowest < highest:
            # The chain's edge at this x is stored here: one from higher up has been tested, and
            # has moved `lowest` or `highest` past every chain that it lies on.
            chain = _common_ancestor(lowest + 1, highest)
            edge, stop = self.start[chain], self.start[chain + 1]
            while stop - edge > 1:
                self.steps += 1
                middle = (edge + stop) // 2
                if self.low[middle] <= vertex:
                    edge = middle
                else:
                    stop = middle
            side = self.side(self.low[edge], self.high[edge], x, y)
            if side == 0 and self.map_edge[edge] >= 0:
                return self.on_edge(self.map_edge[edge], self.low[edge], self.high[edge], x, y)
            if side >= 0:
                lowest = self.above[edge]
            else:
                highest = self.below[edge]
        return self.region_face[lowest]
