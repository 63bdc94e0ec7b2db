"""Area-weighted transfer of attributes from one layer to another."""

import math
from collections.abc import Sequence

import numpy as np

from dcelkit.features.crs import Crs, parse_crs
from dcelkit.features.layer import Layer
from dcelkit.features.measure import areas
from dcelkit.features.table import Column, Table
from dcelkit.geometry.shapes import Shapes
from dcelkit.globe.moving import transformer
from dcelkit.operations.combinations import combinations, feature_spans
from dcelkit.operations.faces import feature_polygons
from dcelkit.operations.quantities import numbers
from dcelkit.support.messages import note
from dcelkit.topology.builder import build_dcel
from dcelkit.topology.rings import trace_faces
from dcelkit.topology.tolerance import Tolerance

# A projection counts as true to area if its scale varies less than this over the map.
MOST_DISTORTION = 1.01


def apportion(
    source: Layer, target: Layer, sums: Sequence[str], means: Sequence[str], tolerance: Tolerance
) -> Layer:
    """The target's features, with the source's fields carried over. They share a CRS."""
    values = {
        field: np.array(numbers(source.table.columns[field], field, source.name), float)
        for field in (*sums, *means)
    }
    dcel = build_dcel(Shapes.concatenate([source.geometry, target.geometry]), tolerance)
    spans, every_face = feature_spans([source, target]), np.arange(dcel.face_count)
    faces = np.flatnonzero(dcel.depths(every_face, spans[0]))
    area = _true_areas(trace_faces(dcel, faces), source.crs)

    position, feature = dcel.covers(faces, within=spans[0])
    in_target = dcel.depths(faces, spans[1]) > 0
    whole = np.bincount(feature, area[position], len(source)).astype(float)
    reached = np.bincount(feature, (area * in_target)[position], len(source))
    position, (giver, taker) = combinations(dcel, spans, faces[in_target])
    piece = area[in_target][position]

    def gathered(weights: np.ndarray, given: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each target, the weighted sum of what it is given, and the sum of those weights."""
        weights = np.where(np.isnan(given), 0, weights)
        weighted = np.bincount(taker, weights * np.nan_to_num(given), len(target))
        return weighted.astype(float), np.bincount(taker, weights, len(target))

    columns = []
    whole[whole == 0] = np.inf  # a source without area gives nothing
    for field in sums:
        received, weight = gathered(piece / whole[giver], values[field][giver])
        columns.append((field, Column("real", received, weight == 0)))
        present = np.nan_to_num(values[field])
        note(
            f"{field}: in {math.fsum(present):.12g}, out {math.fsum(received):.12g}, "
            f"unallocated {math.fsum(present * (1 - reached / whole)):.12g}"
        )
    for field in means:
        received, weight = gathered(piece, values[field][giver])
        columns.append((field, Column("real", received / np.where(weight, weight, 1), weight == 0)))
    shapes = feature_polygons(dcel, len(target), len(source))
    return Layer(shapes, target.table.beside(Table(columns, len(target))), source.crs, target.name)


def _true_areas(shapes: Shapes, crs: Crs | None) -> np.ndarray:
    if crs is None or crs.is_geographic or not len(shapes.xy) or not crs.to_pyproj().is_projected:
        return areas(shapes, crs)
    import pyproj

    geographic = parse_crs(crs.to_pyproj().geodetic_crs)
    to_geographic = transformer(crs, geographic)
    sample = to_geographic(shapes.xy[:: 1 + len(shapes.xy) // 1000])
    scale = np.asarray(pyproj.Proj(crs.to_pyproj()).get_factors(*sample.T).areal_scale)
    if scale.max() > MOST_DISTORTION * scale.min():
        xy = to_geographic(shapes.xy)
        if np.isfinite(xy).all():
            note(f"{crs.label()} distorts area here, so areas are measured on the ellipsoid")
            return areas(shapes.moved_to(xy), geographic)
    return areas(shapes, crs)
