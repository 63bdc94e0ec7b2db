"""What goes into a picture."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.common.points import CsvStyle, ReadOptions
from dcelkit.formats.reading import read_layer
from dcelkit.formats.reading_points import open_points
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.maps.aligning import in_first_crs
from dcelkit.maps.map import Map
from dcelkit.maps.opening import open_map
from dcelkit.operations.faces import lowest_covers, polygons
from dcelkit.pictures import colors, diagrams
from dcelkit.pictures.canvas import Canvas
from dcelkit.support.messages import stage
from dcelkit.topology.rings import trace_faces

OVER_COLORS = ("#d62728", "#111111", "#7b3fbf", "#e07b00")
POINT_TABLES = (".csv", ".tsv", ".txt", ".parquet")


def plot_map(map: Map, path: str, color: str | None, show: str | None, over: Sequence[str]) -> None:
    coloring = _coloring(map, color)
    marks = [replace(map.layer, shapes=None), *(_marks(file, map) for file in over)]
    marks = in_first_crs([Map(layer) for layer in marks])[1:]
    canvas = Canvas(map.crs is not None and map.crs.is_geographic)
    canvas.frame(np.reshape(map.bounds or (), (-1, 2)))
    with stage("drawing"):
        if show == "order":
            faces, tree = diagrams.entry_tree(map.dcel)
            order = Column("integer", np.arange(1, len(faces) + 1))
            canvas.fill(trace_faces(map.dcel, faces), colors.by_column("order of traversal", order))
        else:
            shapes = polygons(map.dcel, *lowest_covers(map.dcel), len(map))
            canvas.fill(shapes.with_paths_of(map.lines()), coloring)
        width = min(1.0, max(0.1, 40 / (map.dcel.edge_count + 1) ** 0.5))
        if show == "order":
            canvas.mark(tree, "#b0121b", "tree of entries", 2 * width)
        elif show:
            lines = diagrams.walls if show == "trapezoids" else diagrams.diagonals
            canvas.mark(lines(map.dcel), "#5b8db8", show, width * 0.7)
        for layer, ink in zip(marks, itertools.cycle(OVER_COLORS)):
            canvas.mark(layer.geometry, ink, Path(layer.name).name)
        canvas.save(path)


def plot_solid(source: str, path: str) -> None:
    from dcelkit.formats.reading_meshes import read_surface
    from dcelkit.surfaces.triangles import triangulated

    surface = triangulated(read_surface(source))
    canvas = Canvas(is_geographic=False)
    with stage("drawing"):
        canvas.solid(surface.xyz[surface.corner_vertex].reshape(-1, 3, 3))
        canvas.save(path)


def _coloring(map: Map, field: str | None) -> colors.Coloring:
    if field is not None:
        return colors.by_column(field, map.column(field))
    if (heights := map.layer.heights) is not None:
        return colors.by_column("height", Column("real", heights.mean(axis=1)))
    return colors.plain(len(map))


def _marks(file: str, map: Map) -> Layer:
    if file.lower().endswith(".dcel"):
        return open_map(file).layer
    if Path(file.lower().removesuffix(".gz")).suffix not in POINT_TABLES:
        return read_layer(file, points=None)
    source = open_points(file, ReadOptions(), map.crs)
    xy = np.concatenate([np.empty((0, 2)), *(load().xy for load in source.loaders(CsvStyle()))])
    xy = xy[np.isfinite(xy).all(axis=1)]
    crs = map.crs if source.in_map_crs else source.crs
    return Layer(Shapes.uniform(xy[:, None], POINT), Table({}, len(xy)), crs, file)
