"""The doubly connected edge list of a map with arcs, which must be noded already."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dcelkit.arcs.curve import Point, exact
from dcelkit.arcs.meeting import unnoded_contact
from dcelkit.arcs.nearness import nearness
from dcelkit.arcs.paths import EdgeTable, Feature, Path
from dcelkit.arcs.sketch import Sketch
from dcelkit.arcs.tangency import restore_tangents
from dcelkit.geometry.shapes import HOLE, SHELL
from dcelkit.support.errors import InputError
from dcelkit.support.loops import simple_loops
from dcelkit.support.messages import note, plural, spelled
from dcelkit.support.partition import connected


class ArcMap:
    """As in `Dcel`, a half-edge has its face on its left, its twin is h ^ 1, vertices are in
    lexicographic order, and face 0 is the unbounded one.

    curves, origin, next, prev, face   for each half-edge
    loop_next, loop_prev               the same steps, with all cycles of a face as one loop
    rank                               each one's place around its origin, counterclockwise
    cycles                             for each face, its cycles of half-edges; the outer one first
    feature                            for each face, the lowest feature that covers it, or -1
    """

    def __init__(self, features: Sequence[Feature], name: str) -> None:
        self.name = name
        paths = [(number, path) for number, feature in enumerate(features) for path in feature]
        table = EdgeTable()
        edge_paths: dict[int, list[int]] = {}
        for index, (_, path) in enumerate(paths):
            for curve in path.curves:
                edge_paths.setdefault(table.half_edge(curve) >> 1, []).append(index)
        self.curves = table.curves
        if bent := restore_tangents(self.curves):
            note(
                f"{name}: took {plural(bent, 'arc')} as tangent to an edge that rounding makes it "
                "cross right beside their shared end"
            )
        self.boxes = np.array([curve.box() for curve in self.curves[::2]]).reshape(-1, 4)
        self.sketch = Sketch(self.curves)
        self.of_lines = not any(path.kind == SHELL for _, path in paths)
        self._check_noded([paths[indices[0]][0] for indices in edge_paths.values()])
        self._link()
        self._make_faces(self._trace_cycles())
        self._link_faces()
        self.feature = self._lowest_features(paths, edge_paths)

    def _check_noded(self, edge_feature: list[int]) -> None:
        order = np.argsort(self.boxes[:, 0], kind="stable")
        for a, b in self.sketch.doubtful_pairs(order, self.boxes[order]).tolist():
            if place := unnoded_contact(self.curves[2 * a], self.curves[2 * b]):
                first, second = sorted((edge_feature[a], edge_feature[b]))
                whose = f"features {first} and {second}" if first != second else f"feature {first}"
                raise InputError(
                    f"{self.name}: this map with arcs is not noded: edges of {whose} meet at "
                    f"{spelled(place)}, which is not a vertex of both. Add the vertex, or run "
                    "`dcelkit build` first, which turns arcs into segments and nodes them"
                )

    def _link(self) -> None:
        points = sorted({curve.start for curve in self.curves})
        vertex = {point: number for number, point in enumerate(points)}
        self.xy = np.array(points).reshape(-1, 2)
        self.origin = np.array([vertex[curve.start] for curve in self.curves], np.int32)
        leaving: list[list[int]] = [[] for _ in points]
        for half_edge, origin in enumerate(self.origin.tolist()):
            leaving[origin].append(half_edge)
        self.next, self.prev = [0] * len(self.curves), [0] * len(self.curves)
        self.rank = np.zeros(len(self.curves), np.int32)
        for around in leaving:
            around.sort(key=lambda half_edge: self.curves[half_edge].heading)
            self.rank[around] = range(len(around))
            for clockwise, half_edge in pairwise([around[-1], *around]):
                self.next[half_edge ^ 1], self.prev[clockwise] = clockwise, half_edge ^ 1

    def _trace_cycles(self) -> list[list[int]]:
        cycles: list[list[int]] = []
        self._cycle = [-1] * len(self.curves)
        for half_edge in range(len(self.curves)):
            if self._cycle[half_edge] < 0:
                cycles.append([])
                while self._cycle[half_edge] < 0:
                    self._cycle[half_edge] = len(cycles) - 1
                    cycles[-1].append(half_edge)
                    half_edge = self.next[half_edge]
        return cycles

    def facing(self, point: Point, edges: np.ndarray) -> int:
        """A half-edge of the face that holds `point`, in the map of just these edges."""
        at = exact(point)
        return min(self.sketch.near(*point, edges), key=lambda h: nearness(self.curves[h], at)) ^ 1

    def _make_faces(self, cycles: list[list[int]]) -> None:
        """Each connected piece has one cycle around it, which joins the face that it lies in."""
        piece = connected(len(self.xy), self.origin[0::2], self.origin[1::2])[self.origin[0::2]]
        order = np.argsort(piece, kind="stable")
        starts = np.flatnonzero(np.diff(piece[order], prepend=-1))
        pieces = np.split(order, starts)[1:]
        low = np.minimum.reduceat(self.boxes[order, :2], starts)
        high = np.maximum.reduceat(self.boxes[order, 2:], starts)
        outside = [
            self._cycle[self.facing((x - abs(x) - (east - x) - 1, y), edges)]
            for edges, (x, y), east in zip(pieces, low.tolist(), high[:, 0].tolist(), strict=True)
        ]
        holders = []  # for each piece: the other pieces around it, and their cycle that is
        for number, edges in enumerate(pieces):
            point = self.curves[2 * edges[0]].start
            boxed = np.flatnonzero(((low <= point) & (point <= high)).all(1))
            seen = {o: self._cycle[self.facing(point, pieces[o])] for o in boxed if o != number}
            holders.append(
                {other: cycle for other, cycle in seen.items() if cycle != outside[other]}
            )

        bounded = sorted(set(range(len(cycles))) - set(outside))
        face_of = {cycle: face for face, cycle in enumerate(bounded, 1)}
        self.cycles = [[], *([cycles[cycle]] for cycle in bounded)]
        for cycle, around in zip(outside, holders, strict=True):
            innermost = max(around, key=lambda other: len(holders[other]), default=None)
            self.cycles[0 if innermost is None else face_of[around[innermost]]].append(
                cycles[cycle]
            )

    def _link_faces(self) -> None:
        self.face = np.zeros(len(self.curves), np.int32)
        self.loop_next, self.loop_prev = np.array([self.next, self.prev], np.int32)
        for face, cycles in enumerate(self.cycles):
            for at, cycle in enumerate(cycles):
                self.face[cycle] = face
                last = cycles[at - 1][-1]
                self.loop_next[last], self.loop_prev[cycle[0]] = cycle[0], last

    def _lowest_features(
        self, paths: list[tuple[int, Path]], edge_paths: dict[int, list[int]]
    ) -> np.ndarray:
        """Carries the set of rings around each face across edges, from the unbounded face."""
        rings: dict[int, set[int]] = {0: set()}
        reached = [0]
        for face in reached:
            for half_edge in (h for cycle in self.cycles[face] for h in cycle):
                if (other := int(self.face[half_edge ^ 1])) not in rings:
                    rings[other] = set(rings[face])
                    for ring in edge_paths[half_edge >> 1]:
                        rings[other] ^= {ring} if paths[ring][1].kind <= HOLE else set()
                    reached.append(other)
        shell = np.maximum.accumulate(
            [index * (path.kind != HOLE) for index, (_, path) in enumerate(paths)] or [0]
        )
        # A hole wholly outside its shell is a shell.
        holes = {r for around in rings.values() for r in around if r != shell[r] in around}
        lowest = np.full(len(self.cycles), -1, np.int32)
        for face, around in rings.items():
            covering = around - holes - {shell[hole] for hole in around & holes}
            lowest[face] = min((paths[ring][0] for ring in covering), default=-1)
        return lowest

    def rings(self, face: int) -> Feature:
        """A bounded face as a shell and its holes: simple rings, without dangling edges."""
        loops = [
            loop
            for cycle in self.cycles[face]
            for loop in simple_loops(cycle, self.origin.item)
            if self.face[loop[0] ^ 1] != face
        ]
        rings = [[self.curves[half_edge] for half_edge in loop] for loop in loops]
        rings.sort(key=lambda ring: -sum(curve.area_from(ring[0].start) for curve in ring))
        return [Path(HOLE if at else SHELL, ring[0].start, ring) for at, ring in enumerate(rings)]
