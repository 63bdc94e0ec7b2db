"""Overlay, and the operations on one map's faces. Each result is a map in its own right."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.maps.map import Map, in_first_crs, require_map
from dcelkit.operations.faces import polygons
from dcelkit.operations.quantities import numbers
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import plural, warn
from dcelkit.topology.tolerance import Tolerance

Fields = str | Iterable[str] | None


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
    return Map(operation.overlay(layers, how, tolerance, _area(min_area)), traced=True)


def dissolve(map: Map, *, by: Fields = None, sum: Fields = None) -> Map:
    """A feature for each combination of values of the `by` fields, with the `sum` fields added up.

    Null is a value like any other. Without `by`, all features become one.
    """
    from dcelkit.operations import dissolve as operation

    _of_polygons(map)
    sums = {
        name: numbers(column, name, map.name) for name, column in _select(map, sum).columns.items()
    }
    shapes, table = operation.dissolve(map.dcel, _select(map, by), sums)
    return Map(Layer(shapes, table, map.crs, map.name), traced=True)


def clean(map: Map, *, fill_gaps: float | None = None, overlap: str = "first") -> Map:
    """A valid coverage: each feature, with its `feature_id`, unless it is left with no area.

    overlap    who gets one: the 'first' feature, the 'largest', or that with the 'longest-border'
    fill_gaps  an enclosed gap up to this area joins the neighbour with the longest shared border
    """
    from dcelkit.operations.clean import OVERLAP_RULES, face_owners

    overlap = overlap.replace("_", "-")
    if overlap not in OVERLAP_RULES:
        raise unknown_name("overlap rule", overlap, OVERLAP_RULES)
    owner = face_owners(_of_polygons(map).dcel, overlap, _area(fill_gaps), map.crs)
    faces = np.flatnonzero(owner >= 0)
    kept, row = np.unique(owner[faces], return_inverse=True)
    lost = np.setdiff1d(np.arange(len(map)), kept).tolist()
    if lost:
        listed = ", ".join(str(feature) for feature in lost[:50]) + (", ..." if lost[50:] else "")
        count = plural(len(lost), "feature")
        warn(f"{map.name}: {count} left with no area, and not written: {listed}")
    table = Table.of_ids(feature_id=kept).beside(map.table.take(kept))
    return Map(
        Layer(polygons(map.dcel, faces, row, len(kept)), table, map.crs, map.name), traced=True
    )


def neighbors(map: Map, *, corners: bool = False) -> Map:
    """A row, without geometry, for each ordered pair of features that share a border.

    `corners` adds those that touch only at a point, with length 0.
    """
    from dcelkit.operations import neighbors as operation

    table = operation.neighbors(_of_polygons(map).dcel, corners, map.crs)
    return Map(Layer(None, table, map.crs, map.name), traced=True)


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

    given, taking = in_first_crs([_of_polygons(source), _of_polygons(target)])
    sums, means = (list(_select(source, fields).columns) for fields in (sum, mean))
    if not sums and not means:
        raise InputError(
            "there is nothing to apportion: name a field to sum, or to take the mean of"
        )
    given = replace(given, table=source.source.table)
    tolerance = Tolerance(snap, precision)
    return Map(operation.apportion(given, taking, sums, means, tolerance), traced=True)


def _of_polygons(map: Map) -> Map:
    shapes = require_map(map).layer.geometry
    if len(shapes.xy) and not shapes.has_polygons():
        raise InputError(
            f"{map.name}: it has only lines, which cover nothing. Make polygons with `traverse`."
        )
    return map


def _select(map: Map, fields: Fields) -> Table:
    return map.source.table.select([fields] if isinstance(fields, str) else fields or (), map.name)


def _area(value: float | None) -> float | None:
    if value is not None and (math.isnan(value) or value < 0):
        raise InputError(f"an area must be a number from 0 up, not {value}")
    return value
