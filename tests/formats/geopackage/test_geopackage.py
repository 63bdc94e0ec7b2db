import os
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
from formats.samples import (
    by_gdal,
    each_binding,  # noqa: F401
    gdal_file,
    is_two_squares,
    layer_of,
    values,
)

from dcelkit.features.crs import parse_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.formats.common import pieces
from dcelkit.formats.geopackage import rtree, writer
from dcelkit.formats.reading import read_layer
from dcelkit.formats.writing import write_layers
from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.support.errors import InputError, OutputError
from dcelkit.support.ragged import offsets

TRIANGLE = "POLYGON ((0 0, 1 0, 1 1, 0 0))"


def sql(*statements, path="a.gpkg"):
    with closing(sqlite3.connect(path)) as database, database:
        return [database.execute(statement).fetchall() for statement in statements][-1]


def layers():
    return sorted(pyogrio.list_layers("a.gpkg")[:, 0])


def write(name="new", crs=4326, **options):
    write_layers([layer_of([TRIANGLE], parse_crs(crs), name=[name])], "a.gpkg", **options)


def test_a_named_key_generated_columns_and_blobs():
    gdal_file("a.gpkg", "GPKG", FID="parcel_id", SPATIAL_INDEX="NO")
    sql(
        "alter table a add twice INTEGER as (2 * parcel_id)",
        "alter table a add photo BLOB",
        "update a set parcel_id = parcel_id + 4710, photo = x'00ff'",
    )
    first = {"parcel_id": 4711, "name": "a", "twice": 9422, "photo": "00ff"}
    assert read_layer("a.gpkg").table.records()[0] == first
    write_layers([read_layer("a.gpkg")], "b.gpkg")
    assert by_gdal("b.gpkg")[1][0] == first | {"photo": b"\0\xff"}


def test_values_that_do_not_fit_their_column_and_views():
    gdal_file("a.gpkg", "GPKG", SPATIAL_INDEX="NO")
    sql(
        "alter table a add n INTEGER",
        "alter table a add day DATE",
        "update a set n = iif(fid = 1, 'n/a', 2), day = iif(fid = 1, 'soon', '2024-02-29')",
        "create view v as select * from a",
        "insert into gpkg_geometry_columns values ('v', 'geom', 'POLYGON', 4326, 0, 0)",
    )
    for name in "av":
        assert read_layer("a.gpkg", layer=name).table.records() == [
            {"name": "a", "n": "n/a", "day": "soon"},
            {"name": "b", "n": 2, "day": "2024-02-29"},
        ]


def test_damaged_text_and_geometry(said):
    gdal_file("a.gpkg", "GPKG", SPATIAL_INDEX="NO")
    sql("update a set name = cast(x'61ff' as text) where fid = 1")
    assert values(read_layer("a.gpkg")) == ["a\ufffd", "b"] and "not UTF-8" in said()
    for size in (60, 2):
        sql(f"update a set geom = substr(geom, 1, {size}) where fid = 2")
        with pytest.raises(InputError, match="geometry of feature 1 is not whole"):
            read_layer("a.gpkg")


def test_a_view_with_spatial_functions(each_binding):  # noqa: F811
    gdal_file("a.gpkg", "GPKG")
    sql(
        "create view v as select fid, geom, name, ST_MaxX(geom) + 0.5 as east from a",
        "insert into gpkg_contents (table_name, data_type, srs_id) values ('v', 'features', 4326)",
        "insert into gpkg_geometry_columns values ('v', 'geom', 'POLYGON', 4326, 0, 0)",
    )
    assert list(map(float, values(read_layer("a.gpkg", layer="v"), "east"))) == [1.5, 2.5]


def test_a_file_of_one_layer_is_replaced(said):
    gdal_file("a.gpkg", "GPKG", "old")
    write()
    assert layers() == ["a"] and not said()


@pytest.mark.parametrize("version", ["1.2", "1.4"])
def test_other_layers_are_kept(version, said):
    gdal_file("a.gpkg", "GPKG", "roads", VERSION=version)
    write(layer="Lakes", crs=8857)
    assert layers() == ["Lakes", "roads"] and not said()
    write("again", layer="lakes")
    write()
    assert layers() == ["a", "lakes", "roads"] and "kept 2 other layers: lakes, roads" in said()
    assert by_gdal("a.gpkg", "lakes")[1] == [{"name": "again"}]
    assert is_two_squares(read_layer("a.gpkg", layer="roads"))
    write_layers([read_layer("a.gpkg", layer="roads")] * 2, "a.gpkg", layer="roads")
    assert pyogrio.read_info("a.gpkg", "roads")["features"] == 4
    assert sql("pragma foreign_key_check") == [] and os.listdir() == ["a.gpkg"]


def test_gdal_can_edit_what_we_wrote():
    write()
    gdal_file("a.gpkg", "GPKG", "a", names=["x", "y", "z"], append=True)
    assert by_gdal("a.gpkg", bbox=(2.5, 0, 3, 1))[1] == [{"name": "z"}]
    assert sql("select rtreecheck('rtree_a_geom')") == [("ok",)]


def test_what_is_still_in_the_log_is_kept():
    gdal_file("a.gpkg", "GPKG", "roads")
    with closing(sqlite3.connect("a.gpkg")) as other:
        other.executescript("pragma journal_mode = wal; create table notes as select 7 as n")
        write()
    assert sql("select n from notes") == [(7,)] and layers() == ["a", "notes", "roads"]


def test_a_failure_keeps_every_layer(monkeypatch):
    gdal_file("a.gpkg", "GPKG", "roads")
    before = Path("a.gpkg").read_bytes()
    with pytest.raises(OutputError, match="start with gpkg"):
        write(layer="gpkg_contents")
    monkeypatch.setattr(writer, "_insert", lambda database, *_: database.execute("nonsense"))
    with pytest.raises(OutputError, match="cannot write it"):
        write(layer="roads2")
    assert Path("a.gpkg").read_bytes() == before and os.listdir() == ["a.gpkg"]
    monkeypatch.setattr(writer, "_write_layer", lambda *_: sql("create table theirs (n)"))
    with pytest.raises(OutputError, match="another program changed it"):
        write(layer="ours")
    assert layers() == ["roads", "theirs"]


@pytest.mark.parametrize("count", [0, 1, 57, 58, 4000])
@pytest.mark.parametrize("run", [500, 10**6])
def test_the_index_finds_what_brute_force_finds(count, run, monkeypatch):
    monkeypatch.setattr(rtree, "_RUN_ROWS", run)
    monkeypatch.setattr(pieces, "_VALUES_PER_PIECE", 1000)
    random = np.random.default_rng(count)
    present = np.arange(count) % 10 != 9
    ends = random.uniform(0, 100, (present.sum(), 1, 2)) + random.random((present.sum(), 2, 2))
    lines = Shapes.uniform(ends, LINE)
    shapes = Shapes(lines.xy, lines.path_start, lines.path_kind, offsets(present))
    write_layers([Layer(shapes, Table.of_ids(n=np.arange(count)))], "a.gpkg")
    assert sql("select rtreecheck('rtree_a_geom')") == [("ok",)]
    boxes = np.array(sql("select * from rtree_a_geom order by id")).reshape(-1, 5)
    assert (boxes[:, 0] - 1).tolist() == np.flatnonzero(present).tolist()
    assert (boxes[:, [1, 3]] <= ends.min(axis=1)).all() and (
        boxes[:, [2, 4]] >= ends.max(axis=1)
    ).all()
    meets = shapely.intersects(shapely.linestrings(ends), shapely.box(20, 30, 60, 50))
    found = [row["n"] for row in by_gdal("a.gpkg", bbox=(20, 30, 60, 50))[1]]
    assert sorted(found) == np.flatnonzero(present)[meets].tolist()
    assert values(read_layer("a.gpkg"), "n") == list(range(count))
