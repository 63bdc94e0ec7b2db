import struct

import numpy as np
import pytest
import shapely
from formats.samples import (
    NULL_RECORD,
    dbf,
    names_dbf,
    record,
    shapefile,
    square,
    values,
    written_by_gdal,
)

from dcelkit.formats.reading import read_layer
from dcelkit.formats.text.encodings import codec_named, detect_encoding
from dcelkit.support.errors import InputError


def name_in(data, language=0, encoding=None, **companions):
    path = shapefile(table=names_dbf(data, b"b", language=language), **companions)
    return values(read_layer(path, encoding=encoding))[0]


def column(kind, width, decimals, *cells):
    table = dbf([(b"name", kind, width, decimals)], [[cell] for cell in cells])
    found = read_layer(shapefile([NULL_RECORD] * len(cells), table)).table.columns["name"]
    return found.kind, found.tolist()


@pytest.mark.parametrize(
    ("codec", "spellings"),
    [
        ("utf-8", ["UTF-8", "utf8", "65001", "UTF 8\r\n"]),
        ("cp1251", ["1251", "ANSI 1251", "CP1251", "windows-1251", "Win1251"]),
        ("iso8859-1", ["88591", "8859-1", "ISO 88591", "ISO-8859-1", "latin1", "28591"]),
        ("iso8859-15", ["885915"]),
        ("cp866", ["OEM 866", "IBM866"]),
        ("cp932", ["SJIS", "shiftjis", "Shift_JIS", "932"]),
        ("cp950", ["Big-5", "BIG5"]),
        ("koi8-r", ["koi8r", "20866"]),
        ("gbk", ["936", "GB2312"]),
    ],
)
def test_spellings(codec, spellings):
    assert {codec_named(spelling) for spelling in spellings} == {codec}


@pytest.mark.parametrize("name", ["klingon", "", "base64", "9999"])
def test_unknown_encoding(name):
    with pytest.raises(InputError, match="not a known encoding"):
        codec_named(name)


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        ("Doña Ana", "cp1252"),
        ("São Paulo, Goiânia, Maceió", "cp1252"),
        ("Forlì Cefalù", "cp1252"),
        ("Tromsø", "cp1252"),
        ("Łódź Kraków Gdańsk Wrocław", "cp1250"),
        ("Plzeň České Budějovice Přerov", "cp1250"),
        ("İstanbul Şanlıurfa Muğla Eskişehir", "cp1254"),  # noqa: RUF001
        ("Москва Тверь", "cp1251"),
        ("ΘΕΣΣΑΛΙΑ ΠΕΛΟΠΟΝΝΗΣΟΣ ΜΑΚΕΔΟΝΙΑ", "cp1253"),
        ("Zürich Köln München", "cp850"),
        ("東京都 大阪府 さいたま市", "cp932"),
        ("北京市 上海市", "gbk"),
    ],
)
def test_detection(text, codec):
    data = text.encode(codec)
    assert data.decode(detect_encoding(data)) == text


def test_option_then_cpg_then_language_byte_then_detection(said):
    data = b"Pe\xf1a"
    assert name_in(data, 201, "cp437", cpg="1250") == "Pe±a"
    assert name_in(data, 201, cpg="1250") == "Peńa"
    assert name_in(data, 201, cpg="") == "Pe\u0441a"
    assert not said()
    assert name_in(data) == "Peña"
    assert "read as cp1252, which is a guess" in said()


def test_utf8_needs_no_label(said):
    assert name_in("Peña".encode()) == "Peña" and not said()


def test_claims_that_do_not_fit_the_text(said):
    assert name_in("Peña".encode(), language=87) == "Peña"
    assert name_in("Москва Тверь".encode("cp1251"), language=87) == "Москва Тверь"
    assert name_in(b"Bogot\xe1", cpg="UTF-8") == "Bogotá"
    assert name_in(b"Pe\xf1a", cpg="System") == "Peña"
    assert "says utf-8, but its text is not" in said() and "'System'" in said()
    with pytest.raises(InputError, match="is not utf-8"):
        name_in(b"Pe\xf1a", encoding="utf8")


def test_text_cut_within_a_character():
    assert name_in(("x" + "é" * 20).encode()[:40], cpg="UTF-8") == "x" + "é" * 19


def test_one_damaged_byte_does_not_garble_the_rest(said):
    assert name_in(b"\xff " + "Köln Zürich".encode(), cpg="UTF-8") == "\ufffd Köln Zürich"
    assert "damaged" in said()


def test_utf16():
    table = dbf([("name".encode("utf-16"), b"C", 20, 0)], [["Жук".encode("utf-16")], [b""]])
    assert values(read_layer(shapefile(table=table, cpg="UTF-16"))) == ["Жук", None]


def test_text():
    assert column(b"C", 8, 0, b"01067", b"", b" a b", b"x\0junk") == (
        "text",
        ["01067", None, "a b", "x"],
    )


def test_numbers():
    assert column(b"N", 5, 0, b"   -7", b"", b"*****") == ("integer", [-7, None, None])
    assert column(b"N", 20, 0, b"9007199254740993") == ("integer", [2**53 + 1])
    assert column(b"N", 30, 0, b"1" + b"0" * 25, b"") == ("json", [10**25, None])
    assert column(b"F", 9, 2, b"1.50", b"2,25", b"1e-7", b"") == ("real", [1.5, 2.25, 1e-7, None])
    assert column(b"N", 5, 0, b"1", b"1.5") == ("real", [1, 1.5])


def test_dates_and_booleans():
    assert column(b"D", 8, 0, b"20240229", b"00000000", b"") == ("date", ["2024-02-29", None, None])
    assert column(b"L", 1, 0, b"T", b"n", b"?") == ("boolean", [True, False, None])


def test_values_that_do_not_fit_their_type_are_kept_as_text(said):
    assert column(b"N", 5, 0, b"1", b"n/a") == ("text", ["1", "n/a"])
    assert column(b"D", 8, 0, b"20241301") == ("text", ["20241301"])
    assert "'name' is read as text" in said()


def test_foxpro_types():
    assert column(b"I", 4, 0, struct.pack("<i", -32)) == ("integer", [-32])
    assert column(b"B", 8, 0, struct.pack("<d", 0.1)) == ("real", [0.1])
    assert column(b"Y", 8, 4, struct.pack("<q", 12_500)) == ("real", [1.25])
    noon = struct.pack("<2i", 2_451_545, 43_200_000)
    assert column(b"T", 8, 0, noon, bytes(8)) == ("datetime", ["2000-01-01T12:00:00", None])


def test_repeated_names_and_memos(said):
    fields = [(b"name", b"C", 1, 0), (b"NAME", b"C", 1, 0), (b"story", b"M", 2, 0)]
    layer = read_layer(shapefile([NULL_RECORD], dbf(fields, [[b"a", b"b", b"1"]])))
    assert layer.table.records() == [{"name": "a", "NAME_1": "b"}] and "story" in said()


def test_agrees_with_gdal():
    row = {"text": "Åre", "whole": -(10**15), "real": 0.125, "day": "1999-12-31", "flag": True}
    rows = [row, dict.fromkeys(row)]
    columns = {key: np.ma.array([value] * 2, mask=[0, 1]) for key, value in row.items()}
    columns["day"] = columns["day"].astype("datetime64[D]")
    written_by_gdal("map.shp", [shapely.box(0, 0, 1, 1)] * 2, columns)
    assert read_layer("map.shp").table.records() == rows


def test_a_count_that_the_file_cannot_hold():
    table = bytearray(names_dbf(b"a", b"b"))
    struct.pack_into("<I", table, 4, 4_000_000_000)
    with pytest.raises(InputError, match="claims 4,000,000,000 records but holds 2"):
        read_layer(shapefile(table=bytes(table)))


def test_how_windows_prints_nan_and_infinity(said):
    cells = [b"1.#QNAN", b"-1.#IND000", b"-nan(ind)", b"1,#SNAN", b"2", b"1.#INF00", b"-1.#J"]
    fields = [(b"real", b"N", 12, 3), (b"whole", b"N", 12, 0)]
    rows = [[cell, cell if index < 5 else b"3"] for index, cell in enumerate(cells)]
    table = read_layer(shapefile([record([square(0, 0)])] * 7, dbf(fields, rows))).table
    assert table.columns["real"].tolist() == [None] * 4 + [2, np.inf, -np.inf]
    assert repr(table.columns["whole"].tolist()) == repr([None] * 4 + [2, 3, 3]) and not said()


def test_foxpro_nulls_and_varying_lengths():
    fields = [
        (b"always", b"I", 4, 0),
        (b"count", b"I", 4, 0),
        (b"word", b"V", 4, 0),
        (b"raw", b"Q", 3, 0),
        (b"price", b"Y", 8, 0),
        (b"_NullFlags", b"0", 1, 0),
    ]
    # The bits: count is null, word is short, word is null, raw is short, price is null.
    rows = [
        [bytes(4), bytes(4), b"full", b"\0\1\2", bytes(8), bytes([0b00000])],
        [bytes(4), bytes(4), b"gone", b"\0\1\2", bytes(8), bytes([0b00000])],
        [bytes(4), bytes(4), b"ab \2", b"\xff\0\1", bytes(8), bytes([0b11011])],
        [bytes(4), bytes(4), b"left", b"\0\0\2", bytes(8), bytes([0b01100])],
    ]
    data = bytearray(dbf(fields, rows, deleted=[1]))
    for nullable in (1, 2, 4):
        data[32 + 32 * nullable + 18] = 2
    found = read_layer(shapefile([NULL_RECORD] * 4, bytes(data))).table.records()
    assert [list(row.values()) for row in found] == [
        [0, 0, "full", "000102", 0],
        [None] * 5,
        [0, None, "ab", "ff", None],
        [0, 0, None, "0000", 0],
    ]
