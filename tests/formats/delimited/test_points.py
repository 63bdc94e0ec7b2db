"""Delimited text, as people save it."""

import codecs
import gzip
import struct

import pytest

from dcelkit.features.crs import WGS84, Crs
from dcelkit.formats.delimited.maps import read_wkt_table
from dcelkit.formats.text import streams
from dcelkit.support.errors import InputError

CLEAN = "name,lon,lat\nZürich,8.5,47.25\nSão Paulo,-46.5,-23.5\n"
XY = [(8.5, 47.25), (-46.5, -23.5)]
RECORDS = [
    {"name": "Zürich", "lon": "8.5", "lat": "47.25"},
    {"name": "São Paulo", "lon": "-46.5", "lat": "-23.5"},
]
SEMICOLONS = CLEAN.replace(",", ";")
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip members": gzip.compress(CLEAN[:20].encode()) + gzip.compress(CLEAN[20:].encode()),
    "gzip of utf-16": gzip.compress(CLEAN.encode("utf-16")),
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": 'name   lon lat\n  Zürich  8.5 \t47.25 \n"São Paulo" -46.5 -23.5\n',
    "numpy header": '# name lon lat\nZürich 8.5 47.25\n"São Paulo" -46.5 -23.5\n',
    "sep line": "sep=:\r\n" + CLEAN.replace(",", ":"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "padding": ' name , lon ,\tlat \n Zürich , 8.5, 47.25 \n "São Paulo" , -46.5 , -23.5\n',
    "title": "Cities of the world,,\n,,\n" + CLEAN,
    "title that names the columns": 'Cities by lat and lon\nlatitude list, longitude too\n"\n'
    + CLEAN,
    "comments": "# exported 2024, by hand\n# 1,2\n" + SEMICOLONS,
    "empty rows": "\n" + SEMICOLONS.replace("\n", '\n\n;;\n  \n"";"";""\n'),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in rows only": CLEAN.replace("5\n", "5,,\n"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize("chunked", [False, True])
def test_every_way_of_saving_reads_the_same(read_points, content, chunked, request):
    if chunked:
        request.getfixturevalue("tiny_chunks")
    xy, records, source = read_points(content)
    assert (xy, records, source.crs) == (XY, RECORDS, WGS84)


def test_skipped_title_and_guessed_encoding_are_noted(read_points, caplog):
    read_points(("Cities\n" + CLEAN).encode("cp1252"))
    assert "skipped 1 line above" in caplog.text
    assert "read as cp1252" in caplog.text


@pytest.mark.parametrize("option", ["encoding", "fallback_encoding"])
@pytest.mark.parametrize(("codec", "name"), [("koi8-r", "Омск"), ("shift_jis", "東京|表")])
def test_named_encoding(read_points, option, codec, name):
    content = f"name|x|y\n{name.replace('|', 'ポ')}|1|2\n".encode(
        codec
    )  # ポ ends with a bar's byte
    _, records, _ = read_points(content, **{option: codec})
    assert records == [{"name": name.replace("|", "ポ"), "x": "1", "y": "2"}]


def test_the_maps_encoding_leaves_utf8_alone(read_points):
    assert read_points(CLEAN, fallback_encoding="cp1251")[1] == RECORDS


def test_legacy_text_may_start_late(read_points):
    content = ("name,x,y\n" + "a,1,2\n" * 20_000 + "Zürich,1,2\n").encode("cp1252")
    assert read_points(content)[1][-1]["name"] == "Zürich"


def test_quoted_cells(read_points, tiny_chunks):
    content = 'x,y,"long\nname"\n1,2,"a, ""b""\r\n3,4,c"\n5,6,7" nail\n8,9,"Big" Joe\n'
    xy, records, _ = read_points(content)
    assert xy == [(1, 2), (5, 6), (8, 9)]
    assert [r["long\nname"] for r in records] == ['a, "b"\r\n3,4,c', '7" nail', '"Big" Joe']


@pytest.mark.parametrize(
    ("header", "crs"),
    [
        ("lat,lon", WGS84),
        ("LAT,Lng", WGS84),
        ("Latitude,LONG", WGS84),
        ("Latitude (°N),Longitude (°E)", WGS84),
        ("stop_lat,stop_lon", WGS84),
        ("decimalLatitude,decimalLongitude", WGS84),
        ("Y,x", None),
        ("Northing,EASTING", None),
        ("POINT_Y,POINT_X", None),
    ],
)
def test_coordinate_names(read_points, header, crs):
    xy, _, source = read_points(f"{header}\n47,8\n")
    assert (xy, source.crs, source.in_map_crs) == ([(8, 47)], crs, crs is None)


def test_a_title_does_not_hide_names_that_only_hint(read_points):
    assert read_points("Stops with x and y\nstop_lon,stop_lat\n1,2\n")[0] == [(1, 2)]


def test_tabs_are_not_taken_for_spaces(read_points):
    assert read_points("id\tx\ty\tz\n1\t\t5\t6\n2\t3\t4\t\n")[0] == [None, (3, 4)]


def test_longitude_is_preferred_with_a_note(read_points, caplog):
    assert read_points("x,y,lon,lat\n1,2,3,4\n")[0] == [(3, 4)]
    assert "taken from 'lon' and 'lat'" in caplog.text


def test_columns_by_name_and_by_number(read_points):
    content = "Report\nid;Ost;Nord\n7;1;2\n"
    assert read_points(content, x="ost", y="NORD")[0] == [(1, 2)]
    assert read_points(content, x="3", y="2")[:2] == (
        [(2, 1)],
        [{"id": "7", "Ost": "1", "Nord": "2"}],
    )
    _, records, _ = read_points("a,1,2\n", x="2", y="3")
    assert records == [{"column_1": "a", "column_2": "1", "column_3": "2"}]


def test_repeated_and_empty_names(read_points):
    _, records, _ = read_points(",name,NAME,x,y\n0,a,b,1,2\n")
    assert records == [{"column_1": "0", "name": "a", "NAME_1": "b", "x": "1", "y": "2"}]
    assert read_points("x,y,x\n1,2,3\n", x="x_1", y="y")[0] == [(3, 2)]


@pytest.mark.parametrize(
    "content",
    ["8.5,47.25\n", "8.5 47.25", "8.5, 47.25\n", "8,5;47,25\n", "8,5 47,25\n", "47.25 N,8.5 E\n"],
)
def test_no_header(read_points, content):
    xy, records, source = read_points(content)
    assert (xy, set(records[0]), source.in_map_crs) == ([(8.5, 47.25)], {"x", "y"}, True)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("47.5 N", 47.5),
        ("47.5°s", -47.5),
        ("S 47.5", -47.5),
        ("47°30'N", 47.5),
        ("47° 30\u2032 36\u2033 S", -47.51),
        ("47º30'36''", 47.51),
        ("-0°30'", -0.5),
        ("47:30:36", 47.51),
        ("47 30,6 N", 47.51),
        ("\u221247.5", -47.5),
        ("\uff14\uff17.5", 47.5),
        ("47,500", 47.5),
        ("\u00a047.5\u00a0", 47.5),
        ("+4.75E1", 47.5),
        ("47.5 E", None),
        ("-47.5 N", None),
        ("47°75'", None),
        ("47.5°30'", None),
        ("47.123.456", None),
        ("about 47", None),
        ("4_7", None),
        ("NaN", None),
        ("inf", None),
        ("1e999", None),
        ("#N/A", None),
        ("", None),
    ],
)
def test_latitudes(read_points, cell, expected):
    xy, records, _ = read_points(f"lon;lat\n8;{cell}\n")
    assert xy == [None if expected is None else (8, expected)]
    assert records[0]["lat"] == cell


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("530,125;180,5", {}, (530.125, 180.5)),
        ("530.125;180.500", {}, (530.125, 180.5)),
        ("530,125;5,180,500", {}, (530125, 5180500)),
        ("530.125;5.180.500", {}, (530125, 5180500)),
        ("530.125,5;180\u00a0500,25", {}, (530125.5, 180500.25)),
        ("530,125.5;180'500", {}, (530125.5, 180500)),
        ("530,125;180,500", {"decimal": ","}, (530.125, 180.5)),
        ("530,125;180,500", {"decimal": "."}, (530125, 180500)),
    ],
)
def test_decimal_marks_in_projected_coordinates(read_points, rows, options, expected):
    assert read_points(f"x;y\n{rows}\n", **options)[0] == [expected]


def test_wkt_column(read_points):
    cells = [
        "POINT (1 2)",
        "point z(3 4 5)",
        "MULTIPOINT ((6 7))",
        "POINT EMPTY",
        "LINESTRING (1 2)",
    ]
    xy, records, source = read_points("id,shape\n" + "".join(f"a,{cell}\n" for cell in cells))
    assert xy == [(1, 2), (3, 4), (6, 7), None, None]
    assert [record["shape"] for record in records] == cells
    assert source.in_map_crs


@pytest.mark.parametrize(
    "cell", ["SRID=27700;POINT(1 2)", struct.pack("<BIIdd", 1, 0x20000001, 27700, 1, 2).hex()]
)
def test_postgis_geometry_names_its_crs(read_points, cell):
    xy, _, source = read_points(f"geom\n{cell}\n")
    assert (xy, source.crs) == ([(1, 2)], Crs("EPSG:27700"))


def test_ragged_rows(read_points):
    xy, records, _ = read_points("id,x,y,note\n1,2,3\n4,5\n6,7,8,one, two\n")
    assert xy == [(2, 3), None, (7, 8)]
    assert [record["note"] for record in records] == ["", "", "one,two"]


@pytest.mark.parametrize(
    "content",
    [
        "id,x,y,note\na,1,2,\nMain St, 12,3,4,ok\n",
        "id,x,y,note\na,1,2,\nMain St, 12,3,4,\n",
        "x,y\n1,2\n8,5,47,25\n",
        "id depth x y z\na 0 1 2 3\nb 1 2 3\n",
    ],
)
def test_coordinates_that_may_have_shifted_are_not_used(read_points, content):
    assert read_points(content)[0] == [(1, 2), None]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "it is empty"),
        ("a;b\n1,5;2,5\n", {}, "no coordinate columns among 'a', 'b'.*--x and --y"),
        ("1,2,3\n4,5,6\n", {}, "no coordinate columns.*numbers with --x"),
        ("count_x,count_y\n1,2\n", {}, "no coordinate columns"),
        ("from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n", {}, "Choose two with --x and --y"),
        ("x,y,x\n1,2,3\n", {}, "'x', 'y', 'x_1'"),
        ("east,north\n1,2\n", {"x": "eest", "y": "north"}, "Did you mean 'east'"),
        ("x;y\r\n1;2\r\n530,125;180,500\r\n", {}, "line 3: in '530,125'.*--decimal"),
        ('x,y,n\n1,2,a\n3,4,"b\n5,6,c\n', {}, "line 3: a quote is opened"),
        ('x,y,n\n3,4,"b\n5,6,"c"\n', {}, "line 2: a quote is opened"),
        ("wkt\nSRID=4326;POINT (1 2)\nSRID=3857;POINT (1 2)\n", {}, "line 3: its SRID, 3857"),
        (b"x,y\n" + b"1,2\n" * 20 + b"1\0,2\n", {}, "line 22: a zero byte"),
        (CLEAN.encode() * 2 + b"\xfc,1,2\n", {}, "line 7: .*utf-8.*--points-encoding"),
        (CLEAN.encode("utf-16")[:-1], {}, "line 3: .*utf-16"),
        (gzip.compress(CLEAN.encode())[:-5], {}, "gzip data is cut short"),
        (gzip.compress(CLEAN.encode())[:-8] + bytes(8), {}, "gzip data is corrupt"),
        ("x,y" + ",c" * 10_000 + "\n1,2\n", {}, "limit of 10,000"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(read_points, content, options, message):
    with pytest.raises(InputError, match=f"^points.csv: .*{message}"):
        read_points(content, **options)


@pytest.mark.parametrize("start", ["", "x,y\n1,2\n"])
def test_an_endless_row_is_refused(read_points, monkeypatch, start):
    monkeypatch.setattr(streams, "LONGEST_RECORD", 1000)
    with pytest.raises(InputError, match="longer than the limit"):
        read_points(start + "9" * 3_000_000)


@pytest.mark.parametrize("header", ["id;WKT", "Parcels\nid;outline"])
def test_wkt_table(header):
    content = f"{header}\n01;POLYGON ((0 0, 1 0, 0 1, 0 0))\n02\n".encode("utf-16")
    table, wkt = read_wkt_table(content, "map.csv", None)
    assert table.records() == [{"id": "01"}, {"id": "02"}]
    assert wkt == ["POLYGON ((0 0, 1 0, 0 1, 0 0))", ""]


@pytest.mark.parametrize(
    ("content", "message"),
    [(CLEAN, "none does"), ("id,wkt\n1,POLYGON ((0 0, 1 0, 0 1, 0 0))\n", "line 2: 5 cells")],
)
def test_wkt_table_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read_wkt_table(content.encode(), "map.csv", None)
