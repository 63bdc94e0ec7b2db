"""What a Map is made from: a file of any kind, or Python objects."""

import os
import sys
from dataclasses import replace
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.formats.dcel.container import MAGIC, Container, open_container, parse_container
from dcelkit.formats.dcel.maps import StoredMap
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural, stage, warn
from dcelkit.support.record import record
from dcelkit.topology.tolerance import EXACT, Tolerance


@record
class Reading:
    """The options of `dcelkit.read`. With `points`, a table of coordinates is a map of points.

    It may name the columns of x and y.
    """

    layer: str | None = None
    encoding: str | None = None
    crs: Crs | None = None
    where: str | None = None
    wrap: bool = False
    points: bool | tuple[str, str] = False


def open_source(
    path: str, reading: Reading, tolerance: Tolerance = EXACT
) -> tuple[Layer | StoredMap, Tolerance]:
    """A .dcel file stays as it was built, and brings its own tolerance, unless asked otherwise."""
    with stage("reading"):
        source = _opened(path, reading)
        if isinstance(source, StoredMap):
            tolerance = source.tolerance if tolerance == EXACT else tolerance
            if tolerance == source.tolerance and reading.where is None and not reading.wrap:
                return source, tolerance
        return prepared(features_of(source), reading), tolerance


def layer_of_objects(geometries: Any, attributes: Any, reading: Reading) -> Layer:
    from dcelkit.formats.python.objects import layer_from_python

    crs = reading.crs
    if crs is None and isinstance(own := getattr(geometries, "crs", None), Crs):
        crs = own  # of one of our own results, whose __geo_interface__ does not name WGS 84
    return prepared(layer_from_python(geometries, attributes, crs), reading)


def features_of(source: Layer | StoredMap) -> Layer:
    if isinstance(source, Layer):
        return source
    name, heights = source.container.pages.name, source.heights()
    return Layer(source.shapes(), source.table, source.crs, name, heights, ids=source.ids)


def prepared(layer: Layer, reading: Reading) -> Layer:
    """The features that the user asks for, with a word on what is doubtful about their place."""
    if reading.crs is not None:
        from dcelkit.globe.trust import note_contradiction

        note_contradiction(reading.crs, layer.geometry.bounds(), layer.name)
    if reading.where is not None:
        from dcelkit.features.conditions import matching_rows
        from dcelkit.features.frame_columns import with_index

        rows = matching_rows(with_index(layer.table), reading.where, layer.name, layer.ids)
        kept = f"{len(rows):,} of {plural(len(layer), 'feature')}"
        (note if len(rows) else warn)(f"{layer.name}: --where keeps {kept}")
        layer = layer.take(rows)
    return _without_jumps(layer) if reading.wrap else _with_jumps_named(layer)


def _with_jumps_named(layer: Layer) -> Layer:
    from dcelkit.globe.jumps import jumping_paths

    if (jumps := jumping_paths(layer.geometry, layer.crs)).any():
        first, *others = layer.file_ids(np.unique(layer.geometry.path_feature()[jumps])).tolist()
        more = f" (and {plural(len(others), 'other')}: {first_few(others)})" if others else ""
        warn(
            f"{layer.name}: feature {first}{more} seems to jump the antimeridian, and is taken as "
            "going the long way round. For the short way, give --wrap"
        )
    return layer


def _without_jumps(layer: Layer) -> Layer:
    from dcelkit.globe.jumps import jumping_paths, wrapped
    from dcelkit.globe.periodic import turn_of
    from dcelkit.operations.piles.mending import mended_features

    shapes = layer.geometry
    jumps = jumping_paths(shapes, layer.crs)
    features = np.unique(shapes.path_feature()[jumps])
    if not len(features):
        note(f"{layer.name}: --wrap changes nothing, since no edge jumps the antimeridian")
        return layer
    shapes = wrapped(shapes, jumps, turn_of(layer.crs, shapes.bounds()) or 360)
    return replace(layer, shapes=mended_features(shapes, features), heights=None)


def _opened(path: str, reading: Reading) -> Layer | StoredMap:
    from dcelkit.formats.meshes.terrain import is_terrain_file, terrain_from_mesh

    crs = reading.crs
    if container := _container_at(path):
        if container.kind == "mesh":
            return terrain_from_mesh(container, container.pages.name, crs)
        stored = StoredMap.open(container)
        return replace(stored, crs=crs or stored.crs)
    if is_terrain_file(path):
        from dcelkit.formats.reading_meshes import read_terrain

        return read_terrain(path, crs)
    if reading.points:
        from dcelkit.formats.point_tables import read_layer_or_table

        columns = reading.points if isinstance(reading.points, tuple) else None
        return read_layer_or_table(
            path, layer=reading.layer, encoding=reading.encoding, crs=crs, columns=columns
        )
    from dcelkit.formats.reading import read_layer

    return read_layer(path, layer=reading.layer, encoding=reading.encoding, crs=crs, points=None)


def _container_at(path: str) -> Container | None:
    if path == "-":
        stream: Any = sys.stdin.buffer
        if hasattr(stream, "peek") and stream.peek(len(MAGIC)).startswith(MAGIC):
            return parse_container(stream.read(), "standard input")
        return None
    if path.lower().endswith(".dcel"):
        return open_container(path)
    if os.path.isfile(path) and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            if file.read(len(MAGIC)) == MAGIC:
                return open_container(path)
    return None
