"""Layers over the map. They fill nothing, and a white rim shows them on any colour."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.formats.common.points import CsvStyle, ReadOptions, aligned
from dcelkit.formats.reading_points import open_points
from dcelkit.geometry.shapes import LINE, POINT, Shapes
from dcelkit.maps.map import Map, require_map
from dcelkit.pictures.canvas import MANY_MARKS, Canvas, mark_size
from dcelkit.pictures.colors import label
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural

# No two of the first twenty layers are alike, since the lengths have no common factor.
INKS = ("#d7191c", "#111111", "#6a2fbf", "#e07b00", "#0057b8")
MARKERS = ("o", "s", "D", "^")
DASHES: tuple[Any, ...] = ("-", "--", ":", "-.")
FAULT_COLUMNS = ("kind", "features", "reason")
FAULTS = {"gap": ("#0057b8", "o"), "invalid": ("#111111", "X"), "overlap": ("#d7191c", "^")}
POINT_TABLES = (".csv", ".tsv", ".txt", ".parquet")


def read_marks(file: str, map: Map) -> Map:
    """A file of any kind that can be drawn over `map`."""
    if Path(file.lower().removesuffix(".gz")).suffix not in POINT_TABLES:
        return require_map(file)
    try:
        features = require_map(file)
    except InputError:  # no column of geometries; whatever else is wrong will be said again
        return _point_table(file, map)
    return features if features.extent else _point_table(file, map)


def _point_table(file: str, map: Map) -> Map:
    source = open_points(file, ReadOptions(), map.crs)
    names = FAULT_COLUMNS if set(FAULT_COLUMNS) <= set(source.columns) else ()
    batches = [load() for load in source.loaders(CsvStyle())]
    xy = np.concatenate([np.empty((0, 2)), *(batch.xy for batch in batches)])
    table = Table({}, len(xy))
    if names and batches:
        table = Table.concatenate([aligned(batch.table(), names) for batch in batches])
    rows = np.flatnonzero(np.isfinite(xy).all(axis=1))
    if len(rows) < len(xy):
        note(f"{file}: {plural(len(xy) - len(rows), 'row')} without a position, and not drawn")
    crs = map.crs if source.in_map_crs else source.crs
    return Map(
        Layer(Shapes.uniform(xy[rows, None], POINT), table.take(rows), crs, file), traced=True
    )


def unfilled(layer: Layer) -> Layer:
    """With rings as lines, which gain no edge where a window cuts them."""
    shapes = layer.geometry
    return replace(layer, shapes=replace(shapes, path_kind=np.maximum(shapes.path_kind, LINE)))


def draw_over(canvas: Canvas, layer: Layer, name: str, number: int) -> None:
    """Draw the layer of this number. The faults that `check` found get a mark for each kind."""
    shapes = layer.geometry
    kinds = layer.table.columns["kind"].tolist() if _has_faults(layer.table) else []
    if kinds and set(kinds) <= FAULTS.keys():
        for kind in sorted(set(kinds)):
            _faults(canvas, shapes.take(np.flatnonzero(np.array(kinds) == kind)), kind)
        return
    ink = INKS[number % len(INKS)]
    dashes, marker = DASHES[number % len(DASHES)], MARKERS[number % len(MARKERS)]
    _outline(canvas, shapes, ink, dashes)
    sample = _dots(canvas, shapes.keep_paths(shapes.path_kind == POINT).xy, ink, marker)
    if LINE in shapes.path_kind:
        sample.set(linestyle=dashes, marker=marker if POINT in shapes.path_kind else "")
    canvas.keys.append((sample, label(name)))


def _faults(canvas: Canvas, shapes: Shapes, kind: str) -> None:
    """Most are slivers too thin to see, so each has a mark on its outline."""
    ink, marker = FAULTS[kind]
    _outline(canvas, shapes, ink, "-")
    corners = shapes.xy[shapes.path_start[shapes.feature_start[:-1]]]
    canvas.keys.append((_dots(canvas, corners, ink, marker, 1.3), f"{kind} ({len(shapes):,})"))


def _has_faults(table: Table) -> bool:
    return set(FAULT_COLUMNS) <= table.columns.keys() and table.columns["kind"].kind == "text"


def _outline(canvas: Canvas, shapes: Shapes, ink: str, dashes: str) -> None:
    width = min(1.2, max(0.25, 20 / math.sqrt(len(shapes) + 1)))
    canvas.stroke(shapes, "white", 2 * width, zorder=3)
    canvas.stroke(shapes, ink, width, linestyles=dashes, zorder=3)


def _dots(canvas: Canvas, xy: np.ndarray, ink: str, marker: str, scale: float = 1) -> Line2D:
    """Gives a sample for the legend. All rims lie under all dots, so a crowd does not go white."""
    size = scale * mark_size(len(xy))
    style: dict[str, Any] = {"marker": marker, "linestyle": "", "zorder": 4}
    for color, rim in (("white", min(1.5, 0.3 * size + 0.3)), (ink, 0)) if len(xy) else ():
        (dots,) = canvas.axes.plot(*xy.T, color=color, markersize=size, mew=rim, **style)
        dots.set_rasterized(len(xy) > MANY_MARKS)
    return Line2D([], [], color=ink, markersize=7, mew=0, **style)
