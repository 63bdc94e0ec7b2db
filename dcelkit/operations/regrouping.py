"""The same paths, shared out among other features."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.support.ragged import group_by, offsets


def as_one(shapes: Shapes) -> Shapes:
    """One feature with all the paths. Parts that overlap count once, so it covers their union."""
    return replace(shapes, feature_start=offsets([len(shapes.path_kind)]))


def placed(shapes: Shapes, rows: np.ndarray, count: int) -> Shapes:
    """`count` features, of which feature rows[i] has the paths of the shapes' feature i."""
    start, members = group_by(rows, count)
    ordered = shapes if (np.diff(rows) >= 0).all() else shapes.take(members)
    return replace(ordered, feature_start=ordered.feature_start[start])


def split_like(shapes: Shapes, layers: Sequence[Shapes]) -> list[Shapes]:
    """Undoes `Shapes.concatenate(layers)`."""
    ends = offsets([len(layer) for layer in layers]).tolist()
    return [shapes.slice(*span) for span in pairwise(ends)]
