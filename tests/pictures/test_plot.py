import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from awkward import NAMED, built, write_geojson
from matplotlib.image import imread
from shapely import box

from dcelkit.pictures import diagrams

pytestmark = pytest.mark.usefixtures("maps")


def texts(path):
    return [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]


def test_the_legend_keeps_text_as_text(command, tmp_path):
    names = ["<script>&", "$x^{$", "_under", "bell\a", None]
    write_geojson(tmp_path / "m.geojson", [box(i, 0, i + 1, 1) for i in range(5)], name=names)
    command("plot", "m.geojson", "--color", "name", "-o", "m.svg")
    assert texts(tmp_path / "m.svg") == ["name", *names[:3], "bell\\x07", "no value"]


def test_numbers_get_steps(command, tmp_path):
    write_geojson(tmp_path / "m.geojson", [box(i, 0, i + 1, 1) for i in range(16)], n=range(16))
    command("plot", "m.geojson", "--color", "n", "-o", "m.svg")
    assert texts(tmp_path / "m.svg")[1:] == [f"{low} to {low + 1}" for low in range(0, 16, 2)]


@pytest.mark.parametrize(("crs", "aspect"), [("EPSG:3857", 2), ("EPSG:4326", 1)])
def test_the_aspect_is_right_and_holes_are_empty(command, tmp_path, crs, aspect):
    write_geojson(tmp_path / "m.geojson", [box(0, 58, 8, 62) - box(3, 59, 5, 61)])
    command("plot", "m.geojson", "--crs", crs, "-o", "m.png")
    inked = (imread(tmp_path / "m.png")[..., :3] < 0.99).any(axis=2)
    assert inked.any(axis=0).sum() / inked.any(axis=1).sum() == pytest.approx(aspect, rel=0.01)
    assert not inked[inked.shape[0] // 2, inked.shape[1] // 2]


def test_points_traces_and_faults_are_drawn_over(command, tmp_path):
    (tmp_path / "p.csv").write_text("x,y\n1,1\n12.5,2\n")
    command("locate", "a.geojson", "p.csv", "--walk", "celestial", "--trace", "t.geojson")
    command("check", "a.geojson", "-o", "f.geojson", status=3)
    over = ["--over", "p.csv", "--over", "t.geojson", "--over", "f.geojson"]
    command("plot", "a.geojson", "--show", "triangles", *over, "-o", "m.svg")
    assert texts(tmp_path / "m.svg") == ["triangles", "p.csv", "t.geojson", "f.geojson"]


@pytest.mark.parametrize(
    ("show", "key"), [("order", "tree of entries"), ("trapezoids", "trapezoids")]
)
def test_a_piped_map_with_a_structure(cli, tmp_path, show, key):
    cli("plot", "--show", show, "-o", "m.svg", stdin=(tmp_path / "a.geojson").read_bytes())
    assert key in texts(tmp_path / "m.svg")


def test_walls_and_the_tree_of_entries():
    dcel = built(["POLYGON ((0 0, 4 2, 2 4, 0 0))"]).dcel
    walls = diagrams.walls(dcel).xy.reshape(-1, 4).tolist()
    assert [2, 1, 2, 4] in walls
    faces, lines = diagrams.entry_tree(built(NAMED["hole"][0]).dcel)
    assert faces.tolist() == [1, 2]
    assert np.array_equal(lines.xy[2], lines.xy[3])


def test_a_terrain_is_coloured_by_height_and_a_solid_is_shaded(command, tmp_path):
    corners = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n"
    (tmp_path / "solid.off").write_text(
        f"OFF\n4 4 6\n{corners}3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n"
    )
    (tmp_path / "land.off").write_text(f"OFF\n4 1 3\n{corners}3 1 2 3\n")
    command("plot", "land.off", "-o", "land.svg")
    assert texts(tmp_path / "land.svg")[0] == "height"
    command("plot", "solid.off", "-o", "solid.png")
    assert (imread(tmp_path / "solid.png")[..., :3] < 0.99).any(axis=2).mean() > 0.3


def test_without_the_extra_the_message_says_how_to_get_it(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install ".[plot]"' in command("plot", "a.geojson", "-o", "m.png", status=1).stderr
