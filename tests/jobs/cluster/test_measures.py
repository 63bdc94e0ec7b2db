"""Crosswalk and apportion in tasks give what one process gives."""

import numpy as np
import pandas
import pytest
import shapely

import dcelkit
from dcelkit.api.crosswalk import crosswalk


@pytest.fixture(params=[5070, 4326])
def paths(request, save, cells, flood):
    """Coverages under flood zones. On the ellipsoid, a cut through an edge would change areas."""
    rng, scale = np.random.default_rng(request.param), 1 if request.param == 5070 else 0.02
    found = []
    for name in "ab":
        shapes = shapely.transform(
            [*cells(rng, 60), None, flood(rng, 300)], lambda xy: 40 + xy * scale
        )
        people = np.where(rng.random(len(shapes)) < 0.1, np.nan, rng.uniform(0, 100, len(shapes)))
        use = rng.choice(np.array(["farm", "wood", "10", "9", None]), len(shapes))
        found.append(save(f"{name}.gpkg", shapes, request.param, people=people, use=use))
    return found


def assert_close(path, expected, rough=()):
    dcelkit.write(expected, "expected.csv")
    tables = [pandas.read_csv(file) for file in (path, "expected.csv")]
    own, other = (table.sort_values(list(table.columns[:2]), ignore_index=True) for table in tables)
    for name in rough:
        np.testing.assert_allclose(own.pop(name), other.pop(name), atol=1e-4)
    pandas.testing.assert_frame_equal(own, other, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    ("paths", "options"),
    [(4326, {"min_share": 0.2}), (5070, {"largest": True})],
    indirect=["paths"],
)
def test_crosswalk(cluster, paths, said, caplog, options):
    expected, notes = crosswalk(*paths, **options), sorted(said().splitlines())
    caplog.clear()
    cluster.crosswalk(*paths, output="out.csv", **options)
    assert [note[:40] for note in sorted(said().splitlines())] == [note[:40] for note in notes]
    assert_close("out.csv", expected)


def test_apportion(cluster, paths, said, caplog):
    options = {"sum": "people", "mean": "a_n", "share": "use", "coverage": True}
    expected = dcelkit.apportion(*paths, **options)
    cluster.apportion(*paths, output="out.csv", **options)
    first, second = (line for line in said().splitlines() if line.startswith("people: in"))
    amounts = [[float(word.rstrip(",")) for word in line.split()[2::2]] for line in (first, second)]
    assert amounts[0][:2] == pytest.approx(amounts[1][:2], rel=1e-9)
    assert amounts[0][2] == pytest.approx(amounts[1][2], rel=1e-4)
    assert_close("out.csv", expected, rough=["coverage"])
