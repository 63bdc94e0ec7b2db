"""Which part of a map a picture shows, and in which coordinates."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.geometry.shapes import Box, Shapes, bounds_of
from dcelkit.globe.cutting import within_box
from dcelkit.globe.moving import plane_of
from dcelkit.maps.map import Map
from dcelkit.operations.piles.mending import mended
from dcelkit.support.errors import InputError

WORTH_TURNING = 0.8  # of the width that the map has as it is


@dataclass(frozen=True)
class View:
    """A `window` in the map's CRS, and the `crs` to draw in. Either may be None."""

    window: Box | None = None
    crs: Crs | None = None
    densify: float = 1.0

    def of(self, map: Map, table: Table) -> Layer:
        """The features in view, with valid shapes as they are to be drawn, and rows of `table`."""
        layer = _cut(map.snapped_features, self.window) if self.window else map.valid_layer
        if self.crs and not same_crs(layer.crs, self.crs):
            from dcelkit.operations.reproject import reproject

            layer = reproject(layer, self.crs, self.densify)
        return with_shapes(replace(layer, table=table))

    def frame(self, crs: Crs | None) -> Box | None:
        """The window, if the picture of a map in `crs` is just that."""
        if not self.window or (self.crs and not same_crs(crs, self.crs)):
            return None
        return _unwrapped(self.window, crs)


def checked_window(window: Any) -> Box | None:
    if window is None:
        return None
    try:
        west, south, east, north = map(float, window)
    except (TypeError, ValueError):
        west = south = east = north = math.nan
    if not (math.isfinite(east - west + north - south) and west != east and south < north):
        raise InputError(f"the window must be west, south, east and north of an area, not {window}")
    return west, south, east, north


def with_shapes(layer: Layer) -> Layer:
    """The features that have any."""
    shown = np.flatnonzero(np.diff(layer.geometry.feature_start))
    return layer if len(shown) == len(layer) else layer.take(shown)


def with_margin(xy: np.ndarray) -> Box:
    """A frame around these points."""
    west, south, east, north = bounds_of(xy) or (0, 0, 1, 1)
    margin = 0.02 * max(east - west, north - south) or 1
    return west - margin, south - margin, east + margin, north + margin


def full_turn(crs: Crs | None) -> float:
    """360 for degrees of longitude; 0 in a plane."""
    return (crs is not None and crs.is_geographic and plane_of(crs).turn) or 0


def gathered(layer: Layer) -> Layer:
    """With the widest stretch of empty longitudes outside, so that what meets at 180 is whole."""
    turn, boxes = full_turn(layer.crs), layer.geometry.path_bounds()
    if not turn or len(boxes) < 2:
        return layer
    west, _, east, _ = boxes[boxes[:, 0].argsort()].T
    east = np.maximum.accumulate(east)
    gap = np.argmax(west[1:] - east[:-1])
    start, stop = west[gap + 1], east[gap] + turn
    if east[-1] > west[0] + 1.001 * turn or stop - start > WORTH_TURNING * (east[-1] - west[0]):
        return layer
    is_west = np.repeat(boxes[:, 0] < start, np.diff(layer.geometry.path_start))
    # The smaller part moves, so that what a user adds to the axes mostly still fits.
    shift = turn * (is_west - (is_west.mean() > 0.5) * 1.0)
    return mended(replace(layer, shapes=_shifted(layer.geometry, shift)))


def meeting(layer: Layer, box: Box) -> Layer:
    """Only the paths whose bounds meet the box, each moved by as many turns as that takes."""
    west, south, east, north = box
    shapes, turn = layer.geometry, full_turn(layer.crs)
    boxes = shapes.path_bounds()
    level = (boxes[:, 1] <= north) & (boxes[:, 3] >= south)
    found = Shapes.empty(len(layer))
    for shift in sorted({turn * turns for turns in range(-2, 3)}):
        near = level & (boxes[:, 0] + shift <= east) & (boxes[:, 2] + shift >= west)
        found = found.with_paths_of(_shifted(shapes.keep_paths(near), shift))
    return replace(layer, shapes=found)


def _shifted(shapes: Shapes, shift: np.ndarray | float) -> Shapes:
    return shapes.moved_to(np.column_stack([shapes.xy[:, 0] + shift, shapes.xy[:, 1]]))


def _unwrapped(window: Box, crs: Crs | None) -> Box:
    west, south, east, north = window
    if west > east:
        east += full_turn(crs)
    if west >= east:
        raise InputError(f"the window {window} is inside out: give west, south, east, north")
    return west, south, east, north


def _cut(layer: Layer, window: Box) -> Layer:
    box = _unwrapped(window, layer.crs)
    return mended(replace(layer, shapes=within_box(meeting(layer, box).geometry, box)))
