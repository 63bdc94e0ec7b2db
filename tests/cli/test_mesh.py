import csv
import gzip
import io
import json
import math
import subprocess
import sys

import numpy as np
import pytest
from formats.samples import by_gdal
from surfaces.solids import CUBE_FACES, CUBE_POINTS, off_text

from dcelkit.cli.main import invoke

GRID = "ncols 3\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 10\n1 11 21\n1 11 21\n"
ARCS = (
    'name,WKT\nhalf,"CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1 1,2 0),(2 0,0 0)))"\n'
    'base,"POLYGON((0 0,1 -1,2 0,0 0))"\n'
)
MIXED = (
    "MeshVersionFormatted 2\nDimension 3\nVertices 8\n"
    + "".join(f"{x} {y} {z} 0\n" for x, y, z in CUBE_POINTS)
    + "Hexahedra 1\n1 5 7 3 2 6 8 4 9\nTetrahedra 0\nEnd\n"
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The command in this process, in a folder of sample files. Gives its output and its notes."""
    monkeypatch.chdir(tmp_path)
    broken = [CUBE_FACES[0][::-1], *CUBE_FACES[2:]]
    files = {
        "cube.off": off_text(CUBE_POINTS, CUBE_FACES),
        "broken.off": off_text(CUBE_POINTS, broken),
    }
    for name, text in {**files, "slope.asc": GRID, "arcs.csv": ARCS, "box.mesh": MIXED}.items():
        (tmp_path / name).write_text(text)

    def ran(line, status=0):
        ended = invoke(line.split())
        output = capsys.readouterr()
        assert ended == status, output.err
        return output

    return ran


def table(output):
    return list(csv.DictReader(io.StringIO(output.out)))


def test_info(run):
    facts = json.loads(run("mesh info cube.off --json").out)
    whole = {"vertices": 8, "edges": 12, "faces": 6, "components": 1, "borders": 0}
    whole |= {"closed": True, "orientable": True, "area": 6, "volume": 1}
    assert facts == {**whole, "bounds": [0, 0, 0, 1, 1, 1], "by_component": [whole]}
    shown = run("mesh info broken.off")
    assert "none" in shown.out and "1 face wrongly oriented" in shown.err


def test_check_and_repair(run, tmp_path):
    assert "face 0: the face runs the wrong way" in run("mesh check broken.off", 3).out
    run("mesh repair broken.off -o a.obj", 2)
    notes = run(
        "mesh repair broken.off --orient --fill-holes --triangulate --objective area -o a.obj"
    ).err
    assert "filled 1 hole" in notes and "inverted 1 polygon" in notes
    assert run("mesh check a.obj --tolerance 0").out == "No faults.\n"
    facts = json.loads(run("mesh info a.obj --json").out)
    assert (facts["faces"], facts["volume"]) == (12, 1)
    (tmp_path / "a.obj").write_text("v 0 0 0\nf 1 2 3\n")
    assert json.loads(run("mesh check a.obj --json", 3).out)["counts"] == {"reference": 1}


def test_convert(run):
    assert "triangulated" in run("mesh convert cube.off -o a.STL").err
    assert run("mesh convert a.STL -f stl --ascii").out.count("endfacet") == 12
    assert "cannot tell" in run("mesh convert cube.off -o a.ply", 1).err
    assert "needs --slices" in run("mesh convert cube.off -f csv", 2).err
    assert "no such file" in run("mesh convert cubes.off -o a.stl", 1).err


def test_contours_of_a_grid_keep_its_crs(run):
    layer = json.loads(run("mesh convert slope.asc --slices 10 --crs EPSG:27700").out)
    assert "27700" in layer["crs"]["properties"]["name"]
    for feature, z in zip(layer["features"], (10, 20), strict=True):
        assert feature["properties"] == {"z": z}
        assert {x for x, _ in feature["geometry"]["coordinates"]} == {z - 1}


def test_mesh_traverse(run):
    faces = table(run("mesh traverse cube.off -f csv --area --wkt"))
    assert sorted(row["face_id"] for row in faces) == list("012345")
    assert all(float(row["area"]) == 1 and row["wkt"].startswith("POLYGON Z ((") for row in faces)
    (cell,) = json.loads(run("mesh traverse box.mesh").out)["features"]
    assert cell["properties"] == {"cell_id": 0, "reference": 9}
    assert len(cell["geometry"]["coordinates"]) == 6
    assert run("mesh traverse box.mesh -f csv --fields=").out == "cell_id\n0\n"
    lines = run(
        "mesh traverse box.mesh --report vertices -f geojsonseq --crs 3857"
    ).out.splitlines()
    assert max(json.loads(line)["geometry"]["coordinates"] for line in lines) == pytest.approx(
        [8.983e-6, 8.983e-6, 1], rel=1e-3
    )
    assert "not convex" in run("mesh traverse broken.off", 1).err
    assert "no cells" in run("mesh traverse cube.off --report cells", 1).err
    for name in ("a.shp", "a.dcel", "a.ply"):
        error = run(f"mesh traverse cube.off -o {name}", 1).err
        assert "with heights" in error and ".gpkg" in error
    assert ".shp" not in run("mesh traverse --help").out


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb"])
@pytest.mark.parametrize("report", ["faces", "edges", "vertices"])
def test_gdal_reads_a_traversal_back_with_its_heights(run, name, report):
    line = f"mesh traverse cube.off --crs EPSG:3857 --report {report}"
    expected = json.loads(run(line).out)["features"]
    run(f"{line} -o {name}")
    geometries, rows, crs = by_gdal(name)
    assert crs.code() == "EPSG:3857"
    for geometry, row, same in zip(geometries, rows, expected, strict=True):
        assert row == same["properties"]
        points = geometry.__geo_interface__["coordinates"]
        assert np.array_equal(points, same["geometry"]["coordinates"])


def test_a_terrain_is_a_map_in_any_of_its_files(run):
    run("mesh convert slope.asc -o mesh.dcel")
    run("mesh convert slope.asc -o slope.stl")
    run("build slope.asc -o map.dcel")
    for name in ("slope.asc", "slope.stl", "mesh.dcel", "map.dcel"):
        assert len(table(run(f"traverse {name} -f csv"))) == 4
        inside, outside = table(run(f"locate {name} --point 2.5,7 --point 50,0"))
        assert (float(inside["z"]), outside["z"]) == (3.5, "")
        assert json.loads(run(f"mesh info {name} --json").out)["vertices"] == 6


def test_a_terrain_is_known_by_its_content(run, tmp_path, cli):
    (tmp_path / "grid.prj").write_text("EPSG:27700")
    for format in ("off", "obj", "quad", "stl", "asc"):
        if format != "asc":
            run(f"mesh convert slope.asc -o slope.{format}")
        data = (tmp_path / f"slope.{format}").read_bytes()
        (tmp_path / "grid.txt").write_bytes(data)
        (tmp_path / "grid.asc.gz").write_bytes(gzip.compress(data))
        for name in ("grid.txt", "grid.asc.gz"):
            assert table(run(f"locate {name} --point 2.5,7"))[0]["z"] == "3.5"
            assert "27700" in run("traverse grid.txt").out
    assert len(cli("traverse", "-f", "csv", stdin=GRID).stdout.splitlines()) == 5
    normals_first = "vn 0 0 1\nv 0 0 0\nv 2 0 0\nv 0 3 0\nf 1//1 2//1 3//1\n"
    assert json.loads(cli("mesh", "info", "--json", stdin=normals_first).stdout)["area"] == 3


@pytest.mark.parametrize("word", ["v", "g", "solid", "OFF", "dx"])
def test_a_column_named_like_a_keyword_makes_no_mesh(run, tmp_path, word):
    (tmp_path / "a.txt").write_text(f"{word}\twkt\n7\tPOLYGON((0 0,1 0,0 1,0 0))\n")
    assert table(run("traverse a.txt -f csv"))[0][word] == "7"


def test_any_layer_of_triangles_with_heights_is_a_terrain(run, tmp_path):
    low, high = "((0 0 0,1 0 1,0 1 2,0 0 0))", "((1 0 1,1 1 5,0 1 2,1 0 1))"
    for rows, feature in [
        (f'a,"MULTIPOLYGON Z ({low},{high})"', "1"),
        (f'b,"POLYGON Z {low}"\nc,\na,"POLYGON Z {high}"', "2"),
    ]:
        (tmp_path / "a.csv").write_text(f"name,wkt\n{rows}\n")
        (row,) = table(run("locate a.csv --point 0.75,0.75"))
        assert (row["feature_id"], row["name"], row["z"]) == (feature, "a", "3.25")


def test_a_triangle_without_area_covers_nothing(run, tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 4\nv 0 1 0\nv 2 0 0\nf 1 2 4\nf 1 2 3\n")
    assert [row["feature_id"] for row in table(run("traverse a.obj -f csv"))] == ["1"]
    rows = table(run("locate a.obj --point 0.5,0 --point 1.5,0"))
    assert [(row["feature_id"], row["z"]) for row in rows] == [("1", "2.0"), ("", "")]


def test_a_table_of_only_curved_rows_is_read(run, tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(ARCS.splitlines()[:2]))
    (row,) = table(run("traverse a.csv -f csv --area"))
    assert float(row["area"]) == pytest.approx(math.pi / 2)
    assert table(run("locate a.csv --point 1,0.5"))[0]["name"] == "half"


def test_traverse_keeps_arcs_and_other_commands_say_that_they_do_not(run):
    kept = run("traverse arcs.csv -f csv --wkt --area --start 1,0.9")
    half, base = table(kept)
    assert (float(half["area"]), half["name"], kept.err) == (pytest.approx(math.pi / 2), "half", "")
    assert "CIRCULARSTRING (2.0 0.0,1.0 1.0,0.0 0.0)" in half["wkt"]
    assert base["wkt"].startswith("POLYGON ((")
    assert len(table(run("traverse arcs.csv -f csv --report edges --wkt"))) == 4
    assert "no arcs" in run("traverse arcs.csv").err
    assert "--clip" in run("traverse arcs.csv --window 0,0,1,1 --clip", 1).err
    assert "1 arc into segments" in run("info arcs.csv").err


def test_standard_input(cli):
    assert "CIRCULARSTRING" in cli("traverse", "-f", "csv", "--wkt", stdin=ARCS).stdout
    assert "base" in cli("traverse", "-f", "csv", stdin="name,WKT\n" + ARCS.splitlines()[2]).stdout
    assert (
        cli("mesh", "convert", "-f", "obj", stdin=off_text(CUBE_POINTS, CUBE_FACES)).stdout.count(
            "f "
        )
        == 6
    )


def test_help_and_planar_commands_import_no_mesh_code(tmp_path):
    (tmp_path / "a.csv").write_text("name,WKT\n" + ARCS.splitlines()[2])
    script = (
        "import sys; from dcelkit.cli.main import invoke\n"
        "assert invoke(['mesh', 'convert', '--help']) == 0 and 'numpy' not in sys.modules\n"
        "assert invoke(['traverse', 'a.csv']) == 0 and 'dcelkit.surfaces' not in sys.modules"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True).returncode
        == 0
    )


@pytest.mark.parametrize(("east", "is_across"), [(900_000, True), (600_000, False)])
def test_a_mesh_across_180_gets_a_warning(command, tmp_path, east, is_across):
    corners = f"500000 0 1\n{east} 0 1\n500000 9 1\n500000 0 5\n"
    (tmp_path / "a.off").write_text(f"OFF\n4 4 0\n{corners}3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n")
    done = command("mesh", "traverse", "a.off", "--crs", "32660", "--to-crs", "4326")
    assert ("crosses 180" in done.stderr) == is_across
