"""dcelkit.overlay"""

from dcelkit.maps.aligning import in_first_crs
from dcelkit.maps.arguments import checked_area
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import note, plural
from dcelkit.topology.tolerance import Tolerance

REPORTS = ("polygons", "lines")


def overlay(
    first: MapLike,
    second: MapLike,
    *others: MapLike,
    how: str = "union",
    report: str = "polygons",
    min_area: float | None = None,
    snap: float | None = None,
    precision: int | None = None,
    densify: float = 1.0,
) -> Map:
    """A feature for each combination of the maps' features that has area, in the first one's CRS.

    how       'union', 'intersection', 'difference' (the first less all others),
              'symmetric-difference' (covered by just one map) or 'identity' (within the first)
    report    'lines' gives the first map's lines instead, cut by the others' polygons
    min_area  a piece under this area joins the neighbour with the longest shared border
    """
    from dcelkit.operations.overlaying import overlay as operation
    from dcelkit.operations.overlaying.choices import CHOICES

    how = how.replace("_", "-")
    if how not in CHOICES:
        raise unknown_name("kind of overlay", how, CHOICES)
    if report not in REPORTS:
        raise unknown_name("report", report, REPORTS)
    if checked_area(min_area) and report == "lines":
        raise InputError("lines have no area: leave out --min-area, or --report lines")
    tolerance = Tolerance(snap, precision)
    maps = [require_map(each) for each in (first, second, *others)]
    if min_area:
        maps[0].note_units("--min-area")
    within_first = report == "lines" or how not in ("union", "symmetric-difference")
    layers = in_first_crs(maps, densify, within_first=within_first)
    if report == "lines":
        from dcelkit.operations.overlaying.cutting import overlay_lines

        pieces = overlay_lines(layers, how, tolerance)
        given, rows = plural(len(maps[0]), "feature"), plural(len(pieces), "row")
        note(f"{maps[0].name}: cut {given} into {rows}")
        return Map(pieces, traced=True)
    return Map(operation.overlay(layers, how, tolerance, min_area), traced=True)
