"""Simplify: leave out vertices of each chain once, so that all that shared it stay matched."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.operations.chains.network import Network
from dcelkit.operations.chains.shortcuts import douglas_peucker, keep_at_least
from dcelkit.operations.chains.untangling import untangle
from dcelkit.operations.chains.visvalingam import effective_areas
from dcelkit.operations.mending import mended
from dcelkit.support.messages import note, stage, statistic
from dcelkit.support.ragged import distinct_rows

NEAR_SEAM = 1e-7  # radians; files put the seam at 179.99999 and 180.000002, too
WORTH_A_NOTE = 1.25  # times the vertices that were asked for


def simplify(layer: Layer, tolerance: float | None, keep: float | None) -> Layer:
    """By distance, or down to the share `keep` of the vertices between junctions."""
    shapes = layer.geometry
    radians, unit = _units(layer)
    limit = math.inf if tolerance is None else tolerance / unit
    network = Network.of(shapes, noded=True, pins=lambda xy: _on_rim(xy, radians))
    chains, points = network.chains, shapes.keep_paths(shapes.path_kind == POINT)
    ends = np.column_stack([chains.path_start[:-1], chains.path_start[1:] - 1])
    between = len(chains.xy) - ends.size
    with stage("simplifying"):
        kept = np.zeros(len(chains.xy), bool)
        kept[ends] = True
        if keep is not None and (left_out := between - round(keep * between)) < between:
            kept[np.argpartition(effective_areas(chains, radians), left_out)[left_out:]] = True
        keep_at_least(chains, kept, _least_between(chains, ends, radians), radians)
        if tolerance is not None:
            douglas_peucker(chains, kept, limit, radians)
    with stage("keeping borders apart"):
        untangle(chains, kept, points.xy, limit, radians)
    left = np.count_nonzero(kept) - ends.size
    statistic("kept", f"{left:,} of {between:,} vertices between junctions")
    if keep is not None and left > WORTH_A_NOTE * keep * between + 1:
        note(
            f"{layer.name}: kept {100 * left / between:.3g}% of the vertices, not {100 * keep:g}%, "
            "so that no island or sliver is lost and no borders cross"
        )
    # Every ring winds round the same faces as before, so the builder finds the same covers.
    return mended(replace(layer, shapes=network.paths_through(kept).with_paths_of(points)))


def _units(layer: Layer) -> tuple[float, float]:
    """The radians in a unit of longitude and latitude, and the most metres that it can be.

    In a plane, they are 0 and 1.
    """
    if layer.crs is None or not layer.crs.is_geographic:
        return 0, 1
    definition: Any = layer.crs.to_pyproj()
    radians, geod = definition.axis_info[0].unit_conversion_factor, definition.get_geod()
    return radians, radians * geod.a**2 / geod.b


def _on_rim(xy: np.ndarray, radians: float) -> np.ndarray:
    """Which points are on a pole or on the seam, where the map's other side must still fit."""
    if not radians or not len(xy):
        return np.zeros(len(xy), bool)
    half_turn, near = math.pi / radians, NEAR_SEAM / radians
    x = xy[:, 0] - half_turn if xy[:, 0].max() >= 2 * half_turn - near else xy[:, 0]
    return (np.abs(np.abs(x) - half_turn) <= near) | (np.abs(xy[:, 1]) >= half_turn / 2 - near)


def _least_between(chains: Shapes, ends: np.ndarray, radians: float) -> np.ndarray:
    """How many points each chain needs between its ends, so as not to fall onto itself or another.

    A ring needs two. Of the chains between two junctions, only one may be straight; none, if it
    would then lie along the seam.
    """
    corners = chains.xy[ends]
    a, b = np.sort(corners.view(complex)[..., 0], axis=1).T
    size = np.diff(chains.path_start)
    by_size = np.argsort(size, kind="stable")
    straight, _ = distinct_rows(a[by_size], b[by_size])
    least = np.ones(len(size), np.int64)
    least[by_size[straight]] = 0
    least[_on_rim(corners.reshape(-1, 2), radians).reshape(-1, 2).all(axis=1)] = 1
    least[a == b] = 2
    return np.minimum(least, size - 2)
