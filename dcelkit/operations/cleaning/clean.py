"""Clean: give every face to at most one feature, which makes a valid coverage.

`owner` has the feature that is to have each face, or -1.
"""

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.features.measure import areas
from dcelkit.geometry.shapes import HOLE, Shapes
from dcelkit.operations.cleaning.flattening import crosses_much, uppermost
from dcelkit.operations.cleaning.gaps import regions_on_globe, widths
from dcelkit.operations.faces import all_covers, best_of, borders, face_areas, polygons
from dcelkit.operations.piles.sheets import snapped_first
from dcelkit.operations.piles.uniting import valid_shapes
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural
from dcelkit.support.ragged import distinct_rows, offsets, take_rows
from dcelkit.topology.dcel import Dcel
from dcelkit.topology.tolerance import Tolerance

OVERLAP_RULES = ("first", "largest", "smallest", "longest-border")


def stacked(
    shapes: Shapes, tolerance: Tolerance, overlap: str, crs: Crs | None
) -> tuple[Shapes, Tolerance, np.ndarray]:
    """For a deep layer: shapes in which the first wins by the rule, and the feature of each.

    Also what is left of the tolerance, for the build of those shapes.
    """
    (rings,), tolerance = snapped_first([shapes.keep_paths(shapes.path_kind <= HOLE)], tolerance)
    order = np.arange(len(rings))
    if overlap != "first":
        area = areas(valid_shapes(rings), crs)
        order = np.argsort(-area if overlap == "largest" else area, kind="stable")
        rings = rings.take(order)
    if crosses_much(rings):
        rings, shown = uppermost(rings)
        order = order[shown]
    note(f"the features lie deep; their overlaps are settled by the rule '{overlap}'")
    return rings, tolerance, order


def face_owners(dcel: Dcel, overlap: str, crs: Crs | None) -> np.ndarray:
    contested = dcel.verified().depths(np.arange(dcel.face_count)) > 1
    owner = dcel.face_feature.copy()
    if overlap == "longest-border":
        _settle_by_border(dcel, owner, contested, crs)
    elif overlap != "first":
        face, feature = all_covers(dcel)
        area = np.bincount(feature, face_areas(dcel, np.unique(face), crs)[face])[feature]
        faces, winners = best_of(face, area if overlap == "largest" else -area, feature)
        owner[faces] = winners
    if contested.any():
        note(f"{plural(int(contested.sum()), 'overlap')} settled by the rule '{overlap}'")
    return owner


def _settle_by_border(
    dcel: Dcel, owner: np.ndarray, contested: np.ndarray, crs: Crs | None
) -> None:
    """Work inward from the faces that are settled. One that this never reaches keeps its first."""
    own, other, length = borders(dcel, np.arange(dcel.face_count), contested, crs)
    start = offsets(np.bincount(own, minlength=dcel.face_count))
    waiting = contested.copy()
    frontier = np.flatnonzero(contested)
    while len(frontier):
        _, rows = take_rows(start, frontier)
        rows = rows[~waiting[other[rows]]]
        rows = rows[dcel.is_covered_by(own[rows], owner[other[rows]])]
        faces, winners = _longest(own[rows], owner[other[rows]], length[rows])
        owner[faces], waiting[faces] = winners, False
        beside = other[take_rows(start, faces)[1]]
        frontier = np.unique(beside[waiting[beside]])


def fill_gaps(
    dcel: Dcel, owner: np.ndarray, largest: float | None, widest: float | None, crs: Crs | None
) -> None:
    """Fill the enclosed gaps that are within either limit."""
    region = regions_on_globe(dcel, owner < 0, crs)
    faces = np.flatnonzero((owner < 0) & (region > 0))
    gaps, gap = np.unique(region[faces], return_inverse=True)
    outlines = polygons(dcel, faces, gap, len(gaps))
    area = areas(outlines, crs)
    is_small = np.zeros(len(gaps), bool)
    if largest is not None:
        is_small |= area <= largest
    if widest is not None:
        is_small |= widths(outlines, crs) <= widest
    _give_to_neighbours(dcel, owner, faces[is_small[gap]], region, crs)
    filled, left = plural(int(is_small.sum()), "gap"), np.count_nonzero(~is_small)
    if len(gaps):
        note(f"{filled} filled, with area {area[is_small].sum():g}; {left:,} larger left")


def drop_islands(dcel: Dcel, owner: np.ndarray, least: float, layer: Layer) -> None:
    """Take from each feature its parts of under `least` area, but for its largest.

    A part that borders what is kept joins it, so as to leave no gap.
    """
    crs = layer.crs
    region = regions_on_globe(dcel, owner, crs)
    faces = np.flatnonzero(owner >= 0)
    parts, part = np.unique(region[faces], return_inverse=True)
    area = areas(polygons(dcel, faces, part, len(parts)), crs)
    is_small = area < least
    is_small[best_of(owner[parts], area, np.arange(len(parts)))[1]] = False
    losers = owner[parts[is_small]]
    dropped = np.zeros(dcel.face_count, bool)
    dropped[faces] = is_small[part]
    owner[dropped] = -1
    _give_to_neighbours(
        dcel, owner, np.flatnonzero(dropped), regions_on_globe(dcel, dropped, crs), crs
    )
    joined = np.count_nonzero(owner[parts[is_small]] >= 0)
    if len(losers):
        features = first_few(layer.file_ids(np.unique(losers)).tolist())
        note(
            f"{plural(len(losers), 'detached part')} dropped, with area {area[is_small].sum():g}, "
            f"from the features {features}" + (f"; {joined:,} joined a neighbour" if joined else "")
        )


def _give_to_neighbours(
    dcel: Dcel, owner: np.ndarray, faces: np.ndarray, region: np.ndarray, crs: Crs | None
) -> None:
    """Each region of these ownerless faces joins the feature with the longest border on it."""
    wanted, group = np.zeros(dcel.face_count, bool), np.arange(dcel.face_count)
    wanted[faces], group[faces] = True, region[faces]
    own, other, length = borders(dcel, group, wanted, crs)
    owned = owner[other] >= 0
    regions, winners = _longest(own[owned], owner[other[owned]], length[owned])
    owner[regions] = winners
    owner[faces] = owner[region[faces]]


def _longest(
    face: np.ndarray, feature: np.ndarray, length: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each distinct face, and the feature with which its borders are longest in all."""
    first, pair = distinct_rows(face, feature)
    return best_of(face[first], np.bincount(pair, length), feature[first])
