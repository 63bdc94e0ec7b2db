"""The Map, and the ways to get one."""

import copy
import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs, parse_crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column
from dcelkit.formats.dcel.container import MAGIC, Container, open_container, parse_container
from dcelkit.formats.dcel.maps import StoredMap
from dcelkit.geometry.shapes import LINE, Box, Shapes
from dcelkit.location.grid import Grid
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, stage, statistic, warn
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.tolerance import EXACT, Tolerance


class Map:
    """Features, and the planar subdivision that they make, which is built when first needed.

    Get one from `read`, `build` or an operation. Nothing changes it, so threads may share it.
    Its public members are `len()`, `bounds`, `crs`, `geometries`, `attributes` and
    `__geo_interface__`.
    """

    def __init__(
        self, source: Layer | StoredMap, tolerance: Tolerance = EXACT, traced: bool = False
    ) -> None:
        """`traced` says that the shapes come from the ring tracer, and so are valid already."""
        self.source, self.tolerance, self.traced = source, tolerance, traced
        self.stored = source if isinstance(source, StoredMap) else None
        self.table, self.crs = source.table, source.crs
        self.name = source.name if isinstance(source, Layer) else source.container.pages.name
        self.fingerprint = self.stored.container.fingerprint if self.stored else None
        self.indexes: dict[tuple[str, bool], Any] = {}

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        return f"<dcelkit.Map of {len(self):,} features from {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Map, (self.layer, self.tolerance, self.traced)

    @property
    def bounds(self) -> Box | None:
        """West, south, east and north; None for an empty map."""
        return self.dcel.bounds

    @property
    def geometries(self) -> np.ndarray:
        """A valid shapely geometry, or None, for each feature."""
        from dcelkit.formats.python.objects import shapes_to_shapely

        return shapes_to_shapely(self.valid_layer.geometry)

    @property
    def attributes(self) -> dict[str, list[Any]]:
        """A list of values for each field."""
        return {name: column.tolist() for name, column in self.table.columns.items()}

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        from dcelkit.formats.python.objects import geo_interface

        return geo_interface(self.valid_layer)

    @cached_property
    def dcel(self) -> Dcel:
        if self.stored:
            return self.stored.dcel
        from dcelkit.topology.builder import build_dcel

        dcel = build_dcel(self.layer.geometry, self.tolerance)
        counts = dcel.vertex_count, dcel.edge_count, dcel.face_count
        statistic("built", "{:,} vertices, {:,} edges, {:,} faces".format(*counts))
        return dcel

    @cached_property
    def grid(self) -> Grid:
        if self.stored:
            return self.stored.grid
        from dcelkit.location.grid_builder import build_grid

        return build_grid(self.dcel)

    @property
    def layer(self) -> Layer:
        """The features as they were given."""
        if isinstance(self.source, Layer):
            return replace(self.source, table=self.table)
        return Layer(self.source.shapes(), self.table, self.crs, self.name, self.source.heights())

    @property
    def is_terrain(self) -> bool:
        if isinstance(self.source, Layer):
            return self.source.heights is not None
        return "heights" in self.source.container.arrays

    @property
    def valid_layer(self) -> Layer:
        """The features with the valid polygons that their faces make."""
        return self.layer if self.traced else replace(self.layer, shapes=self._valid_shapes)

    @property
    def snapped_layer(self) -> Layer:
        """The features for another build: as given, unless this map snaps or rounds them."""
        return self.layer if self.tolerance == EXACT else self.valid_layer

    @cached_property
    def _valid_shapes(self) -> Shapes:
        from dcelkit.operations.faces import feature_polygons

        return feature_polygons(self.dcel, len(self)).with_paths_of(self.lines())

    def lines(self) -> Shapes:
        """Each feature's lines, rounded as the builder would."""
        given, decimals = self.layer.geometry, self.tolerance.precision
        lines = given.keep_paths(given.path_kind == LINE)
        return lines if decimals is None else lines.moved_to(lines.xy.round(decimals))

    def column(self, field: str) -> Column:
        """Any field of the source, even one that `keeping` left out."""
        return self.source.table.columns[self.source.table.resolve(field, self.name)]

    def in_crs(self, crs: Crs) -> "Map":
        """The same coordinates, said to be in `crs`."""
        return Map(replace(self.source, crs=crs), self.tolerance, self.traced)

    def keeping(self, fields: Iterable[str] | None) -> "Map":
        """The same map, whose results carry only these attributes; None keeps them all."""
        if fields is None:
            return self
        narrowed = copy.copy(self)
        narrowed.table = self.table.select(fields, self.name)
        return narrowed


def read(
    path: str | os.PathLike[str],
    *,
    layer: str | None = None,
    encoding: str | None = None,
    crs: Any = None,
    snap: float | None = None,
    precision: int | None = None,
) -> Map:
    """Read a map from a local file, or from standard input if `path` is '-'.

    `layer`, `encoding` and `crs` say what the file does not, or says wrongly. `snap` joins vertices
    and edges closer than that distance; `precision` rounds to that many decimals.
    """
    if not isinstance(layer, str | None):
        raise InputError(f"{path}: give the layer's name, not {layer!r}")
    path, tolerance = os.fspath(path), Tolerance(snap, precision)
    crs = None if crs is None else parse_crs(crs)
    with stage("reading"):
        if container := _container_at(path):
            return _stored_map(container, crs, tolerance)
        from dcelkit.formats.meshes.terrain import is_terrain_file, read_terrain

        if is_terrain_file(path):
            return Map(read_terrain(path, crs), tolerance)
        from dcelkit.formats.reading import read_layer

        return Map(read_layer(path, layer=layer, encoding=encoding, crs=crs), tolerance)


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


def build(
    geometries: Any,
    attributes: Any = None,
    *,
    crs: Any = None,
    snap: float | None = None,
    precision: int | None = None,
) -> Map:
    """Make a map from shapely geometries, a GeoDataFrame, or anything with `__geo_interface__`.

    `attributes` is a mapping of columns, a list of dicts or a DataFrame.
    """
    from dcelkit.formats.python.objects import layer_from_python

    if crs is None and isinstance(own := getattr(geometries, "crs", None), Crs):
        crs = own  # of one of our own results, whose __geo_interface__ does not name WGS 84
    return Map(layer_from_python(geometries, attributes, crs), Tolerance(snap, precision))


def require_map(value: object) -> Map:
    if not isinstance(value, Map):
        raise InputError(
            f"expected a dcelkit.Map, not {type(value).__name__}. "
            "Make one with dcelkit.read or dcelkit.build."
        )
    return value


def in_first_crs(maps: Sequence[Map]) -> list[Layer]:
    """The maps' features, all in the CRS of the first."""
    first, *others = layers = [require_map(each).snapped_layer for each in maps]
    for number, layer in enumerate(others, 1):
        if first.crs and layer.crs and not same_crs(first.crs, layer.crs):
            from dcelkit.globe.reproject import reproject

            note(f"{layer.name}: reprojected from {layer.crs.label()} to {first.crs.label()}")
            layers[number] = reproject(layer, first.crs)
        elif (first.crs is None) != (layer.crs is None):
            unknown = layer if first.crs else first
            warn(f"{unknown.name} has no known CRS, so it is taken as it is. Give one with --crs.")
    return layers
