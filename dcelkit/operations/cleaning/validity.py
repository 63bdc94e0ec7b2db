"""Which features are not valid polygons, in the sense of the OGC's Simple Features, and where."""

from collections.abc import Iterator

import numpy as np

from dcelkit.geometry.shapes import HOLE, SHELL, Shapes
from dcelkit.operations.piles.depth import is_deep
from dcelkit.operations.piles.sheets import apart, each_build, thinned
from dcelkit.support.ragged import distinct_rows
from dcelkit.topology.builder import Arrangement, arrange

Fault = tuple[int, str, np.ndarray]  # the feature, the reason and the point

SIMPLE, NO_AREA = -2, -1
FEW_POLYGONS = 64


def invalid_features(shapes: Shapes, whole: Arrangement | None = None) -> list[Fault]:
    """Each invalid feature's first fault, in order of feature.

    Most features are one ring that plainly passes no vertex twice, as their `whole` map shows if it
    is at hand. The rest are built again in sheets in which they lie apart, so that the rounding of
    crossings with other features has no say.
    """
    rings = shapes.keep_paths(shapes.path_kind <= HOLE)
    is_suspect = np.diff(rings.feature_start) > 1
    if whole is not None:
        is_suspect[_suspects(shapes, whole)] = True
    elif len((single := rings.keep_paths(~is_suspect[rings.path_feature()])).xy):
        sheets = thinned(single) if is_deep(single) else [np.arange(len(single))]
        for suspects in each_build(lambda sheet: sheet[_suspects(single.take(sheet))], sheets):
            is_suspect[suspects] = True
    found = list(_faults_in_piles(rings))
    rest = np.setdiff1d(np.flatnonzero(is_suspect), [index for index, _, _ in found])
    for faults in each_build(lambda sheet: _first_faults(rings, sheet), apart(rings, rest)):
        found += faults
    return sorted(found, key=lambda fault: fault[0])


def _suspects(shapes: Shapes, arrangement: Arrangement | None = None) -> np.ndarray:
    faulty = _ring_faults(arrangement or arrange(shapes), len(shapes.path_kind)) != SIMPLE
    return shapes.path_feature()[faulty & (shapes.path_kind <= HOLE)]


def _faults_in_piles(rings: Shapes) -> Iterator[Fault]:
    """Where a feature's own polygons lie deep, the first few show a fault, at far less cost."""
    polygons = np.bincount(rings.path_feature()[rings.path_kind == SHELL])
    for index in np.flatnonzero(polygons > FEW_POLYGONS).tolist():
        alone = rings.slice(index, index + 1)
        count = FEW_POLYGONS if is_deep(alone) else polygons[index]
        while count < polygons[index]:
            some = alone.keep_paths(np.cumsum(alone.path_kind == SHELL) <= count)
            if faults := _first_faults(some, np.array([0])):
                yield index, *faults[0][1:]
                break
            count *= 2


def _ring_faults(arrangement: Arrangement, count: int) -> np.ndarray:
    """For each path: a vertex that it passes twice, NO_AREA or SIMPLE."""
    edge, path = arrangement.edge_paths()
    ends = arrangement.dcel.origin.reshape(-1, 2).take(edge, 0)
    visits = np.sort(path.astype(np.int64)[:, None] << 32 | ends, axis=None)
    repeated = visits[2:][visits[2:] == visits[:-2]]  # one pass makes two edge ends
    found = np.where(np.bincount(path, minlength=count) < 3, NO_AREA, SIMPLE)
    found[repeated >> 32] = repeated & 0xFFFFFFFF
    return found


def _first_faults(rings: Shapes, sheet: np.ndarray) -> list[Fault]:
    """For the features of `sheet`, which lie apart."""
    shapes = rings.take(sheet)
    path_feature = shapes.path_feature()
    found: dict[int, Fault] = {}
    for paths, reasons, points in _faults(shapes):
        features, firsts = np.unique(sheet[path_feature[paths]], return_index=True)
        for feature, first in zip(features.tolist(), firsts.tolist(), strict=True):
            reason = reasons if isinstance(reasons, str) else str(reasons[first])
            found.setdefault(feature, (feature, reason, points[first]))
    return list(found.values())


def _faults(shapes: Shapes) -> Iterator[tuple[np.ndarray, str | np.ndarray, np.ndarray]]:
    """Paths, reasons and points, test by test. Each holds for features that pass those before."""
    arrangement = arrange(shapes)
    dcel = arrangement.dcel
    vertex = _ring_faults(arrangement, len(shapes.path_kind))
    rings = np.flatnonzero(vertex != SIMPLE)
    has_area = vertex[rings] != NO_AREA
    points = shapes.xy[shapes.path_start[rings]]
    points[has_area] = dcel.xy[vertex[rings[has_area]]]
    yield (
        rings,
        np.where(has_area, "a ring crosses or touches itself", "a ring has no area"),
        points,
    )

    edge, path = arrangement.edge_paths()
    left, right = dcel.edge_faces().take(edge, 0).T
    left_in, right_in = dcel.face_feature[left] >= 0, dcel.face_feature[right] >= 0
    for wrong, reason in (
        (np.bincount(edge)[edge] > 1, "two rings run along each other"),
        (left_in & right_in, "two parts overlap"),
        (~left_in & ~right_in, "a hole is not inside its shell, or overlaps another"),
    ):
        yield path[wrong], reason, dcel.xy[dcel.origin[2 * edge[wrong]]]

    # Each edge now has the feature on just one side. Each polygon must be exactly one face.
    face, polygon = np.where(left_in, left, right), np.cumsum(shapes.path_kind == SHELL)[path]
    some_face = np.zeros(len(shapes.path_kind) + 1, np.int32)
    some_face[polygon] = face
    rows = np.flatnonzero(np.isin(polygon, polygon[face != some_face[polygon]]))
    first = rows[distinct_rows(polygon[rows], face[rows])[0]]
    split = first[1:][np.diff(polygon[first]) == 0]
    reason = "a hole is outside its shell, or cuts it in two"
    yield path[split], reason, dcel.xy[dcel.origin[2 * edge[split]]]
