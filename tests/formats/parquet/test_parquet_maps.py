import datetime
import io
import json
import os
import uuid
from decimal import Decimal
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely
from formats.samples import areas, is_two_squares, layer_of, read, values, wkts

import dcelkit
from dcelkit.features.crs import WGS84, Crs
from dcelkit.formats.parquet.from_pandas import period_frequency
from dcelkit.formats.reading import read_layer
from dcelkit.formats.runs.parquet import parquet_runs
from dcelkit.formats.writing import write_layers
from dcelkit.operations.reproject import reproject
from dcelkit.support.errors import InputError

SQUARES = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)]
HOLED = "((0 0, 3 0, 3 3, 0 0), (2 1, 2.5 2, 2.5 1, 2 1))"


def frame(**columns):
    return geopandas.GeoDataFrame({"name": ["a", "b"], **columns}, geometry=SQUARES, crs=4326)


def saved(path="a.parquet", **columns):
    """Two squares with these columns."""
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    table = pa.table({"geometry": shapely.to_wkb(SQUARES), **columns})
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)
    return path


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
@pytest.mark.parametrize(
    "texts",
    [
        ["POINT (1 2)", None, "POINT (3 4)"],
        [None, "MULTIPOINT ((1 2), (3 4))"],
        ["LINESTRING (0 0, 1 1)", None, "LINESTRING (5 5, 6 7)"],
        ["MULTILINESTRING ((0 0, 1 1), (2 2, 3 2))", None],
        [f"POLYGON {HOLED}", None, f"POLYGON {HOLED}"],
        [f"POLYGON {HOLED}", None, f"MULTIPOLYGON ({HOLED}, ((5 5, 6 5, 6 6, 5 5)))"],
    ],
    ids=range(6),
)
def test_geopandas_and_we_read_each_other(texts, encoding):
    theirs = geopandas.GeoDataFrame(geometry=shapely.from_wkt(texts), crs=27700)
    theirs.to_parquet("a.parquet", geometry_encoding=encoding, write_covering_bbox=True)
    layer = read_layer("a.parquet", points=None)
    assert wkts(layer) == texts and layer.crs == Crs("EPSG:27700") and not layer.table.columns
    write_layers([layer], "b.parquet")
    assert geopandas.read_parquet("b.parquet").equals(theirs)
    assert geopandas.read_parquet("b.parquet").crs == theirs.crs


def test_metadata_and_the_covering_follow_the_shapes(said):
    frame().to_parquet("a.parquet", write_covering_bbox=True)
    write_layers([reproject(read_layer("a.parquet"), Crs("EPSG:3857"))], "b.parquet")
    table = pq.read_table("b.parquet")
    geometries = shapely.from_wkb(table["geometry"].to_pylist())
    assert table.schema.names == ["name", "geometry", "bbox"] and not said()
    assert [list(b.values()) for b in table["bbox"].to_pylist()] == shapely.bounds(
        geometries
    ).tolist()
    facts = json.loads(table.schema.metadata[b"geo"])["columns"]["geometry"]
    assert facts["geometry_types"] == ["Polygon"]
    assert facts["bbox"] == shapely.total_bounds(geometries).tolist()
    assert list(geopandas.read_parquet("b.parquet", bbox=(2e5, 0, 3e5, 1))["name"]) == ["b"]


def test_a_box_that_is_not_marked_as_a_covering(said):
    sides = dict.fromkeys(["xmin", "xmax", "ymin", "ymax"], 0.0)
    assert not read_layer(saved(bbox=[sides] * 2)).table.columns and "'bbox'" in said()


def test_a_second_geometry_keeps_its_crs(said):
    entrances = geopandas.GeoSeries([shapely.Point(5, 6), None], crs=27700)
    frame(door=entrances).to_parquet("a.parquet")
    layer = read_layer("a.parquet")
    assert values(layer, "door") == ["SRID=27700;POINT (5 6)", None] and "'door'" in said()
    write_layers([reproject(layer, Crs("EPSG:3857"))], "b.parquet")
    again = geopandas.read_parquet("b.parquet")
    assert (again.crs, again["door"].crs, again["door"][0]) == (3857, 27700, entrances[0])


@pytest.mark.parametrize(("crs", "encoding"), [("EPSG:3857", "geoarrow"), ("ESRI:54009", "WKB")])
def test_a_second_geometry_whose_text_has_no_crs(crs, encoding, said):
    doors = geopandas.GeoSeries([shapely.Point(5, 6)] * 2, crs=crs)
    frame(door=doors).to_parquet("a.parquet", geometry_encoding=encoding)
    write_layers([read_layer("a.parquet")], "b.parquet")
    assert "'door'" in said() and f"without its CRS ({crs})" in said()
    assert geopandas.read_parquet("b.parquet")["door"].crs == crs


@pytest.mark.parametrize(
    ("frequency", "wanted"),
    [("M", "2024-02"), ("Q-MAR", "2024Q4"), ("D", "2024-02-29"), ("W", 2827)],
)
def test_pandas_periods(frequency, wanted, said):
    frame(when=pd.PeriodIndex(["2024-02-29", None], freq=frequency)).to_parquet("a.parquet")
    assert values(read_layer("a.parquet"), "when") == [wanted, None] and "'when'" in said()
    marks = {"name": "pandas.period", "metadata": json.dumps({"freq": frequency})}
    field = pa.field(
        "when", pa.int64(), metadata={f"ARROW:extension:{k}": v for k, v in marks.items()}
    )
    assert period_frequency(field).startswith(frequency)  # as it is without pandas


class Wkb(pa.ExtensionType):
    """Makes pyarrow write Parquet's own types."""

    def __init__(self, facts):
        self.facts = facts
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return json.dumps(self.facts).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, storage, serialized):
        return cls(json.loads(serialized))


@pytest.mark.skipif(int(pa.__version__.split(".")[0]) < 21, reason="needs Parquet's GEOMETRY")
@pytest.mark.parametrize(
    ("facts", "code"),
    [
        ({"crs": "OGC:CRS84"}, 4326),  # the default, so the file names none
        ({"crs": "srid:0"}, None),
        ({"crs": "EPSG:3857"}, 3857),
        ({"crs": "srid:5070"}, 5070),
        ({"crs": pyproj.CRS(2263).to_json_dict()}, 2263),
        ({"crs": "OGC:CRS84", "edges": "spherical"}, 4326),
    ],
)
def test_parquets_own_geometry_type(facts, code, said):
    shapes = pa.ExtensionArray.from_storage(Wkb(facts), pa.array(shapely.to_wkb(SQUARES)))
    pq.write_table(pa.table({"name": ["a", "b"], "g": shapes}), "a.parquet", store_schema=False)
    layer = read_layer("a.parquet")
    assert is_two_squares(layer) and layer.crs == (Crs(f"EPSG:{code}") if code else None)
    assert ("follow the globe" in said()) == ("edges" in facts)


@pytest.mark.parametrize("cells", [shapely.to_wkb(SQUARES), shapely.to_wkt(SQUARES)])
def test_a_column_that_only_its_name_marks(cells):
    pq.write_table(pa.table({"name": ["a", "b"], "geom": cells}), "a.parquet")
    assert is_two_squares(read_layer("a.parquet"))


def test_a_named_range_index_is_a_column(said):
    frame().set_index(pd.RangeIndex(9, 3, -3, name="lot")).to_parquet("a.parquet", row_group_size=1)
    assert values(read_layer("a.parquet"), "lot") == [9, 6]
    runs = parquet_runs(Path("a.parquet"), None, "a.parquet", 1)
    assert [d.table.columns["lot"].tolist() for run in runs for d in run.drafts()] == [[9], [6]]
    frame().to_parquet("b.parquet")
    assert is_two_squares(read_layer("b.parquet")) and not said()
    pq.write_table(pq.read_table("a.parquet").slice(1), "c.parquet")
    assert list(read_layer("c.parquet").table.columns) == ["name"] and "'lot'" in said()


def test_a_partitioned_folder():
    saved("t/year=2024/zip=01/part-10.parquet", n=[5, 6])
    saved("t/year=2024/zip=01/part-2.parquet", n=pa.array([3, 4], pa.int8()))
    saved("t/year=__HIVE_DEFAULT_PARTITION__/zip=a%2Fb/000_0", more=["x", "y"])
    Path("t/_SUCCESS").touch()
    layer = read_layer("t")
    assert areas(layer) == [1] * 6 and layer.crs == WGS84
    assert layer.table.records()[::2] == [
        {"n": 3, "more": None, "year": 2024, "zip": "01"},
        {"n": 5, "more": None, "year": 2024, "zip": "01"},
        {"n": None, "more": "x", "year": None, "zip": "a/b"},
    ]


def test_plain_subfolders_are_read(said):
    for n, folder in enumerate(["t/more/deep", "t", "t/_temporary", "t/.cache"]):
        saved(f"{folder}/part-0.parquet", n=[n, n])
    assert values(read_layer("t"), "n") == [0, 0, 1, 1]
    assert values(read_layer("t/more"), "n") == [0, 0] and not said()
    saved("t/old/roads.parquet", lanes=[1, 2])
    assert values(read_layer("t", layer="old/roads"), "lanes") == [1, 2]
    write_layers([read_layer("t/old")], "t/more/deep/a.gpkg")
    assert values(read_layer("t/more"), "lanes") == [1, 2]
    os.mkdir("t/metadata")
    Path("t/metadata/v1.metadata.json").touch()
    with pytest.raises(InputError, match="Iceberg table"):
        read_layer("t", layer="part-0")


def test_a_folder_of_unlike_files():
    saved("t/roads.parquet", lanes=[1, 2])
    frame().to_parquet("t/lakes.parquet")
    with pytest.raises(InputError, match="2 layers: lakes, roads"):
        read_layer("t")
    assert is_two_squares(read_layer("t", layer="lakes"))
    frame().to_crs(3857).to_parquet("t/roads.parquet")
    with pytest.raises(InputError, match="differ in their CRS"):
        read_layer("t")
    os.mkdir("t/_delta_log")
    with pytest.raises(InputError, match="Delta table"):
        read_layer("t")


DAY = datetime.date(2024, 2, 29)
TYPES = {
    "decimal": (Decimal("0E-8"), pa.decimal128(18, 8), 0.0),
    "cents": (Decimal("1234567.89"), pa.decimal128(38, 18), 1234567.89),
    "whole": (Decimal(12), pa.decimal128(20, 0), 12),
    "exact": (Decimal("0.000000012345678901234567891"), pa.decimal128(38, 27), None),
    "unsigned": (7, pa.uint64(), 7),
    "huge": (2**64 - 1, pa.uint64(), 2**64 - 1),
    "single": (0.1, pa.float32(), 0.1),
    "duration": (93_784_500, pa.duration("ms"), "PT26H3M4.5S"),
    "negative": (-60, pa.duration("s"), "-PT1M"),
    "view": ("é", pa.string_view(), "é"),
    "bytes": (b"\0\xff", pa.binary_view(), "00ff"),
    "coded": ("x", pa.dictionary(pa.int8(), pa.string()), "x"),
    "never": (2**31 - 1, pa.date32(), "5881580-07-11"),
    "late": (253_402_300_800_000, pa.timestamp("ms", "UTC"), "10000-01-01T00:00:00.000Z"),
    "nano": (1, pa.timestamp("ns"), "1970-01-01T00:00:00.000000001"),
    "struct": ({"d": DAY, "v": "x"}, pa.struct({"d": pa.date32(), "v": pa.string_view()}), None),
    "list": ([2**31 - 1], pa.list_(pa.date32()), ["5881580-07-11"]),
    "map": ([("k", b"\1")], pa.map_(pa.string(), pa.binary()), [["k", "01"]]),
}
EXPECTED = {"exact": "0.000000012345678901234567891", "struct": {"d": "2024-02-29", "v": "x"}}
if hasattr(pa, "json_"):
    TYPES["uuid"] = (uuid.UUID(int=1).bytes, pa.uuid(), "00000000-0000-0000-0000-000000000001")
    TYPES["json"] = ('{"a": 1}', pa.json_(), {"a": 1})


@pytest.mark.parametrize("key", TYPES)
def test_column_types(key, said):
    value, type, wanted = TYPES[key]
    try:
        path = saved(it=pa.array([None, value], type))
    except pa.ArrowNotImplementedError:
        pytest.skip("this pyarrow cannot write the type")
    layer = read_layer(path).take(np.array([1, 0]))
    assert repr(values(layer, "it")) == repr([EXPECTED.get(key, wanted), None])
    assert ("'it'" in said()) == (key in ("exact", "never", "late"))
    for output in ("b.geojson", "b.gpkg", "b.shp", "b.fgb", "b.csv"):
        assert write_layers([layer], output) == 2
    assert values(read_layer("b.geojson"), "it") == values(layer, "it")
    write_layers([layer], "b.parquet")
    ours, theirs = (pq.ParquetFile(p).schema for p in ("b.parquet", path))
    assert str(ours.column(0).logical_type) == str(theirs.column(1).logical_type)
    assert values(read_layer("b.parquet"), "it") == values(layer, "it")


def test_standard_input_no_rows_and_damage(monkeypatch):
    content = Path(saved(name=["a", "b"])).read_bytes()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert is_two_squares(read_layer("-"))
    with pytest.raises(InputError, match="cannot read it as Parquet"):
        read(content[:-20], "b.parquet")
    write_layers([layer_of([], None, name=[])], "b.parquet")
    empty = read_layer("b.parquet")
    assert (len(empty), list(empty.table.columns), empty.crs) == (0, ["name"], None)


def test_a_linked_subfolder_is_read_once(tmp_path):
    for folder in ("table/k=1", "elsewhere"):
        (tmp_path / folder).mkdir(parents=True)
        dcelkit.write(dcelkit.build([shapely.box(0, 0, 1, 1)]), f"{folder}/part.parquet")
    for link, target in (("k=2", "elsewhere"), ("latest", "table/k=1"), ("up", ".")):
        (tmp_path / "table" / link).symlink_to(tmp_path / target)
    assert dcelkit.read("table").attributes == {"k": [1, 2]}
