"""The Map."""

import copy
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.frame_columns import with_index
from dcelkit.features.layer import Layer, file_ids
from dcelkit.features.table import Column
from dcelkit.formats.dcel.maps import StoredMap
from dcelkit.geometry.shapes import LINE, POINT, Box, Shapes
from dcelkit.globe.periodic import IsHeld, turn_of, turned
from dcelkit.location.grid import Grid
from dcelkit.maps.sources import Reading, features_of, layer_of_objects, open_source
from dcelkit.maps.values import Values, lists_of
from dcelkit.support.errors import InputError
from dcelkit.support.messages import plural, printable, statistic
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.tolerance import EXACT, Tolerance

_MOST_VERTICES_DRAWN = 2_000_000


class Map:
    """Features, and the planar subdivision that they make, which is built when first needed.

    Get one from `read`, `build` or an operation. Nothing changes it, so threads may share it.
    Its public members are `len()`, `bounds`, `crs`, `geometries`, `attributes`, `to_geopandas`,
    `to_pandas` and `__geo_interface__`.
    """

    def __init__(
        self,
        source: Layer | StoredMap,
        tolerance: Tolerance = EXACT,
        traced: bool = False,
        as_given: bool = False,
    ) -> None:
        """`traced` says that the shapes come from the ring tracer, and so are valid already.

        `as_given` says that they are to be written as they are, valid or not.
        """
        self.as_given = as_given
        self.source, self.tolerance, self.traced = source, tolerance, traced
        self.stored = source if isinstance(source, StoredMap) else None
        self.table, self.crs = source.table, source.crs
        self.name = source.name if isinstance(source, Layer) else source.container.pages.name
        self.fingerprint = self.stored.container.fingerprint if self.stored else None
        self.ids = source.ids
        self._lists: dict[str, Values] = {}
        self.indexes: dict[tuple[str, bool], Any] = {}

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        crs = self.crs.label() if self.crs else "no CRS"
        fields = ", ".join(self.table.columns) or "none"
        size = plural(
            len(self), "feature" if self.stored or self.features.shapes is not None else "row"
        )
        return printable(f"<dcelkit.Map of {size} from {self.name}; {crs}; fields: {fields}>")

    def _repr_png_(self) -> bytes | None:
        """For notebooks. A large map, or one without matplotlib, shows only its repr."""
        size = self.dcel.vertex_count if self.stored else len(self.features.geometry.xy)
        if not 0 < size <= _MOST_VERTICES_DRAWN or find_spec("matplotlib") is None:
            return None
        # Pictures are made of maps, so this folder cannot import theirs.
        return import_module("dcelkit.pictures.plotting").thumbnail(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Map, (self.features, self.tolerance, self.traced, self.as_given)

    @property
    def bounds(self) -> Box | None:
        """West, south, east and north; None for an empty map."""
        has_points = not self.stored and (self.features.geometry.path_kind == POINT).any()
        return self.extent if has_points or self.tolerance == EXACT else self.dcel.bounds

    @property
    def geometries(self) -> np.ndarray:
        """A valid shapely geometry, or None, for each feature."""
        from dcelkit.formats.python.objects import shapes_to_shapely

        return shapes_to_shapely(self.valid_layer.geometry)

    @property
    def attributes(self) -> dict[str, list[Any]]:
        """A list of values for each field."""
        return lists_of(self.table, self._lists)

    def to_geopandas(self) -> Any:
        """A GeoDataFrame. Columns and an index that came from a frame are as they were there."""
        from dcelkit.formats.python.frames import to_frame

        layer = self.written_layer
        return to_frame(replace(layer, shapes=layer.geometry))

    def to_pandas(self) -> Any:
        """The same without geometry."""
        from dcelkit.formats.python.frames import to_frame

        return to_frame(Layer(None, self.table))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        from dcelkit.formats.python.objects import geo_interface

        return geo_interface(self.written_layer)

    @cached_property
    def dcel(self) -> Dcel:
        if self.stored:
            return self.stored.dcel
        from dcelkit.support.budget import TooLargeError
        from dcelkit.topology.builder import build_dcel

        try:
            dcel = build_dcel(self.layer.geometry, self.tolerance)
        except TooLargeError as error:
            raise TooLargeError(f"{self.name}: {error}") from None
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

    def turned(self, xy: np.ndarray, is_held: IsHeld | None = None) -> np.ndarray:
        """Points in this map's CRS, with their longitudes counted as the map counts them."""
        box, x = self.extent, xy[:, 0]
        # Asking whether the CRS is in degrees may load PROJ, so first see if it can matter.
        if not box or not len(xy):
            return xy
        if box[2] - 360 < x.min() and x.max() < box[0] + 360:
            return xy
        return turned(xy, box, self._turn, is_held) if self._turn else xy

    @cached_property
    def _turn(self) -> float | None:
        return turn_of(self.crs, self.extent)

    @cached_property
    def extent(self) -> Box | None:
        """The box around all features as they were given, without building anything."""
        return self.stored.dcel.bounds if self.stored else self.features.geometry.bounds()

    def note_units(self, what: str) -> None:
        """Call this for an option or a column that is a length or an area in the map's units."""
        if self.crs is None:
            from dcelkit.globe.trust import note_if_degrees

            note_if_degrees(None, self.extent, self.name, what)

    @property
    def features(self) -> Layer:
        """The features as they were given, points too."""
        return replace(features_of(self.source), table=self.table)

    @property
    def is_terrain(self) -> bool:
        if isinstance(self.source, Layer):
            return self.source.heights is not None
        return "heights" in self.source.container.arrays

    @property
    def valid_layer(self) -> Layer:
        """The features with the valid polygons that their faces make."""
        return self.features if self.traced else replace(self.features, shapes=self._valid_shapes)

    @property
    def written_layer(self) -> Layer:
        return self.features if self.as_given else self.valid_layer

    @property
    def snapped_layer(self) -> Layer:
        """The features for another build: as given, unless this map snaps or rounds them."""
        return self.layer if self.tolerance == EXACT else Map(self.valid_layer).layer

    @property
    def snapped_features(self) -> Layer:
        """The same with points."""
        return self.features if self.tolerance == EXACT else self.valid_layer

    @cached_property
    def _valid_shapes(self) -> Shapes:
        from dcelkit.operations.faces import feature_polygons
        from dcelkit.operations.piles.depth import is_deep
        from dcelkit.operations.piles.mending import mended_shapes

        given = self.features.geometry
        if (given.path_kind == POINT).any() or is_deep(given):
            return mended_shapes(given, self.tolerance)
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
        return Map(replace(self.source, crs=crs), self.tolerance, self.traced, self.as_given)

    def with_index(self) -> "Map":
        """With the named index of its frame among the attributes, since a file has no index."""
        table = with_index(self.table)
        return self if table is self.table else self.keeping(table.columns)

    def keeping(self, fields: Iterable[str] | None) -> "Map":
        """The same map, whose results carry only these attributes; None keeps them all."""
        if fields is None:
            return self
        narrowed = copy.copy(self)
        narrowed.table = with_index(self.table).select(fields, self.name)
        return narrowed


# Or a GeoDataFrame or a GeoSeries.
MapLike = Map | str | os.PathLike[str] | Any


def require_map(value: MapLike, points: bool = False) -> Map:
    """With `points`, the path of a table with columns of coordinates gives a map of points."""
    if isinstance(value, Map):
        return value
    if isinstance(value, str | os.PathLike):
        return Map(*open_source(os.fspath(value), Reading(points=points)))
    if hasattr(value, "__geo_interface__"):
        return Map(layer_of_objects(value, None, Reading()))
    raise InputError(
        f"expected a dcelkit.Map, a path, a GeoDataFrame or a GeoSeries, not "
        f"{type(value).__name__}. Make a map of other things with dcelkit.build."
    )
