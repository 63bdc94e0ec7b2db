import json
from pathlib import Path

import numpy as np
import pytest
from formats.samples import (
    TWO_FEATURES,
    TWO_SQUARES,
    areas,
    collection,
    feature,
    is_two_squares,
    polygon,
    read,
    square,
    values,
    wkts,
)

import dcelkit
from dcelkit.features.crs import WGS84
from dcelkit.support.errors import InputError

LINES = [json.dumps(member) for member in TWO_FEATURES]
POINT = {"type": "Point", "coordinates": [5, 6]}
LINE = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}


def named(name):
    return {"type": "name", "properties": {"name": name}}


@pytest.mark.parametrize(
    "text",
    [
        TWO_SQUARES,
        json.dumps(collection(*TWO_FEATURES), indent="\t", sort_keys=True).replace("\n", "\r\n"),
        "\n".join(LINES),
        "\r\n\r\n".join(LINES) + "\r\n",
        "".join(f"\x1e{line}\n" for line in LINES),
        "".join(LINES),
        json.dumps(TWO_FEATURES),
        "\n".join(json.dumps(collection(member)) for member in TWO_FEATURES),
        " " * 5000 + TWO_SQUARES,
    ],
    ids=range(9),
)
def test_collections_and_sequences(text, said):
    layer = read(text)
    assert is_two_squares(layer) and layer.crs == WGS84 and not said()


def test_a_lone_feature_and_a_bare_geometry():
    assert values(read(TWO_FEATURES[0])) == ["a"]
    assert areas(read(polygon())) == [1]


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(codec):
    text = json.dumps(feature(polygon(), {"name": "Zürich"}), ensure_ascii=False)
    assert values(read(text.encode(codec))) == ["Zürich"]


def test_a_given_encoding_whose_bytes_include_a_backslash():
    text = json.dumps(feature(polygon(), {"name": "表"}), ensure_ascii=False).encode("cp932")
    assert values(read(text, encoding="sjis")) == ["表"]
    with pytest.raises(InputError, match=r"line 1: the text is not utf-8"):
        read(text, encoding="utf-8")


def test_a_stray_byte_in_utf8_is_placed_and_not_guessed_away():
    text = json.dumps(feature(None, {"a": "Köln Zürich", "b": "?"}), ensure_ascii=False, indent=0)
    with pytest.raises(InputError, match="line 5: the text is not utf-8"):
        read(text.encode().replace(b"?", b"\xff"))


def test_geometry_collections_and_mixed_types(said):
    inner = {"type": "GeometryCollection", "geometries": [LINE, POINT]}
    outer = {"type": "GeometryCollection", "geometries": [polygon(), inner]}
    document = collection(feature(POINT), feature(outer))
    assert wkts(read(document)) == [
        None,
        "GEOMETRYCOLLECTION (POLYGON ((0 0, 0 1, 1 1, 1 0, 0 0)), LINESTRING (0 0, 1 1))",
    ]
    assert "skipped the points of 2 features" in said()
    assert wkts(read(document, points=True)) == ["POINT (5 6)"] * 2


def test_holes_and_parts():
    parts = [[square(0, 0, 3), square(1, 1)], [], [square(5, 5, 2)]]
    assert areas(read({"type": "MultiPolygon", "coordinates": parts})) == [12]
    assert areas(read({"type": "MultiPolygon", "coordinates": parts[0]})) == [8]


def test_null_and_empty_geometry_keeps_its_place():
    empty = [{"type": "Polygon", "coordinates": nothing} for nothing in ([], [[]], None)]
    empty += [None, {}, {"type": "GeometryCollection", "geometries": []}]
    members = [*map(feature, empty), {"type": "Feature"}, feature(polygon())]
    assert areas(read(collection(*members))) == [None] * 7 + [1]


@pytest.mark.parametrize(("text", "path"), [(collection(), "a.json"), ("", "a.geojsonl")])
def test_an_empty_map_gets_a_warning(text, path, said):
    assert len(read(text, path)) == 0 and "the map is empty" in said()


def test_properties_keep_their_types():
    nested = {"coordinates": [1, 2], "properties": {"coordinates": [[3, 4]]}}
    rows = [
        {"zip": "01067", "n": 1, "mixed": 1, "deep": nested, "real": 1, "coordinates": [7, 8]},
        {"n": None, "mixed": "one", "real": 2.5, "flag": True},
        None,
    ]
    layer = read(collection(*(feature(polygon(), row) for row in rows)))
    assert {name: (c.kind, c.tolist()) for name, c in layer.table.columns.items()} == {
        "zip": ("text", ["01067", None, None]),
        "n": ("integer", [1, None, None]),
        "mixed": ("json", [1, "one", None]),
        "deep": ("json", [nested, None, None]),
        "real": ("real", [1, 2.5, None]),
        "coordinates": ("json", [[7, 8], None, None]),
        "flag": ("boolean", [None, True, None]),
    }
    assert areas(layer) == [1, 1, 1]


@pytest.mark.parametrize("value", [2**63 - 1, 2**64 + 1, -(2**63) - 1, 'a"coordinates":[1,2]\\'])
def test_values_survive(value):
    assert values(read(feature(polygon(), {"name": value}))) == [value]


def test_nan_in_properties_is_null():
    assert values(read(feature(polygon(), {"name": float("nan")}))) == [None]


def test_feature_ids_are_kept():
    assert values(read(collection(feature(None, id="x"), feature(None))), "id") == ["x", None]
    assert read(feature(None, {"id": 1}, id=1)).table.records() == [{"id": 1}]
    assert read(feature(None, {"ID": 1}, id=2)).table.records() == [{"ID": 1, "id_1": 2}]


def test_foreign_members_are_ignored():
    foreign = {"centroid": POINT, "other": {"coordinates": "none"}, "bbox": [0, 0, 1, 1]}
    assert is_two_squares(read(collection(*({**foreign, **f} for f in TWO_FEATURES))))


def test_unclosed_rings_and_3d_positions(said):
    ring = [[0, 0], [1, 0, 5], [1, 1, 5, 9], [0, 1, None]]
    layer = read({"type": "Polygon", "coordinates": [ring]})
    assert wkts(layer) == ["POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0))"]
    assert said().count("Z and M values are dropped") == 1


def test_triangles_with_heights_are_a_terrain():
    layer = read({"type": "Polygon", "coordinates": [[[0, 0, 1], [1, 0, 2], [0, 1, 3]]]})
    assert layer.heights.tolist() == [[1, 2, 3]]


def test_coordinates_are_read_bit_for_bit():
    random = np.random.default_rng(0)
    xy = random.normal(size=(4000, 2)) * 10.0 ** random.integers(-30, 30, (4000, 2))
    xy[0] = 5e-324, -0.0
    layer = read({"type": "LineString", "coordinates": xy.tolist()})
    assert layer.shapes.xy.tobytes() == xy.tobytes()


@pytest.mark.parametrize(
    ("member", "label"),
    [
        (named("urn:ogc:def:crs:EPSG::27700"), "EPSG:27700"),
        (named("urn:ogc:def:crs:EPSG:6.6:27700"), "EPSG:27700"),
        (named("http://www.opengis.net/def/crs/EPSG/0/27700"), "EPSG:27700"),
        (named("urn:ogc:def:crs:OGC:1.3:CRS84"), "EPSG:4326"),
        ({"type": "EPSG", "properties": {"code": 3857}}, "EPSG:3857"),
        (None, "EPSG:4326"),
    ],
)
def test_legacy_crs(member, label):
    assert read(collection(*TWO_FEATURES, crs=member)).crs.label() == label
    assert read(feature({**polygon(), "crs": member})).crs.label() == label


def test_parts_in_different_crss():
    parts = [collection(crs=named(code)) for code in ("EPSG:3857", "EPSG:27700")]
    with pytest.raises(InputError, match="different CRSs"):
        read("\n".join(map(json.dumps, parts)))


def test_coordinates_beyond_degrees(said):
    assert read(polygon(500_000, 4_000_000)).crs is None
    assert "CRS is unknown" in said()
    read(collection(feature(polygon(500_000)), crs=named("EPSG:4326")))
    assert "its CRS is in degrees, but its coordinates are not" in said()


@pytest.mark.parametrize("word", ["NaN", "Infinity", "-Infinity", "null", "1e999", "1e101"])
def test_unusable_coordinates(word):
    with pytest.raises(InputError, match=r"map.geojson: feature 1: .* finite"):
        read(TWO_SQUARES.replace("[2, 1]", f"[2, {word}]"))


@pytest.mark.parametrize(
    "coordinates", [1, "x", [[["0", "0"]]], [[[0]]], [0, 0], [[[0, 0], 1]], [[[[[0, 0]]]]]]
)
def test_malformed_coordinates(coordinates):
    bad = feature({"type": "Polygon", "coordinates": coordinates})
    with pytest.raises(InputError, match="feature 1: the coordinates of a Polygon must be"):
        read(collection(TWO_FEATURES[0], bad))


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"error": "quota"}, "not GeoJSON"),
        (feature({"type": "Circle"}), "'Circle' is not a GeoJSON geometry"),
        (feature(None, [1]), "`properties` must be an object"),
        ('{"a":' * 5000, "nests more than 200"),
        ("", "it is empty"),
    ],
    ids=range(5),
)
def test_other_faults(document, cause):
    with pytest.raises(InputError, match=cause):
        read(document)


def test_a_syntax_error_is_placed_on_its_line():
    text = json.dumps(collection(*TWO_FEATURES), indent=1).replace('"b"', "b")
    line = text[: text.index(": b")].count("\n") + 1
    with pytest.raises(InputError, match=f"line {line}: not valid JSON"):
        read(text)


def test_a_file_cut_anywhere_is_refused():
    for size in range(1, len(TWO_SQUARES)):
        with pytest.raises(InputError, match=r"map.geojson: line 1"):
            read(TWO_SQUARES[:size])


def test_topojson():
    members = [
        {"type": "Polygon", "arcs": [[0, 1]], "properties": {"name": "a"}},
        {"type": "MultiPolygon", "arcs": [[[2, -1]]], "properties": {"name": "b"}},
    ]
    topology = {
        "type": "Topology",
        "transform": {"scale": [0.5, 0.5], "translate": [-1, 0]},
        "arcs": [
            [[4, 0], [0, 2]],
            [[4, 2], [-2, 0], [0, -2], [2, 0]],
            [[4, 0], [2, 0], [0, 2], [-2, 0]],
        ],
        "objects": {
            "squares": {"type": "GeometryCollection", "geometries": members},
            "town": {"type": "Point", "coordinates": [4, 2]},
        },
    }
    assert is_two_squares(read(topology, layer="squares"))
    assert wkts(read(topology, layer="town", points=True)) == ["POINT (1 1)"]
    with pytest.raises(InputError, match="2 layers: squares, town"):
        read(topology)
    with pytest.raises(InputError, match="TopoJSON is malformed"):
        read({**topology, "arcs": []}, layer="squares")


def test_one_geometry_collection_is_said_to_be_one_feature(said):
    lines = [{"type": "LineString", "coordinates": [[0, n], [1, n]]} for n in range(3)]
    Path("map.json").write_text(json.dumps({"type": "GeometryCollection", "geometries": lines}))
    assert len(dcelkit.read("map.json")) == 1
    assert "one GeometryCollection, so its 3 parts are read as one feature" in said()


@pytest.mark.parametrize("indents", [(None, 2, None), (2, None, 0)])
@pytest.mark.parametrize("name", ["map.geojsons", "map.json", "map"])
def test_compact_and_indented_records_in_one_sequence(indents, name):
    line = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
    features = [{"type": "Feature", "properties": {"n": n}, "geometry": line} for n in range(3)]
    records = (json.dumps(f, indent=indent) for f, indent in zip(features, indents, strict=True))
    Path(name).write_text("".join(f"\x1e{record}\n" for record in records))
    assert dcelkit.read(name).attributes == {"n": [0, 1, 2]}
