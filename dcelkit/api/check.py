"""dcelkit.check"""

from dcelkit.maps.map import Map, require_map
from dcelkit.support.errors import TopologyError
from dcelkit.support.messages import stage
from dcelkit.topology.tolerance import EXACT


def check(map: Map) -> Map:
    """A feature for each invalid polygon, overlap and enclosed gap; none for a clean coverage.

    Raises DcelkitError if a checksum of the map's file, or the structure itself, is wrong.
    """
    from dcelkit.operations.faults import find_faults
    from dcelkit.topology.builder import arrange
    from dcelkit.topology.validation import validate

    if stored := require_map(map).stored:
        stored.container.pages.verify_all()
    shapes = map.layer.geometry
    whole = arrange(shapes)
    dcel = whole.dcel if map.tolerance == EXACT and not map.stored else map.dcel
    with stage("checking"):
        try:
            validate(dcel)
        except TopologyError as error:
            raise TopologyError(f"{map.name}: its structure is broken: {error}") from None
        return Map(find_faults(shapes, whole, dcel, map.crs), traced=True)
