"""What a traversal yields in Python."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dcelkit.features.layer import Layer


@dataclass(frozen=True)
class _Record:
    _layer: Layer = field(repr=False, compare=False)
    _row: int = field(repr=False, compare=False)

    @property
    def geometry(self) -> Any:
        """As a shapely geometry."""
        from dcelkit.formats.python.objects import shapes_to_shapely

        return shapes_to_shapely(self._layer.geometry.slice(self._row, self._row + 1))[0]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        from dcelkit.formats.python.objects import geometry_mapping

        return {
            "type": "Feature",
            "properties": self._layer.table.take(np.array([self._row])).records()[0],
            "geometry": geometry_mapping(self._layer.geometry, self._row),
        }


@dataclass(frozen=True)
class Face(_Record):
    """`feature_id` is the lowest feature that covers it, or None; `attributes` are that one's."""

    face_id: int
    feature_id: int | None
    attributes: dict[str, Any] = field(compare=False)


@dataclass(frozen=True)
class Edge(_Record):
    """It runs from its lower vertex to its higher, by x and then y."""

    edge_id: int
    from_vertex: int
    to_vertex: int
    left_face: int
    right_face: int
    left_feature: int | None
    right_feature: int | None


@dataclass(frozen=True)
class Vertex(_Record):
    vertex_id: int
    x: float
    y: float
    degree: int


def records_of(layers: Iterable[Layer], report: str) -> Iterator[Face | Edge | Vertex]:
    for layer in layers:
        for row, values in enumerate(layer.table.records()):
            if report == "faces":
                yield Face(layer, row, values.pop("face_id"), values.pop("feature_id"), values)
            else:
                yield (Edge if report == "edges" else Vertex)(layer, row, **values)
