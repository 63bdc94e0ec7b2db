import math
import os
import struct
import zipfile
from pathlib import Path

import pyproj
import pytest
from formats.samples import (
    CUSTOM_CRS,
    ESRI_WGS84,
    NULL_RECORD,
    areas,
    doubles,
    is_two_squares,
    names_dbf,
    record,
    shapefile,
    square,
    values,
    wkts,
)

from dcelkit.features.crs import WGS84, parse_crs, same_crs
from dcelkit.formats.reading import read_layer
from dcelkit.support.errors import InputError


def zipped(*folders_and_stems):
    with zipfile.ZipFile("maps.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for file in Path().glob("map.*"):
            for stem in folders_and_stems:
                archive.writestr(stem + file.suffix, file.read_bytes())
        archive.writestr("__MACOSX/._map.shp", b"resource fork")
        archive.writestr("metadata.json", b"{}")
    return "maps.zip"


@pytest.mark.parametrize("stem", ["map", "data/2024/map", "data\\map", "../map", "v1.2"])
def test_zipped(stem):
    shapefile(prj=ESRI_WGS84)
    layer = read_layer(zipped(stem))
    assert is_two_squares(layer) and layer.crs == WGS84


def test_zip_with_several_layers_lists_them():
    shapefile()
    with pytest.raises(InputError, match=r"2 layers: lakes, roads. Choose one with --layer"):
        read_layer(zipped("x/lakes", "x/roads"))
    assert is_two_squares(read_layer("maps.zip", layer="Roads"))
    with pytest.raises(InputError, match="Did you mean 'roads'"):
        read_layer("maps.zip", layer="road")


def test_namesakes_in_a_zip_are_told_apart_by_path():
    shapefile()
    with pytest.raises(InputError, match=r"a/map.shp, b/map.shp"):
        read_layer(zipped("a/map", "b/map"))
    assert is_two_squares(read_layer("maps.zip", layer="b/map.shp"))


def test_cut_zip():
    shapefile()
    Path("cut.zip").write_bytes(Path(zipped("map")).read_bytes()[:200])
    with pytest.raises(InputError, match=r"cut.zip: the zip is cut short"):
        read_layer("cut.zip")


def test_upper_case_extensions():
    shapefile(prj=ESRI_WGS84)
    for file in list(Path().iterdir()):
        file.rename(file.with_suffix(file.suffix.upper()))
    layer = read_layer("map.SHP")
    assert is_two_squares(layer) and layer.crs == WGS84


@pytest.mark.parametrize("path", ["data/in/map.dbf", "data/in/map.shx", "data/in", "data/"])
def test_path_of_a_companion_or_the_folder(path):
    shapefile(stem="data/in/map")
    assert is_two_squares(read_layer(path))


def test_folder_with_several_layers():
    shapefile(stem="data/one")
    shapefile([record([square(0, 0, 3)])], stem="data/two")
    with pytest.raises(InputError, match="one, two"):
        read_layer("data")
    assert areas(read_layer("data", layer="two")) == [9]


def test_dbf_without_its_shp():
    os.remove(shapefile())
    with pytest.raises(InputError, match=r"the .shp file"):
        read_layer("map.dbf")


@pytest.mark.parametrize("index", [None, b"", b"x" * 116])
def test_missing_or_useless_shx(index):
    shapefile()
    os.remove("map.shx")
    if index is not None:
        Path("map.shx").write_bytes(index)
    assert is_two_squares(read_layer("map.shp"))


def test_the_index_finds_records_that_an_editor_moved():
    shapefile([record([square(west, 0)]) for west in (9, 1, 0)], names_dbf(b"a", b"b"))
    index = Path("map.shx").read_bytes()
    header = index[:24] + struct.pack(">i", 58) + index[28:100]
    Path("map.shx").write_bytes(header + index[116:124] + index[108:116])
    assert is_two_squares(read_layer("map.shp"))


def test_missing_dbf(said):
    shapefile()
    os.remove("map.dbf")
    layer = read_layer("map.shp")
    assert areas(layer) == [1, 1] and not layer.table.columns
    assert "no .dbf file" in said()


def test_dbf_with_another_count(said):
    assert values(read_layer(shapefile(table=names_dbf(b"a")))) == ["a", None]
    assert "2 shapes but its .dbf file has 1 record" in said()


@pytest.mark.parametrize("companions", [{}, {"prj": ""}, {"prj": " \r\n"}])
def test_missing_or_empty_prj(companions):
    assert read_layer(shapefile(**companions)).crs is None


@pytest.mark.parametrize("text", ["nonsense", ESRI_WGS84[:70]])
def test_unreadable_prj(text, said):
    assert read_layer(shapefile(prj=text)).crs is None
    assert "--crs" in said()


def test_esri_and_custom_prj():
    british = pyproj.CRS(27700).to_wkt("WKT1_ESRI")
    assert read_layer(shapefile(prj="\ufeff" + british)).crs.label() == "EPSG:27700"
    custom = read_layer(shapefile(prj=pyproj.CRS(CUSTOM_CRS).to_wkt("WKT1_ESRI"))).crs
    assert custom.code() is None and same_crs(custom, parse_crs(CUSTOM_CRS))
    assert read_layer("map.shp", crs=WGS84).crs == WGS84


@pytest.mark.parametrize(
    ("shape_type", "z", "m", "dropped"),
    [
        (15, [7] * 5, None, "its Z values"),
        (15, [7] * 5, [-1e39] * 5, "its Z values"),
        (15, [7] * 5, [1] * 5, "its Z and M values"),
        (25, None, [1] * 5, "its M values"),
    ],
)
def test_z_and_m_are_dropped_with_one_note(shape_type, z, m, dropped, said):
    records = [record([square(west, 0)], shape_type, z, m) for west in (0, 1)]
    assert is_two_squares(read_layer(shapefile(records)))
    assert said().count("dropped") == 1 and dropped in said()


def test_null_and_empty_shapes_keep_their_place():
    layer = read_layer(shapefile([NULL_RECORD, record([]), record([[], square(0, 0, 2)])]))
    assert areas(layer) == [None, None, 4] and values(layer) == ["a", "b", "c"]


def test_deleted_records_keep_their_place_and_nothing_else(said):
    layer = read_layer(shapefile(table=names_dbf(b"a", b"b", deleted=[0])))
    assert areas(layer) == [None, 1] and values(layer) == [None, "b"]
    assert "1 record marked as deleted" in said()


def test_lines_and_points():
    lines = shapefile([record([[(0, 0), (1, 1)], [(2, 2), (3, 2)]], 3)])
    assert wkts(read_layer(lines)) == ["MULTILINESTRING ((0 0, 1 1), (2 2, 3 2))"]
    points = shapefile([struct.pack("<i", 11) + doubles([1, 2, 3]), NULL_RECORD])
    assert wkts(read_layer(points, points=True)) == ["POINT (1 2)", None]
    many = shapefile([struct.pack("<i32xi", 8, 2) + doubles([1, 2, 3, 4])])
    assert wkts(read_layer(many, points=True)) == ["MULTIPOINT ((1 2), (3 4))"]


def test_triangles_with_z_are_a_terrain(said):
    triangle = [(0, 0), (0, 1), (1, 0), (0, 0)]
    layer = read_layer(shapefile([record([triangle], 15, [1, 2, 3, 1])]))
    assert layer.heights.tolist() == [[1, 2, 3]] and not said()


def test_multipatch_strips_and_fans_become_a_feature_for_each_triangle():
    strip, fan = [(0, 0), (0, 1), (1, 0), (1, 1)], [(5, 0), (5, 1), (6, 1), (6, 0)]
    layer = read_layer(shapefile([record([strip, fan], 31, list(range(8)), part_types=[0, 1])]))
    assert layer.heights.tolist() == [[0, 1, 2], [1, 2, 3], [4, 5, 6], [4, 6, 7]]
    assert areas(layer) == [0.5] * 4 and values(layer) == ["a"] * 4


@pytest.mark.parametrize(("part_types", "area"), [([2, 3], 8), ([4, 5], 8), ([5, 5], 10)])
def test_multipatch_rings(part_types, area):
    patch = record([square(0, 0, 3), square(1, 1)], 31, [0] * 10, part_types=part_types)
    assert areas(read_layer(shapefile([patch]))) == [area]


@pytest.mark.parametrize("size", [0, 50, 104, 150, 236, 300])
def test_cut_shp(size):
    os.truncate(shapefile(), size)
    with pytest.raises(InputError, match=r"map.shp: .*again"):
        read_layer("map.shp")


@pytest.mark.parametrize(
    ("at", "value", "cause"),
    [
        (0, 77, "shape type"),
        (36, 2**31 - 1, "claims more"),
        (40, -1, "claims more"),
        (44, 3, "out of order"),
    ],
)
def test_damaged_record(at, value, cause):
    damaged = bytearray(record([square(1, 0)]))
    struct.pack_into("<i", damaged, at, value)
    with pytest.raises(InputError, match=f"feature 1: .*{cause}"):
        read_layer(shapefile([record([square(0, 0)]), bytes(damaged)]))


@pytest.mark.parametrize("value", [math.nan, math.inf, -1e101])
def test_unusable_coordinates(value):
    records = [NULL_RECORD, record([square(0, 0), [(0, 0), (1, value), (1, 0), (0, 0)]])]
    with pytest.raises(InputError, match=r"map.shp: feature 1: .* finite"):
        read_layer(shapefile(records))
