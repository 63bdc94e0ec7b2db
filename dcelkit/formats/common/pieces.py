"""Cutting a layer into pieces that are quick to render."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from dcelkit.features.layer import Layer

# Cells and coordinates rendered at a time: enough to hide the Python, few enough to stay in cache.
_VALUES_PER_PIECE = 200_000


def pieces_of(layer: Layer, scale: int = 1) -> list[Layer]:
    """`layer` in parts of `scale` times a bounded size, at least one. A feature is never split."""
    shapes = layer.shapes
    values_before = np.arange(len(layer)) * (len(layer.table.columns) + 1)
    if shapes is not None:
        values_before += 2 * shapes.path_start[shapes.feature_start[:-1]]
    cuts = (np.flatnonzero(np.diff(values_before // (scale * _VALUES_PER_PIECE))) + 1).tolist()
    if not cuts:
        return [layer]
    return [
        replace(
            layer,
            shapes=None if shapes is None else shapes.slice(start, stop),
            table=layer.table.take(np.arange(start, stop)),
        )
        for start, stop in pairwise([0, *cuts, len(layer)])
    ]
