import struct

import numpy as np
import pytest
import shapely
from formats.samples import by_gdal, layer_of, shapes_from_geometries

from dcelkit.formats.common.parts import Parts
from dcelkit.formats.text.splice import Texts
from dcelkit.formats.wkb.reader import outlines_from_wkb
from dcelkit.formats.wkb.writer import wkb_of
from dcelkit.formats.writing import write_layers
from dcelkit.support.errors import InputError

WKTS = [
    "POINT (1 2)",
    None,
    "MULTIPOINT ((1 2), (3 4), (5 6))",
    "LINESTRING (0 0, 1 1)",
    "MULTILINESTRING ((0 0, 1 1), (2 2, 3 2, 4 4))",
    "POLYGON ((0 0, 3 0, 3 3, 0 0), (2 1, 2.5 2, 2.5 1, 2 1))",
    "MULTIPOLYGON (((0 0, 3 0, 3 3, 0 0), (2 1, 2.5 2, 2.5 1, 2 1)), ((5 5, 6 5, 6 6, 5 5)))",
    "GEOMETRYCOLLECTION (POINT (1 2), POLYGON ((0 0, 1 0, 1 1, 0 0)), LINESTRING (0 0, 1 1))",
]
EMPTY = ["POINT EMPTY", "POLYGON EMPTY", "GEOMETRYCOLLECTION (MULTIPOINT (EMPTY, (1 2)))"]


def decoded(cells):
    texts = Texts.of([cell or b"" for cell in cells])
    return outlines_from_wkb(texts.data, texts.start, texts.stop, "a")


def test_we_write_what_geos_writes():
    data, start = wkb_of(Parts(layer_of(WKTS).shapes))
    found = Texts(data, start[:-1], start[1:]).tolist()
    assert [cell or None for cell in found] == shapely.to_wkb(shapely.from_wkt(WKTS)).tolist()


@pytest.mark.parametrize("path", ["a.fgb", "a.gpkg"])
def test_gdal_reads_every_type_among_others(path):
    write_layers([layer_of(WKTS, n=list(range(len(WKTS))))], path)
    assert [shape and shape.wkt for shape in by_gdal(path)[0]] == WKTS


@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("byte_order", [0, 1])
def test_we_read_what_geos_reads(flavor, byte_order):
    flat = shapely.set_srid(shapely.from_wkt(WKTS + EMPTY), 4326)
    geometries = [*flat, *shapely.force_3d(flat, 7), shapely.from_wkt("POINT ZM (1 2 3 4)")]
    options = {"flavor": flavor, "byte_order": byte_order, "include_srid": flavor != "iso"}
    found, wanted = (
        decoded(shapely.to_wkb(geometries, **options)),
        shapes_from_geometries(geometries),
    )
    for name in ("xy", "path_start", "path_kind", "feature_start"):
        assert np.array_equal(getattr(found.shapes, name), getattr(wanted, name))
    z = shapely.get_coordinates(geometries, include_z=True)[:, 2]
    assert np.array_equal(found.z, z, equal_nan=True) and found.has_m


def test_cut_damaged_and_curved(seeds):
    whole = shapely.from_wkt(WKTS[-1]).wkb
    for size in range(1, len(whole)):
        with pytest.raises(InputError, match="feature 1: its geometry is not whole"):
            decoded([whole, whole[:size]])
    with pytest.raises(InputError, match="not whole"):
        decoded([struct.pack("<B2I", 1, 7, 1) * 100_000 + whole])
    with pytest.raises(InputError, match="curves"):
        decoded([struct.pack("<B2I", 1, 8, 0)])
    for random in seeds(300):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[random.integers(len(whole), size=2)] = random.choice([0, 1, 3, 7, 128, 255], 2)
        try:
            shapes = decoded([damaged.tobytes()]).shapes
        except InputError:
            continue
        assert shapes.path_start[-1] == len(shapes.xy) <= len(whole) // 16
