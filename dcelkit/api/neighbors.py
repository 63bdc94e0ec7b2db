"""dcelkit.neighbors"""

from dcelkit.features.layer import Layer
from dcelkit.features.measure import areas
from dcelkit.features.table import Column, Table
from dcelkit.maps.arguments import Fields, of_polygons, selected
from dcelkit.maps.map import Map, MapLike
from dcelkit.operations import neighbors as operation


def neighbors(map: MapLike, *, corners: bool = False, fields: Fields = None) -> Map:
    """A row, without geometry, for each ordered pair of features that share a border or overlap.

    corners  add those that touch only at a point, with length 0
    fields   give these for both features: as NAME and as neighbor_NAME
    """
    map = of_polygons(map)
    attributes = selected(map, fields)
    map.note_units("length")
    own, other, length = operation.neighbors(
        map.dcel, areas(map.layer.geometry, None), corners, map.crs
    )
    columns = [
        *Table.of_ids(
            feature_id=map.file_ids(own), neighbor_id=map.file_ids(other)
        ).columns.items(),
        ("length", Column("real", length)),
    ]
    for name, column in attributes.columns.items():
        columns += [(name, column.take(own)), (f"neighbor_{name}", column.take(other))]
    return Map(Layer(None, Table(columns, len(own)), map.crs, map.name), traced=True)
