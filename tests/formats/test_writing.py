import csv
import json
import os
import sys
import weakref
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
from formats.samples import CUSTOM_CRS, by_gdal, layer_of, shapefile, values, wkts

from dcelkit.features.crs import WGS84, parse_crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.common import pieces
from dcelkit.formats.common.atomic import require_writable
from dcelkit.formats.reading import read_layer
from dcelkit.formats.shapefile import writer as shapefile_writer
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
EVERY_KIND = [*SPATIAL, "out.csv", "out.geojsonl", "out.shp.zip"]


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


@pytest.mark.parametrize("path", [*EVERY_KIND, "out.parquet"])
def test_coordinates_come_back_bit_for_bit(path):
    random = np.random.default_rng(0)
    xy = random.normal(size=(50, 4, 2)) * 10.0 ** random.integers(-40, 40, (50, 4, 2))
    write_layers([Layer(Shapes.uniform(xy, LINE), Table({}, 50))], path, wkt=True)
    assert read_layer(path).shapes.xy.tobytes() == xy.tobytes()


@pytest.mark.parametrize("path", ["out.geojson", "out.csv", "out.gpkg", "out.fgb", "out.parquet"])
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
    assert pyogrio.read_info("out.shp")["total_bounds"] == (0, 0, 3, 3)
    assert len(by_gdal("out.shp", bbox=(2, 2, 4, 4))[0]) == 1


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
@pytest.mark.parametrize("path", [*EVERY_KIND, "out.parquet"])
def test_a_full_disk(path):
    import resource

    noise = np.random.default_rng(0).bytes
    layer = layer_of([SQUARE] * 2000, name=[noise(100).hex() for _ in range(2000)])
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


BINARY = ["out.gpkg", "out.shp", "out.fgb", "out.parquet"]


@pytest.mark.parametrize("path", BINARY)
def test_batches_are_not_kept(path):
    seen = []

    def batches():
        for number in range(8):
            assert sum(earlier() is not None for earlier in seen) <= 2  # the first and the last
            batch = layer_of([SQUARE], n=[number])
            seen.append(weakref.ref(batch.shapes))
            yield batch

    write_layers(batches(), path)
    assert values(read_layer(path), "n") == list(range(8))


@pytest.mark.parametrize("path", BINARY)
def test_later_batches_may_widen_types_and_bring_columns(path):
    batches = [
        layer_of([SQUARE], a=[1], b=[None], c=["x"], long=[2**60 + 1]),
        layer_of([PARTS], a=[0.5], b=[7], C=[3], long=[0.5], late=["wide text"]),
    ]
    write_layers(batches, path)
    layer = read_layer(path)
    assert layer.table.records() == [
        {"a": 1.0, "b": None, "c": "x", "long": str(2**60 + 1), "late": None},
        {"a": 0.5, "b": 7, "c": "3", "long": "0.5", "late": "wide text"},
    ]
    assert shapely.equals(shapely.from_wkt(wkts(layer)), shapely.from_wkt([SQUARE, PARTS])).all()
    if path in ("out.gpkg", "out.fgb"):
        assert pyogrio.read_info(path)["geometry_type"] == "MultiPolygon"


@pytest.mark.parametrize(("path", "stem"), [("a.b.zip", "a.b"), ("roads.shp.zip", "roads")])
def test_a_zipped_shapefile(path, stem):
    write_layers([layer_of([HOLED], name=["a"])], path)
    extensions = ["cpg", "dbf", "prj", "shp", "shx"]
    assert sorted(zipfile.ZipFile(path).namelist()) == [f"{stem}.{e}" for e in extensions]
    assert os.listdir() == [path] and by_gdal(path)[1:] == ([{"name": "a"}], WGS84)


@pytest.mark.parametrize("other", ["zb.shp", "old/za.shp", "za.gpkg", "README"])
def test_a_zip_with_other_files_is_not_replaced(other):
    for _ in range(2):
        write_layers([layer_of([SQUARE])], "za.zip")
    with zipfile.ZipFile("za.zip", "a") as archive:
        archive.writestr(other, "kept")
    before = Path("za.zip").read_bytes()
    with pytest.raises(OutputError, match=other):
        write_layers([layer_of([HOLED])], "za.zip")
    assert os.listdir() == ["za.zip"] and Path("za.zip").read_bytes() == before


@pytest.mark.parametrize(
    ("name", "cell", "warning"),
    [
        ("WKT", "POINT (9 9)", "'wkt_1', but 'WKT' would be read back"),
        ("geom", "POINT (9 9)", "'wkt', but 'geom' would be read back"),
        ("geom", None, "'wkt', but 'geom' would be read back"),
        ("geom", "round", ""),
        ("centre", "POINT (9 9)", ""),
    ],
)
def test_an_attribute_that_would_pass_for_the_geometry(name, cell, warning, said):
    write_layers([layer_of([SQUARE], **{name: [cell]})], "out.csv", wkt=True)
    told = said()
    assert warning in told if warning else not told
    assert (wkts(read_layer("out.csv", points=None)) == [SQUARE]) == (not warning)


def test_the_limits_of_a_shapefile(said, monkeypatch):
    write_layers([layer_of([SQUARE], **{f"f{n}": [n] for n in range(255)})], "out.shp")
    assert not said()
    monkeypatch.setattr(shapefile_writer, "_USUAL_BYTES", 1000)
    write_layers([layer_of([SQUARE], **{f"f{n}": [n] for n in range(256)})], "out.shp")
    assert "it has 256 fields" in said() and "its .dbf file is over 2 GB" in said()
    monkeypatch.setattr(shapefile_writer, "_MOST_BYTES", 1000)
    with pytest.raises(OutputError, match="cannot exceed 4 GB"):
        write_layers([layer_of([SQUARE] * 9)], "out.shp")


def test_geojsons_has_record_separators():
    write_layers([layer_of([]), layer_of([SQUARE, None], name=["a\nb", "c"])], "out.geojsons")
    before, *records = Path("out.geojsons").read_bytes().split(b"\x1e")
    assert not before and all(record.endswith(b"}\n") for record in records)
    assert [json.loads(record)["properties"]["name"] for record in records] == ["a\nb", "c"]
    assert values(read_layer("out.geojsons")) == ["a\nb", "c"]


def test_options_that_a_format_has_no_use_for(said):
    write_layers([layer_of([SQUARE])], "out.fgb", wkt=True, raw_text=True, layer="x")
    for option in ("--wkt", "--raw-text", "--output-layer"):
        assert f"{option} has no effect" in said()


def test_a_path_that_cannot_be_written():
    os.mkdir("folder")
    Path("file").write_text("old")
    for path, cause in [
        ("folder", "it is a folder"),
        ("new/", "it is a folder"),
        ("nowhere/a.csv", "there is no folder nowhere"),
        ("file/a.csv", "there is no folder file"),
        ("a" * 300, "cannot write it"),
    ]:
        with pytest.raises(OutputError, match=cause):
            require_writable(path)
    for path in ("file", "new.csv", "-", None, os.devnull):
        require_writable(path)
    assert sorted(os.listdir()) == ["file", "folder"] and Path("file").read_text() == "old"


@pytest.mark.parametrize("path", [*BINARY, "out.geojson"])
def test_infinity_arrives_or_is_named(path, said):
    write_layers([layer_of([SQUARE], rowid=[-n], ratio=[-np.inf]) for n in (1, 2)], path)
    layer, is_lost = read_layer(path), path in ("out.shp", "out.geojson")
    assert values(layer, "ratio") == [None if is_lost else -np.inf] * 2
    assert said().count("infinite values of 'ratio'") == is_lost
    assert values(layer, "rowid") == [-1, -2]
