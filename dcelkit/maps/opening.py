"""A Map from a file of any kind."""

import os
import sys
from dataclasses import replace
from typing import Any

from dcelkit.features.crs import Crs
from dcelkit.formats.dcel.container import MAGIC, Container, open_container, parse_container
from dcelkit.formats.dcel.maps import StoredMap
from dcelkit.globe.jumps import warn_of_jumps
from dcelkit.maps.map import Map
from dcelkit.support.messages import stage
from dcelkit.topology.tolerance import EXACT, Tolerance


def open_map(
    path: str,
    layer: str | None = None,
    encoding: str | None = None,
    crs: Crs | None = None,
    tolerance: Tolerance = EXACT,
) -> Map:
    with stage("reading"):
        if container := _container_at(path):
            return _stored_map(container, crs, tolerance)
        from dcelkit.formats.meshes.terrain import is_terrain_file

        if is_terrain_file(path):
            from dcelkit.formats.reading_meshes import read_terrain

            return Map(read_terrain(path, crs), tolerance)
        from dcelkit.formats.reading import read_layer

        features = read_layer(path, layer=layer, encoding=encoding, crs=crs, points=None)
        warn_of_jumps(features)
        return Map(features, tolerance)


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


def _stored_map(container: Container, crs: Crs | None, tolerance: Tolerance) -> Map:
    if container.kind == "mesh":
        from dcelkit.formats.meshes.terrain import terrain_from_mesh

        return Map(terrain_from_mesh(container, container.pages.name, crs), tolerance)
    stored = StoredMap.open(container)
    opened = Map(replace(stored, crs=crs or stored.crs), stored.tolerance)
    if tolerance in (EXACT, stored.tolerance):
        return opened
    return Map(opened.layer, tolerance)
