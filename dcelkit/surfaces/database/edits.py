"""Section 3.2.1 of the paper, and the Split and Splice of the overlay notes.

An edge also names the corner of its polygon that it leaves. An edit checks everything first,
and has `_relink` bring polygons and facets up to date.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from dcelkit.support.errors import InputError
from dcelkit.support.loops import simple_loops
from dcelkit.surfaces.database.records import NONE
from dcelkit.surfaces.database.relinking import Relinking


class Edits(Relinking):
    def bypass_vertex(self, edge: int) -> int:
        """Skip the vertex that `edge` leaves, in this polygon only. Gives the edge across.

        u --before--> v --edge--> w      becomes      u --before--> w
        """
        before, after = self.prev(edge), self.next(edge)
        if len(self._cycle(edge)) <= 3 or self.origin(before) == self.terminus(edge):
            raise InputError(f"without vertex {self.origin(edge)}, its polygon would collapse")
        self._set_ends(before, self.origin(before), self.terminus(edge))
        self._link(before, after)
        self._polygons[self._edges[edge].polygon].edge = after
        self._discard(edge)
        return before

    def split_edge(self, edge: int, at: int | Iterable[float] | None = None) -> int:
        """Split an edge and all its opposites at a vertex, a new point, or else the middle.

        This is also Split(a1, a2): `edge` is a1 and keeps its origin, and a2 is returned.

        p ------a1-----> q                p --a1--> t --a2--> q
        p <----twin----- q     becomes    p <-twin- t <-new-- q
        """
        p, q = self.origin(edge), self.terminus(edge)
        if p == q or (isinstance(at, int | np.integer) and at in (p, q)):
            raise InputError(f"edge {edge} cannot be split at one of its own ends")
        if isinstance(at, int | np.integer):
            self.point(t := int(at))
        else:
            t = self.add_vertex((self._points([p, q]) / 2).sum(0) if at is None else at)
        pieces = {}
        for old in list(self._ring(edge)):
            record = self._edges[old]
            forward = record.origin == p
            new = pieces[old] = self._new_edge(*((t, q) if forward else (q, t)), like=old)
            self._set_ends(old, *((p, t) if forward else (t, p)))
            if record.polygon != NONE:
                self._edges[new].polygon = record.polygon
                before, after = (old, record.next) if forward else (record.prev, old)
                self._link(before, new)
                self._link(new, after)
        return pieces[edge]

    def discretize_edge(self, edge: int, parts: int) -> list[int]:
        """Split an edge into equal parts, and give them in order."""
        if parts < 1:
            raise InputError(f"an edge has 1 part or more, not {parts}")
        start, end = self._points([self.origin(edge), self.terminus(edge)])
        pieces = [edge]
        for part in range(1, parts):
            pieces.append(self.split_edge(pieces[-1], start + (end - start) * part / parts))
        return pieces

    def splice(self, a1: int, a2: int, b1: int, b2: int) -> None:
        """Link two edges that were split at one vertex, and their twins, into a crossing.

              b2 ^           Counterclockwise come a1 and b1, which enter, and a2 and b2,
                 |           which leave. With t for twin, the new links are
        --a1-->  v  --a2-->
                 ^               a1 -> b2,  b2t -> a2,  a2t -> b1t,  b1 -> a1t
              b1 |
        """
        a1t, a2t, b1t, b2t = map(self._twin, (a1, a2, b1, b2))
        runs = [(a1, a2), (a2t, a1t), (b1, b2), (b2t, b1t)]
        if len({edge for run in runs for edge in run}) < 8 or self.origin(a2) != self.origin(b2):
            raise InputError("Splice takes the halves of two edges that were split at one vertex")
        if any(self.next(edge) != following for edge, following in runs):
            raise InputError("Splice takes a1 followed by a2, and b1 by b2, as Split leaves them")
        self._relink([(a1, b2), (b2t, a2), (a2t, b1t), (b1, a1t)])

    def split_polygon(self, a: int, b: int) -> int:
        """Cut a polygon between the corners of two of its edges. Gives the new edge from a's.

        --> u --a-->                --> u . u --a-->
                         becomes    new |   ^ twin          The part with `b` keeps the id.
        <--b-- v <--                <-b-v . v <--
        """
        if self._linked(a).polygon != self._linked(b).polygon:
            raise InputError(f"edges {a} and {b} are in different polygons. Bridge them instead")
        if a == b or a == self.next(b) or b == self.next(a):
            raise InputError(f"edges {a} and {b} leave the same or consecutive corners")
        return self._connect(a, b)

    def bridge_polygons(self, a: int, b: int) -> int:
        """Join two polygons by a pair of edges between the corners of `a` and `b`.

        The links are those of `split_polygon`. Gives the new edge from a's corner.
        """
        if self._linked(a).polygon == self._linked(b).polygon:
            raise InputError(f"edges {a} and {b} are in one polygon. Split it instead")
        return self._connect(a, b)

    def _connect(self, a: int, b: int) -> int:
        new = self.add_edge(self.origin(a), self.origin(b))
        twin = self._new_edge(self.origin(b), self.origin(a))
        self._relink([(self.prev(a), new), (new, b), (self.prev(b), twin), (twin, a)])
        return new

    def merge_polygons(self, edge: int) -> int:
        """Remove an edge and its twin from between two polygons. Gives the one that is left.

        --> s . s -->                --> s -->
        edge|   ^ twin    becomes
        <-- t . t <--                <-- t <--
        """
        twin = self._twin(edge)
        if self._linked(edge).polygon == self._linked(twin).polygon:
            raise InputError(f"edge {edge} has the same polygon on both sides")
        kept = self.prev(edge)
        self._relink([(kept, self.next(twin)), (self.prev(twin), self.next(edge))])
        self._discard(edge)
        self._discard(twin)
        return self._edges[kept].polygon

    def simplify_polygon(self, polygon: int) -> list[int]:
        """Cut a polygon wherever it returns to a vertex. Gives the polygons that result.

        --> s . s -->                --> s -->
         loop v ^         becomes        s          A loop of two edges, such as a bridge, vanishes.
              ...                      (loop)
        """
        loops = list(simple_loops(self.edges(polygon), self.origin))
        kept = [loop for loop in loops[::-1] if len(loop) >= 3]
        if not kept:
            raise InputError(f"polygon {polygon} encloses nothing. Delete it instead")
        self._relink([link for loop in kept for link in pairwise([*loop, loop[0]])])
        for edge in (edge for loop in loops if len(loop) < 3 for edge in loop):
            self._discard(edge)
        return [self._edges[loop[0]].polygon for loop in kept]

    def invert_polygon(self, polygon: int) -> None:
        """Make one polygon run the other way. Its edges keep their ids."""
        for edge in self.edges(polygon):
            record = self._edges[edge]
            record.origin, record.terminus = record.terminus, record.origin
            record.next, record.prev = record.prev, record.next

    def _twin(self, edge: int) -> int:
        twin = self.opposite(edge)
        if self.cardinality(edge) != 2 or self.origin(twin) != self.terminus(edge):
            raise InputError(f"edge {edge} needs exactly one opposite, which runs the other way")
        return twin
