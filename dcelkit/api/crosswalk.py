"""dcelkit.crosswalk"""

from dataclasses import replace

from dcelkit.features.layer import Layer
from dcelkit.maps.aligning import in_first_crs
from dcelkit.maps.map import Map, MapLike
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note
from dcelkit.topology.tolerance import Tolerance


def crosswalk(
    first: MapLike,
    second: MapLike,
    *,
    min_share: float | None = None,
    largest: bool = False,
    weights: MapLike | None = None,
    weight_field: str | None = None,
    snap: float | None = None,
    precision: int | None = None,
    densify: float = 1.0,
) -> Map:
    """A row, without geometry, for each pair of features that share area.

    It has the ids and attributes of both, as in `overlay`, then `area`, `share_1` and `share_2`.

    min_share  drop a pair that is under this share of both, unless it is the best match of either
    largest    give the first map's features instead, each with the one that holds most of it
    weights    points or polygons: shares go by these, as in `apportion`, and `weight` is added
    """
    from dcelkit.globe.trust import note_distortion
    from dcelkit.maps.pairing import of_areas, weights_for, whole_beside
    from dcelkit.operations.sharing.crosswalk import crosswalk_table, largest_table
    from dcelkit.operations.sharing.pairs import find_pairs
    from dcelkit.operations.sharing.ruler import Ruler

    if min_share is not None and not 0 <= min_share <= 1:
        raise InputError(f"a share must be a number from 0 to 1, not {min_share}")
    first, second, tolerance = of_areas(first), of_areas(second), Tolerance(snap, precision)
    weighing = weights_for(first, weights, weight_field, densify)
    if largest:
        own, other = layers = in_first_crs([first, second], densify, within_first=True)
    else:
        own, other = layers = [*in_first_crs([first]), whole_beside(first, second, densify)]
    ruler = Ruler.suited_to(own.geometry.xy, own.crs)
    pairs = find_pairs(own.geometry, other.geometry, ruler, tolerance, weighing)
    if not largest:
        first.note_units("area")
        if ruler.geographic is None:
            note_distortion(own, "area")
        table = crosswalk_table(pairs, layers, min_share)
        return Map(Layer(None, table, own.crs, "the crosswalk"), traced=True)
    if min_share:
        note("--min-share has no effect with --largest: a feature's best match is always kept")
    return Map(replace(own, table=largest_table(pairs, layers), heights=None), tolerance)
