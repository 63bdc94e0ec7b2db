"""Merging the long runs of segments that neighbours share, before anything has to be sorted.

About one point in sixteen is an anchor, chosen by its coordinates so that its copies are anchors
too. From two equal anchors, both paths are followed as far as they agree. This is only a short
cut: the equal segments that it misses are merged after the sort.
"""

import cython
import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.topology.labels import Labels

if not cython.compiled:
    NO_SEGMENT, MERGED = -1, -2


class RunMerger:
    """Segment i runs from point i to point i + 1. label[i] has its paths, or is negative."""

    def __init__(self, shapes: Shapes, label: np.ndarray, labels: Labels) -> None:
        self.xy, self.bits, self.labels = shapes.xy, shapes.xy.view(np.uint64), labels
        label[shapes.path_start[1:] - 1] = NO_SEGMENT
        self.label = label
        self.anchors = np.zeros(1 << (len(label) // 16).bit_length(), np.int32)

    def run(self) -> tuple[np.ndarray, np.ndarray]:
        """The points that are still needed, and the label of the segment that starts at each."""
        kept = np.empty((self.xy.shape[0], 2))
        count = self.merge_runs(kept)
        return kept[:count], np.asarray(self.label)[:count]

    def merge_runs(self, kept: np.ndarray) -> int:
        with cython.nogil:
            point = 0
            while point < self.xy.shape[0]:
                other = self.earlier_copy(point)
                if other >= 0:
                    self.follow(point, other, -1, -1)
                    self.follow(point, other, -1, 1)
                    point += self.follow(point, other, 1, -1) or self.follow(point, other, 1, 1)
                point += 1
            return self.compact(kept)

    def earlier_copy(self, point: int) -> int:
        """An equal point that came before, if this is an anchor and one is remembered; or -1."""
        mixed = (self.bits[point, 0] * 0x2C1B3C6D) ^ self.bits[point, 1]
        mixed = (mixed ^ (mixed >> 32)) * cython.cast(cython.ulonglong, 0x9E3779B97F4A7C15)
        if mixed >> 60:
            return -1
        slot = (mixed >> 28) & (self.anchors.shape[0] - 1)
        if self.anchors[slot] < point and self.same(self.anchors[slot], point):
            return self.anchors[slot]
        self.anchors[slot] = point
        return -1

    def same(self, a: int, b: int) -> bool:
        return self.xy[a, 0] == self.xy[b, 0] and self.xy[a, 1] == self.xy[b, 1]

    def follow(self, point: int, other: int, step: int, other_step: int) -> int:
        """Step on from two equal points, adding each segment to its earlier copy. Counts them."""
        count = 0
        added = added_to = total = -1
        while True:
            own, copy = min(point, point + step), min(other, other + other_step)
            if not 0 <= copy < own or self.label[own] < 0 or self.label[copy] < 0:
                return count
            point += step
            other += other_step
            if not self.same(point, other):
                return count
            if self.label[own] != added or self.label[copy] != added_to:
                added, added_to = self.label[own], self.label[copy]
                total = self.labels.add(added_to, added ^ (step != other_step))
            self.label[copy], self.label[own] = total, MERGED
            count += 1

    def compact(self, kept: np.ndarray) -> int:
        count = 0
        arriving = NO_SEGMENT
        for point in range(self.xy.shape[0]):
            leaving = self.label[point]
            if max(arriving, leaving) >= 0 or arriving == leaving == NO_SEGMENT:
                kept[count, 0], kept[count, 1] = self.xy[point, 0], self.xy[point, 1]
                self.label[count] = leaving
                count += 1
            arriving = leaving
        return count
