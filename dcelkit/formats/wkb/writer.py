"""Shapes to little-endian ISO WKB."""

import numpy as np

from dcelkit.formats.common.parts import POINT_TYPE, POLYGON_TYPE, Parts, joined, prefixes, runs

# The byte order, the type, and for all but a point the number of its members.
_HEAD = np.dtype([("order", "u1"), ("type", "<u4"), ("count", "<u4")])


def wkb_of(parts: Parts) -> tuple[bytes, np.ndarray]:
    """The WKB of all features, and where each starts. One without geometry has none."""
    shapes = parts.shapes
    with_z = 1000 * (shapes.xy.shape[1] == 3)
    paths, points = len(shapes.path_kind), np.diff(shapes.path_start)

    # Each path is preceded by the head of the feature and of the part that it opens, if any.
    features, feature_bytes = np.ones(paths, _HEAD), np.zeros(paths, np.int64)
    is_multi = parts.feature_type > POLYGON_TYPE
    first = shapes.feature_start[:-1][is_multi]
    features["type"][first] = parts.feature_type[is_multi].astype(np.uint32) + with_z
    features["count"][first] = np.diff(parts.feature_start)[is_multi]
    feature_bytes[first] = _HEAD.itemsize

    heads, head_bytes = np.ones(paths, _HEAD), np.zeros(paths, np.int64)
    first, rings = parts.part_start[:-1], np.diff(parts.part_start)
    heads["type"][first] = parts.part_type.astype(np.uint32) + with_z
    heads["count"][first] = rings
    head_bytes[first] = np.where(parts.part_type == POLYGON_TYPE, _HEAD.itemsize, 5)

    is_counted = np.repeat(parts.part_type != POINT_TYPE, rings)
    data, path_start = joined(
        [
            prefixes(features, feature_bytes),
            prefixes(heads, head_bytes),
            prefixes(points.astype("<u4"), 4 * is_counted),
            runs(shapes.xy.astype("<f8", copy=False), shapes.path_start),
        ]
    )
    return data, path_start[shapes.feature_start]
