"""Which input paths run along an edge, and which way."""

import numpy as np

from dcelkit.support.lists import IntList
from dcelkit.support.sorting import Order


class Labels:
    """A label is one int32 that stands for a signed sum of paths, so edges split and merge in O(1).

    2 * p is path p running from the edge's lower vertex to its higher, and `label ^ 1` is the
    reverse of any label. Labels from 2 * path_count on are sums of two earlier ones.
    """

    def __init__(self, path_count: int) -> None:
        self.path_count = path_count
        self.terms = IntList()
        self.stack, self.uses = IntList(), IntList()
        self.order = Order(self.uses.array())
        # Two neighbours share many edges: remembering recent sums keeps `terms` short.
        self.recent = np.full(1 << min(path_count.bit_length() + 3, 18), -1, np.int32)

    def add(self, a: int, b: int) -> int:
        slot = (a * 40503 + b * 7919 + (b >> 5)) & (self.recent.shape[0] - 1)
        at = self.recent[slot]
        if at < 0 or self.terms.items[at] != a or self.terms.items[at + 1] != b:
            at = self.terms.size
            self.recent[slot] = at
            self.terms.push(a)
            self.terms.push(b)
        return 2 * self.path_count + at

    def expand(self, label: int, uses: IntList) -> int:
        """Append the single-path labels that `label` is the sum of."""
        self.stack.push(label)
        while self.stack.size:
            label = self.stack.pop()
            at = (label & ~1) - 2 * self.path_count
            if at < 0:
                uses.push(label)
            else:
                self.stack.push(self.terms.items[at] ^ (label & 1))
                self.stack.push(self.terms.items[at + 1] ^ (label & 1))
        return 0

    def sorted(self, label: int) -> int:
        """The same sum, made by adding its paths in ascending order."""
        self.uses.size = 0
        self.expand(label, self.uses)
        self.order.items = self.uses.items
        self.order.sort(0, self.uses.size)
        label = self.uses.items[0]
        for use in range(1, self.uses.size):
            label = self.add(label, self.uses.items[use])
        return label

    def paths(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a position in `labels` and a path of that label, as two arrays."""
        given = IntList(len(labels))
        given.size = len(labels)
        given.array()[:] = labels
        positions, uses = IntList(), IntList()
        for position in range(given.size):
            self.expand(given.items[position], uses)
            while positions.size < uses.size:
                positions.push(position)
        return positions.array(), uses.array() >> 1
