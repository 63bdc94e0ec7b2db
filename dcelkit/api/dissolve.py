"""dcelkit.dissolve"""

from dcelkit.features.layer import Layer
from dcelkit.maps.arguments import Fields, of_polygons, selected
from dcelkit.maps.map import Map
from dcelkit.operations.quantities import numbers


def dissolve(map: Map, *, by: Fields = None, sum: Fields = None) -> Map:
    """A feature for each combination of values of the `by` fields, with the `sum` fields added up.

    Null is a value like any other. Without `by`, all features become one.
    """
    from dcelkit.operations import dissolve as operation

    of_polygons(map)
    sums = {
        name: numbers(column, name, map.name) for name, column in selected(map, sum).columns.items()
    }
    shapes, table = operation.dissolve(map.dcel, selected(map, by), sums)
    return Map(Layer(shapes, table, map.crs, map.name), traced=True)
