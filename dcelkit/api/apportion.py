"""dcelkit.apportion"""

from dataclasses import replace

from dcelkit.maps.aligning import in_first_crs
from dcelkit.maps.arguments import Fields, of_polygons, selected
from dcelkit.maps.map import Map
from dcelkit.support.errors import InputError
from dcelkit.topology.tolerance import Tolerance


def apportion(
    source: Map,
    target: Map,
    *,
    sum: Fields = None,
    mean: Fields = None,
    snap: float | None = None,
    precision: int | None = None,
) -> Map:
    """The target's features, with counts (`sum`) and rates (`mean`) of the source, by true area.

    A target that no source with a value covers gets null.
    """
    from dcelkit.operations import apportion as operation

    given, taking = in_first_crs([of_polygons(source), of_polygons(target)])
    sums, means = (list(selected(source, fields).columns) for fields in (sum, mean))
    if not sums and not means:
        raise InputError(
            "there is nothing to apportion: name a field to sum, or to take the mean of"
        )
    given = replace(given, table=source.source.table)
    tolerance = Tolerance(snap, precision)
    return Map(operation.apportion(given, taking, sums, means, tolerance), traced=True)
