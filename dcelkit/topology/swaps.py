"""The sweep's queue: for each vertex, the pairs of neighbours that cross just before it."""

import cython
import numpy as np

from dcelkit.support.lists import FloatList, IntList
from dcelkit.support.sorting import Order

if not cython.compiled:
    NODE, LOWER, UPPER, NEXT, SWAP = range(5)


class Swaps(Order):
    """A swap is the LOWER and the UPPER edge, the lower one's NODE, and the NEXT swap in its list.

    Swaps count from 1, and `due` has the first of each vertex. Those that are done with are in the
    list `spent`, to be used again. `take` sets `node`, `lower`, `upper`, and the crossing `x`, `y`.
    """

    def __init__(self, vertices: int) -> None:
        self.due = np.zeros(vertices, np.int32)
        self.fields, self.points, self.batch = IntList(), FloatList(), IntList()
        self.fields.size, self.points.size, self.spent = SWAP, 2, 0
        Order.__init__(self, self.batch.array())

    def add(self, vertex: int, node: int, lower: int, upper: int, x: float, y: float) -> int:
        swap = self.spent
        if swap:
            self.spent = self.fields.items[SWAP * swap + NEXT]
        else:
            swap = self.fields.size // SWAP
            self.fields.reserve(self.fields.size + SWAP)
            self.points.reserve(self.points.size + 2)
            self.fields.size += SWAP
            self.points.size += 2
        at = SWAP * swap
        self.fields.items[at + LOWER], self.fields.items[at + UPPER] = lower, upper
        self.fields.items[at + NODE], self.fields.items[at + NEXT] = node, self.due[vertex]
        self.points.items[2 * swap], self.points.items[2 * swap + 1] = x, y
        self.due[vertex] = swap
        return 0

    def take(self, vertex: int) -> bool:
        """Take the swap that was added last, if the vertex has any."""
        swap = self.due[vertex]
        if not swap:
            return False
        at = SWAP * swap
        self.lower, self.upper = self.fields.items[at + LOWER], self.fields.items[at + UPPER]
        self.node, self.due[vertex] = self.fields.items[at + NODE], self.fields.items[at + NEXT]
        self.x, self.y = self.points.items[2 * swap], self.points.items[2 * swap + 1]
        self.fields.items[at + NEXT], self.spent = self.spent, swap
        return True

    def before(self, a: int, b: int) -> bool:
        if self.points.items[2 * a + 1] != self.points.items[2 * b + 1]:
            return self.points.items[2 * a + 1] < self.points.items[2 * b + 1]
        return self.fields.items[SWAP * a + LOWER] < self.fields.items[SWAP * b + LOWER]

    def settle(self, vertex: int, edge: np.ndarray, above: np.ndarray) -> int:
        """Keep the vertex's swaps whose edges are still neighbours, from the bottom up.

        So one star is done before the next, in an order that no number of threads changes.
        """
        self.batch.size = 0
        while self.due[vertex]:
            swap = self.due[vertex]
            node = self.fields.items[SWAP * swap + NODE]
            if (
                edge[node] == self.fields.items[SWAP * swap + LOWER]
                and edge[above[node]] == self.fields.items[SWAP * swap + UPPER]
            ):
                self.batch.push(swap)
                self.due[vertex] = self.fields.items[SWAP * swap + NEXT]
            else:
                self.take(vertex)
        if self.batch.size > 1:
            self.items = self.batch.items
            self.sort(0, self.batch.size)
        while self.batch.size:
            swap = self.batch.pop()
            self.fields.items[SWAP * swap + NEXT], self.due[vertex] = self.due[vertex], swap
        return 0
