"""The nine methods by name. Each one's modules are imported only when it is asked for."""

from collections.abc import Callable
from dataclasses import field
from functools import partial

import numpy as np

from dcelkit.geometry.shapes import Box
from dcelkit.location.grid import Grid, GridSearch
from dcelkit.location.search import Search
from dcelkit.support.record import record
from dcelkit.topology.dcel import Dcel

METHODS = ("auto", "trapezoid", "slab", "chain", "ray")
WALKS = ("celestial", "visibility", "straight", "abstract")

# Bundles of long edges defeat a grid. Past this many edges for each point, `auto` takes trapezoids.
MOST_GRID_EFFORT = 200


@record
class Index:
    """A search structure. `search()` gives a search for one thread.

    sorts  whether searches gain from taking their points in `spatial_order`
    facts  figures for `--stats`
    """

    search: Callable[[], Search]
    nbytes: int
    sorts: bool = True
    facts: dict[str, int] = field(default_factory=dict)


def grid_index(dcel: Dcel, grid: Grid) -> Index:
    if grid.effort > MOST_GRID_EFFORT:
        return method_index(dcel, "trapezoid")
    return Index(partial(GridSearch, dcel, grid), grid.nbytes, sorts=False)


def method_index(dcel: Dcel, method: str) -> Index:
    if method == "trapezoid":
        from dcelkit.location.trapezoids import TrapezoidSearch, build_trapezoids

        made = build_trapezoids(dcel)
        facts = {"trapezoids": len(made.faces), "search depth": made.depth}
        return Index(partial(TrapezoidSearch, dcel, made), made.nbytes, facts=facts)
    if method == "slab":
        from dcelkit.location.slabs import SlabSearch, build_slabs

        slabs = build_slabs(dcel)
        return Index(partial(SlabSearch, dcel, slabs), slabs.nbytes)
    if method == "chain":
        from dcelkit.location.chains import ChainSearch, build_chains

        tree = build_chains(dcel)
        return Index(partial(ChainSearch, dcel, tree), tree.nbytes)
    from dcelkit.location.ray import RaySearch

    return Index(partial(RaySearch, dcel), 0, sorts=False)


def walk_index(dcel: Dcel, walk: str, triangulate: bool) -> Index:
    from dcelkit.location import walk_ground, walks

    if walk == "abstract" or (walk == "straight" and not triangulate):
        ground = walk_ground.faces_of(dcel)
    else:
        ground = (walk_ground.triangles_of if triangulate else walk_ground.convex_faces_of)(dcel)
    kinds = (walks.CelestialWalk, walks.VisibilityWalk, walks.StraightWalk, walks.AbstractWalk)
    return Index(partial(kinds[WALKS.index(walk)], ground), ground.nbytes)


def spatial_order(bounds: Box | None, xy: np.ndarray) -> np.ndarray:
    """The points along a Z-order curve over the map, so that each is near the one before."""
    west, south, east, north = bounds or (0.0, 0.0, 1.0, 1.0)
    step = np.arange(1 << 16, dtype=np.uint64)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        step = (step | step << np.uint64(shift)) & np.uint64(mask)
    key = np.arange(len(xy), dtype=np.uint64)
    scale = 65535 / max(east - west, north - south, 1e-300)
    with np.errstate(invalid="ignore", over="ignore"):  # far points may go anywhere in the order
        key |= (step << np.uint64(33))[((xy[:, 0] - west) * scale).astype(np.uint16)]
        key |= (step << np.uint64(32))[((xy[:, 1] - south) * scale).astype(np.uint16)]
    key.sort()
    return (key & np.uint64(0xFFFFFFFF)).astype(np.intp)
