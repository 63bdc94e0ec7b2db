"""Simplify: leave out vertices of each chain once, so that all that shared it stay matched."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.globe.periodic import on_rim, turn_of
from dcelkit.operations.chains.network import Network
from dcelkit.operations.chains.shortcuts import douglas_peucker, keep_at_least
from dcelkit.operations.chains.untangling import untangle
from dcelkit.operations.chains.visvalingam import effective_areas
from dcelkit.operations.piles.mending import mended
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, stage, statistic, warn
from dcelkit.support.ragged import distinct_rows

WORTH_A_NOTE = 1.25  # times the vertices that were asked for


def simplify(layer: Layer, tolerance: float | None, keep: float | None) -> Layer:
    """By distance, or down to the share `keep` of the vertices between junctions."""
    shapes = layer.geometry
    bounds = shapes.bounds()
    turn = turn_of(layer.crs, bounds)
    radians = math.tau / turn if turn else 0
    limit = math.inf if tolerance is None else _in_map_units(tolerance, layer, radians)
    # What lies on the seam stays, so that the map's other side still fits.
    is_on_rim = partial(on_rim, crs=layer.crs, bounds=bounds)
    network = Network.of(shapes, noded=True, pins=is_on_rim)
    chains, points = network.chains, shapes.keep_paths(shapes.path_kind == POINT)
    ends = np.column_stack([chains.path_start[:-1], chains.path_start[1:] - 1])
    between = len(chains.xy) - ends.size
    with stage("simplifying"):
        kept = np.zeros(len(chains.xy), bool)
        kept[ends] = True
        rank = None if keep is None else effective_areas(chains, radians)
        if rank is not None and (wanted := round((keep or 0) * between)):
            kept[np.argpartition(rank, between - wanted)[between - wanted :]] = True
        keep_at_least(chains, kept, _least_between(chains, ends, is_on_rim), radians)
        if tolerance is not None:
            douglas_peucker(chains, kept, limit, radians)
    with stage("keeping borders apart"):
        untangle(chains, kept, points.xy, limit, radians, rank)
    simplified = network.paths_through(kept).with_paths_of(points)
    left = np.count_nonzero(kept) - ends.size
    statistic("kept", f"{left:,} of {between:,} vertices between junctions")
    if len(simplified.xy) > WORTH_A_NOTE * len(shapes.xy):
        warn(
            f"{layer.name}: its features cross so often that the result has more vertices, since "
            "each crossing stays as one. `clean` takes overlaps away"
        )
    elif keep is not None and left > WORTH_A_NOTE * keep * between + 1:
        note(
            f"{layer.name}: kept {100 * left / between:.3g}% of the vertices, not {100 * keep:g}%, "
            "so that no island or sliver is lost and no borders cross"
        )
    # Every ring winds round the same faces as before, so the builder finds the same covers.
    return mended(replace(layer, shapes=simplified))


def _in_map_units(distance: float, layer: Layer, radians: float) -> float:
    """For longitude and latitude, an angle that is nowhere more than `distance` metres."""
    if layer.crs is None or not layer.crs.is_geographic or not len(layer.geometry.xy):
        return distance
    if not radians:
        raise InputError(
            f"{layer.name}: the coordinates are beyond longitude and latitude, yet the CRS is "
            f"{layer.crs.label()}, so nothing can be measured. Give the right CRS with --crs."
        )
    ellipsoid: Any = layer.crs.to_pyproj().get_geod()
    return distance / (radians * ellipsoid.a**2 / ellipsoid.b)  # the radius at its flattest


def _least_between(
    chains: Shapes, ends: np.ndarray, is_on_rim: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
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
    least[is_on_rim(corners.reshape(-1, 2)).reshape(-1, 2).all(axis=1)] = 1
    least[a == b] = 2
    return np.minimum(least, size - 2)
