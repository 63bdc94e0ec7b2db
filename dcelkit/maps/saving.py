"""Writing results."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.writing import output_format, write_layers
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.maps.map import Map
from dcelkit.support.messages import note, stage
from dcelkit.support.record import record
from dcelkit.topology.tolerance import Tolerance

if TYPE_CHECKING:
    from dcelkit.maps.traversals.straight import TraversalResult


@record
class Destination:
    """Where results go, and how. No path is standard output.

    `precision` applies to reprojected coordinates; the builder has rounded any others.
    `decimals` says how many the coordinates have, either way.
    """

    path: str | None
    format: str | None = None
    to_crs: Crs | None = None
    area: bool = False
    wkt: bool = False
    raw_text: bool = False
    precision: int | None = None
    length: bool = False
    densify: float = 1.0
    layer: str | None = None
    decimals: int | None = None

    @property
    def is_dcel(self) -> bool:
        return self.path is not None and self.path.lower().endswith(".dcel")

    def needs_shapes(self) -> bool:
        """Also refuses a path or format that cannot be written."""
        if self.is_dcel or output_format(self.path, self.format) not in ("csv", "tsv"):
            return True
        return self.wkt or self.area or self.length

    def save(self, result: "Map | TraversalResult") -> int:
        """Gives the number of rows written."""
        if not (self.is_dcel and isinstance(result, Map)) or self.area or self.length:
            return self._write(self.rows_of(result, self.needs_shapes()))
        if same_crs(self.to_crs or result.crs, result.crs) and self.precision is None:
            return self._store(result)
        moved = next(self._reprojected([result.snapped_features], valid=False))
        return self._store(Map(moved, Tolerance(None, self.precision)))

    def save_layers(self, layers: Iterable[Layer]) -> int:
        return self._write(self.finished(layers))

    def rows_of(self, result: "Map | TraversalResult", with_shapes: bool) -> Iterator[Layer]:
        if not isinstance(result, Map):
            return self.finished(result._layers(with_shapes))
        if result.as_given:
            table = result.table.beside(self.measures(result))
            plain = replace(self, area=False, length=False)
            return plain.finished([replace(result.features, table=table)], valid=False)
        return self.finished([result.valid_layer if with_shapes else result.features], with_shapes)

    def measures(self, map: Map) -> Table:
        """The area and length of each feature, as far as they are asked for."""
        if not self.area and not self.length:
            return Table({}, len(map))
        return self._measures(map.valid_layer, explain=True)

    def finished(self, layers: Iterable[Layer], valid: bool = True) -> Iterator[Layer]:
        """The batches with their measures, in the map's own units, and in the CRS asked for.

        `valid` says whether their polygons are, and so are to stay so.
        """
        if self.precision is not None:  # neighbours must be rounded together
            layers = [Layer.concatenate(list(layers))]
        measured = (
            replace(layer, table=layer.table.beside(self._measures(layer, explain=not number)))
            for number, layer in enumerate(layers)
        )
        for layer in self._reprojected(measured, valid):
            if self.precision is not None:
                from dcelkit.operations.piles.mending import mended

                layer = mended(layer, self.precision)
            yield layer

    def _measures(self, layer: Layer, explain: bool) -> Table:
        columns = {}
        for name in ["area"] * self.area + ["length"] * self.length:
            from dcelkit.features.measure import areas
            from dcelkit.globe.periodic import outline_lengths
            from dcelkit.globe.trust import note_distortion, note_if_degrees

            measure = areas if name == "area" else outline_lengths
            columns[name] = Column("real", measure(layer.geometry, layer.crs))
            if explain and layer.shapes is None:
                note(f"--{name} is 0 throughout, since these rows have no geometry")
            elif explain:
                note_if_degrees(layer.crs, layer.geometry.bounds(), layer.name, name)
                note_distortion(layer, name)
        return Table(columns, len(layer))

    def _reprojected(self, layers: Iterable[Layer], valid: bool) -> Iterator[Layer]:
        if self.to_crs is None:
            yield from layers
            return
        from dcelkit.operations.reproject import Reprojection

        reprojection = Reprojection(self.to_crs, self.densify, valid)
        for layer in layers:
            moved = reprojection.of(layer)
            if layer.placed and not same_crs(layer.crs, self.to_crs):
                columns = dict(layer.table.columns)
                points = np.column_stack([columns[axis].arrays()[0] for axis in "xy"])
                places = replace(layer, shapes=Shapes.uniform(points[:, None], POINT))
                xy = reprojection.of(places).geometry.xy
                xy = xy if self.precision is None else xy.round(self.precision)
                columns |= {
                    "x": Column("real", xy[:, 0].copy()),
                    "y": Column("real", xy[:, 1].copy()),
                }
                moved = replace(moved, table=Table(columns, len(layer)))
            yield moved

    def _write(self, layers: Iterable[Layer]) -> int:
        if self.is_dcel:
            return self._store(Map(Layer.concatenate(list(layers))))
        with stage("writing"):
            return write_layers(
                layers,
                self.path,
                self.format,
                wkt=self.wkt,
                raw_text=self.raw_text,
                layer=self.layer,
                densify=self.densify,
                decimals=self.decimals,
            )

    def _store(self, map: Map) -> int:
        from dcelkit.formats.dcel.maps import write_map

        if map.stored:
            map.stored.container.pages.verify_all()
        dcel, grid = map.dcel, map.grid
        with stage("writing"):
            write_map(str(self.path), map.features, map.tolerance, dcel, grid)
        return len(map)
