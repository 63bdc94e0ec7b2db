"""A real scheduler and two worker processes on loopback, and maps for them."""

from collections import Counter

import geopandas
import numpy as np
import pytest
import shapely

import dcelkit
from dcelkit.api.cluster import Cluster
from dcelkit.jobs.cluster import surveying
from dcelkit.jobs.cluster.scheduler import local_cluster


@pytest.fixture(scope="module")  # left running, its threads would count in other tests' memory
def scheduler():
    with local_cluster(2) as address:
        yield address


@pytest.fixture
def cluster(scheduler, monkeypatch):
    """Its tasks are so small that a few hundred features make a dozen tiles."""
    monkeypatch.setattr(surveying, "LARGEST_TASK", 600)
    return Cluster(scheduler)


@pytest.fixture
def save():
    """Write shapes with a number and a name each, by another program than ours."""

    def write(path, shapes, crs=5070, **columns):
        letter = path[0]
        table = {f"{letter}_n": range(len(shapes)), letter: [f"é{n}" for n in range(len(shapes))]}
        frame = geopandas.GeoDataFrame(table | columns, geometry=list(shapes), crs=crs)
        if path.endswith(".parquet"):
            frame.to_parquet(path, row_group_size=40)
        else:
            frame.to_file(path, **({"SPATIAL_INDEX": "NO"} if path.endswith(".fgb") else {}))
        return path

    return write


@pytest.fixture
def cells():
    """A coverage of a square, with a city in it and a few gaps."""

    def make(rng, count=120):
        seeds = np.vstack([rng.uniform(0, 100, (count // 3, 2)), rng.normal(30, 5, (count, 2))])
        found = shapely.voronoi_polygons(shapely.multipoints(seeds[:count]))
        frame = shapely.box(*rng.uniform(-5, 0, 2), *rng.uniform(100, 105, 2))
        shapes = shapely.intersection(shapely.get_parts(found), frame)
        return [shape for shape in shapes if not shape.is_empty and rng.random() > 0.05]

    return make


@pytest.fixture
def flood():
    """One winding polygon with holes, over most of the square."""

    def make(rng, points=700):
        angle = np.linspace(0, 2 * np.pi, points, endpoint=False)
        radius = 35 + 20 * np.sin(rng.integers(3, 9) * angle) + rng.uniform(0, 1, points)
        middle = rng.uniform(35, 55, 2)
        shell = middle + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        holes = [shapely.Point(middle + np.array([x, 0])).buffer(3).exterior for x in (-5, 5)]
        return shapely.Polygon(shell, holes)

    return make


@pytest.fixture
def assert_same():
    """That a file has the rows of a map, with the same polygons and no other faults."""

    def compare(path, expected, exactly=True):
        found = dcelkit.read(path)
        assert list(found.attributes) == list(expected.attributes) or not len(expected)
        own, others = _rows(found), _rows(expected)
        assert [row for row, _ in own] == [row for row, _ in others]
        for (row, shape), (_, other) in zip(own, others, strict=True):
            assert shape.is_valid, row
            assert shape.area == pytest.approx(other.area, abs=1e-9), row
            assert not exactly or shape.equals_exact(other, 0, normalize=True), row
        assert not exactly or not _faults(found) - _faults(expected)

    return compare


def _rows(map):
    from dcelkit.formats.python.objects import shapes_to_shapely

    shapes = shapes_to_shapely(map.features.geometry)  # as written, and not mended
    rows = zip(map.table.records(), shapes, strict=True)
    pairs = [(str(row), shape or shapely.Polygon()) for row, shape in rows]
    return sorted(pairs, key=lambda pair: (pair[0], pair[1].bounds))


def _faults(map):
    return (
        Counter(dcelkit.check(map).attributes["kind"])
        if map.layer.geometry.has_polygons()
        else Counter()
    )
