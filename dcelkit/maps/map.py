"""The Map."""

import copy
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer, file_ids
from dcelkit.features.table import Column
from dcelkit.formats.dcel.maps import StoredMap
from dcelkit.geometry.shapes import LINE, POINT, Box, Shapes
from dcelkit.location.grid import Grid
from dcelkit.support.errors import InputError
from dcelkit.support.messages import statistic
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
        self.ids = source.ids
        self.indexes: dict[tuple[str, bool], Any] = {}

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        return f"<dcelkit.Map of {len(self):,} features from {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Map, (self.features, self.tolerance, self.traced)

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
        """The polygons and lines as they were given. The first use says if there are points."""
        features = self.features
        return features if features.shapes is None else replace(features, shapes=self._planar)

    @cached_property
    def _planar(self) -> Shapes:
        shapes = self.features.geometry
        if not (shapes.path_kind == POINT).any():
            return shapes
        from dcelkit.formats.common.finishing import keep_wanted

        return keep_wanted(shapes, False, self.name)

    def file_ids(self, rows: np.ndarray) -> np.ndarray:
        """See `Layer.file_ids`."""
        return file_ids(self.ids, rows)

    def turned(self, xy: np.ndarray) -> np.ndarray:
        """Points in this map's CRS, with their longitudes counted as the map counts them."""
        return xy

    @property
    def features(self) -> Layer:
        """The features as they were given, points too."""
        if isinstance(self.source, Layer):
            return replace(self.source, table=self.table)
        return Layer(
            self.source.shapes(),
            self.table,
            self.crs,
            self.name,
            self.source.heights(),
            ids=self.ids,
        )

    @property
    def is_terrain(self) -> bool:
        if isinstance(self.source, Layer):
            return self.source.heights is not None
        return "heights" in self.source.container.arrays

    @property
    def valid_layer(self) -> Layer:
        """The features with the valid polygons that their faces make."""
        return self.features if self.traced else replace(self.layer, shapes=self._valid_shapes)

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


def require_map(value: object) -> Map:
    if not isinstance(value, Map):
        raise InputError(
            f"expected a dcelkit.Map, not {type(value).__name__}. "
            "Make one with dcelkit.read or dcelkit.build."
        )
    return value
