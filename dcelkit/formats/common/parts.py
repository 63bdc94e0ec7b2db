"""Shapes as the binary formats see them: features made of single points, lines and polygons."""

import numpy as np

from dcelkit.formats.text.geometries import one_point_a_path
from dcelkit.formats.text.splice import Texts, join_rows
from dcelkit.geometry.shapes import HOLE, Shapes
from dcelkit.support.ragged import offsets, owners

# WKB's numbers, which FlatGeobuf shares. A multi type is its single type plus MULTI.
TYPE_NAMES = (
    "Geometry",
    "Point",
    "LineString",
    "Polygon",
    "MultiPoint",
    "MultiLineString",
    "MultiPolygon",
    "GeometryCollection",
)
NO_TYPE, POINT_TYPE, LINE_TYPE, POLYGON_TYPE = range(4)
MULTI, COLLECTION_TYPE = 3, 7
_TYPE_OF_KIND = np.array([POLYGON_TYPE, POLYGON_TYPE, LINE_TYPE, POINT_TYPE], np.uint8)


class Parts:
    """With `all_multi`, a feature of one part has a multi type too.

    shapes         with a path for each single point
    part_start     the paths of each part
    part_type      uint8 (parts)
    feature_start  the parts of each feature
    feature_type   uint8 (features); NO_TYPE without geometry
    """

    def __init__(self, shapes: Shapes, all_multi: bool = False) -> None:
        self.shapes = shapes = one_point_a_path(shapes)
        leads = shapes.path_kind != HOLE
        self.part_start = np.append(np.flatnonzero(leads), len(leads))
        self.part_type = _TYPE_OF_KIND[shapes.path_kind[leads]]
        self.feature_start = offsets(leads)[shapes.feature_start]
        counts, feature = np.diff(self.feature_start), owners(self.feature_start)
        self.feature_type = np.zeros(len(shapes), np.uint8)
        self.feature_type[feature] = self.part_type
        is_mixed = self.feature_type[feature] != self.part_type
        self.feature_type[counts > (0 if all_multi else 1)] += MULTI
        self.feature_type[feature[is_mixed]] = COLLECTION_TYPE


def feature_boxes(shapes: Shapes) -> np.ndarray:
    """(features, 4): west, south, east, north; NaN without geometry."""
    start = shapes.path_start[shapes.feature_start]
    present = np.diff(start) > 0
    boxes = np.full((len(shapes), 4), np.nan)
    if present.any():
        for side, pick in enumerate((np.minimum, np.minimum, np.maximum, np.maximum)):
            boxes[present, side] = pick.reduceat(shapes.xy[:, side % 2], start[:-1][present])
    return boxes


def runs(items: np.ndarray, start: np.ndarray) -> Texts:
    """The bytes of `items[start[i]:start[i + 1]]` for each i."""
    at = start.astype(np.int64) * (items.itemsize * int(np.prod(items.shape[1:])))
    return Texts(items.tobytes(), at[:-1], at[1:])


def prefixes(items: np.ndarray, lengths: np.ndarray | int) -> Texts:
    """The first `lengths[i]` bytes of each item."""
    whole = runs(items, np.arange(len(items) + 1))
    return Texts(whole.data, whole.start, whole.start + lengths)


def joined(pieces: list[Texts]) -> tuple[bytes, np.ndarray]:
    """Rows made of their text from each piece, and where each starts and the last ends."""
    lengths = sum(piece.stop - piece.start for piece in pieces)
    return join_rows(pieces, len(pieces[0].start)), offsets(np.asarray(lengths))
