"""Sets of features as shared binary tries, so that n nested polygons take n log n space, not n².

A set is one int32: EMPTY, a lone feature's own id, or -2 - i for node i. A node has the sets with
a LOWER and a HIGHER value of the first bit in which its members differ; a KEY, which is their
common bits followed by that bit; and their COUNT. Equal sets are the same number.
"""

import cython
import numpy as np

from dcelkit.support.lists import IntList
from dcelkit.support.pages import Pages

if not cython.compiled:
    LOWER, HIGHER, KEY, COUNT, NODE = range(5)
    EMPTY = -1


class SetMaker:
    def __init__(self) -> None:
        self.nodes = IntList()
        self.table = np.full(64, EMPTY, np.int32)  # every node, hashed by its two halves

    def field(self, set: int, field: int) -> int:
        return self.nodes.items[NODE * (-2 - set) + field]

    def least(self, set: int) -> int:
        while set < EMPTY:
            set = self.field(set, LOWER)
        return set

    def toggle(self, set: int, feature: int) -> int:
        """The set with the feature added, or taken away if it is there."""
        if set in (EMPTY, feature):
            return feature if set == EMPTY else EMPTY
        key = set if set >= 0 else self.field(set, KEY)
        bit = 0 if set >= 0 else key & -key
        if (key ^ feature) >> 1 >= bit and key != feature:  # it is not under this node
            bit = key ^ feature
            while bit & (bit - 1):
                bit &= bit - 1
            key = (feature | bit) & -bit
            return self.pair(set, feature, key) if feature & bit else self.pair(feature, set, key)
        if feature & bit:
            return self.pair(
                self.field(set, LOWER), self.toggle(self.field(set, HIGHER), feature), key
            )
        return self.pair(self.toggle(self.field(set, LOWER), feature), self.field(set, HIGHER), key)

    def pair(self, lower: int, higher: int, key: int) -> int:
        if lower == EMPTY or higher == EMPTY:
            return higher if lower == EMPTY else lower
        if self.nodes.size // NODE * 2 >= self.table.shape[0]:
            with cython.gil:
                self.grow_table()
        slot = self.slot_of(lower, higher)
        if self.table[slot] == EMPTY:
            self.table[slot] = -2 - self.nodes.size // NODE
            count = 1 if lower >= 0 else self.field(lower, COUNT)
            count += 1 if higher >= 0 else self.field(higher, COUNT)
            self.nodes.push(lower)
            self.nodes.push(higher)
            self.nodes.push(key)
            self.nodes.push(count)
        return self.table[slot]

    def slot_of(self, lower: int, higher: int) -> int:
        """Where the node with these halves is in the table, or is to go."""
        mixed = lower
        mixed = (mixed * 0x2C1B3C6D + higher) * 0x297A2D39
        slot = (mixed ^ (mixed >> 29)) & (self.table.shape[0] - 1)
        while self.table[slot] != EMPTY and (
            self.field(self.table[slot], LOWER) != lower
            or self.field(self.table[slot], HIGHER) != higher
        ):
            slot = (slot + 1) & (self.table.shape[0] - 1)
        return slot

    def grow_table(self) -> int:
        self.table = np.full(2 * self.table.shape[0], EMPTY, np.int32)
        for node in range(self.nodes.size // NODE):
            set = -2 - node
            self.table[self.slot_of(self.field(set, LOWER), self.field(set, HIGHER))] = set
        return 0


class SetReader:
    """Sees only the features in `within`. Its work goes by what is found, not by a set's size."""

    def __init__(self, nodes: np.ndarray, pages: Pages | None, within: range) -> None:
        self.nodes, self.pages, self.in_file = nodes, pages, pages is not None
        self.first, self.stop = within.start, within.stop

    def members(self, sets: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a position i and a feature in sets[i] but not in others[i], in that order."""
        self.found, positions = IntList(), IntList()
        with cython.nogil:
            for position in range(sets.shape[0]):
                self.subtract(sets[position], others[position])
                while positions.size < self.found.size:
                    positions.push(position)
        return positions.array().astype(np.int64), self.found.array()

    def hold(self, sets: np.ndarray, features: np.ndarray) -> np.ndarray:
        """Whether sets[i] holds features[i]."""
        found = IntList(sets.shape[0])
        with cython.nogil:
            for i in range(sets.shape[0]):
                found.push(self.last_before(sets[i], features[i] + 1) == features[i] >= 0)
        return found.array() > 0

    def counts(self, sets: np.ndarray) -> np.ndarray:
        found = IntList(sets.shape[0])
        with cython.nogil:
            for position in range(sets.shape[0]):
                found.push(self.count(sets[position]))
        return found.array()

    def field(self, set: int, field: int) -> int:
        if self.in_file:
            self.pages.touch(cython.address(self.nodes[-2 - set, field]))  # type: ignore[union-attr]
        return self.nodes[-2 - set, field]

    def bit(self, set: int) -> int:
        return 0 if set >= EMPTY else self.field(set, KEY) & -self.field(set, KEY)

    def misses_range(self, set: int) -> bool:
        if set >= EMPTY:
            return not self.first <= set < self.stop
        key, bit = self.field(set, KEY), self.bit(set)
        return key + (bit - 1) < self.first or key - bit >= self.stop

    def subtract(self, set: int, other: int) -> int:
        if set == other or self.misses_range(set):
            return 0
        bit, other_bit = self.bit(set), self.bit(other)
        if bit < other_bit:  # all of the set is on one side of the other's node
            key = set if set >= 0 else self.field(set, KEY)
            return self.subtract(set, self.field(other, HIGHER if key & other_bit else LOWER))
        if set >= 0:
            return self.found.push(set)
        for half in range(LOWER, HIGHER + 1):
            self.subtract(
                self.field(set, half), self.field(other, half) if bit == other_bit else other
            )
        return 0

    def last_before(self, set: int, bound: int) -> int:
        """The greatest member below `bound`, or EMPTY."""
        if set >= EMPTY:
            return set if set < bound else EMPTY
        if self.field(set, KEY) - self.bit(set) >= bound:
            return EMPTY
        found = self.last_before(self.field(set, HIGHER), bound)
        return found if found != EMPTY else self.last_before(self.field(set, LOWER), bound)

    def count(self, set: int) -> int:
        if self.misses_range(set):
            return 0
        if set >= 0:
            return 1
        key, bit = self.field(set, KEY), self.bit(set)
        if key - bit >= self.first and key + (bit - 1) < self.stop:
            return self.field(set, COUNT)
        return self.count(self.field(set, LOWER)) + self.count(self.field(set, HIGHER))
