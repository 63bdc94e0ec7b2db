"""What the traversals of straight and of curved maps report alike."""

from collections.abc import Callable

import numpy as np

from dcelkit.features.table import Column, Table
from dcelkit.support.errors import InputError

Lookup = Callable[[np.ndarray], np.ndarray]


def edge_table(edges: np.ndarray, origin: Lookup, face: Lookup, feature: Lookup) -> Table:
    """`origin` and `face` are looked up by half-edge, and `feature` by face."""
    left, right = face(2 * edges), face(2 * edges + 1)
    return Table.of_ids(
        edge_id=edges,
        from_vertex=origin(2 * edges),
        to_vertex=origin(2 * edges + 1),
        left_face=left,
        right_face=right,
        left_feature=feature(left),
        right_feature=feature(right),
    )


def vertex_table(vertices: np.ndarray, xy: np.ndarray, degrees: np.ndarray) -> Table:
    columns = {
        "vertex_id": Column.of_ids(vertices),
        "x": Column("real", xy[:, 0].copy()),
        "y": Column("real", xy[:, 1].copy()),
        "degree": Column.of_ids(degrees),
    }
    return Table(columns, len(vertices))


def no_feature_at_start(name: str, start: tuple[float, float], field: str) -> InputError:
    return InputError(
        f"{name}: no feature is at the start point {start}, so it has no {field!r} to follow. "
        "Start inside a feature, in the map's CRS."
    )
