import csv
import json
import os
import sys
from pathlib import Path

import fiona
import numpy as np
import pytest
import shapely
from formats.samples import CUSTOM_CRS, layer_of, shapefile, values, wkts

from dcelkit.features.crs import WGS84, parse_crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.common import pieces
from dcelkit.formats.reading import read_layer
from dcelkit.formats.text.cells import csv_cells, json_values
from dcelkit.formats.writing import output_format, write_layers
from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.support.errors import InputError, OutputError

SQUARE = "POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0))"
HOLED = "POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0), (1 1, 1 2, 2 2, 1 1))"
PARTS = "MULTIPOLYGON (((0 0, 3 0, 3 3, 0 0), (2 1, 2.5 2, 2.5 1, 2 1)), ((5 5, 6 5, 6 6, 5 5)))"
FAMILIES = [
    [HOLED, None, PARTS],
    ["LINESTRING (0 0, 1 1)", "MULTILINESTRING ((0 0, 1 1), (2 2, 3 2))"],
    ["POINT (1 2)", None],
    ["POINT (1 2)", "MULTIPOINT ((1 2), (3 4))"],
]
SPATIAL = ["out.geojson", "out.gpkg", "out.shp", "out.fgb"]
EVERY_KIND = [*SPATIAL, "out.csv", "out.geojsonl"]


def by_gdal(path):
    """Geometries, rows and CRS."""
    with fiona.open(path) as source:
        features = list(source)
        crs = parse_crs(source.crs_wkt) if source.crs_wkt else None
    geometries = [f.geometry and shapely.geometry.shape(f.geometry) for f in features]
    return geometries, [dict(f.properties) for f in features], crs


def rows_of(path, delimiter=","):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file, delimiter=delimiter))


def test_output_format():
    assert output_format(None, None) == output_format("a.JSON", None) == "geojson"
    assert output_format(None, "csv") == output_format("a.txt", "csv") == "csv"
    assert output_format("a.tsv", None) == "tsv"
    for path, format in [("a.xlsx", None), ("a.shp", "csv"), (None, "gpkg"), (None, "xml")]:
        with pytest.raises(InputError):
            output_format(path, format)


@pytest.mark.parametrize("path", [*SPATIAL, "out.geojsonl"])
@pytest.mark.parametrize("family", FAMILIES, ids=range(4))
def test_gdal_reads_the_same_geometry(path, family):
    assert write_layers([layer_of(family, n=list(range(len(family))))], path) == len(family)
    for found, text in zip(by_gdal(path)[0], family, strict=True):
        assert found is None if text is None else found.equals(shapely.from_wkt(text))


@pytest.mark.parametrize("path", SPATIAL)
def test_gdal_and_we_read_the_same_values(path):
    layer = layer_of(
        [SQUARE] * 3,
        zip=["01067", 'Zürich "東京"', None],
        day=Column.of(["2024-02-29", None, "1900-01-01"], "date"),
        more=["2024-02-29 or so", "x", None],
        fid=[7, 7, None],
        big=[2**53 + 1, -5, None],
        geom=[0.1 + 0.2, -1.2345678901234567e-300, None],
        flag=[True, False, None],
    )
    write_layers([layer], path)
    assert by_gdal(path)[1] == read_layer(path).table.records() == layer.table.records()


@pytest.mark.parametrize("path", SPATIAL)
def test_moments_and_odd_names(path):
    moments = ["2024-01-02T03:04:05", "2024-01-02T03:04:05.250000+02:00", None]
    columns = {"when": Column.of(moments, "datetime"), "a b": [1, 2, 3], "geometry": list("xyz")}
    layer = layer_of([SQUARE] * 3, **columns, at=Column.of(["03:04:05"] * 3, "time"))
    write_layers([layer], path)
    assert read_layer(path).table.records() == layer.table.records()


@pytest.mark.parametrize("path", SPATIAL)
@pytest.mark.parametrize("text", ["EPSG:4326", "EPSG:4269", "EPSG:27700", "ESRI:54030", CUSTOM_CRS])
def test_gdal_and_we_read_the_same_crs(path, text):
    crs = parse_crs(text)
    write_layers([layer_of([SQUARE], crs)], path)
    assert same_crs(by_gdal(path)[2], crs) and same_crs(read_layer(path).crs, crs)


@pytest.mark.parametrize("path", SPATIAL)
def test_no_rows_and_no_geometry(path):
    assert write_layers([layer_of([], None, name=[])], path) == 0
    assert by_gdal(path)[1] == []
    write_layers([layer_of(None, None, name=["a"])], path)
    assert by_gdal(path)[:2] == ([None], [{"name": "a"}])


@pytest.mark.parametrize("path", EVERY_KIND)
def test_batches_and_pieces_give_the_same_bytes(path, monkeypatch):
    shapes, names = [HOLED, None, PARTS, SQUARE], ["a", None, "c", "d"]
    write_layers([layer_of(shapes, name=names)], path, wkt=True)
    whole = Path(path).read_bytes()
    monkeypatch.setattr(pieces, "_VALUES_PER_PIECE", 3)
    batches = [layer_of(shapes[a:b], name=names[a:b]) for a, b in [(0, 0), (0, 3), (3, 3), (3, 4)]]
    assert write_layers(batches, path, wkt=True) == 4
    assert Path(path).read_bytes() == whole


@pytest.mark.parametrize("path", EVERY_KIND)
def test_coordinates_come_back_bit_for_bit(path):
    random = np.random.default_rng(0)
    xy = random.normal(size=(50, 4, 2)) * 10.0 ** random.integers(-40, 40, (50, 4, 2))
    write_layers([Layer(Shapes.uniform(xy, LINE), Table({}, 50))], path, wkt=True)
    assert read_layer(path).shapes.xy.tobytes() == xy.tobytes()


@pytest.mark.parametrize("path", ["out.geojson", "out.csv", "out.gpkg"])
def test_mixed_geometry(path):
    mixed = [f"GEOMETRYCOLLECTION ({HOLED}, LINESTRING (0 0, 1 1))", None, PARTS]
    write_layers([layer_of(mixed, n=[0, 1, 2])], path, wkt=True)
    assert wkts(read_layer(path)) == mixed
    with pytest.raises(OutputError, match="cannot mix"):
        write_layers([layer_of(mixed)], "out.shp")


def test_shapefile_shells_run_clockwise():
    write_layers([layer_of([HOLED])], "out.shp")
    (found,) = by_gdal("out.shp")[0]
    assert not found.exterior.is_ccw and found.interiors[0].is_ccw
    with fiona.open("out.shp") as source:
        assert source.bounds == (0, 0, 3, 3) and len(list(source.filter(bbox=(2, 2, 4, 4)))) == 1


def test_what_a_shapefile_shortens_is_reported(said):
    columns = {"feature_id_1": [1], "feature_id_2": [2], "feature_id": [3], "feature_idea": [4]}
    layer = layer_of([SQUARE], **columns, story=["é" * 200], huge=[2**63 - 1], deep=[{"a": 1}])
    write_layers([layer], "out.shp")
    assert by_gdal("out.shp")[1] == [
        {
            "feature__1": 1,
            "feature__2": 2,
            "feature_id": 3,
            "feature__3": 4,
            "story": "é" * 127,
            "huge": str(2**63 - 1),
            "deep": '{"a":1}',
        }
    ]
    for report in ("feature_id_1 to feature__1", "1 value of field 'story'", "'huge'", "'deep'"):
        assert report in said()


def test_a_replaced_shapefile_leaves_nothing_stale():
    shapefile(stem="out", prj="old", qix="old", SBN="old", txt="mine")
    write_layers([layer_of([SQUARE], None)], "out.shp")
    assert sorted(os.listdir()) == ["out.cpg", "out.dbf", "out.shp", "out.shx", "out.txt"]


def test_a_sequence_is_reprojected_to_wgs84(said):
    write_layers([layer_of(["POINT (111319.49079327357 0)"], parse_crs(3857))], "out.geojsonl")
    written = json.loads(Path("out.geojsonl").read_text())
    assert written["geometry"]["coordinates"] == pytest.approx([1, 0])
    assert "reprojected from EPSG:3857" in said()


def test_standard_output_is_flushed_batch_by_batch(capfd):
    def batches():
        yield layer_of(None, n=[1])
        assert capfd.readouterr().out == "n\n1\n"
        yield layer_of(None, n=[2])

    assert write_layers(batches(), None, "csv") == 2
    assert capfd.readouterr().out == "2\n"


@pytest.mark.parametrize(("path", "delimiter"), [("out.csv", ","), ("out.tsv", "\t")])
def test_delimited_text(path, delimiter):
    columns = {"WKT": ["01067", 'a,"b"\t\r\nc'], "n": [1, None], "x": [0.5, np.nan]}
    layer = layer_of(["POINT (1 2)", None], **columns, flag=[True, None], deep=[[1, "a"], 10**30])
    write_layers([layer], path, wkt=True)
    assert rows_of(path, delimiter) == [
        ["WKT", "n", "x", "flag", "deep", "wkt_1"],
        ["01067", "1", "0.5", "true", '[1,"a"]', "POINT (1.0 2.0)"],
        ['a,"b"\t\r\nc', "", "", "", str(10**30), ""],
    ]


def test_a_lone_null_is_still_a_row():
    write_layers([layer_of(None, n=[None, 1])], "out.csv")
    assert rows_of("out.csv") == [["n"], [""], ["1"]]


def test_formulas_are_guarded_and_counted(said):
    run = ["=1+1", "@SUM(A1)", "+cmd|x", "-A1"]
    harmless = ["-5", "+1e5", "-1.5E-3", "+49 30 1234", "-", "a=b"]
    layer = layer_of(None, **{"=name": run + harmless})
    write_layers([layer], "out.csv")
    assert [row[0] for row in rows_of("out.csv")] == ["'" + c for c in ["=name", *run]] + harmless
    assert "5 CSV cells" in said()
    write_layers([layer], "out.csv", raw_text=True)
    assert [row[0] for row in rows_of("out.csv")] == ["=name", *run, *harmless]


def test_cells():
    assert csv_cells(Column.of(["a;b", "=x", None]), ";") == ([b'"a;b"', b"'=x", b""], 1)
    assert json_values(Column.of([1.5, None, np.inf])) == [b"1.5", b"null", b"null"]
    assert json_values(Column.of(["\ud800", [10**30, np.nan]])) == [
        b'"\\ud800"',
        b"[%d,null]" % 10**30,
    ]


@pytest.mark.parametrize("path", EVERY_KIND)
def test_a_failure_leaves_the_old_file_untouched(path):
    def batches():
        yield layer_of([SQUARE])
        raise InputError("bad")

    Path(path).write_text("old")
    with pytest.raises(InputError):
        write_layers(batches(), path)
    assert os.listdir() == [path] and Path(path).read_text() == "old"
    with pytest.raises(OutputError, match=f"nowhere/{path}: cannot write it"):
        write_layers([layer_of([SQUARE])], f"nowhere/{path}")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
@pytest.mark.parametrize("path", EVERY_KIND)
def test_a_full_disk(path):
    import resource

    layer = layer_of([SQUARE] * 1000, name=["x" * 200] * 1000)
    Path(path).write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, limits[1]))
    try:
        with pytest.raises(OutputError, match=f"{path}: cannot write it"):
            write_layers([layer], path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert os.listdir() == [path] and Path(path).read_text() == "old"


@pytest.mark.parametrize("path", SPATIAL)
def test_an_output_that_is_also_the_input(path):
    write_layers([layer_of([SQUARE], WGS84, name=["a"])], path)
    write_layers([read_layer(path)] * 2, path)
    assert values(read_layer(path)) == ["a", "a"]
