"""Binary OFF and SLC, against bytes that are put together from their specifications."""

import struct
from pathlib import Path

import numpy as np
import pytest
import shapely
from surfaces.solids import CUBE_FACES, CUBE_POINTS, faces_of, off_text

import dcelkit
from dcelkit.formats.reading_meshes import read_surface
from dcelkit.support.errors import InputError

FACES = struct.pack(">5i", 3, 0, 1, 2, 0) + struct.pack(">5i3f", 3, 2, 1, 0, 3, 1, 0, 0.2)
OFF = b"OFF BINARY\n" + struct.pack(">3i9f", 3, 2, 0, 0, 0, 0, 1.5, 0, 0, 0, 1, 0) + FACES


@pytest.mark.parametrize("name", ["a.off", "unnamed"])
def test_binary_off(name):
    Path(name).write_bytes(b"# made here\n" + OFF + b"\n")
    surface = read_surface(name)
    assert surface.xyz.tolist() == [[0, 0, 0], [1.5, 0, 0], [0, 1, 0]]
    assert list(map(list, faces_of(surface))) == [[0, 1, 2], [2, 1, 0]]
    assert surface.facet_color.tolist() == [[-1] * 4, [255, 0, 51, 255]]


def test_binary_off_with_every_prefix():
    rows = [[x, y, 2, 9, 9, 9, 0, 1, 0, 1, 7, 7] for x, y in [(0, 0), (2, 0), (0, 4)]]
    counts = struct.pack(">4i", 2, 3, 2, 0)
    Path("a.off").write_bytes(
        b"STCN4nOFF BINARY # c\n" + counts + np.array(rows, ">f4").tobytes() + FACES
    )
    surface = read_surface("a.off")
    assert surface.xyz.tolist() == [[0, 0, 0], [1, 0, 0], [0, 2, 0]]
    assert surface.vertex_color.tolist() == [[0, 255, 0, 255]] * 3


@pytest.mark.parametrize("data", [OFF[:-4], OFF[:30], OFF + FACES])
def test_binary_off_of_the_wrong_length(data):
    Path("a.off").write_bytes(data)
    with pytest.raises(InputError, match="does not hold the 3 vertices and 2 faces"):
        read_surface("a.off")


def slc(layers, top, kind="PART", gaps=0):
    data = f"-SLCVER 2.0 -UNIT MM -TYPE {kind} -PACKAGE x\r\n\x1a".encode() + b" " * 256
    data += struct.pack("<B8f", 2, 0, 0.1, 0, 0, 1, 0.2, 0, 0)
    for z, rings in layers:
        data += struct.pack("<fI", z, len(rings))
        for ring in rings:
            data += struct.pack("<II", len(ring), gaps) + np.array(ring, "<f4").tobytes()
    return data + struct.pack("<fI", top, 2**32 - 1)


def ring(low, high):
    return [(low, low), (high, low), (high, high), (low, high), (low, low)]


def test_slc_with_an_island_in_a_hole(said):
    layers = [(0.1, [ring(2, 3), ring(1, 4)[::-1], ring(0, 5)]), (0.3, []), (1, [ring(0, 1)])]
    Path("a.slc").write_bytes(slc(layers, 1.2))
    found = dcelkit.read("a.slc")
    assert found.attributes == {"z": [0.1, 1], "thickness": [0.2, 0.2]}
    assert shapely.area(found.geometries).tolist() == [17, 1]
    assert not said()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (slc([(0, [ring(0, 1)])], 1)[:-9], "ends before its top"),
        (slc([(2, [ring(0, 1)])], 1), "do not ascend"),
        (b"Slice V0\nZ 0 1\n", "version 2.0"),
    ],
)
def test_slc_refusals(data, cause):
    Path("a.slc").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        dcelkit.read("a.slc")


def test_slc_gaps_are_told(said):
    Path("a.slc").write_bytes(slc([(0, [[(0, 0), (1, 0), (1, 0), (1, 1), (0, 0)]])], 1, gaps=1))
    assert shapely.area(dcelkit.read("a.slc").geometries).tolist() == [0.5]
    assert "1 gap" in said()


def test_slices_of_two_bodies_as_slc(command):
    cube = np.array(CUBE_POINTS, float)
    cube = (cube - cube.min(0)) / np.ptp(cube, axis=0)
    faces = [*CUBE_FACES, *([v + 8 for v in face] for face in CUBE_FACES)]
    Path("a.off").write_text(off_text([*cube.tolist(), *(cube + 2).tolist()], faces))
    command("mesh", "convert", "a.off", "--slices", 0.5, "-o", "a.slc")
    header, _, rest = Path("a.slc").read_bytes().partition(b"\r\n\x1a")
    assert header.startswith(b"-SLCVER 2.0 -UNIT MM -TYPE PART") and b"-EXTENTS 0.0" in header
    *start, count, gaps = struct.unpack_from("<B4ffIII", rest, 256)
    assert start == [1, 0.5, 0.5, 0, 0, 0.5, 1] and gaps == 0
    first = np.frombuffer(rest, "<f4", 2 * count, 256 + 33).reshape(-1, 2)
    assert shapely.LinearRing(first).is_ccw and (first[0] == first[-1]).all()
    assert rest.endswith(struct.pack("<fI", 3.5, 2**32 - 1))
    found = dcelkit.read("a.slc")
    assert found.attributes == {"z": [0.5, 1, 2.5, 3], "thickness": [0.5] * 4}
    assert shapely.area(found.geometries).tolist() == [1] * 4


def test_contours_are_a_web(command):
    Path("a.asc").write_text("ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 4\n1 5\n1 5\n")
    command("mesh", "convert", "a.asc", "--slices", 2, "-o", "a.slc")
    assert b"-TYPE WEB" in Path("a.slc").read_bytes()
    found = dcelkit.read("a.slc")
    assert shapely.bounds(found.geometries).tolist() == [[1, 0, 1, 4], [3, 0, 3, 4]]
    assert found.attributes["z"] == [2, 4]
