"""Writing what a traversal in space reports, with three coordinates to a point."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from dcelkit.features.crs import WGS84, Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.common.atomic import send
from dcelkit.formats.common.names import FORMAT_OF_EXTENSION
from dcelkit.formats.geojson.writer import COLLECTION_END, collection_start
from dcelkit.formats.writing import output_format, send_sequence, write_layers
from dcelkit.geometry.shapes import LINE, POINT, SHELL, Shapes
from dcelkit.globe.jumps import jumping_paths
from dcelkit.operations.reproject import reproject
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, warn
from dcelkit.surfaces.convex.reports import Visited

_WITH_HEIGHTS = ("geojson", "geojsonseq", "csv", "tsv", "gpkg", "fgb")
_TYPES = {"cells": "MultiPolygon", "faces": "Polygon", "edges": "LineString", "vertices": "Point"}


def _coordinates(visited: Visited) -> list[Any]:
    """Each row's geometry, nested as in GeoJSON."""
    points = visited.xyz[visited.vertices].tolist()
    if visited.report == "vertices":
        return points
    paths = [points[start:stop] for start, stop in pairwise(visited.start.tolist())]
    if visited.report == "edges":
        return paths
    polygons = [[[*path, path[0]]] for path in paths]
    if visited.cell_start is None:
        return polygons
    return [polygons[start:stop] for start, stop in pairwise(visited.cell_start.tolist())]


def _shapes(visited: Visited) -> Shapes:
    """With three coordinates, which only the binary writers take."""
    vertices, start = visited.vertices, visited.start
    kind = {"vertices": POINT, "edges": LINE}.get(visited.report, SHELL)
    if kind == POINT:
        start = np.arange(len(vertices) + 1)
    elif kind == SHELL:
        vertices = np.insert(vertices, start[1:], vertices[start[:-1]])
        start = start + np.arange(len(start))
    paths = np.arange(len(start)) if visited.cell_start is None else visited.cell_start
    kinds = np.full(len(start) - 1, kind, np.uint8)
    return Shapes(visited.xyz[vertices], start.astype(np.int64), kinds, paths.astype(np.int64))


def _wkt(nested: list[Any]) -> str:
    if isinstance(nested[0], float):
        return " ".join(map(repr, nested))
    return f"({','.join(map(_wkt, nested))})"


def _geometries(visited: Visited) -> Iterator[dict[str, Any]]:
    for coordinates in _coordinates(visited):
        yield {"type": _TYPES[visited.report], "coordinates": coordinates}


def _features(visited: Visited) -> Iterator[bytes]:
    for properties, geometry in zip(visited.table.records(), _geometries(visited), strict=True):
        yield orjson.dumps({"type": "Feature", "properties": properties, "geometry": geometry})


def visited_format(path: str | None, format: str | None) -> str:
    """As `output_format`, among the formats that are written with heights."""
    if path is not None:
        extension = Path(path).suffix.lower()
        named = FORMAT_OF_EXTENSION.get(extension)
        is_unknown = named is None and format is None and not path.startswith("/dev/")
        if is_unknown or extension == ".dcel" or named not in (None, *_WITH_HEIGHTS):
            raise InputError(
                f"{path}: this name is not that of a format written with heights. End it with "
                ".geojson, .geojsonl, .gpkg or .fgb, or with .csv or .tsv and give --wkt"
            )
    return output_format(path, format)


def write_visited(
    visited: Visited,
    crs: Crs | None,
    path: str | None,
    format: str,
    to_crs: Crs | None = None,
    wkt: bool = False,
    layer: str | None = None,
) -> None:
    """`to_crs` changes x and y, and leaves the heights as they are."""
    if format == "geojsonseq" and crs is not None and not same_crs(to_crs or crs, WGS84):
        note("reprojected to WGS 84: a GeoJSON sequence names no CRS")
        to_crs = WGS84
    if to_crs is not None:
        points = Shapes.uniform(visited.xyz[:, None, :2], POINT)
        moved = reproject(Layer(points, Table({}, len(points)), crs, "the mesh"), to_crs)
        visited, crs = replace(visited, xyz=np.c_[moved.geometry.xy, visited.xyz[:, 2]]), to_crs
        shapes = _shapes(visited)
        if jumping_paths(replace(shapes, xy=shapes.xy[:, :2].copy()), crs).any():
            warn("the mesh crosses 180°, and is not cut there. Write it in its own CRS")
    if format == "geojson":
        features = b",\n".join(_features(visited))
        send(iter([collection_start(crs), b"\n", features, COLLECTION_END]), path)
    elif format == "geojsonseq":
        send_sequence(iter([b"".join(line + b"\n" for line in _features(visited))]), path)
    elif path is not None and format in ("gpkg", "fgb"):
        write_layers([Layer(_shapes(visited), visited.table, crs)], path, format, layer=layer)
    else:
        table = visited.table
        if wkt:
            kind, is_point = _TYPES[visited.report].upper(), visited.report == "vertices"
            texts = [
                f"{kind} Z {_wkt([row] if is_point else row)}" for row in _coordinates(visited)
            ]
            table = table.beside(Table({"wkt": Column.of(texts, "text")}, len(table)))
        write_layers([Layer(None, table)], path, format)
