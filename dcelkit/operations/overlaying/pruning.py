"""Leaving out the paths that cannot affect an overlay, since they lie where nothing is kept."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from dcelkit.geometry.shapes import HOLE, Shapes

FINEST = 512  # cells along the coarse grid on which the layers' bounding boxes are marked


def prune(
    layers: Sequence[Shapes], required: Collection[int], whole_features: bool = False
) -> Sequence[Shapes]:
    """The layers without the paths that lie wholly away from where all `required` layers are."""
    if not required or not any(len(layer.xy) for layer in layers):
        return layers
    bounds = [layer.path_bounds() for layer in layers]
    everything = np.concatenate(bounds)
    side = min(FINEST, 16 + math.isqrt(sum(len(layer.xy) for layer in layers)) // 2)
    low, high = everything[:, :2].min(axis=0), everything[:, 2:].max(axis=0)
    size = np.tile(np.maximum(high - low, 1e-300), 2)
    # Rounding is monotone, so boxes that meet have cells in common.
    boxes = [
        ((b - np.tile(low, 2)) / size * (side - 1)).astype(int) + np.array([0, 0, 1, 1])
        for b in bounds
    ]
    wanted = np.logical_and.reduce([_marked(boxes[layer], side) for layer in required])
    counts = np.pad(wanted.cumsum(axis=0).cumsum(axis=1), (1, 0))

    pruned = []
    for layer, (west, south, east, north) in zip(layers, [box.T for box in boxes], strict=True):
        kept = counts[east, north] + counts[west, south] > counts[west, north] + counts[east, south]
        if whole_features:
            feature = layer.path_feature()
            kept = np.bincount(feature, kept)[feature] > 0
        paths = np.arange(len(kept))
        kept[np.maximum.accumulate(np.where(layer.path_kind == HOLE, 0, paths))[kept]] = True
        pruned.append(layer.keep_paths(kept))
    return pruned


def _marked(boxes: np.ndarray, side: int) -> np.ndarray:
    west, south, east, north = boxes.T
    changes = np.zeros((side + 1, side + 1), np.int32)
    for columns, rows, sign in (
        (west, south, 1),
        (east, south, -1),
        (west, north, -1),
        (east, north, 1),
    ):
        np.add.at(changes, (columns, rows), np.int32(sign))
    return changes.cumsum(axis=0).cumsum(axis=1) > 0
