"""Flattening a deep layer to a coverage by halves, so that the edges that get hidden go early.

Each row of a coverage has a label, and a rule makes one coverage of the map of a few others.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.operations.faces import all_covers, lowest_covers, polygons, regions
from dcelkit.operations.piles.sheets import Rounding, each_build, feature_boxes
from dcelkit.operations.piles.uniting import AT_ONCE, piles_united
from dcelkit.support.ragged import distinct_rows
from dcelkit.topology.builder import build_dcel
from dcelkit.topology.contacts import expected_crossings
from dcelkit.topology.graph import Graph

Label = TypeVar("Label")
Coverage = tuple[Shapes, list[Label]]

CROSSINGS_PER_POINT = 2
FEW_CROSSINGS = 50_000
PARTS = 16  # for threads and for progress


def crosses_much(shapes: Shapes) -> bool:
    """Whether a map of all these shapes would be several times their size."""
    allowed = FEW_CROSSINGS + CROSSINGS_PER_POINT * len(shapes.xy)
    return expected_crossings(Graph.of_shapes(shapes)) > allowed


def uppermost(rings: Shapes) -> tuple[Shapes, np.ndarray]:
    """What shows of each feature if the earlier lie on top; and the features that show at all."""

    def keep_lowest(shapes: Shapes, features: list[int]) -> Coverage[int]:
        order = np.argsort(features)
        dcel = build_dcel(shapes.take(order))
        face, top = lowest_covers(dcel)
        shown, row = np.unique(top, return_inverse=True)
        return polygons(dcel, face, row, len(shown)), np.array(features)[order[shown]].tolist()

    shapes, features = _by_halves(rings, lambda feature: feature, keep_lowest)
    return shapes, np.array(features, int)


def piles_and_rest(rings: Shapes) -> Coverage[np.ndarray]:
    """A row for each connected area that several features cover, and for the rest of each feature.

    A row's label has the features that are in it.
    """

    def gather_piles(shapes: Shapes, members: list[np.ndarray]) -> Coverage[np.ndarray]:
        dcel = build_dcel(shapes)
        face, row = all_covers(dcel)
        is_piled = np.bincount(face, [len(members[i]) for i in row.tolist()], dcel.face_count) > 1
        key = np.where(is_piled, -1 - regions(dcel, is_piled), dcel.face_feature)[face]
        keys, group = np.unique(key, return_inverse=True)
        parts: list[list[np.ndarray]] = [[] for _ in keys]
        for pair in distinct_rows(group, row)[0].tolist():
            parts[group[pair]].append(members[row[pair]])
        labels = [each[0] if len(each) == 1 else np.unique(np.concatenate(each)) for each in parts]
        return polygons(dcel, face, group, len(keys)), labels

    return _by_halves(rings, lambda feature: np.array([feature]), gather_piles)


def _by_halves(
    rings: Shapes,
    label_of: Callable[[int], Label],
    rule: Callable[[Shapes, list[Label]], Coverage[Label]],
) -> Coverage[Label]:
    rounding = Rounding([rings])
    rings = piles_united(rings)
    boxes = feature_boxes(rings)

    def halves(chosen: np.ndarray) -> list[np.ndarray]:
        sides = boxes[chosen]
        order = np.argsort(sides[:, np.ptp(sides, axis=0).argmax()], kind="stable")
        return np.array_split(chosen[order], 2)

    def joined(coverages: list[Coverage[Label]]) -> Coverage[Label]:
        shapes = rounding.rejoined(Shapes.concatenate([shapes for shapes, _ in coverages]))
        return rule(shapes, [label for _, labels in coverages for label in labels])

    def flattened(chosen: np.ndarray) -> Coverage[Label]:
        if len(chosen) <= AT_ONCE:
            return joined([(rings.take(chosen), [label_of(each) for each in chosen.tolist()])])
        return joined([flattened(half) for half in halves(chosen)])

    parts = [np.flatnonzero(np.diff(rings.feature_start))]
    while len(parts) < PARTS and len(parts[0]) > AT_ONCE:
        parts = [half for part in parts for half in halves(part)]
    coverages = each_build(flattened, parts)
    while len(coverages) > 1:
        coverages = each_build(joined, [coverages[i : i + 2] for i in range(0, len(coverages), 2)])
    return coverages[0]
