"""The trapezoidal map and its search DAG, by randomised incremental construction.

Points are ordered lexicographically, as if the plane were sheared a little, so no two vertices
share a wall and no edge is vertical. Vertex ids are in that order already.
"""

import itertools
import math

import cython
import numpy as np

from dcelkit.location.search import Search
from dcelkit.support.lists import IntList
from dcelkit.support.record import record
from dcelkit.topology.dcel import Dcel

if not cython.compiled:
    from dcelkit.geometry.predicates import compare_points, orient
    from dcelkit.location.search import VERTEX
    from dcelkit.support.memory import prefetch

    # A node is NODE numbers. An x-node has a vertex and WALL, a y-node an edge's two vertices,
    # and a leaf its trapezoid and LEAF. LESS and MORE are the children: left or below, and not.
    FIRST, SECOND, LESS, MORE, NODE = range(5)
    LEAF, WALL = -2, -1
    # A trapezoid has an edge (SIDE) and a neighbour to the WEST and EAST, each BELOW and ABOVE.
    BELOW, ABOVE = range(2)
    SIDE, WEST, EAST, LEFT_POINT, RIGHT_POINT, ITS_LEAF, DEPTH = 0, 2, 4, 6, 7, 8, 9


@record
class TrapezoidalMap:
    """nodes   int32 (nodes, 4): the DAG, from node 0
    sides   int32 (trapezoids, 4): bottom edge, top edge, left and right vertex; -1 if unbounded
    faces   int32: the face that holds each trapezoid
    depth   the longest path in the DAG
    builds  how many orders were tried
    """

    nodes: np.ndarray
    sides: np.ndarray
    faces: np.ndarray
    depth: int
    builds: int

    @property
    def nbytes(self) -> int:
        return self.nodes.nbytes + self.faces.nbytes


def build_trapezoids(dcel: Dcel, depth_factor: float = 8.0) -> TrapezoidalMap:
    """Try seeds from 0 on until the DAG is no deeper than `depth_factor` * log2(n)."""
    allowed = depth_factor * math.log2(dcel.edge_count + 2)
    for seed in itertools.count():
        builder = TrapezoidBuilder(dcel.verified())
        builder.insert_all(
            np.random.default_rng(seed).permutation(dcel.edge_count).astype(np.int32)
        )
        if builder.depth <= allowed:
            break
        allowed *= 1.1  # so that the search for a seed is sure to end
    nodes, sides = builder.result()
    above_edge = np.append(dcel.edge_faces()[:, 0], np.int32(0))
    return TrapezoidalMap(nodes, sides, above_edge[sides[:, 0]], builder.depth, seed + 1)


class TrapezoidBuilder:
    def __init__(self, dcel: Dcel) -> None:
        self.xy, self.origin = dcel.xy, dcel.origin
        self.nodes, self.free = IntList(NODE * (8 * dcel.edge_count + 1)), IntList()
        self.traps = np.empty((dcel.edge_count + dcel.vertex_count + 8, DEPTH + 1), np.int32)
        self.used = self.depth = 0
        self.new_trapezoid(-1, -1, -1)
        self.traps[0, RIGHT_POINT] = dcel.vertex_count

    def insert_all(self, shuffled: np.ndarray) -> None:
        """Insert rounds of a third as many edges as there are already.

        Chance decides an edge's round, which is what the expected bounds rest on: a trapezoid meets
        O(1) edges of the next round. Within a round they go from left to right, for the cache.
        """
        start = 0
        while start < len(shuffled):
            stop = start + start // 3 + 1
            self.insert_round(np.sort(shuffled[start:stop]))
            start = stop

    def insert_round(self, edges: np.ndarray) -> int:
        with cython.nogil:
            for i in range(edges.shape[0]):
                soon = edges[min(i + 8, edges.shape[0] - 1)]
                prefetch(cython.address(self.xy[self.origin[2 * soon], 0]))
                self.insert(edges[i])
        return 0

    def result(self) -> tuple[np.ndarray, np.ndarray]:
        nodes = self.nodes.array().reshape(-1, NODE)
        leaves = np.flatnonzero(nodes[:, SECOND] == LEAF)
        traps = np.asarray(self.traps).take(nodes[leaves, FIRST], 0)
        nodes[leaves, FIRST] = np.arange(len(leaves))
        sides = traps[:, [SIDE + BELOW, SIDE + ABOVE, LEFT_POINT, RIGHT_POINT]]
        sides[sides[:, 3] == self.xy.shape[0], 3] = -1
        return nodes, sides

    def side(self, a: int, b: int, vertex: int) -> int:
        x, y = self.xy[vertex, 0], self.xy[vertex, 1]
        return orient(self.xy[a, 0], self.xy[a, 1], self.xy[b, 0], self.xy[b, 1], x, y)

    def descend(self, edge: int) -> int:
        """The leaf of the trapezoid in which the edge starts."""
        p, q = self.origin[2 * edge], self.origin[2 * edge + 1]
        node = 0
        while self.nodes.items[NODE * node + SECOND] != LEAF:
            a, b = self.nodes.items[NODE * node + FIRST], self.nodes.items[NODE * node + SECOND]
            if b == WALL:
                node = self.nodes.items[NODE * node + LESS + (p >= a)]
            else:
                node = self.nodes.items[
                    NODE * node + LESS + (self.side(a, b, q if p == a else p) > 0)
                ]
        return node

    def new_trapezoid(self, bottom: int, top: int, left_point: int) -> int:
        if self.free.size:
            trap = self.free.pop()
        else:
            trap = self.used
            self.used += 1
        for level in range(2):
            self.traps[trap, WEST + level] = self.traps[trap, EAST + level] = -1
        self.traps[trap, SIDE + BELOW], self.traps[trap, SIDE + ABOVE] = bottom, top
        self.traps[trap, LEFT_POINT], self.traps[trap, DEPTH] = left_point, 0
        self.new_leaf(trap)
        return trap

    def new_leaf(self, trap: int) -> int:
        at = self.nodes.size
        self.nodes.reserve(at + NODE)
        self.nodes.size = at + NODE
        self.nodes.items[at + FIRST], self.nodes.items[at + SECOND] = trap, LEAF
        self.nodes.items[at + LESS] = self.nodes.items[at + MORE] = -1
        self.traps[trap, ITS_LEAF] = at // NODE
        return 0

    def adjoin(self, west: int, east: int, level: int) -> None:
        """Make neighbours of two trapezoids that share a bottom or top. Either may be -1."""
        if west >= 0:
            self.traps[west, EAST + level] = east
        if east >= 0:
            self.traps[east, WEST + level] = west

    def branch(self, node: int, depth: int, first: int, second: int, less: int, more: int) -> None:
        """Turn a leaf at `depth` into a node over the leaves of two trapezoids."""
        at = NODE * node
        self.nodes.items[at + FIRST], self.nodes.items[at + SECOND] = first, second
        self.nodes.items[at + LESS] = self.traps[less, ITS_LEAF]
        self.nodes.items[at + MORE] = self.traps[more, ITS_LEAF]
        self.traps[less, DEPTH] = max(self.traps[less, DEPTH], depth + 1)
        self.traps[more, DEPTH] = max(self.traps[more, DEPTH], depth + 1)
        self.depth = max(self.depth, depth + 1)

    def raise_wall(self, trap: int, vertex: int) -> int:
        """Split a trapezoid at a new vertex. It keeps the left part; the right one is returned."""
        right = self.new_trapezoid(
            self.traps[trap, SIDE + BELOW], self.traps[trap, SIDE + ABOVE], vertex
        )
        self.traps[right, RIGHT_POINT], self.traps[trap, RIGHT_POINT] = (
            self.traps[trap, RIGHT_POINT],
            vertex,
        )
        for level in range(2):
            self.adjoin(right, self.traps[trap, EAST + level], level)
            self.adjoin(trap, right, level)
        node = self.traps[trap, ITS_LEAF]
        self.new_leaf(trap)
        self.branch(node, self.traps[trap, DEPTH], vertex, WALL, trap, right)
        return right

    def part_of(self, trap: int, edge: int, level: int) -> int:
        """Start a trapezoid for what is BELOW or ABOVE the edge in `trap`."""
        if level == ABOVE:
            part = self.new_trapezoid(
                edge, self.traps[trap, SIDE + ABOVE], self.traps[trap, LEFT_POINT]
            )
        else:
            part = self.new_trapezoid(
                self.traps[trap, SIDE + BELOW], edge, self.traps[trap, LEFT_POINT]
            )
        self.adjoin(self.traps[trap, WEST + level], part, level)
        return part

    def insert(self, edge: int) -> int:
        """Follow the edge from p to q. Each wall on the way is trimmed to its vertex's side:

        |     w     |            |     w     |
        |     |     |            |ended|upper|
        p-----+-----q     ->     p-----------q
        | trap|     |            |   lower   |
        """
        p, q = self.origin[2 * edge], self.origin[2 * edge + 1]
        trap = self.nodes.items[NODE * self.descend(edge) + FIRST]
        if self.traps[trap, LEFT_POINT] != p:
            trap = self.raise_wall(trap, p)
        lower, upper = self.part_of(trap, edge, BELOW), self.part_of(trap, edge, ABOVE)
        while True:
            if self.traps[trap, RIGHT_POINT] > q:
                self.raise_wall(trap, q)
            self.branch(self.traps[trap, ITS_LEAF], self.traps[trap, DEPTH], p, q, lower, upper)
            wall = self.traps[trap, RIGHT_POINT]
            if wall == q:
                break
            level = ABOVE if self.side(p, q, wall) > 0 else BELOW
            following = self.traps[trap, EAST + 1 - level]
            ended = upper if level == ABOVE else lower
            self.traps[ended, RIGHT_POINT] = wall
            self.adjoin(ended, self.traps[trap, EAST + level], level)
            self.free.push(trap)
            trap = following
            begun = self.part_of(trap, edge, level)
            self.adjoin(ended, begun, 1 - level)
            if level == ABOVE:
                upper = begun
            else:
                lower = begun
        self.traps[lower, RIGHT_POINT] = self.traps[upper, RIGHT_POINT] = q
        self.adjoin(lower, self.traps[trap, EAST + BELOW], BELOW)
        self.adjoin(upper, self.traps[trap, EAST + ABOVE], ABOVE)
        return self.free.push(trap)


class TrapezoidSearch(Search):
    def __init__(self, dcel: Dcel, trapezoids: TrapezoidalMap) -> None:
        Search.__init__(self, dcel.xy, dcel.bounds)
        self.nodes, self.bottom_face = trapezoids.nodes, trapezoids.faces
        self.origin, self.prev, self.vertex_edge = dcel.origin, dcel.prev, dcel.vertex_edge

    def find(self, x: float, y: float) -> int:
        node = 0
        while self.nodes[node, SECOND] != LEAF:
            self.steps += 1
            a, b = self.nodes[node, FIRST], self.nodes[node, SECOND]
            if b != WALL:
                side = self.side(a, b, x, y)
            elif x != self.xy[a, 0]:
                side = 1 if x > self.xy[a, 0] else -1
            else:
                side = compare_points(x, y, self.xy[a, 0], self.xy[a, 1])
            if side == 0 and b == WALL:
                self.hit = VERTEX
                return a
            if side == 0:
                half_edge = self.vertex_edge[a]
                while self.origin[half_edge ^ 1] != b:
                    half_edge = self.prev[half_edge] ^ 1
                return self.on_edge(half_edge >> 1, a, b, x, y)
            node = self.nodes[node, MORE if side > 0 else LESS]
        return self.bottom_face[self.nodes[node, FIRST]]
