from pathlib import Path

import geopandas
import pandas
import pytest
from awkward import SAMPLES, write_geojson
from shapely import Point, box

import dcelkit
from dcelkit.api.join import join
from dcelkit.support.errors import InputError


def keyed(**columns):
    count = len(next(iter(columns.values())))
    return dcelkit.build([box(0, 0, 1 + n, 1) for n in range(count)], columns)


def rows_taken(ours, theirs):
    table = {"key": theirs, "row": list(range(len(theirs)))}
    return join(keyed(key=ours), table, on="key").attributes["row"]


@pytest.mark.parametrize(
    ("ours", "theirs", "rows", "remark"),
    [
        (
            ["a", "b", "a", None],
            ["a ", "", None, "c"],
            [0, None, 0, None],
            "2 features with no row",
        ),
        (["a"], ["A"], [None], "1 row with no feature: 'A'"),
        ([1067.0, 5.5], ["5.5", "1067"], [1, 0], "2 of 2"),
        (["Jose\u0301"], ["Jos\xe9"], [0], "1 of 1"),
        (["01067", "48201"], [48201, 1067], [1, 0], "matched 1 key as numbers"),
        ([1067], ["01067"], [0], "such as 01067 with 1067"),
        (["01067"], ["1067.0"], [0], "as numbers"),
        (["01067", "1067"], [1067], [None, 0], "no row, so null: '01067'"),
        (["01067", "001067"], [1067], [None, None], "more than one code"),
        ([1067], ["01067", "001067"], [None], "more than one code"),
        (["01067"], ["001067"], [None], "0 of 1"),
    ],
)
def test_keys(ours, theirs, rows, remark, said):
    assert rows_taken(ours, theirs) == rows
    assert remark in said()


def test_a_repeated_key_is_shown():
    with pytest.raises(InputError, match="the key 'b' is in row 2 and again in row 4"):
        join(keyed(key=["a"]), {"key": list("abcb")}, on="key", table_where="key <> 'a'")


def test_a_key_in_two_parts_and_a_choice_of_rows():
    table = {"s": [1, 1, 2, 1], "c": [1, 2, 1, 1], "year": [20, 20, 20, 10], "n": [5, 6, 7, 8]}
    layer = keyed(state=["02", "01"], c=["001", "001"])
    result = join(layer, table, on=["state=s", "c"], fields="n", table_where="year = 20")
    assert result.attributes == {"n": [7, 5]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_from_a_spreadsheet(encoding, said):
    text = (
        "Köln, by key\r\n\r\nKey;zip;n;t;name;tel;big\r\nb;01067;1 200;3,5;Köln;+4922100;1,200\r\n"
    )
    Path("t.csv").write_text(text + "a;99999;n/a;4;;+4922101;5\r\n;;;;\r\n", encoding, newline="")
    result = join(keyed(key=["a", "b"], name=["x", "y"]), "t.csv", on="key")
    assert result.attributes == {
        "key": ["a", "b"],
        "name": ["x", "y"],
        "zip": ["99999", "01067"],
        "n": [None, 1200],
        "t": [4.0, 3.5],
        "name_1": [None, "Köln"],
        "tel": ["+4922101", "+4922100"],
        "big": ["5", "1,200"],
    }
    assert "name to name_1" in said() and "'big' stays text" in said()


def test_a_wrong_key_lists_the_fields():
    Path("t.csv").write_text("geoid,n\n1,2\n")
    with pytest.raises(InputError, match=r"t.csv: there is no field 'key'.*geoid, n.*MAP_KEY="):
        join(keyed(key=[1]), "t.csv", on="key")


@pytest.mark.parametrize("extension", ["csv", "csv.gz", "dbf", "parquet", "gpkg"])
def test_counties_against_geopandas(extension):
    counties = geopandas.read_file(SAMPLES / "counties.shp")
    table = pandas.DataFrame({"id": counties["fips"][::-3].astype(int), "v": 0.5})
    table["v"] += table["id"]
    path = f"t.{extension}"
    if extension in ("dbf", "gpkg"):
        import pyogrio

        pyogrio.write_dataframe(table, path)
    else:
        (table.to_parquet if extension == "parquet" else table.to_csv)(path, index=False)
    expected = counties.assign(id=counties["fips"].astype(int)).merge(table, "left", "id")
    found = pandas.DataFrame(
        join(dcelkit.read(SAMPLES / "counties.shp"), path, on="fips=id").attributes
    )
    assert list(found) == ["fips", "county", "state", "v"]
    assert found["v"].equals(expected["v"])


def test_either_side_may_be_piped(cli, tmp_path):
    path = write_geojson(tmp_path / "a.geojson", [Point(1, 2), None], k=[1, 2])
    (tmp_path / "t.csv").write_text("k,v\n1,=x\n")
    expected = ["k,v,wkt", '1,\'=x,"POINT (1.0 2.0)"', '2,,""']
    options = "--on", "k", "-f", "csv", "--wkt"
    assert cli("join", "t.csv", *options, stdin=path.read_text()).stdout.splitlines() == expected
    assert cli("join", path, "-", *options, stdin="k,v\n1,=x\n").stdout.splitlines() == expected


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["101.1", "101.10"], ["101.1", "101.10"]),
        (["+4412", "+4413"], ["+4412", "+4413"]),
        (["+4", "-3"], [4, -3]),
        (["12.50", "3"], [12.5, 3]),
    ],
)
def test_codes_keep_their_spelling(cells, values):
    Path("codes.csv").write_text("key,code\na,{}\nb,{}\n".format(*cells))
    assert join(keyed(key=["a", "b"]), "codes.csv", on="key").attributes["code"] == values


@pytest.mark.parametrize("job", [("join", "names.csv", "--on", "key"), ("clip", "mask.geojson")])
def test_points_keep_their_coordinates_in_csv(command, job):
    dcelkit.write(dcelkit.convert(dcelkit.build([Point(1, 2)], {"key": ["a"]})), "points.geojson")
    dcelkit.write(dcelkit.build([box(0, 0, 5, 5)]), "mask.geojson")
    Path("names.csv").write_text("key,name\na,Ash\n")
    command(job[0], "points.geojson", *job[1:], "-o", "out.csv")
    assert pandas.read_csv("out.csv")[["x", "y"]].values.tolist() == [[1, 2]]
