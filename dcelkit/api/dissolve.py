"""dcelkit.dissolve"""

from dataclasses import replace

from dcelkit.features.layer import Layer
from dcelkit.maps.arguments import Fields, of_polygons
from dcelkit.maps.fields import named
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.messages import note, plural


def dissolve(
    map: MapLike,
    *,
    by: Fields = None,
    sum: Fields = None,
    count: bool = False,
    mean: Fields = None,
    min: Fields = None,
    max: Fields = None,
    first: Fields = None,
) -> Map:
    """A feature for each combination of values of the `by` fields, with the `sum` fields added up.

    Null is a value like any other. Without `by`, all features become one.

    count                  adds `count`, the number of features
    mean, min, max, first  add FIELD_mean and so on. Like `sum`, they skip nulls.
    """
    from dcelkit.operations.dissolve import groups, summary
    from dcelkit.operations.faces import unions
    from dcelkit.operations.piles.depth import is_deep

    map = of_polygons(require_map(map))
    layer, keys = replace(map.layer, table=map.source.table), named(map, by)
    asked = {"sum": sum, "mean": mean, "min": min, "max": max, "first": first}
    group = groups(keys)
    table = summary(layer, group, keys, count, {what: named(map, asked[what]) for what in asked})
    if is_deep(layer.geometry):
        from dcelkit.operations.piles.uniting import united

        shapes = united(layer.geometry, group, len(table), map.tolerance)
    else:  # the map may have been built already
        shapes = unions(map.dcel, group, len(table))
    if count or mean or min or max or first:
        note(f"{map.name}: dissolved {plural(len(map), 'feature')} into {len(table):,}")
    return Map(Layer(shapes, table, map.crs, map.name), traced=True)
