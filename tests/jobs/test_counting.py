import csv
import io
import math
import pickle
from fractions import Fraction
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely

import dcelkit
from dcelkit.api.count import count
from dcelkit.features.table import Column
from dcelkit.formats.common.points import ReadOptions
from dcelkit.formats.reading_points import open_points
from dcelkit.jobs.counting import CountOptions, count_sources, counted_map
from dcelkit.jobs.sums import Sums, digits_of
from dcelkit.maps.locator import Locator
from dcelkit.support.errors import InputError

POINTS = """lon,lat,n,fare,kind
10.25,51,1,0.1,shop
11,51,2,0.2,
10.75,51.75,4,n/a,cafe
11.75,51,,,shop
0,0,16,5,far
,51,32,5,shop
"""


@pytest.fixture
def counted(command, zones):
    def run(content, *options, map=zones):
        Path("points.csv").write_text(content)
        done = command("count", map, "points.csv", "-f", "csv", "--fields", "", *options)
        header, *rows = csv.reader(io.StringIO(done.stdout))
        return dict(zip(header, map_to_lists(rows), strict=True)), done.stderr

    def map_to_lists(rows):
        return [list(column) for column in zip(*rows, strict=True)]

    return run


def test_counts_sums_means_and_values(counted):
    table, said = counted(POINTS, "--sum", "n", "--sum", "fare", "--mean", "n", "--by", "kind")
    assert table == {
        "count": ["3", "1", "0"],
        "n": ["7", "", "0"],
        "fare": [repr(0.1 + 0.2), "", "0.0"],
        "n_mean": [repr(7 / 3), "", ""],
        "kind_cafe": ["1", "0", "0"],
        "kind_shop": ["1", "1", "0"],
        "kind_null": ["1", "0", "0"],
    }
    assert "counted 4 of 6 points, in 2 of 3 features" in said
    assert "features overlap at 1 point" in said
    assert "(row 3) with a word for no value in 'fare'" in said
    assert "(row 6) in no feature, for want of usable coordinates" in said


@pytest.mark.parametrize("map", ["zones.geojson", "zones.dcel"])
def test_all_features(counted, command, map):
    command("build", "zones.geojson", "-o", "zones.dcel")
    table, said = counted(POINTS, "--all", "--sum", "n", map=map)
    assert table == {"count": ["3", "2", "1"], "n": ["7", "2", "4"]}
    assert "overlap" not in said
    assert "features overlap at 1 point" in counted(POINTS, map=map)[1]


@pytest.mark.parametrize(
    ("content", "options", "total"),
    [
        ("x;y;n\n10,25;51;3400,5\n10,25;51;1.200\n", [], "4600.5"),
        ("x,y,n\ndeg,deg,kg\n11,51,2\n", [], "2"),
        ("x;y;n\n10,25;51;1,200\n", [], "1.2"),
        ('x,y,n\n10.25,51,"1,200"\n10.25,51,-3\n', [], "1197"),
        ('x,y,n\n11,51,"1,200"\n', ["--decimal", "comma"], "1.2"),
        ("x,y,n\n11,51,9007199254740993\n\n,,\n11,51,2\n11,51\n", [], "9007199254740995"),
        ("x,y,n\n11,51,1e100\n11,51,1\n11,51,-1e100\n", [], "1.0"),
    ],
)
def test_numbers_as_they_are_typed(counted, content, options, total):
    assert counted(content, "--sum", "N", *options)[0]["N"][0] == total


@pytest.mark.parametrize(
    ("cell", "field", "message"),
    [
        ("many", "n", "field 'n' cannot be added up: it has 'many'"),
        ('"1,200"', "n", "--decimal"),
        ("1e999", "n", "too large"),
        ("1", "m", "there is no field 'm'"),
    ],
)
def test_what_cannot_be_added_up(zones, cell, field, message):
    Path("points.csv").write_text(f"x,y,n\n11,51,{cell}\n")
    with pytest.raises(InputError, match=f"^points.csv: .*{message}"):
        count(dcelkit.read(zones), "points.csv", sum=field)


def test_sums_are_exact(seeds):
    for rng in seeds(20):
        reals = rng.normal(size=50) * 10.0 ** rng.integers(-320, 280, 50) ** rng.integers(0, 2)
        for column in (Column("real", reals), Column("integer", rng.integers(-(2**63), 2**63, 50))):
            sums = Sums(1)
            sums.is_real, sums.counts[0] = column.kind == "real", 50
            for place, digits in digits_of(column).items():
                sums.place(place)[0] = digits.sum()
            exact = sum(map(Fraction, column.tolist()))
            assert sums.totals(np.zeros(1, bool)).tolist() == [
                float(exact) if sums.is_real else exact
            ]
            assert sums.means().tolist() == [float(exact / 50)]


def test_every_kind_of_input_agrees_with_geopandas():
    rng = np.random.default_rng(0)
    discs = shapely.buffer(shapely.points(rng.normal(0, 1, (30, 2))), 1)
    zones = geopandas.GeoDataFrame(geometry=discs, crs=4326)
    xy = rng.normal(0, 2, (5000, 2))
    values = {"v": rng.normal(size=5000), "k": rng.integers(9, 11, 5000)}
    points = geopandas.GeoDataFrame(values, geometry=shapely.points(xy), crs=4326)
    points.to_parquet("p.parquet")
    points.to_file("p.geojsonl", SIGNIFICANT_FIGURES=17, COORDINATE_PRECISION=17)
    points.to_crs(3857).to_file("p.gpkg")
    groups = zones.sjoin(points).groupby(level=0)
    made = dcelkit.build(zones)
    for given in (points, dcelkit.build(points), "p.parquet", ["p.geojsonl"], Path("p.gpkg")):
        table = count(made, given, sum="v", by="k", all_features=True).attributes
        assert list(table) == ["count", "v", "k_9", "k_10"]
        assert table["count"] == groups.size().tolist()
        assert table["v"] == pytest.approx(groups["v"].agg(math.fsum).tolist(), rel=1e-12)
        assert table["k_9"] == groups["k"].agg(lambda k: (k == 9).sum()).tolist()
    first = np.bincount(dcelkit.locate(made, xy).feature_id + 1, minlength=31)[1:]
    assert count(made, xy).attributes == {"count": first.tolist()}


def test_parts_add_up_to_the_whole(zones):
    header, *rows = POINTS.splitlines(keepends=True)
    made, options = dcelkit.read(zones), CountOptions(("n", "fare"), ("fare",), "kind")

    def counts_of(rows):
        Path("part.csv").write_text("".join([header, *rows]))
        source = open_points("part.csv", ReadOptions(), made.crs)
        return pickle.loads(
            pickle.dumps(count_sources(Locator(made, ids=False), [source], options))
        )

    total = counts_of(rows[3:])
    total.add(counts_of(rows[:3]))
    whole = counted_map(made, counts_of(rows), options).attributes
    assert counted_map(made, total, options).attributes == whole


def test_a_name_that_is_taken_is_said(zones, said):
    once = count(dcelkit.read(zones), [(10.25, 51)])
    assert count(once, [(11.75, 51)]).attributes["count_1"] == [0, 1, 0]
    assert "the new column 'count' is 'count_1'" in said()


@pytest.mark.parametrize("name", ["count", "locate"])
def test_the_wrong_way_round(command, cli, zones, name):
    Path("points.csv").write_text(POINTS)
    geopandas.GeoSeries([shapely.Point(11, 51)], crs=4326).to_file("points.geojson")
    assert "wrong way round" in command(name, "points.geojson", zones).stderr
    assert "wrong way round" in command(name, "points.csv", zones, status=1).stderr
