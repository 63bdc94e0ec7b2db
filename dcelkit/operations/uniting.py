"""Valid polygons and unions, without building every crossing of every feature with every other."""

from dataclasses import replace

import numpy as np

from dcelkit.geometry.shapes import HOLE, SHELL, Shapes
from dcelkit.operations.depth import is_deep
from dcelkit.operations.faces import feature_polygons
from dcelkit.operations.sheets import Rounding, apart, each_build, snapped_first
from dcelkit.support.messages import plural, stage, warn
from dcelkit.support.ragged import group_by, offsets
from dcelkit.topology.builder import build_dcel
from dcelkit.topology.tolerance import EXACT, Tolerance

AT_ONCE = 16  # polygons that are united in one build


def valid_shapes(shapes: Shapes, tolerance: Tolerance = EXACT) -> Shapes:
    """What each feature covers, as valid polygons. Lines and points are left out.

    Unless the shapes are deep, this is one build. Otherwise each feature is built by itself, so
    that it gains no vertex from another, and a border that two have in common stays so.
    """
    return _deep_shapes(shapes, tolerance) if is_deep(shapes) else _traced(shapes, tolerance)


def united(shapes: Shapes, group: np.ndarray, count: int, tolerance: Tolerance = EXACT) -> Shapes:
    """For each of `count` groups, all that its features cover. Feature i is in group[i]."""
    start, members = group_by(group, count)
    ordered = shapes.take(members)
    # Parts that overlap count once, so a group's union is the valid form of all its polygons.
    return valid_shapes(replace(ordered, feature_start=ordered.feature_start[start]), tolerance)


def union(shapes: Shapes, tolerance: Tolerance = EXACT) -> Shapes:
    """One feature: all that the shapes cover."""
    return valid_shapes(_as_one(shapes), tolerance)


def _traced(shapes: Shapes, tolerance: Tolerance = EXACT) -> Shapes:
    return feature_polygons(build_dcel(shapes, tolerance), len(shapes))


def _as_one(shapes: Shapes) -> Shapes:
    return replace(shapes, feature_start=offsets([len(shapes.path_kind)]))


def _deep_shapes(shapes: Shapes, tolerance: Tolerance) -> Shapes:
    (rings,), tolerance = snapped_first([shapes.keep_paths(shapes.path_kind <= HOLE)], tolerance)
    polygons = np.bincount(rings.path_feature()[rings.path_kind == SHELL], minlength=len(rings))
    many = np.flatnonzero(polygons > AT_ONCE).tolist()
    piles = [feature for feature in many if is_deep(rings.slice(feature, feature + 1))]
    sheets = apart(rings, np.setdiff1d(np.flatnonzero(polygons), piles))
    parts = each_build(lambda sheet: _traced(rings.take(sheet), tolerance), sheets)
    parts += each_build(
        lambda pile: _traced(_by_halves(rings.slice(pile, pile + 1)), tolerance), piles
    )
    built = np.concatenate([*sheets, piles]).astype(int)
    place = np.full(len(rings), len(built))
    place[built] = np.arange(len(built))
    valid = Shapes.concatenate([*parts, Shapes.empty(1)]).take(place)
    lost = np.count_nonzero((polygons > 0) & (np.diff(valid.feature_start) == 0))
    if lost and tolerance != EXACT:
        warn(f"{plural(lost, 'feature')} with no area left after snapping and rounding")
    return valid


def _by_halves(feature: Shapes) -> Shapes:
    """The union of a feature's polygons. Each half is united first, so inner edges go early."""
    shells = np.flatnonzero(feature.path_kind == SHELL)
    polygons = replace(feature, feature_start=np.append(shells, len(feature.path_kind)))
    boxes = feature.path_bounds()[shells]
    rounding = Rounding(feature)

    def unite(chosen: np.ndarray) -> Shapes:
        if len(chosen) <= AT_ONCE:
            progress.done += len(chosen)
            return _traced(_as_one(polygons.take(chosen)))
        # Halving by the side that varies most parts nested polygons too.
        sides = boxes[chosen]
        order = chosen[np.argsort(sides[:, np.ptp(sides, axis=0).argmax()], kind="stable")]
        halves = [unite(order[: len(order) // 2]), unite(order[len(order) // 2 :])]
        return _traced(rounding.rejoined(_as_one(Shapes.concatenate(halves))))

    with stage("uniting", len(polygons)) as progress:
        return unite(np.arange(len(polygons)))
