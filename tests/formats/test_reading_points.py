"""Points that are not delimited text."""

import datetime
import decimal
import gzip
import io
import json
import sys
from pathlib import Path

import geopandas
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from dcelkit.support.errors import InputError


def feature(x, y, **properties):
    geometry = {"type": "Point", "coordinates": [x, y]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def sequence(features):
    return "".join(json.dumps(item) + "\n" for item in features).encode()


def properties(text, *names):
    features = json.loads(text)["features"]
    return [tuple(item["properties"].get(name) for name in names) for item in features]


def frame(crs=4326):
    points = [shapely.Point(10.25, 51), shapely.Point(11.75, 51)]
    return geopandas.GeoDataFrame({"n": [1, 2]}, geometry=points, crs=4326).to_crs(crs)


@pytest.fixture
def pipe(monkeypatch):
    def fill(content):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        return "-"

    return fill


FEATURES = [feature(10.25, 51, n=1), feature(11.75, 51, n=2)]
COLLECTION = {"type": "FeatureCollection", "features": FEATURES}
EXPECTED = [(1, "01"), (2, "02")]
MIXED = "\x1e{}\r\n\x1e{}\r\n"
JSON_FORMS = {
    "collection": json.dumps(COLLECTION).encode() + b"\n",
    "indented utf-16": json.dumps(COLLECTION, indent=2).encode("utf-16"),
    "sequence": sequence(FEATURES),
    "gzip": gzip.compress(sequence(FEATURES).rstrip()),
    "record separators": b"".join(b"\x1e" + sequence([item]) for item in FEATURES),
    "indented records": "".join(f"\x1e{json.dumps(f, indent=1)}\n" for f in FEATURES).encode(),
    "compact, then indented": MIXED.format(
        json.dumps(FEATURES[0]), json.dumps(FEATURES[1], indent=0)
    ).encode(),
    "indented, then compact": MIXED.format(
        json.dumps(FEATURES[0], indent=2), json.dumps(FEATURES[1])
    ).encode(),
    "mixed without separators": sequence(FEATURES[:1]) + json.dumps(FEATURES[1], indent=2).encode(),
}


@pytest.mark.parametrize("content", JSON_FORMS.values(), ids=JSON_FORMS)
def test_geojson_from_a_file_and_a_pipe(locate, pipe, content):
    Path("points").write_bytes(content)
    assert properties(locate("points"), "n", "code") == EXPECTED
    assert properties(locate(pipe(content)), "n", "code") == EXPECTED


@pytest.mark.parametrize("content", JSON_FORMS.values(), ids=JSON_FORMS)
def test_geojson_that_straddles_blocks(locate, content, tiny_chunks):
    Path("points").write_bytes(content)
    assert properties(locate("points"), "n", "code") == EXPECTED


@pytest.mark.parametrize("format", ["csv", "geojson"])
def test_keys_that_differ_in_case_keep_their_columns(locate, tiny_chunks, format):
    rows = [{"fixme": "a", "FIXME": "b"}, {"FIXME": "c", "fixme": "d"}, {"FIXME": "e"}]
    Path("points").write_bytes(sequence(feature(10.25, 51, **row) for row in rows))
    text = locate("points", "-f", format)
    if format == "csv":
        assert [line[:3] for line in text.splitlines()[1:]] == ["a,b", "d,c", ",e,"]
    else:
        assert properties(text, "fixme", "FIXME_1") == [("a", "b"), ("d", "c"), (None, "e")]


def test_a_cut_sequence(locate, pipe):
    with pytest.raises(InputError, match="line 2: the JSON stops in the middle"):
        locate(pipe(sequence(FEATURES)[:-9]))


@pytest.mark.parametrize("name", ["points.shp", "points.gpkg", "points.fgb"])
def test_layers_in_another_crs(locate, name):
    frame(25832).to_file(name)
    assert sorted(properties(locate(name), "n", "code")) == EXPECTED


def test_layers_are_chosen_with_the_points_own_option(locate, pipe):
    frame().to_file("two.gpkg", layer="shops")
    frame()[:1].to_file("two.gpkg", layer="depots")
    with pytest.raises(InputError, match=r"^standard input: .*--points-layer"):
        locate(pipe(Path("two.gpkg").read_bytes()))
    assert properties(locate("two.gpkg", "--points-layer", "depots"), "n") == [(1,)]


def test_features_that_are_not_one_point(locate, pipe, caplog):
    geometries = [
        {"type": "MultiPoint", "coordinates": [[10.25, 51, 7]]},
        {"type": "MultiPoint", "coordinates": [[10.25, 51], [0, 0]]},
        {"type": "Point", "coordinates": [float("nan"), 51]},
        {"type": "Feature", "geometry": None},
    ]
    assert properties(locate(pipe(sequence(geometries))), "location") == [
        ("face",),
        *[("invalid",)] * 3,
    ]
    assert "(row 2) marked invalid, since the geometry is not a single point" in caplog.text
    assert "(row 1) with a Z value" in caplog.text


def test_properties_that_appear_late(locate, pipe, tiny_chunks):
    content = sequence([feature(0, 0, n=1), feature(10.25, 51, n=2.5, late="z")])
    Path("points").write_bytes(content)
    lines = locate("points", "-f", "csv").splitlines()
    assert [line.split(",")[:2] for line in lines] == [["n", "late"], ["1", ""], ["2.5", "z"]]
    locate("points", "-o", "out.parquet")
    assert pq.read_table("out.parquet")["n"].to_pylist() == [1.0, 2.5]
    with pytest.raises(InputError, match="'late' first appears"):
        locate(pipe(content), "-f", "csv")


def test_a_faulty_line_of_a_sequence_is_named(locate, pipe, tiny_chunks):
    with pytest.raises(InputError, match="standard input: line 3: not valid JSON"):
        locate(pipe(sequence(FEATURES) + b'{"type" "Feature"}\n'))


def test_parquet_keeps_its_types(locate):
    table = pa.table(
        {
            "LON": pa.array([10.1, None], pa.float32()),
            "lat": [decimal.Decimal("51.50"), None],
            "when": [datetime.datetime(2024, 5, 6, 7, 8, 9, tzinfo=datetime.UTC), None],
            "tags": [["a"], []],
            "kind": pa.array(["shop", None]).dictionary_encode(),
            "big": pa.array([2**64 - 1, 0], pa.uint64()),
            "open": [True, None],
        }
    )
    pq.write_table(table, "in.parquet")
    locate("in.parquet", "-o", "out.parquet")
    written = pq.read_table("out.parquet")
    assert written.select(table.column_names).equals(pq.read_table("in.parquet"))
    assert written.select(["feature_id", "location", "code"]).to_pydict() == {
        "feature_id": [0, None],
        "location": ["face", "invalid"],
        "code": ["01", None],
    }
    row = f'10.1,51.5,2024-05-06T07:08:09.000000Z,"[""a""]",shop,{2**64 - 1},true,0,'
    assert locate("in.parquet").splitlines()[1].startswith(row)


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_geoparquet(locate, pipe, encoding):
    frame(25832).to_parquet("in.parquet", geometry_encoding=encoding)
    assert properties(locate(pipe(Path("in.parquet").read_bytes())), "n", "code") == EXPECTED
    locate("in.parquet", "--to-crs", "EPSG:25832", "-o", "out.parquet")
    written = geopandas.read_parquet("out.parquet")
    assert (written.crs.to_epsg(), list(written["code"])) == (25832, ["01", "02"])
    assert list(written.geometry) == list(frame(25832).geometry)


def test_geoparquet_with_other_geometries(locate):
    shapes = [None, shapely.Point(10.25, 51, 3), shapely.box(10, 50, 11, 51)]
    geopandas.GeoDataFrame(geometry=shapes, crs=4326).to_parquet("in.parquet")
    locate("in.parquet", "-o", "out.parquet")
    written = geopandas.read_parquet("out.parquet")
    assert list(written["location"]) == ["invalid", "face", "invalid"]
    assert list(written.geometry) == [None, shapely.Point(10.25, 51), None]


def test_parquet_columns_of_different_types(locate):
    pq.write_table(pa.table({"n": [1], "x": [0], "y": [0]}), "a.parquet")
    Path("b.csv").write_text("n,x,y\n7,0,0\n")
    locate("a.parquet", "b.csv", "-o", "out.parquet")
    assert pq.read_table("out.parquet")["n"].to_pylist() == [1, 7]
    Path("b.csv").write_text("n,x,y\n007,0,0\n")
    with pytest.raises(InputError, match="'n' is int64 in one input and string in another"):
        locate("a.parquet", "b.csv", "-o", "out.parquet")


def test_a_late_property_does_not_take_an_attributes_name(locate, pipe, tiny_chunks):
    content = sequence([feature(10.25, 51), feature(10.25, 51, code="own")])
    assert properties(locate(pipe(content)), "code", "code_1") == [("01", None), ("01", "own")]


def test_unreadable_points(locate):
    frame().to_parquet("in.parquet")
    Path("cut.parquet").write_bytes(Path("in.parquet").read_bytes()[:-20])
    Path("book.xlsx").write_bytes(b"PK\3\4")
    Path("titled.jsonl").write_bytes(b"// mine\n" + sequence([feature(1, 2, lon=1, lat=2)] * 2))
    for name, message in {
        "titled.jsonl": "it is JSON, but for its first lines",
        "cut.parquet": "cannot read it as Parquet",
        "book.xlsx": "Save the sheet as CSV",
        "none.csv": "no such file",
        "*.tsv": "no file matches",
        "http://127.0.0.1:1/a.parquet": "only local files",
    }.items():
        with pytest.raises(InputError, match=message):
            locate(name)


@pytest.mark.parametrize("big_endian", [False, True])
@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("axes", ["(1.5 2)", "Z (1.5 2 3)", "M (1.5 2 3)", "ZM (1.5 2 3 4)"])
def test_hexadecimal_wkb(read_points, big_endian, flavor, axes):
    point = shapely.set_srid(shapely.from_wkt(f"POINT {axes}"), 25832)
    shapes = [point, shapely.set_srid(shapely.multipoints([point]), 25832), point.buffer(1, 1)]
    options = {"byte_order": 1 - big_endian, "flavor": flavor, "include_srid": flavor != "iso"}
    cells = shapely.to_wkb(shapes, hex=True, output_dimension=4, **options)
    xy, _, source = read_points("\n".join(["place", *cells, "\\x" + cells[0].lower()]))
    assert xy == [(1.5, 2), (1.5, 2), None, (1.5, 2)]
    assert (source.crs and source.crs.text) == (None if flavor == "iso" else "EPSG:25832")


@pytest.mark.parametrize("header", ["[id],x,y", "[id],[x],[y]", "[],x,y", "{id},x,y", "[[id]],x,y"])
def test_a_header_that_starts_with_a_bracket(read_points, header):
    assert read_points(f"{header}\n7,1,2\n")[0] == [(1, 2)]


def test_a_partitioned_folder(locate):
    table = pa.table({"lon": [10.25, 11.75], "lat": [51, 51], "year": [2023, 2024]})
    pq.write_to_dataset(table, "trips", ["year"])
    text = locate("trips", "--no-ids", "--fields", "code")
    assert text == "lon,lat,year,code\n10.25,51,2023,01\n11.75,51,2024,02\n"
