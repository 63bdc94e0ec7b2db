"""The areas in a DXF drawing, where GDAL has closed lines, and takes islands for holes."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from dcelkit.features.table import Table
from dcelkit.formats.common.draft import Outlines
from dcelkit.formats.common.finishing import close_rings, measured
from dcelkit.formats.common.rings.nesting import nest_rings
from dcelkit.geometry.shapes import HOLE, LINE, SHELL, Shapes
from dcelkit.support.messages import note, plural, printable
from dcelkit.support.ragged import owners

# Group 1001 names the program whose data follows. A value of 1001 is followed by a number.
_XDATA = re.compile(rb"\n *1001\r?\n(?! *\d+\r?\n)([^\r\n]+)")
_ENTITIES = re.compile(rb"\n *2\r?\nENTITIES\r?\n")
# AutoCAD keeps the look of an entity there.
_STYLING = re.compile(rb"ACAD|Ac[A-Z]|HATCHBACKGROUNDCOLOR|GradientColor")


def note_extended_data(path: Path, name: str) -> None:
    """GDAL gives no field for it."""
    data = path.read_bytes()
    if start := _ENTITIES.search(data):
        programs = set(_XDATA.findall(data, start.end(), data.find(b"\nENDSEC", start.end())))
        if own := sorted(p.decode(errors="replace") for p in programs if not _STYLING.match(p)):
            note(f"{name}: left out the extended data (XDATA) of {printable(', '.join(own)):.80}")


def as_areas(outlines: Outlines, table: Table, name: str) -> Outlines:
    outlines = close_rings(outlines)
    shapes = _closed_lines_as_polygons(outlines.shapes, name)
    feature = shapes.path_feature()
    classes = table.columns["SubClasses"].tolist()
    is_hatch = np.array(["Hatch" in (text or "") for text in classes], bool)
    is_hatch[feature[shapes.path_kind == HOLE]] = True
    is_hatch &= np.diff(shapes.feature_start) > 1
    rings = is_hatch[feature] & (shapes.path_kind <= HOLE)
    if not rings.any():
        return replace(outlines, shapes=shapes)
    shapes = shapes.keep_paths(~rings).with_paths_of(_by_nesting(shapes.keep_paths(rings), name))
    # With hatches it is no terrain, so it only matters whether there are heights.
    z = None if outlines.z is None else np.full(len(shapes.xy), np.nan)
    return replace(outlines, shapes=shapes, z=z)


def _closed_lines_as_polygons(shapes: Shapes, name: str) -> Shapes:
    """A block's lines, which share a feature, stay lines."""
    first, stop = shapes.path_start[:-1], shapes.path_start[1:]
    is_line = shapes.path_kind == LINE
    is_closed = is_line & (stop - first > 3) & (shapes.xy[first] == shapes.xy[stop - 1]).all(axis=1)
    is_closed &= (np.diff(shapes.feature_start) == 1)[shapes.path_feature()]
    if is_closed.any() and (is_line & ~is_closed).any():
        note(
            f"{name}: read {plural(int(is_closed.sum()), 'closed line')} as polygons. Ground that "
            "only its other lines enclose is outside the map"
        )
    return replace(shapes, path_kind=np.where(is_closed, SHELL, shapes.path_kind).astype(np.uint8))


def _by_nesting(rings: Shapes, name: str) -> Shapes:
    """Winding means nothing in a hatch, so all rings are first made to run the same way."""
    box, area = measured(rings, name)
    start, ring, points = rings.path_start, owners(rings.path_start), np.arange(len(rings.xy))
    order = np.where(area[ring] < 0, start[ring] + start[ring + 1] - 1 - points, points)
    shells = replace(rings, xy=rings.xy[order], path_kind=np.full_like(rings.path_kind, SHELL))
    return nest_rings(shells, box, np.abs(area), name)
