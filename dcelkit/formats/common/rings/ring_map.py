"""Which rings lie around some part of another, read from a map with a feature for each ring."""

import numpy as np

from dcelkit.geometry.shapes import SHELL, Shapes
from dcelkit.support.ragged import distinct_rows, offsets, ranges
from dcelkit.topology.feature_sets import SetReader


class RingMap:
    """Ring i is `xy[first[i]:stop[i]]`. Row i of `sets` has the covers of the faces beside it."""

    def __init__(self, xy: np.ndarray, first: np.ndarray, stop: np.ndarray) -> None:
        from dcelkit.topology.builder import arrange

        count, lengths = len(first), stop - first
        kinds = np.full(count, SHELL, np.uint8)
        rings = Shapes(xy[ranges(first, lengths)], offsets(lengths), kinds, np.arange(count + 1))
        built = arrange(rings)
        edge, ring = built.edge_paths()
        ring, cover = (
            np.repeat(ring, 2),
            built.dcel.face_cover[built.dcel.edge_faces()[edge].ravel()],
        )
        distinct, _ = distinct_rows(ring, cover)
        self.sets = cover[distinct]
        self.start = offsets(np.bincount(ring[distinct], minlength=count))
        self.reader = SetReader(built.dcel.cover_nodes, None, range(count))

    def last_around(self, ring: int, below: int) -> int:
        """The last ring before `below` that covers a face beside `ring`, or -1."""
        last = -1
        for i in range(self.start[ring], self.start[ring + 1]):
            last = max(last, self.reader.last_before(self.sets[i], below))
        return last
