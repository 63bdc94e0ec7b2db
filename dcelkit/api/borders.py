"""dcelkit.borders"""

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.measure import feature_lengths
from dcelkit.features.table import Column, Table
from dcelkit.globe.trust import note_distortion
from dcelkit.maps.arguments import Fields, of_polygons
from dcelkit.maps.fields import named
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.support.messages import note, plural, stage


def borders(map: MapLike, *, by: Fields = None, inner: bool = False, outer: bool = False) -> Map:
    """A line for each border, from junction to junction, with `left_feature`, `right_feature`,
    each attribute of both sides as `left_NAME` and `right_NAME`, and `length`.

    by     only borders between different values of these fields, which are then the attributes.
           A side's feature is the first in the file that has its values.
    inner  only those between two features
    outer  only those with nothing on the right: coasts, and the rims of gaps

    An overlap belongs to the feature that comes first in the file.
    """
    from dcelkit.operations.chains import borders as operation

    map = of_polygons(require_map(map))
    table = named(map, by) if by else map.table
    stand_in = operation.first_alike(table) if by else np.arange(len(map), dtype=np.int32)
    dcel = map.dcel
    _note_overlaps(map)
    with stage("tracing borders"):
        lines, left, right = operation.borders(
            dcel, stand_in, inner or not outer, outer or not inner, map.crs
        )
    columns = [
        ("left_feature", Column.of_ids(map.file_ids(left))),
        ("right_feature", Column.of_ids(map.file_ids(right))),
    ]
    for side, rows in (("left", left), ("right", right)):
        columns += [(f"{side}_{name}", each) for name, each in table.take(rows).columns.items()]
    with stage("measuring"):
        columns.append(("length", Column("real", feature_lengths(lines, map.crs))))
    layer = Layer(lines, Table(columns, len(lines)), map.crs, map.name)
    map.note_units("length")
    note_distortion(layer, "length")
    return Map(layer, traced=True)


def _note_overlaps(map: Map) -> None:
    faces = np.flatnonzero(map.dcel.depths(np.arange(map.dcel.face_count)) > 1)
    if len(faces):
        first, second = map.file_ids(map.dcel.covers(faces[:1])[1][:2])
        note(
            f"{map.name}: {plural(len(faces), 'overlap')}, such as of features {first} and "
            f"{second}, counted as part of the feature that comes first in the file"
        )
