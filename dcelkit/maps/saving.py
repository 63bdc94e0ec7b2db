"""Writing results."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.writing import output_format, write_layers
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.maps.map import Map, require_map
from dcelkit.support.messages import stage
from dcelkit.topology.tolerance import Tolerance

if TYPE_CHECKING:
    from dcelkit.maps.traversing import TraversalResult


@dataclass(frozen=True)
class Destination:
    """Where results go, and how. No path is standard output.

    `precision` applies to reprojected coordinates; the builder has rounded any others.
    """

    path: str | None
    format: str | None = None
    to_crs: Crs | None = None
    area: bool = False
    wkt: bool = False
    raw_text: bool = False
    precision: int | None = None

    @property
    def is_dcel(self) -> bool:
        return self.path is not None and self.path.lower().endswith(".dcel")

    def needs_shapes(self) -> bool:
        """Also refuses a path or format that cannot be written."""
        if self.is_dcel or output_format(self.path, self.format) not in ("csv", "tsv"):
            return True
        return self.wkt or self.area

    def save(self, result: "Map | TraversalResult") -> None:
        if self.is_dcel and isinstance(result, Map) and not self.area:
            crs = self.to_crs or result.crs
            if same_crs(crs, result.crs) and self.precision is None:
                return self._store(result)
            return self._store(
                Map(self._reprojected(result.snapped_layer), Tolerance(None, self.precision))
            )
        return self.save_layers(layers_of(result, self.needs_shapes()))

    def save_layers(self, layers: Iterable[Layer]) -> None:
        layers = self.finished(layers)
        if self.is_dcel:
            return self._store(Map(Layer.concatenate(list(layers))))
        with stage("writing"):
            write_layers(layers, self.path, self.format, wkt=self.wkt, raw_text=self.raw_text)
        return None

    def finished(self, layers: Iterable[Layer]) -> Iterator[Layer]:
        """The batches with their areas, in the map's own units, and in the CRS asked for."""
        if self.precision is not None:  # neighbours must be rounded together
            layers = [Layer.concatenate(list(layers))]
        for layer in layers:
            if self.area:
                from dcelkit.features.measure import areas

                column = Column("real", areas(layer.geometry, layer.crs))
                layer = replace(
                    layer, table=layer.table.beside(Table({"area": column}, len(layer)))
                )
            moved = self._reprojected(layer)
            if moved is not layer or self.precision is not None:
                from dcelkit.operations.mending import mended

                moved = mended(moved, self.precision)
            yield moved

    def _reprojected(self, layer: Layer) -> Layer:
        if self.to_crs is None or same_crs(layer.crs, self.to_crs):
            return layer
        from dcelkit.globe.reproject import reproject

        moved = reproject(layer, self.to_crs)
        if not layer.placed:
            return moved
        columns = dict(layer.table.columns)
        points = np.column_stack([columns[axis].arrays()[0] for axis in "xy"])
        places = replace(layer, shapes=Shapes.uniform(points[:, None], POINT))
        for axis, values in zip("xy", reproject(places, self.to_crs).geometry.xy.T, strict=True):
            columns[axis] = Column(
                "real", values if self.precision is None else values.round(self.precision)
            )
        return replace(moved, table=Table(columns, len(layer)))

    def _store(self, map: Map) -> None:
        from dcelkit.formats.dcel.maps import write_map

        if map.stored:
            map.stored.container.pages.verify_all()
        dcel, grid = map.dcel, map.grid
        with stage("writing"):
            write_map(str(self.path), map.layer, map.tolerance, dcel, grid)


def layers_of(result: "Map | TraversalResult", with_shapes: bool = True) -> Iterator[Layer]:
    if hasattr(result, "_layers"):
        return result._layers(with_shapes)
    return iter([require_map(result).valid_layer if with_shapes else require_map(result).features])
