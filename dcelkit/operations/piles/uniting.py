"""Valid polygons and unions, without building every crossing of every feature with every other."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from dcelkit.features.measure import areas, feature_lengths
from dcelkit.geometry.polygon import Ring
from dcelkit.geometry.shapes import HOLE, SHELL, Shapes
from dcelkit.operations.faces import feature_polygons
from dcelkit.operations.piles.depth import crowds, is_deep, is_tangled
from dcelkit.operations.piles.sheets import Rounding, apart, each_build, snapped_first
from dcelkit.operations.regrouping import as_one, placed
from dcelkit.support.messages import plural, warn
from dcelkit.topology.builder import build_dcel
from dcelkit.topology.tolerance import EXACT, Tolerance

AT_ONCE = 32  # polygons that are united in one build
MOST_PAIRS = 30_000  # of boxes that meet, in a build of more polygons than that
SAMPLE_OF = 2  # one polygon in so many is of the sample


def valid_shapes(shapes: Shapes, tolerance: Tolerance = EXACT) -> Shapes:
    """What each feature covers, as valid polygons. Lines and points are left out.

    Unless the shapes are deep, this is one build. Otherwise each feature is built by itself, so
    that it gains no vertex from another, and a border that two have in common stays so.
    """
    return _deep_shapes(shapes, tolerance) if is_deep(shapes) else _traced(shapes, tolerance)


def united(shapes: Shapes, group: np.ndarray, count: int, tolerance: Tolerance = EXACT) -> Shapes:
    """For each of `count` groups, all that its features cover. Feature i is in group[i]."""
    return valid_shapes(placed(shapes, group, count), tolerance)


def union(shapes: Shapes, tolerance: Tolerance = EXACT) -> Shapes:
    """One feature: all that the shapes cover."""
    return valid_shapes(as_one(shapes), tolerance)


def piles_united(shapes: Shapes) -> Shapes:
    """Rings, with each feature whose polygons are tangled replaced by their union."""
    polygons = np.bincount(shapes.path_feature()[shapes.path_kind == SHELL])
    many = np.flatnonzero(polygons > AT_ONCE).tolist()
    piles = [feature for feature in many if is_tangled(shapes.slice(feature, feature + 1))]
    if not piles:
        return shapes
    outlines = each_build(lambda pile: _Pile(shapes.slice(pile, pile + 1)).union(), piles)
    others = shapes.keep_paths(~np.isin(shapes.path_feature(), piles))
    return others.with_paths_of(placed(Shapes.concatenate(outlines), np.array(piles), len(shapes)))


def warn_of_collapse(shapes: Shapes, tolerance: Tolerance) -> None:
    """Count the features that rounding leaves no area, as one build of them all would."""
    if tolerance.precision is not None:
        reach = 2 * 10.0**-tolerance.precision * feature_lengths(shapes, None)
        _deep_shapes(shapes.take(np.flatnonzero(areas(shapes, None) <= reach)), tolerance)


def _traced(shapes: Shapes, tolerance: Tolerance = EXACT) -> Shapes:
    return feature_polygons(build_dcel(shapes, tolerance), len(shapes))


def _deep_shapes(shapes: Shapes, tolerance: Tolerance) -> Shapes:
    (rings,), rounding = snapped_first([shapes.keep_paths(shapes.path_kind <= HOLE)], tolerance)
    present = np.flatnonzero(np.diff(rings.feature_start))
    rings = piles_united(rings)
    stars, plain = _star_shaped(rings, present if rounding == EXACT else present[:0])
    sheets = apart(rings, np.setdiff1d(present, stars, assume_unique=True))
    parts = each_build(lambda sheet: _traced(rings.take(sheet), rounding), sheets, threads=False)
    valid = placed(
        Shapes.concatenate([plain, *parts]), np.concatenate([stars, *sheets]), len(rings)
    )
    lost = len(present) - int(np.count_nonzero(np.diff(valid.feature_start)))
    if lost and tolerance != EXACT:
        warn(f"{plural(lost, 'feature')} with no area left after snapping and rounding")
    return valid


def _star_shaped(shapes: Shapes, features: np.ndarray) -> tuple[np.ndarray, Shapes]:
    """Those that are one ring, which turns once about its mean point; and their shapes.

    Such a ring, like most buffers, is valid without a build once it runs counterclockwise.
    """
    features = features[np.diff(shapes.feature_start)[features] == 1]
    rings = shapes.take(features)
    start, xy = rings.path_start, rings.xy
    centres = np.add.reduceat(xy, start[:-1]) / np.diff(start)[:, None]
    is_star = np.ones(len(features), bool)
    for row, (ends, centre) in enumerate(
        zip(pairwise(start.tolist()), centres.tolist(), strict=True)
    ):
        ring = xy[slice(*ends)]
        if not Ring(ring).centre_on(*centre):
            ring[:] = ring[::-1]
            is_star[row] = Ring(ring).centre_on(*centre)
    return features[is_star], rings.take(np.flatnonzero(is_star))


class _Pile:
    """The polygons of a feature, to be united. Methods take their numbers."""

    def __init__(self, feature: Shapes) -> None:
        shells = np.flatnonzero(feature.path_kind == SHELL)
        self.polygons = replace(feature, feature_start=np.append(shells, len(feature.path_kind)))
        self.boxes = feature.path_bounds()[shells]
        self.rounding = Rounding([feature])

    def union(self) -> Shapes:
        return self.by_samples(np.arange(len(self.polygons)))

    def by_samples(self, chosen: np.ndarray) -> Shapes:
        """A sample goes first. In a deep pile its union hides most of the rest."""
        if len(chosen) <= SAMPLE_OF * AT_ONCE:
            return self.by_halves(chosen)
        outline = self.by_samples(chosen[::SAMPLE_OF])
        rest = np.delete(chosen, np.s_[::SAMPLE_OF])
        rest = rest[~_is_within(self.boxes[rest], outline)]
        return self.joined(outline, self.by_halves(rest))

    def by_halves(self, chosen: np.ndarray) -> Shapes:
        """Each half is united first, so that its inner edges go early."""
        if len(chosen) > AT_ONCE:
            # Halving by the side that varies most parts nested polygons too.
            sides = self.boxes[chosen]
            order = chosen[np.argsort(sides[:, np.ptp(sides, axis=0).argmax()], kind="stable")]
            halves = np.array_split(order, 2)
            # In a wide, thin pile the halves would have nearly all the crossings of the whole.
            whole, *parts = (crowds(self.boxes[each]).sum() for each in (chosen, *halves))
            if whole > MOST_PAIRS or sum(parts) < 0.9 * whole:
                return self.joined(*map(self.by_halves, halves))
        return _traced(as_one(self.polygons.take(chosen)))

    def joined(self, *outlines: Shapes) -> Shapes:
        return _traced(self.rounding.rejoined(as_one(Shapes.concatenate(outlines))))


def _is_within(boxes: np.ndarray, outline: Shapes) -> np.ndarray:
    """Which boxes surely lie in the outline: they have a corner in it, and no edge comes near."""
    from dcelkit.location.grid_builder import build_grid
    from dcelkit.location.methods import grid_index

    dcel = build_dcel(outline)
    ends = np.sort(dcel.edge_ends(np.arange(dcel.edge_count)), axis=1)
    is_within = crowds(boxes, ends.reshape(-1, 4)) == 0
    _, faces = grid_index(dcel, build_grid(dcel)).search().run(boxes[is_within, :2].copy())
    is_within[is_within] = dcel.face_feature[faces] >= 0
    return is_within
