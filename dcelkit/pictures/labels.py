"""Names on features, as many as fit."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.text import Annotation

from dcelkit.features.table import Column
from dcelkit.formats.python.objects import shapes_to_shapely
from dcelkit.geometry.shapes import Shapes
from dcelkit.pictures.canvas import Canvas, lettering
from dcelkit.pictures.colors import label
from dcelkit.support.messages import note

MOST_TRIED = 1500  # more would not fit on a page


def draw_labels(canvas: Canvas, shapes: Shapes, column: Column) -> None:
    """Larger features come first, and a label that would cover another is left out.

    Call this once the axes have their final size.
    """
    axes, values = canvas.axes, column.tolist()
    geometries = shapes_to_shapely(shapes)
    order = np.lexsort((-shapely.length(geometries), -shapely.area(geometries))).tolist()
    wanted = [row for row in order if values[row] not in (None, "") and geometries[row]]
    axes.apply_aspect()
    taken = np.empty((0, 4))
    for row in wanted[:MOST_TRIED]:
        place = _place(geometries[row])
        if _meets(taken, *np.tile(axes.transData.transform(place), 2)):
            continue
        text = _written(axes, label(values[row]), place, (0, 0))
        for offset, extent in _positions(text, axes, geometries[row]):
            if not _meets(taken, *extent):
                text.xyann, taken = offset, np.vstack([taken, extent])
                break
        else:
            text.remove()
            continue
        # Text with an effect becomes outlines in SVG and PDF, so the halo is a copy underneath.
        halo = _written(axes, text.get_text(), place, text.xyann)
        halo.set(zorder=4.5, path_effects=[patheffects.Stroke(linewidth=2.2, foreground="white")])
    if len(taken) < len(wanted):
        note(f"{len(taken):,} of {len(wanted):,} labels fit. A larger size or a window shows more.")


def _written(axes: Axes, text: str, place: tuple[float, float], offset: Any) -> Annotation:
    style = {"ha": "center", "va": "center", "fontsize": 7, "zorder": 5, **lettering()}
    return axes.annotate(text, place, offset, textcoords="offset points", **style)


def _positions(text: Annotation, axes: Axes, geometry: Any) -> Iterator[tuple[Any, np.ndarray]]:
    """Offsets to try, each with the box of pixels that the text then takes within the axes."""
    pixels = axes.figure.dpi / 72  # in a point
    box: Any = text.get_window_extent().padded(pixels)
    is_point = not shapely.get_dimensions(geometry)
    for rise in (7, -8) if is_point else (0, 5, -5, 10, -10):
        moved: Any = box.translated(0, rise * pixels)
        middle = axes.transData.inverted().transform((moved.min + moved.max) / 2)
        if is_point or not rise or shapely.contains_xy(geometry, *middle):
            nudge = np.clip(0, axes.bbox.min - moved.min, axes.bbox.max - moved.max)
            yield tuple((0, rise) + nudge / pixels), moved.translated(*nudge).extents


def _meets(boxes: np.ndarray, west: float, south: float, east: float, north: float) -> bool:
    return bool(
        ((boxes[:, :2] <= (east, north)) & (boxes[:, 2:] >= (west, south))).all(axis=1).any()
    )


def _place(geometry: shapely.Geometry) -> tuple[float, float]:
    """The middle of the largest part: of a polygon, as deep inside as need be."""
    part = max(shapely.get_parts(shapely.get_parts(geometry)), key=lambda p: (p.area, p.length))
    if not part.area:
        return (part.interpolate(0.5, normalized=True) if part.length else part.centroid).coords[0]
    step = part.area**0.5 / 30
    rough, middle = part.simplify(step), part.centroid
    radius = shapely.maximum_inscribed_circle(rough, step)
    is_deep = rough.contains(middle) and rough.boundary.distance(middle) > 0.6 * radius.length
    return (middle if is_deep else radius).coords[0]
