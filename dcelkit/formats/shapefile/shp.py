"""The .shp file: records of parts and points, taken apart for all records at once.

A record's content is its type (int32), then for all but points a box (4 doubles), the number of
parts (not in multipoints) and of points, each part's first point, each part's type (multipatches
only), the points, and optionally a range and values for Z, then for M.
"""

import struct

import numpy as np

from dcelkit.formats.common.draft import Outlines
from dcelkit.formats.text.splice import gather
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.ragged import offsets, owners, ranges

FILE_CODE = struct.pack(">i", 9994)
HEADER_BYTES = 100
# Add 10 for Z, 20 for M.
NULL_SHAPE, POINT_SHAPE, POLYLINE, POLYGON, MULTIPOINT, MULTIPATCH = 0, 1, 3, 5, 8, 31
_PLANAR = (POINT_SHAPE, POLYLINE, POLYGON, MULTIPOINT)
_TYPES = [NULL_SHAPE, MULTIPATCH, *(base + more for base in _PLANAR for more in (0, 10, 20))]
_STRIP, _FAN, _OUTER_RING, _INNER_RING, _FIRST_RING, _RING = range(6)
_NO_DATA = -1e38  # anything below means "none"


def record_ranges(
    data: np.ndarray, index: np.ndarray | None, name: str
) -> tuple[np.ndarray, np.ndarray]:
    """Where each record's content starts, and its length in bytes. `index` is the .shx file."""
    if len(data) < HEADER_BYTES or data[:4].tobytes() != FILE_CODE:
        raise InputError(f"{name}: it does not start like a shapefile. Get or export it again")
    # Editors leave dead records behind and move live ones, which only the index tells.
    if index is not None and len(index) > HEADER_BYTES and len(index) == _claimed_size(index):
        entries = index[HEADER_BYTES:][: (len(index) - HEADER_BYTES) // 8 * 8].view(">u4")
        header, length = 2 * entries.reshape(-1, 2).T.astype(np.int64)
        if ((header >= HEADER_BYTES) & (header + 8 + length <= len(data))).all():
            number, words = _values(data, header, 2, ">u4").reshape(-1, 2).T
            agrees = (2 * words == length) | (number == np.arange(1, len(number) + 1))
            if agrees.all() and 0 < length.sum() <= len(data):
                return header + 8, length
    return _walk(data, name)


def _claimed_size(data: np.ndarray) -> int:
    return 2 * int(data[24:28].view(">u4")[0])


def _walk(data: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
    end = _claimed_size(data)
    if end <= HEADER_BYTES:  # the writer never came back to fill it in
        end = len(data)
    starts = [HEADER_BYTES + 8]
    read_length, content = struct.Struct(">I").unpack_from, data.data
    while starts[-1] <= end:
        start = starts[-1]
        stop = start + 2 * read_length(content, start - 4)[0] if start <= len(data) else start
        if stop > len(data):
            raise InputError(
                f"{name}: feature {len(starts) - 1}: the file ends before this record does. "
                "It is cut short or damaged: get it again"
            )
        starts.append(stop + 8)
    return np.array(starts[:-1], np.int64), np.diff(starts) - 8


def _values(
    data: np.ndarray, first: np.ndarray, counts: np.ndarray | int, dtype: str
) -> np.ndarray:
    sizes = np.broadcast_to(counts * np.dtype(dtype).itemsize, first.shape)
    return gather(data, first, sizes).view(dtype)


def read_outlines(data: np.ndarray, start: np.ndarray, length: np.ndarray, name: str) -> Outlines:
    """A feature for each record. A record of length 0 has no geometry."""

    def require(holds: np.ndarray, cause: str, feature: np.ndarray | None = None) -> None:
        if not holds.all():
            first = np.argmin(holds)
            raise InputError(
                f"{name}: feature {first if feature is None else feature[first]}: {cause}. "
                "The file is damaged: get or export it again"
            )

    def integers(at: np.ndarray | int, wanted: np.ndarray) -> np.ndarray:
        require(~wanted | (at + 4 <= length), "the record is too short for its type")
        found = np.zeros(len(start), np.int64)
        found[wanted] = _values(data, (start + at)[wanted], 1, "<u4")
        return found

    shape_type = integers(0, length > 0)
    require(np.isin(shape_type, _TYPES), "the shape type is unknown")
    is_patch = shape_type == MULTIPATCH
    base = np.where(is_patch, POLYGON, shape_type % 10)
    has_parts, is_point = (base == POLYLINE) | (base == POLYGON), base == POINT_SHAPE
    parts = integers(36, has_parts)
    points = integers(36 + 4 * has_parts, has_parts | (base == MULTIPOINT)) + is_point
    xy_at = np.where(points == 0, 0, np.where(is_point, 4, 40 + 4 * has_parts))
    parts[points == 0] = 0
    xy_at += parts * np.where(is_patch, 8, 4)
    range_bytes = 16 * ~is_point
    has_z = (is_patch | (shape_type // 10 == 1)) & (points > 0)
    z_at = xy_at + 16 * points + range_bytes * has_z
    m_at = z_at + 8 * points * has_z + range_bytes
    require(m_at - range_bytes <= length, "it claims more parts or points than its record holds")
    xy = _values(data, start + xy_at, 2 * points, "<f8").reshape(-1, 2)

    z = None
    if has_z.any():
        z = np.full(len(xy), np.nan)
        z[np.repeat(has_z, points)] = _values(data, start + z_at * has_z, points * has_z, "<f8")
    has_m = (shape_type > 10) & (points > 0) & (m_at + 8 * points <= length)
    measures = _values(data, (start + m_at)[has_m], points[has_m], "<f8")

    # A record that lists no parts is one path.
    paths = np.where(parts > 0, parts, points > 0)
    feature = owners(offsets(paths))
    first = np.zeros(len(feature), np.int64)
    first[parts[feature] > 0] = _values(data, start + 44 * (parts > 0), parts, "<u4")
    is_first = np.diff(feature, prepend=-1) != 0
    path_start = np.append(first + offsets(points)[feature], len(xy))
    in_order = (np.diff(path_start) >= 0) & (first <= points[feature]) & ~(is_first & (first > 0))
    require(in_order, "its parts are out of order", feature)

    kind = np.select([base == POLYGON, base == POLYLINE], [SHELL, LINE], POINT).astype(np.uint8)
    shapes = Shapes(xy, path_start, kind[feature], offsets(paths))
    if is_point.any():
        xy[np.repeat(is_point, points) & (xy < _NO_DATA).any(axis=1)] = np.nan
    if is_patch.any():
        require(is_patch | (points == 0), "a multipatch file holds another type of shape")
        require((parts > 0) | (points == 0), "a multipatch has no parts")
        part_type = _values(data, start + (44 + 4 * parts) * (parts > 0), parts, "<u4")
        require(part_type <= _RING, "a part's type is unknown", feature)
        shapes, chosen = _patch_rings(shapes, part_type, is_first)
        z = None if z is None else z[chosen]
    shapes = shapes.keep_paths(np.diff(shapes.path_start) > 0)
    is_surface = bool(is_patch.any())
    return Outlines(shapes, z, bool((measures > _NO_DATA).any()), is_surface, is_surface)


def _patch_rings(
    shapes: Shapes, part_type: np.ndarray, is_first: np.ndarray
) -> tuple[Shapes, np.ndarray]:
    """Multipatch parts as rings, strips and fans as open triangles; and the points they use."""
    first, lengths = shapes.path_start[:-1], np.diff(shapes.path_start)
    is_mesh = part_type <= _FAN
    counts = np.where(is_mesh, np.maximum(lengths - 2, 0), lengths > 0)
    part = owners(offsets(counts))
    ring_lengths = np.where(is_mesh, 3, lengths)[part]
    chosen = ranges(ranges(first, counts), ring_lengths)
    ring_start = offsets(ring_lengths)
    in_fan = part_type[part] == _FAN
    chosen[ring_start[:-1][in_fan]] = first[part[in_fan]]

    # Plain rings are holes only in the run that follows a first ring.
    leader = np.maximum.accumulate(np.arange(len(first)) * (is_first | (part_type != _RING)))
    is_hole = (part_type == _INNER_RING) | (part_type == _RING) & (part_type[leader] == _FIRST_RING)
    kind = np.where(is_hole[part], HOLE, SHELL).astype(np.uint8)
    feature_start = offsets(counts)[shapes.feature_start]
    kind[feature_start[feature_start < len(kind)]] = SHELL
    return Shapes(shapes.xy[chosen], ring_start, kind, feature_start), chosen
