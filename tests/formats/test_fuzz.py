"""Damaged files give a sound result or an InputError. DCELKIT_FUZZ_ROUNDS makes the run longer."""

import json
import os
import random
import struct
from pathlib import Path

import numpy as np
import pytest
import shapely
from formats.samples import collection, dbf, feature, polygon, record, shapefile, square

import dcelkit
from dcelkit.features.crs import WGS84
from dcelkit.features.table import Table
from dcelkit.formats.common.draft import Draft
from dcelkit.formats.common.finishing import finish
from dcelkit.formats.common.points import CsvStyle, ReadOptions
from dcelkit.formats.meshes.slc import slc_chunks
from dcelkit.formats.reading import read_layer
from dcelkit.formats.reading_meshes import read_surface
from dcelkit.formats.reading_points import open_points
from dcelkit.formats.wkb.reader import outlines_from_wkb
from dcelkit.formats.writing import write_layers
from dcelkit.formats.writing_meshes import write_surface
from dcelkit.geometry.shapes import HOLE
from dcelkit.jobs.meshes import describe
from dcelkit.support.errors import InputError
from dcelkit.surfaces.slices import cross_sections

ROUNDS = int(os.environ.get("DCELKIT_FUZZ_ROUNDS", "150"))
TOKENS = [b"[", b"]", b"{", b"}", b",", b'"', b"\\", b"[]", b"null", b"-", b"1e9", b"\0", b"\xff"]
TOKENS += [
    b"(",
    b")",
    b"\n",
    b"\r",
    b" ",
    b";",
    b"#",
    b"0",
    b"7",
    b"F",
    b"nan",
    b"1e999",
    b"9" * 20,
]
WORDS = [
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\x7f\xff\xff\xff",
    b"\0\0\0\0",
    b"\0\0\xf8\x7f",
]
SHAPES = [
    "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 7 1, 7 3, 5 1))",
    "GEOMETRYCOLLECTION (MULTIPOINT (1 2, 3 4), MULTILINESTRING ((0 0, 1 1)))",
    "MULTIPOLYGON Z (((0 0 1, 1 0 1, 1 1 2, 0 0 1)))",
]
POINTS = [(0, 0, 0), (3, 0, 0), (0, 2, 0), (0, 0, 1)]
FACES = [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)]


def mutated(data, generator, keep_length):
    data = bytearray(data)
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(data))
        if not keep_length:
            data[at : at + generator.randrange(6)] = generator.choice([b"", *TOKENS])
        elif generator.random() < 0.2:
            data[at : at + 4] = generator.choice(WORDS)
        else:
            data[at] = generator.choice([0, 1, 2, 5, 31, 255, generator.randrange(256)])
    return bytes(data[: generator.randrange(len(data))] if generator.random() < 0.1 else data)


def results(path, read, rounds=ROUNDS // 3):
    """What `read` gives for each damaged copy of the file that it does not refuse."""
    original = Path(path).read_bytes()
    read(path)
    generator = random.Random(path)
    for _ in range(rounds):
        Path(path).write_bytes(mutated(original, generator, keep_length=b"\0" in original))
        try:
            yield read(path)
        except InputError as error:
            assert str(error).startswith(path)


def make_maps():
    rings = [square(0, 0, 9), square(1, 1, 5)[::-1], square(2, 2)]
    types = [(b"C", 4, b"ab"), (b"N", 4, b"12"), (b"D", 8, b"20240101"), (b"L", 1, b"T")]
    table = dbf([(t, t, width, 0) for t, width, _ in types], [[cell for *_, cell in types]] * 2)
    shapefile([record(rings), record(rings[:1], 15, [1] * 5, [2] * 5)], table)
    shapefile([record(rings, 31, [1] * 15, part_types=[0, 1, 4])], stem="patch")
    os.remove("patch.shx")
    parts = {"type": "MultiPolygon", "coordinates": [rings, [[[0, 0, 1.5], [1, 0], [1, 1]]]]}
    document = collection(feature(parts, {"a": [1, "\\"]}, id=1), feature(polygon()))
    Path("map.geojson").write_text(json.dumps(document, separators=(",", ":")))
    objects = {"a": {"type": "Polygon", "arcs": [[0]]}}
    topology = {"type": "Topology", "arcs": rings, "objects": objects}
    Path("map.topojson").write_text(json.dumps(topology))
    arcs = "CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),(2 0,0 0)))"
    hexes = shapely.to_wkb(shapely.from_wkt(SHAPES), hex=True)
    for stem, cells in {"wkt": SHAPES, "wkb": hexes, "arcs": [arcs]}.items():
        rows = [f'{n},"{cell}"' for n, cell in enumerate(cells)]
        Path(f"{stem}.csv").write_text("\n".join(["n,wkt", *rows, "Total,"]))
    Path("map.slc").write_bytes(b"".join(slc_chunks(cross_sections(solid(), 0.3), 0.3)))


def solid():
    lines = [" ".join(map(str, row)) for row in (*POINTS, *((3, *f, 1, 0, 0) for f in FACES))]
    Path("text.off").write_text("\n".join(["OFF", "4 4 0", *lines]))
    return read_surface("text.off")


def check_layer(layer):
    shapes = layer.shapes
    first, stop = shapes.path_start[:-1], shapes.path_start[1:]
    is_ring = shapes.path_kind <= HOLE
    assert np.isfinite(shapes.xy).all() and (first < stop).all()
    assert (shapes.xy[first[is_ring]] == shapes.xy[stop[is_ring] - 1]).all()
    assert HOLE not in shapes.path_kind[np.unique(shapes.feature_start)[:-1]]
    assert write_layers([layer], "out.geojson") == len(shapes)
    assert len(json.loads(Path("out.geojson").read_text())["features"]) == len(shapes)


@pytest.mark.parametrize(
    "path",
    [
        *["map.shp", "map.shx", "map.dbf", "patch.shp", "map.geojson", "map.topojson"],
        *["wkt.csv", "wkb.csv", "arcs.csv", "map.slc"],
    ],
)
def test_maps(path):
    make_maps()
    rounds = ROUNDS // 3 if path.endswith((".csv", ".slc")) else ROUNDS
    for layer in results(path, lambda path: read_layer(path, points=None), rounds):
        check_layer(layer)


@pytest.mark.parametrize("options", [{}, {"byte_order": 0, "flavor": "iso"}])
def test_wkb_as_in_geopackage_and_parquet(options):
    whole = shapely.GeometryCollection(shapely.from_wkt(SHAPES).tolist())
    Path("map.wkb").write_bytes(shapely.to_wkb(whole, **options))

    def read(path):
        data = Path(path).read_bytes()
        outlines = outlines_from_wkb(data, np.array([0]), np.array([len(data)]), path)
        return finish(Draft(outlines, Table({}, 1)), path, points=None)

    for layer in results("map.wkb", read):
        check_layer(layer)


def test_stored_maps():
    dcelkit.write(dcelkit.build(shapely.from_wkt(SHAPES), {"a": ["x", None, "z"]}), "map.dcel")

    def used(path):
        stored = dcelkit.read(path)
        return (
            stored.attributes,
            dcelkit.locate(stored, [(8, 4)]).feature_id.tolist(),
            stored.features,
        )

    for attributes, found, layer in results("map.dcel", used):
        assert (attributes, found) == ({"a": ["x", None, "z"]}, [0])  # checksums let no change by
        check_layer(layer)


@pytest.mark.parametrize("path", ["points.csv", "hex.csv", "points.geojsonl"])
def test_points(path):
    Path("points.csv").write_text('id,lon,lat\n"a ""b""",1.5,2\r\nc,"3,5",8°30\'N\nd,,\ne,1e1,-4\n')
    Path("hex.csv").write_text(f"id;geom\n1;{shapely.Point(1, 2, 3).wkb_hex}\n2;POINT (1 2)\n")
    row = feature({"type": "Point", "coordinates": [1.5, 2]}, {"a": ["\\", {}], "b": 1})
    Path("points.geojsonl").write_text(f"{json.dumps(row)}\n" * 3)

    def read(path):
        source = open_points(path, ReadOptions(), WGS84)
        batches = [load() for load in source.loaders(CsvStyle())]
        return [(b.xy, b.table(), b.csv_rows(source.columns, CsvStyle())[0]) for b in batches]

    for batches in results(path, read):
        for xy, table, rows in batches:
            assert len(xy) == len(table.records()) == len(rows.start)


@pytest.mark.parametrize(
    "path", ["text.off", "binary.off", "text.stl", "binary.stl", "a.obj", "a.asc", "mesh.dcel"]
)
def test_meshes(path):
    for name, format in [("text.stl", "ascii-stl"), ("binary.stl", "stl"), ("a.obj", "obj")]:
        write_surface(solid(), name, format)
    write_surface(solid(), "mesh.dcel", "dcel")
    faces = b"".join(struct.pack(">5i3f", 3, *face, 3, 1, 0, 0) for face in FACES)
    counts = b"OFF BINARY\n" + struct.pack(">3i", 4, 4, 0)
    Path("binary.off").write_bytes(counts + np.array(POINTS, ">f4").tobytes() + faces)
    Path("a.asc").write_text("ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n4 5 6")
    for surface in results(path, read_surface):
        assert np.isfinite(surface.xyz).all()
        assert set(surface.corner_vertex.tolist()) <= set(range(len(surface.xyz)))
        assert describe(surface)["faces"] == surface.facet_count
