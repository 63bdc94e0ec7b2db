"""3D Systems' SLC, version 2.0: a solid as layers of contours.

    header    ASCII keywords, at most 2,048 bytes, ending in CR LF Ctrl-Z; then 256 reserved bytes
    table     a byte that counts its rows; each has a lowest z, a thickness and two more floats
    layers    z and a number of boundaries; each of those has its numbers of vertices and of gaps,
              and then x and y for each vertex
    end       the z of the top, and 0xFFFFFFFF

Numbers are little-endian and 32 bits wide. A layer reaches up to the z of the next. Material is on
the left of a boundary, which is closed unless the file's type is WEB.
"""

import re
import struct
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.common.draft import Draft, Outlines
from dcelkit.geometry.shapes import LINE, SHELL, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural, warn
from dcelkit.support.ragged import offsets

_END_OF_HEADER = b"\r\n\x1a"
_LONGEST_HEADER = 2048
_RESERVED = 256
_SAMPLING = struct.Struct("<4f")
_LAYER = struct.Struct("<fI")
_BOUNDARY = struct.Struct("<II")
_TOP = 0xFFFFFFFF


def read_slc(data: bytes, name: str) -> Draft:
    """A feature for each layer that has material, or each line of a web, with z and thickness."""
    header, at = _header(data, name)
    is_web = bool(re.search(r"-TYPE\s+WEB", header))
    if re.search(r"-UNITS?\s+INCH", header):
        note(f"{name}: its coordinates are in inches")
    paths: list[np.ndarray] = []
    levels, counts, gaps = [], [], 0
    try:
        at += 1 + _SAMPLING.size * data[at]
        while True:
            z, count = _LAYER.unpack_from(data, at)
            at += _LAYER.size
            levels.append(z)
            if count == _TOP:
                break
            before = len(paths)
            for _ in range(count):
                vertices, gaps_here = _BOUNDARY.unpack_from(data, at)
                path = np.frombuffer(data, "<f4", 2 * vertices, at + _BOUNDARY.size).reshape(-1, 2)
                at += _BOUNDARY.size + path.nbytes
                gaps += gaps_here
                if vertices:  # rings are nested as a shapefile's are, which run the other way
                    paths.append(path if is_web else path[::-1])
            counts.append(len(paths) - before)
    except (struct.error, ValueError, IndexError):
        raise InputError(
            f"{name}: offset {min(at, len(data))}: the file ends before its top layer. "
            "Copy or export it again"
        ) from None
    if not np.isfinite(levels).all() or (np.diff(levels) < 0).any():
        raise InputError(f"{name}: the heights of its layers do not ascend. Export it again")
    if gaps:
        warn(f"{name}: its boundaries have {plural(gaps, 'gap')}, closed here by straight lines")

    with np.errstate(invalid="ignore"):
        xy = np.concatenate([np.empty((0, 2)), *paths])
    row = np.arange(len(counts)).repeat(counts) if is_web else np.flatnonzero(counts)
    shapes = Shapes(
        xy,
        offsets([len(path) for path in paths]),
        np.full(len(paths), LINE if is_web else SHELL, np.uint8),
        np.arange(len(paths) + 1) if is_web else offsets(np.array(counts, np.int64)[row]),
    )
    heights = np.array([Decimal(str(np.float32(z))) for z in levels])  # 0.1, not 0.10000000149
    columns = {"z": heights[row], "thickness": np.diff(heights)[row]}
    table = Table({key: Column("real", v.astype(float)) for key, v in columns.items()}, len(row))
    return Draft(Outlines(shapes, roles_known=is_web), table)


def _header(data: bytes, name: str) -> tuple[str, int]:
    """The keywords, and where the sampling table starts."""
    end = data.find(_END_OF_HEADER, 0, _LONGEST_HEADER)
    header = data[: max(end, 0)].decode("latin-1").upper()
    if not re.search(r"-SLCVER\s+2\b", header):
        raise InputError(
            f"{name}: it lacks the header of 3D Systems' SLC, version 2.0, which is the only "
            "format of that name that dcelkit reads. Export it again as that, or as STL"
        )
    return header, end + len(_END_OF_HEADER) + _RESERVED


def slc_chunks(sections: Layer, step: float) -> Iterator[bytes]:
    """From `cross_sections`. Each is a layer as thick as `step`; lines make a web."""
    shapes, (z, _) = sections.geometry, sections.table.columns["z"].arrays()
    level = np.rint(z / step).astype(np.int64)[shapes.path_feature()]
    # A level without a section is an empty layer, or the one below would reach through it.
    levels = np.arange(level[0], level[-1] + 2) if len(level) else np.zeros(1, np.int64)
    with np.errstate(over="ignore"):
        heights, xy = (levels * step).astype("<f4"), shapes.xy.astype("<f4")
    if not (np.isfinite(xy).all() and np.isfinite(heights).all() and np.diff(heights).all()):
        raise InputError(
            f"{sections.name}: its sections do not fit the single precision of SLC. "
            "Write them as GeoJSON, or move the mesh nearer to the origin"
        )
    if shift := np.abs(xy - shapes.xy).max(initial=0):
        note(f"SLC is single precision: coordinates moved by up to {shift:.2g}")
    if sections.crs is not None:
        note("SLC has no place for a CRS, and calls its units millimetres")

    kind = "WEB" if (shapes.path_kind == LINE).any() else "PART"
    axes = [*(xy.T if len(xy) else np.zeros((2, 1))), heights]
    extents = " ".join(f"{axis.min():f},{axis.max():f}" for axis in axes)
    yield f"-SLCVER 2.0 -UNIT MM -TYPE {kind} -PACKAGE dcelkit -EXTENTS {extents}".encode()
    yield _END_OF_HEADER + bytes(_RESERVED) + b"\1" + _SAMPLING.pack(heights[0], step, 0, 0)
    first_path = np.searchsorted(level, levels)
    for height, first, stop in zip(heights, first_path, first_path[1:], strict=False):
        yield _LAYER.pack(height, stop - first)
        for path in range(first, stop):
            points = xy[shapes.path_start[path] : shapes.path_start[path + 1]]
            # Rounding can repeat a vertex, which here would mean a gap.
            points = points[np.r_[True, (points[1:] != points[:-1]).any(1)]]
            yield _BOUNDARY.pack(len(points), 0) + points.tobytes()
    yield _LAYER.pack(heights[-1], _TOP)
