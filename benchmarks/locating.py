"""The nine ways to locate points, on one thread beside shapely; and the sources' figures.

Needs the data that run.py fetches.
"""

import math
import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import shapely
from processes import DATA

import dcelkit
from dcelkit.location import methods, walk_ground, walks
from dcelkit.maps.locator import Locator
from dcelkit.support.threads import set_thread_count

POINTS = 2_000_000
FEW = {"ray": 1000, "abstract": 2000}  # these take time in proportion to the map, or a face


def timed(work: Callable[[], object], runs: int = 3) -> float:
    seconds = []
    for _ in range(runs):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def strtree(polygons: np.ndarray, tree: shapely.STRtree, xy: np.ndarray) -> np.ndarray:
    point, polygon = tree.query(shapely.points(xy))
    inside = shapely.intersects_xy(polygons[polygon], *xy[point].T)
    lowest = np.full(len(xy), len(polygons))
    np.minimum.at(lowest, point[inside], polygon[inside])
    return np.where(lowest < len(polygons), lowest, -1)


def compare_methods() -> None:
    counties = dcelkit.read(DATA / "counties.shp")
    xy = np.random.default_rng(0).uniform((-125, 24), (-66, 50), (POINTS, 2))
    dcel_seconds = timed(lambda: dcelkit.Map(counties.layer).dcel)
    polygons = counties.geometries
    shapely.prepare(polygons)
    peer = partial(strtree, polygons, shapely.STRtree(polygons), xy)
    expected, peer_rate = peer(), POINTS / timed(peer)
    edges = counties.dcel.edge_count
    print(f"DCEL: {edges:,} edges in {dcel_seconds:.2f} s.")
    print(f"STRtree: {peer_rate:,.0f} points a second.\n")
    print("| Way | Build, s | x DCEL | MB | Points a second | x STRtree | Steps | Tests |")
    print("| --- |" + " ---: |" * 7)
    for name in (*methods.METHODS, *methods.WALKS):
        way = {"walk" if name in methods.WALKS else "method": name}

        def fresh(way: dict = way) -> Locator:
            counties.indexes.clear()
            vars(counties).pop("grid", None)
            return Locator(counties, **way)

        build, locator, points = timed(fresh), fresh(), xy[: FEW.get(name)]
        found, rate = locator.find(points), len(points) / timed(partial(locator.find, points))
        if not np.array_equal(found.feature_id, expected[: len(points)]):
            raise SystemExit(f"{name} and shapely disagree")
        print(
            f"| `{name}` | {build:.2f} | {build / dcel_seconds:.1f} "
            f"| {locator.index.nbytes / 1e6:.0f} "
            f"| {float(f'{rate:.2g}'):,.0f} | {rate / peer_rate:.2g} "
            f"| {found.steps / len(points):,.1f} | {found.orientation_tests / len(points):,.1f} |"
        )
        if name == "trapezoid":
            facts = locator.index.facts
    print(f"\nTrapezoids: {facts['trapezoids']:,} = {facts['trapezoids'] / edges:.2f} n; {facts}")


def from_a_fixed_start(name: str, ground: walk_ground.Ground, xy: np.ndarray) -> None:
    walk = walks.CelestialWalk(ground)
    cells = ground.cells
    walk.fixed_start = np.argmin(((cells.xy[cells.origin] - xy.mean(axis=0)) ** 2).sum(axis=1))
    walk.run(xy)
    steps, vertices = walk.steps / len(xy), len(cells.xy)
    print(
        f"{name}: {vertices:,} vertices; {walk.tests / walk.visited:.2f} tests per half-edge; "
        f"{steps:.0f} steps = {steps / math.sqrt(vertices):.2f} sqrt(n)"
    )


def check_the_sources() -> None:
    rng = np.random.default_rng(0)
    for count in (1000, 10_000, 100_000):
        triangles = shapely.delaunay_triangles(
            shapely.multipoints(rng.random((count, 2))), only_edges=True
        )
        ground = walk_ground.convex_faces_of(dcelkit.build([triangles]).dcel)
        from_a_fixed_start("Delaunay", ground, rng.random((10_000, 2)))
    ground = walk_ground.triangles_of(dcelkit.read(DATA / "counties.shp").dcel)
    from_a_fixed_start("counties", ground, rng.uniform((-125, 24), (-66, 50), (10_000, 2)))
    corners = np.array([(2, 0), (1, 1.75), (-1, 1.75), (-2, 0), (-1, -1.75), (1, -1.75)])
    centres = np.array([(3 * i, 3.5 * j + 1.75 * (i % 2)) for i, j in np.ndindex(200, 200)])
    ground = walk_ground.convex_faces_of(
        dcelkit.build(shapely.polygons(centres[:, None] + corners)).dcel
    )
    from_a_fixed_start("hexagons", ground, rng.uniform(5, 590, (10_000, 2)))


if __name__ == "__main__":
    set_thread_count(1)
    compare_methods()
    check_the_sources()
