"""Cutting a traversal's results to its window."""

from dataclasses import replace

import numpy as np

from dcelkit.geometry.shapes import SHELL, Box, Shapes
from dcelkit.operations.faces import all_covers, polygons
from dcelkit.topology.builder import build_dcel
from dcelkit.topology.tolerance import Tolerance


def clip_polygons(shapes: Shapes, boxes: list[Box], precision: int | None) -> Shapes:
    """What each feature has inside the boxes. One that only touches them is left with no paths."""
    # A window far larger than the shapes could overflow in the builder.
    reach = 2 * np.abs(shapes.xy).max(initial=1)
    corners = np.clip(boxes, -reach, reach).reshape(-1, 4)[
        :, [[0, 1], [2, 1], [2, 3], [0, 3], [0, 1]]
    ]
    window = replace(Shapes.uniform(corners, SHELL), feature_start=np.array([0, len(boxes)]))
    return within(shapes, window, precision)


def within(shapes: Shapes, window: Shapes, precision: int | None = None) -> Shapes:
    """The same for a window that is one feature of any shape."""
    dcel = build_dcel(Shapes.concatenate([window, shapes]), Tolerance(None, precision))
    face, feature = all_covers(dcel)
    inside = (dcel.face_feature[face] == 0) & (feature > 0)
    return polygons(dcel, face[inside], feature[inside] - 1, len(shapes))


def clip_segments(ends: np.ndarray, window: Box, precision: int | None) -> np.ndarray:
    """The part inside the window of each segment of an (n, 2, 2) array. All of them meet it."""
    low, high = np.reshape(window, (2, 2))
    back = ends[:, ::-1] - ends
    outside = ends.clip(low, high) - ends
    share = np.divide(outside, back, out=np.zeros_like(ends), where=outside != 0).max(axis=2)
    clipped = (ends + share[..., None] * back).clip(low, high)
    return clipped if precision is None else clipped.round(precision)
