"""What keeps a map from being a valid coverage: invalid polygons, overlaps and enclosed gaps."""

from itertools import pairwise

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.measure import areas, unit_of
from dcelkit.features.table import Column, Table
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.operations.cleaning.gaps import regions_on_globe, widths
from dcelkit.operations.cleaning.validity import Fault
from dcelkit.operations.faces import polygons
from dcelkit.support.ragged import distinct_rows, join_rows, offsets
from dcelkit.topology.dcel import Dcel


def list_faults(
    layer: Layer,
    names: Table,
    invalid: list[Fault],
    dcel: Dcel,
    members: list[np.ndarray] | None = None,
) -> Layer:
    """A feature for each fault: a point where a polygon is invalid, or an overlap or gap itself.

    `dcel` is the map of the layer; or of a coverage whose feature i stands for the members[i].
    Each column of `names` is given as a list, with a value for each feature of the fault.
    """
    spots = Shapes.uniform(np.array([point for _, _, point in invalid]).reshape(-1, 1, 2), POINT)

    if members is None:
        depth = dcel.verified().depths(np.arange(dcel.face_count))
    else:
        depth = np.array([*map(len, members), 0])[dcel.face_feature]
    region = regions_on_globe(dcel, dcel.face_cover, layer.crs)
    is_gap = (depth == 0) & (region > 0) & (not dcel.of_lines)
    faces = np.flatnonzero(is_gap | (depth > 1))
    first, fault = distinct_rows(is_gap[faces], region[faces])
    outlines = polygons(dcel, faces, fault, len(first))
    leaders = region[faces[first]]
    gaps = int(is_gap[leaders].sum())
    overlaps = len(leaders) - gaps

    face_fault = np.full(dcel.face_count, -1)
    face_fault[faces] = fault
    start, involved = _features_involved(dcel, face_fault, is_gap, leaders, members)
    involved = np.append(np.array([index for index, _, _ in invalid], int), involved)
    bounds = [*range(len(invalid)), *(start + len(invalid)).tolist()]

    def lists(values: list[object]) -> Column:
        return Column.of([values[a:b] for a, b in pairwise(bounds)], "json")

    found = Shapes.concatenate([spots, outlines])
    x, y = found.xy[found.path_start[found.feature_start[:-1]]].T
    gap_widths = widths(outlines.slice(overlaps, len(outlines)), layer.crs).tolist()
    unsized = [None] * len(invalid)
    columns = {
        "kind": Column.of(
            ["invalid"] * len(invalid) + ["overlap"] * overlaps + ["gap"] * gaps, "text"
        ),
        "features": lists(layer.file_ids(involved).tolist()),
        "size": Column.of(unsized + areas(outlines, layer.crs).tolist(), "real"),
        "x": Column("real", x.copy()),
        "y": Column("real", y.copy()),
        "reason": Column.of([reason for _, reason, _ in invalid] + [None] * len(leaders), "text"),
        "width": Column.of(unsized + [None] * overlaps + gap_widths, "real"),
        "unit": Column.of(unsized + [f"{unit_of(layer.crs)}²"] * len(leaders), "text"),
    }
    named = {name: lists(column.take(involved).tolist()) for name, column in names.columns.items()}
    table = Table(columns, len(found)).beside(Table(named, len(found)))
    return Layer(found, table, layer.crs, "the faults", placed=True)


def _features_involved(
    dcel: Dcel,
    face_fault: np.ndarray,
    is_gap: np.ndarray,
    leaders: np.ndarray,
    members: list[np.ndarray] | None,
) -> tuple[np.ndarray, np.ndarray]:
    """A row for each fault: the features that cover it, or for a gap those around it.

    `leaders` has a face of each fault.
    """
    left = dcel.edge_faces().ravel()
    halves = np.flatnonzero(is_gap[left])
    faults = np.append(np.arange(len(leaders)), face_fault[left[halves]])
    position, feature = dcel.covers(np.append(leaders, left[halves ^ 1]))
    fault, feature = np.divmod(np.unique(faults[position] << 32 | feature), 1 << 32)
    if members:
        pair, items = join_rows(offsets([len(each) for each in members]), feature)
        fault, feature = np.divmod(
            np.unique(fault[pair] << 32 | np.concatenate(members)[items]), 1 << 32
        )
    return offsets(np.bincount(fault, minlength=len(leaders))), feature
