"""Terrains: surfaces that each vertical line meets once at most, and so are planar maps."""

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.geometry.shapes import SHELL, Shapes
from dcelkit.support.errors import NotATerrainError
from dcelkit.support.messages import spelled
from dcelkit.surfaces.space import turns, weights_in_triangles
from dcelkit.surfaces.surface import Surface, number_points


def grid_surface(x: np.ndarray, y: np.ndarray, heights: np.ndarray, name: str) -> Surface:
    """Triangles on the points (x[j], y[i], heights[i, j]), leaving out those with NaN.

    A square is cut from south-west to north-east, unless the other cut saves a triangle.
    """
    known = ~np.isnan(heights)
    vertex = np.where(known, np.cumsum(known).reshape(known.shape) - 1, -1).astype(np.int32)
    squares = np.stack([vertex[:-1, :-1], vertex[:-1, 1:], vertex[1:, 1:], vertex[1:, :-1]], -1)
    squares = squares.reshape(-1, 4)
    other_cut = (squares[:, 0] < 0) | (squares[:, 2] < 0)
    squares[other_cut] = np.roll(squares[other_cut], 1, axis=1)
    triangles = squares[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    triangles = triangles[(triangles >= 0).all(1)]
    row, column = np.nonzero(known)
    xyz = np.column_stack([x[column], y[row], heights[known]])
    return Surface.of_polygons(xyz, triangles, np.full(len(triangles), 3), name=name)


def terrain_layer(surface: Surface) -> Layer:
    """A feature for each facet of a surface of triangles."""
    triangles = surface.corner_vertex.reshape(-1, 3)
    shapes = Shapes.uniform(surface.xyz[:, :2][triangles[:, [0, 1, 2, 0]]], SHELL)
    heights = surface.xyz[:, 2][triangles]
    return Layer(shapes, Table({}, len(triangles)), surface.crs, surface.name, heights)


def check_terrain(surface: Surface) -> None:
    """Refuse a surface of triangles unless it has one height at each place."""
    from dcelkit.topology.builder import build_dcel

    def refusal(cause: str) -> NotATerrainError:
        return NotATerrainError(
            f"{surface.name}: this mesh is not a terrain, so it is not a map: {cause}. "
            "The `dcelkit mesh` commands take any mesh"
        )

    points = surface.xyz[surface.corner_vertex]
    place, first = number_points(points[:, :2])
    stacked = np.flatnonzero(points[:, 2] != points[first[place], 2])
    if len(stacked):
        raise refusal(f"it has two heights at {spelled(points[stacked[0], :2])}")
    dcel = build_dcel(terrain_layer(surface).geometry)
    twice = np.flatnonzero(dcel.depths(np.arange(dcel.face_count)) > 1)
    if len(twice):
        corner = dcel.xy[dcel.origin[dcel.cycle_edge[dcel.face_cycle[twice[0]]]]]
        raise refusal(f"one triangle lies above another at {spelled(corner)}")


def _corners(layer: Layer, features: np.ndarray) -> np.ndarray:
    """(features, 3, 2): the points whose heights `layer.heights` holds."""
    shapes = layer.geometry
    return shapes.xy[shapes.path_start[shapes.feature_start[features]][:, None] + np.arange(3)]


def layer_surface(layer: Layer) -> Surface:
    """The triangles of a layer with heights, facing up, with equal points welded."""
    assert layer.heights is not None
    features = np.flatnonzero(np.diff(layer.geometry.feature_start))
    points = np.dstack([_corners(layer, features), layer.heights[features]])
    surface = Surface.welded(points, crs=layer.crs, name=layer.name)
    return surface.inverted(turns(surface.xyz, surface.corner_vertex.reshape(-1, 3), 0, 1) < 0)


def interpolate_heights(layer: Layer, feature_id: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """The height of each point on the plane of its triangle; NaN where `feature_id` is negative."""
    assert layer.heights is not None
    found = np.flatnonzero(feature_id >= 0)
    features = feature_id[found]
    points = np.ascontiguousarray(xy[found], np.float64)
    weights = weights_in_triangles(_corners(layer, features).reshape(-1, 2), points)
    # Measured from the nearest corner, a vertex's own height and a level triangle's are exact.
    corners = layer.heights[features]
    base = corners[np.arange(len(found)), weights.argmax(1)]
    heights = np.full(len(feature_id), np.nan)
    heights[found] = base + (weights * (corners - base[:, None])).sum(1)
    return heights
