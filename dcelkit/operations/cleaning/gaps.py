"""Enclosed gaps and their widths. On a map of the whole globe, the seam parts nothing."""

from collections.abc import Callable

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.measure import lengths
from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.globe.moving import OVERSHOOT
from dcelkit.globe.periodic import across_seam, seam_of
from dcelkit.operations.cleaning.discs import DiscFinder
from dcelkit.operations.faces import regions
from dcelkit.support.partition import connected
from dcelkit.support.ragged import offsets, owners
from dcelkit.topology.dcel import Dcel


def closed_at_seam(
    dcel: Dcel, shapes: Shapes, crs: Crs | None, build: Callable[[Shapes], Dcel]
) -> Dcel:
    """The map of `shapes`, with lines along the seam if that may have cut a gap open."""
    lines = []
    for side in seam_of(crs, dcel.bounds) or ():
        is_on = np.abs(dcel.verified().xy[:, 0] - side) <= OVERSHOOT
        if is_on[dcel.origin].reshape(-1, 2).all(axis=1).sum() < is_on.sum() - 1:
            points = dcel.xy[is_on]
            lines.append(Shapes.uniform(points[None, np.argsort(points[:, 1])], LINE))
    return build(Shapes.concatenate([shapes, *lines])) if lines else dcel


def regions_on_globe(dcel: Dcel, kind: np.ndarray, crs: Crs | None) -> np.ndarray:
    """Like `regions`, but they go on across the seam."""
    east, west, ends = across_seam(dcel, crs)
    if not len(east):
        return regions(dcel, kind)
    # An edge that is faced all along by others has those beyond it, and not the unbounded face.
    halves = np.append(east, west)
    faced = np.bincount(halves >> 1, np.tile(ends[:, 1, 1] - ends[:, 0, 1], 2))[halves >> 1]
    span = np.ptp(dcel.edge_ends(halves >> 1)[:, :, 1], axis=1)
    region = regions(dcel, kind, walls=halves[faced >= span - OVERSHOOT] >> 1)
    a, b = dcel.faces_of(east), dcel.faces_of(west)
    joins = kind[a] == kind[b]
    return connected(dcel.face_count, region[a[joins]], region[b[joins]])[region]


def widths(outlines: Shapes, crs: Crs | None) -> np.ndarray:
    """The diameter of the widest disc in each traced feature; metres for longitude and latitude."""
    starts = np.delete(np.arange(len(outlines.xy)), outlines.path_start[1:] - 1)
    ends = np.stack([outlines.xy[starts], outlines.xy[starts + 1]], axis=1)
    start = outlines.path_start[outlines.feature_start] - outlines.feature_start
    if crs is not None and crs.is_geographic and len(ends):
        ends, start = _in_metres(ends, start, crs, seam_of(crs, outlines.bounds()))
    return DiscFinder(ends.reshape(-1, 4), start).widths()


def _in_metres(
    ends: np.ndarray, start: np.ndarray, crs: Crs, seam: tuple[float, float] | None
) -> tuple[np.ndarray, np.ndarray]:
    """Each feature's edges on a plane of its own, in one piece if the seam had cut it."""
    feature = owners(start)
    south, north = (pick.reduceat(ends[:, 0, 1], start[:-1]) for pick in (np.minimum, np.maximum))
    middle = np.column_stack([ends[start[:-1], 0, 0], (south + north) / 2])
    step = 1e-3
    metres = [
        lengths(np.stack([middle - way / 2, middle + way / 2], axis=1), crs) / step
        for way in step * np.eye(2)
    ]
    kept = np.ones(len(ends), bool)
    if seam is not None:
        at_west, at_east = ((np.abs(ends[:, :, 0] - side) <= OVERSHOOT).all(1) for side in seam)
        is_cut = np.isin(feature, np.intersect1d(feature[at_west], feature[at_east]))
        ends[is_cut & (ends[:, :, 0].mean(axis=1) < np.mean(seam)), :, 0] += seam[1] - seam[0]
        kept = ~(is_cut & (at_west | at_east))
    ends = (ends - middle[feature, None]) * np.column_stack(metres)[feature, None]
    return ends[kept], offsets(kept)[start]
