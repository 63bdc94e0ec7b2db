"""Every column type through every pair of formats: it arrives, or a message names it."""

import datetime
import json
from itertools import product

import pytest
from formats.samples import each_binding, layer_of, wkts  # noqa: F401

import dcelkit
from dcelkit.features.table import Column, Table
from dcelkit.formats.reading import read_layer
from dcelkit.formats.writing import write_layers

FORMATS = ["geojson", "geojsons", "topojson", "csv", "gpkg", "fgb", "shp", "parquet", "dcel"]
# These have no word for a type, so a value arrives as its text.
UNTYPED = {
    "csv": {"integer", "real", "boolean", "date", "time", "datetime", "binary", "json"},
    **{name: {"date", "time", "datetime", "binary"} for name in FORMATS[:3]},
}
WORDS = ["01067", "Zürich 東京 🌍", 'a,"b"\nc', "=1+1", "null", "1e5", "2024-02-29", "x" * 200]


def random_columns(random, rows):
    def moments(unit, zone=""):
        ticks = random.integers(-(10**9), 4 * 10**9, rows) * 10**6 + random.integers(1, 10**6, rows)
        found = ticks.astype("datetime64[us]").astype(f"datetime64[{unit}]").tolist()
        return [value.isoformat() + zone for value in found]

    columns = {
        "small": ("integer", random.integers(-9, 9, rows).tolist()),
        "long": ("integer", random.integers(-(2**63), 2**63 - 1, rows).tolist()),
        "huge": ("json", [10**25 + int(n) for n in random.integers(0, 9, rows)]),
        "real": (
            "real",
            (random.normal(size=rows) * 10.0 ** random.integers(-99, 99, rows)).tolist(),
        ),
        "round": ("real", random.integers(0, 9, rows).astype(float).tolist()),
        "flag": ("boolean", (random.random(rows) < 0.5).tolist()),
        "text": ("text", random.choice(WORDS, rows).tolist()),
        "day": ("date", moments("D")),
        "at": ("time", [text[11:] for text in moments("us")]),
        "second": ("datetime", moments("s")),
        "milli": ("datetime", moments("ms", "-03:30")),
        "micro": ("datetime", moments("us", "+00:00")),
        "zones": ("datetime", [m + f"+0{row % 3}:00" for row, m in enumerate(moments("s"))]),
        "blob": ("binary", [random.bytes(1 + row).hex() for row in range(rows)]),
        "list": ("json", [random.normal(size=row).tolist() for row in range(rows)]),
        "nested": ("json", [{"a": [row, None], "é": {"b": True}} for row in range(rows)]),
    }
    for _, values in columns.values():
        values[random.integers(rows)] = None
    return {name: Column.of(values, kind) for name, (kind, values) in columns.items()}


def meaning(value, kind):
    """Of a value that once was of this kind, and may have become text."""
    if not isinstance(value, str) or kind == "text":
        return value if value != "" else None
    if not value or kind == "binary":
        return value or None
    if kind in ("date", "time", "datetime"):
        moment = getattr(datetime, kind).fromisoformat(value)
        return moment, kind != "date" and moment.utcoffset()
    return json.loads(value)


def through(layer, format):
    path = f"a.{format}"
    if format == "dcel":
        dcelkit.write(dcelkit.Map(layer), path)
        return dcelkit.read(path).features
    write_layers([layer], path, **({"wkt": True, "raw_text": True} if format == "csv" else {}))
    return read_layer(path)


@pytest.mark.parametrize(("first", "second"), list(product(FORMATS, repeat=2)))
def test_every_type_through_every_pair(first, second, seeds, caplog, said):
    for random in seeds(1, FORMATS.index(first) * len(FORMATS) + FORMATS.index(second)):
        squares = [f"POLYGON (({x} 0, {x + 1} 0, {x + 1} 1, {x} 0))" for x in range(6)]
        layer = original = layer_of(squares, **random_columns(random, 6))
        for format in (first, second):
            caplog.clear()
            before, layer = layer, through(layer, format)
            assert list(layer.table.columns) == list(original.table.columns)
            assert dcelkit.Map(layer).bounds == (0, 0, 6, 1)
            for name, column in layer.table.columns.items():
                kind, old = original.table.columns[name].kind, before.table.columns[name].kind
                found = [meaning(value, kind) for value in column.tolist()]
                wanted = [meaning(value, kind) for value in original.table.columns[name].tolist()]
                assert found == wanted, (name, format)
                if old not in UNTYPED.get(format, ()):
                    assert (column.kind != old) == (repr(name) in said()), (name, format)


def test_timestamps_through_gdal_gain_no_digits(each_binding):  # noqa: F811
    texts = [f"2024-01-02T03:04:{ms // 1000:02}.{ms % 1000:03}000" for ms in range(1, 60_000, 2)][
        ::37
    ]
    layer = layer_of([None] * len(texts), at=Column.of(texts, "datetime"))
    assert through(layer, "fgb").table.columns["at"].tolist() == texts


def test_concatenated_tables_take_a_kind_that_holds_all_values():
    def joined(*parts):
        tables = [Table({"a": Column.of(part)}, len(part)) for part in parts]
        return repr(Table.concatenate(tables).columns["a"].tolist())

    assert joined([1], [None], [2]) == "[1, None, 2]" and joined([1], [0.5]) == "[1.0, 0.5]"
    assert joined([2**60 + 1], [0.5]) == f"[{2**60 + 1}, 0.5]" and joined(["a"], [1]) == "['a', 1]"
