"""dcelkit.apportion"""

from dataclasses import replace

from dcelkit.maps.arguments import Fields
from dcelkit.maps.fields import named
from dcelkit.maps.map import Map, MapLike
from dcelkit.support.errors import InputError
from dcelkit.topology.tolerance import Tolerance


def apportion(
    source: MapLike,
    target: MapLike,
    *,
    sum: Fields = None,
    mean: Fields = None,
    share: Fields = None,
    coverage: bool = False,
    weights: MapLike | None = None,
    weight_field: str | None = None,
    snap: float | None = None,
    precision: int | None = None,
    densify: float = 1.0,
) -> Map:
    """The target's features, with counts (`sum`) and rates (`mean`) of the source, by true area.

    A target that no source with a value covers gets null.

    share         fields of categories: adds the share of the target in each, as FIELD_VALUE
    coverage      adds the share of the target's area that the source covers
    weights       points or polygons, such as addresses or built-up land, for values to follow
                  instead of area. A feature without any weight goes by area.
    weight_field  what each of them weighs; by default a point weighs 1, and land its area
    """
    from dcelkit.maps.pairing import both_whole, of_areas, weights_for
    from dcelkit.operations.sharing.apportion import Carried, apportioned
    from dcelkit.operations.sharing.pairs import find_pairs
    from dcelkit.operations.sharing.ruler import Ruler

    source, target, tolerance = of_areas(source), of_areas(target), Tolerance(snap, precision)
    fields = [named(source, each) for each in (sum, mean, share)]
    if not coverage and not any(each.columns for each in fields):
        raise InputError(
            "there is nothing to apportion: name a field to sum, or to take the mean or shares of"
        )
    first, given, taking = both_whole(source, target, densify)
    weighing = weights_for(first, weights, weight_field, densify)
    carried = Carried.of(given, *fields, coverage=coverage)
    ruler = Ruler.suited_to(given.geometry.xy, given.crs)
    pairs = find_pairs(given.geometry, taking.geometry, ruler, tolerance, weighing, carried.covered)
    table = apportioned(pairs, given, taking, carried)
    return Map(replace(taking, table=table, crs=given.crs, heights=None), tolerance)
