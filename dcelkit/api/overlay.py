"""dcelkit.overlay"""

from dcelkit.maps.aligning import in_first_crs
from dcelkit.maps.arguments import checked_area
from dcelkit.maps.map import Map
from dcelkit.support.errors import unknown_name
from dcelkit.topology.tolerance import Tolerance


def overlay(
    first: Map,
    second: Map,
    *others: Map,
    how: str = "union",
    min_area: float | None = None,
    snap: float | None = None,
    precision: int | None = None,
) -> Map:
    """A feature for each combination of the maps' features that has area, in the first one's CRS.

    how       'union', 'intersection', 'difference' (the first less all others),
              'symmetric-difference' (covered by just one map) or 'identity' (within the first)
    min_area  a piece under this area joins the neighbour with the longest shared border
    """
    from dcelkit.operations import overlay as operation

    how = how.replace("_", "-")
    if how not in operation.CHOICES:
        raise unknown_name("kind of overlay", how, operation.CHOICES)
    tolerance = Tolerance(snap, precision)
    layers = in_first_crs((first, second, *others))
    return Map(operation.overlay(layers, how, tolerance, checked_area(min_area)), traced=True)
