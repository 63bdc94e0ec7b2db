import logging
import random
import struct
from pathlib import Path

import numpy as np
import pytest
import trimesh
from surfaces.solids import CUBE_FACES, CUBE_POINTS, L_SHAPE, faces_of, holed, off_text, square

from dcelkit.formats.dcel.container import open_container, write_container
from dcelkit.formats.reading_meshes import read_mesh, read_surface
from dcelkit.jobs.meshes import describe
from dcelkit.mesh import Mesh, read, write
from dcelkit.support.errors import InputError, OutputError

FACET = (
    "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n"
)
MEDIT = (
    "MeshVersionFormatted 2\nDimension\n3\n# a comment\nVertices\n4\n0 0 0 0\n1 0 0 0\n0 1 0 0\n"
    "0 0 6 0\nTriangles 1\n1 2 3 5\nCorners 1 1\nTetrahedra\n1\n1 3 2 4 7\nEnd\n"
)
GRID = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n"
# Each is the triangle (0 0 0, 1 0 0, 0 1 0).
TRIANGLES = [
    ("a.off", "# made by hand\nOFF\n3 1 3 # counts\n\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2"),
    ("a.OFF", "3 1 0\r0 0 0 1 0 0 0 1 0\r3\r0 1\r2 7\r"),
    ("a.off", "OFF3 1 0\n0 0 0\n1e0 0 0\n0 +1. 0\n3 0 1 2 255 0 0\n"),
    ("a.off", "STN4OFF 3 1 0\n0 0 0 1 0 0 1 0 0\n2 0 0 2 0 0 1 1 0\n0 4 0 4 0 0 1 0 1\n3 0 1 2\n"),
    ("a.off", "nOFF\n2\n3 1\n0 0\n1 0\n0 1\n3 0 1 2\n"),
    ("a.quad", "QUAD\n0 0 0 1 0 0\n0 1 0 0 1 0\n"),
    ("a.obj", "o a\nv 0 0 0\nv 1 0 0 1\nvt 0 0\nv 0 1 0 # c\nusemtl m\nf 1/1/1 -2//1 \\\n 3/1\n"),
    ("a.stl", f"solid my part #1\n{FACET}endsolid my part\n"),
    ("a.STL", f"SOLID\nENDSOLID\nSOLID\n{FACET.upper().replace('0 0 1', 'nan nan nan')}ENDSOLID"),
    ("unnamed", f"solid\n{FACET}endsolid\n"),
    ("a.stl", f"solid\n{FACET.replace('0 0 1', '-1.#IND00 1.#QNAN0e+000 -nan(ind)')}endsolid"),
    ("a.stl", f"solid\n{FACET.replace('1', '1,0')}"),
]


@pytest.fixture
def file(tmp_path):
    def made(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / name)

    return made


@pytest.mark.parametrize(("name", "text"), TRIANGLES)
@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_spellings_of_one_triangle(file, name, text, encoding):
    mesh = read_surface(file(name, text.encode(encoding)))
    assert (mesh.xyz.tolist(), faces_of(mesh)) == ([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [(0, 1, 2)])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 3\n", "line 6: there is no vertex 3"),
        ("a.off", "OFF\n3 1 0\n0 0 0\n1 x 0\n0 1 0\n3 0 1 2\n", "line 4: expected a coordinate"),
        ("a.off", "OFF\n3 1 0\n0 0 0\n1 0\n0 1 0\n3 0 1 2\n", "line 4: a vertex needs 3"),
        ("a.off", "OFF\n3 2 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n", "line 6: .* after 1 of 2 faces"),
        ("a.off", "OFF\n3 0 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n", "line 6: .* more follow"),
        ("a.off", "OFF\n99999999999 1 0\n0 0 0\n", "line 3: the file ends"),
        ("a.off", "OFF BINARY\n", "this binary OFF ends before its counts"),
        ("a.off", "OFF 3 1 0\n0 0 0\n1 0 0\n0 1 1.#QNAN\n3 0 1 2", "line 4: .*found '1.#QNAN'"),
        ("a.asc", GRID + "1.5 2\n1,200 4\n", "line 7: .*decimals or thousands"),
        ("a.quad", "QUAD\n0 0 0\n1 0 0\n", "line 3: the file ends"),
        ("a.obj", "v 0 0 \\\n0\nv 1 0 0\nv 0 1 0\nf 0 1 2\n", "line 5: there is no vertex 0"),
        ("a.obj", "v 0 0 0\nv 1 0 1_0\n", "line 2: expected a coordinate"),
        ("a.obj", "v 0 0 0\nv 1 0 1e99\n", "not a position"),
        ("a.obj", "<html>\n", "line 1: expected an OBJ statement"),
        ("a.stl", f"solid\n{FACET[:-9]}", "line 7: expected the rest of the facet"),
        (
            "a.stl",
            "solid\n" + FACET.replace("vertex 1 0 0\n", "") + "endsolid",
            "line 6: expected 'vertex'",
        ),
        (
            "a.stl",
            b"solid".ljust(80) + struct.pack("<I", 2) + bytes(70),
            "offset 154: .* 184 bytes",
        ),
        ("a.stl", bytes(80) + struct.pack("<I12fH", 1, *[np.nan] * 12, 0), "offset 84: triangle 0"),
        ("a.mesh", MEDIT.replace("1 3 2 4 7", "1 3 2 5 7"), "line 16: there is no vertex 5"),
        ("a.mesh", MEDIT.replace("Corners", "Prisms"), "line 13: Prisms are not read"),
        ("a.asc", GRID + "1 2\n3\n", "line 7: the file ends after 1 of 2 rows"),
        ("a.asc", GRID + "1 2\n3 4,5,6\n", "line 7: expected a height"),
        ("a.asc", GRID.replace("cellsize 1\n", "") + "1 2 3 4", "line 5: .* cellsize"),
        ("a.off", "", "empty"),
    ],
)
def test_malformed_files_name_the_place(file, name, text, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_mesh(file(name, text))


def test_mutated_files_are_read_or_refused(file):
    rng = random.Random(0)
    binary = b"solid".ljust(80) + struct.pack("<I12fH", 1, *range(12), 0)
    texts = [*TRIANGLES[:-1], ("a.mesh", MEDIT), ("a.asc", GRID + "1 2 3 4")]
    samples = [("a.stl", binary), *((name, text.encode()) for name, text in texts)]
    pieces = [
        b"",
        b"-1",
        b"\n",
        b" ",
        b"#",
        b"9" * 20,
        b"1e999",
        b"nan",
        b"\xff",
        b"0",
        b"\\",
        b"/",
    ]
    refused = 0
    for _ in range(800):
        name, data = rng.choice(samples)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data) + 1)
            data = data[:at] + rng.choice(pieces) + data[at + rng.choice([0, 1, 2, 9, 999]) :]
        try:
            describe(read_surface(file(name, data)))
        except InputError:
            refused += 1
    assert 300 < refused < 800


@pytest.mark.parametrize("name", ["a.off", "a.quad", "a.obj", "a.stl", "ascii.STL", "a.dcel"])
def test_round_trips(tmp_path, name):
    points = CUBE_POINTS * [1 / 3, 1e-7, 1e22] if name != "a.stl" else CUBE_POINTS * 0.75
    mesh = Mesh(points, CUBE_FACES)
    write(mesh, tmp_path / name, ascii=name.startswith("ascii"))
    back = read(tmp_path / name)
    assert sorted(map(back.point, back.vertices())) == sorted(map(tuple, points))
    assert back.facts().volume == pytest.approx(mesh.facts().volume)
    assert back.count("facet") == (12 if name.lower().endswith("stl") else 6)


@pytest.mark.parametrize("name", ["a.off", "a.obj", "a.stl", "ascii.stl"])
def test_files_pass_between_this_and_trimesh(tmp_path, name):
    peer = trimesh.creation.torus(2, 0.5, 12, 8)
    peer.export(tmp_path / name, "stl_ascii" if name == "ascii.stl" else None)
    mesh = read(tmp_path / name)
    assert (mesh.count("vertex"), mesh.facts().volume) == (96, pytest.approx(peer.volume))
    write(mesh, tmp_path / name, ascii=name == "ascii.stl")
    assert trimesh.load(tmp_path / name).volume == pytest.approx(peer.volume)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("a.off", "bridged 1 hole"),
        ("a.obj", "bridged"),
        ("a.quad", "triangulated"),
        ("a.stl", "triangulated"),
    ],
)
def test_a_format_without_holes_gets_the_same_area_and_a_note(tmp_path, caplog, name, said):
    caplog.set_level(logging.INFO, "dcelkit")
    mesh = holed(L_SHAPE, square(2, 0.25, 0.5))
    write(mesh, tmp_path / name)
    facts = read(tmp_path / name).facts()
    assert (facts.area, facts.borders, mesh.holes(0)) == (6.75, 2, [1])
    assert said in caplog.text


def test_colours_reach_the_formats_that_hold_them(tmp_path, file):
    text = "COFF\n3 2 0\n0 0 0 1.0 0 0 1\n1 0 0 0 255 0 255\n0 1 0 0 0 1 255\n"
    text += "3 0 1 2 1.0 0 1.0\n3 2 1 0\n"
    mesh = read(file("in.off", text))
    vertices = {0: (255, 0, 0, 255), 1: (0, 255, 0, 255), 2: (0, 0, 1, 255)}
    for name, entities in [
        ("off", "vf"),
        ("dcel", "vf"),
        ("obj", "v"),
        ("quad", "v"),
        ("stl", "f"),
    ]:
        write(mesh, tmp_path / f"a.{name}")
        back = read(tmp_path / f"a.{name}")
        assert back.field("vertex", "color") == (vertices if "v" in entities else {})
        assert back.field("facet", "color") == ({0: (255, 0, 255, 255)} if "f" in entities else {})


def test_a_binary_stl_that_begins_with_solid_and_has_materialise_colours(file):
    records = [
        struct.pack("<12fH", 0, 0, 1, -0.0, 0, 0, 1, 0, 0, 0, y, 0, bits)
        for y, bits in [(1, 31), (2, 32768)]
    ]
    header = b"solid COLOR=\x01\x02\x03\xff".ljust(80) + struct.pack("<I", 2)
    mesh = read(
        file("a.stl", header + b"".join(records).replace(struct.pack("<f", -0.0), bytes(4), 1))
    )
    assert mesh.count("vertex") == 4
    assert mesh.field("facet", "color") == {0: (255, 0, 0, 255), 1: (1, 2, 3, 255)}


def test_single_precision_is_not_lost_in_silence(tmp_path, caplog):
    write(Mesh(CUBE_POINTS + 1e9, CUBE_FACES), tmp_path / "far.stl")
    assert "moved 7 of the vertices" in caplog.text


def test_mathematica_graphics(tmp_path):
    write(Mesh([(0, 0, 0), (1e-7, 0, 0), (0, 1e22, 0)], [(0, 1, 2)]), tmp_path / "a.m")
    assert "".join((tmp_path / "a.m").read_text().split()) == (
        "Graphics3D[GraphicsComplex[{{0.0,0.0,0.0},{1*^-7,0.0,0.0},{0.0,1*^22,0.0}},"
        "Polygon[{{1,2,3}}]]]"
    )


def test_medit_cells_and_their_surface(file):
    path = file("a.mesh", MEDIT)
    assert read_mesh(path).reference.tolist() == [7]
    assert (read(path).facts().volume, read(path).check()) == (1, [])
    assert read(file("a.mesh", MEDIT.replace("1\n1 3 2 4 7", "0"))).facts().area == 0.5


def test_a_version_1_file_keeps_holes_fields_and_information(tmp_path):
    mesh = read(Path(__file__).with_name("version-1.dcel"))
    for _ in range(2):
        assert (mesh.holes(0), mesh.facts().area, mesh.info) == ([1], 15, {"units": "mm"})
        assert mesh.field("edge", "crease") == {5: True}
        assert mesh.field("facet", "color") == {0: (1, 2, 3, 4)}
        write(mesh, tmp_path / "a.dcel")
        mesh = read(tmp_path / "a.dcel")
    mesh.info["made by"] = object()
    with pytest.raises(OutputError, match="JSON"):
        write(mesh, tmp_path / "a.dcel")


def test_a_dcel_file_with_unsound_arrays_is_refused(tmp_path, file):
    write(read(file("a.off", off_text(CUBE_POINTS, CUBE_FACES))), tmp_path / "a.dcel")
    good = open_container(tmp_path / "a.dcel")
    arrays = {**good.arrays, "corner_vertex": good.arrays["corner_vertex"] + 1}
    write_container(tmp_path / "b.dcel", "mesh", good.facts, arrays)
    with pytest.raises(InputError, match="do not make a mesh"):
        read(tmp_path / "b.dcel")


def test_an_stl_without_its_end_may_be_cut_short(file, said):
    assert read_surface(file("a.stl", f"solid\n{FACET}")).facet_count == 1
    assert "cut short" in said()


def test_a_grid_with_decimal_commas(file):
    text = GRID.replace("cellsize 1", "cellsize 0,5") + "1,5 2\n-1,#IND 1,250\n"
    points = read_surface(file("a.asc", text)).xyz.tolist()
    assert sorted(points) == [[0.25, 0.75, 1.5], [0.75, 0.25, 1.25], [0.75, 0.75, 2]]
