import re
import sys
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import shapely
from awkward import NAMED, SAMPLES, built, write_geojson
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from shapely import LineString, MultiPolygon, Point, box

import dcelkit
from dcelkit.api.plot import plot
from dcelkit.pictures import diagrams, page
from dcelkit.pictures.plotting import thumbnail
from dcelkit.support.errors import InputError

pytestmark = pytest.mark.usefixtures("maps")


def texts(path):
    """All but the scale bar's."""
    found = [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]
    return [text for text in found if not re.fullmatch(r" *[\d.,]+ k?m( at .*)?", text)]


def drawn(map, **options):
    return plot(map, ax=page.new_axes(), **{"size": 600, **options})


def colors_at(axes, *points):
    axes.figure.canvas.draw()
    pixels = np.asarray(axes.figure.canvas.buffer_rgba())[::-1, :, :3]
    return [tuple(pixels[y, x].tolist()) for x, y in axes.transData.transform(points).astype(int)]


def legend(axes):
    """The colour of each line."""
    pairs = zip(axes.get_legend().get_texts(), axes.get_legend().legend_handles, strict=True)
    return {
        text.get_text(): rgb(
            key.get_facecolor() if hasattr(key, "get_facecolor") else key.get_color()
        )
        for text, key in pairs
    }


def rgb(color):
    return tuple(int(255 * part + 0.5) for part in to_rgb(color))


def squares(**columns):
    count = len(next(iter(columns.values())))
    return built([box(i % 10, i // 10, i % 10 + 1, i // 10 + 1) for i in range(count)], columns)


def middles(count):
    return [(i % 10 + 0.5, i // 10 + 0.5) for i in range(count)]


WHITE = (255, 255, 255)


def test_text_stays_text(command, tmp_path):
    names = ["$x^{$", "<script>&", "_under", "bell\a", None]
    write_geojson(tmp_path / "m.geojson", [box(i, 0, i + 1, 1) for i in range(5)], name=names)
    options = ["--color", "name", "--label", "name", "--title", "$5 & $6"]
    command("plot", "m.geojson", *options, "-o", "m.svg")
    shown = [*names[:3], "bell\\x07"]
    assert sorted(texts("m.svg")) == sorted(["$5 & $6", "name", *shown, *shown, "no value"])


def test_numbers_get_steps(command, tmp_path):
    write_geojson(tmp_path / "m.geojson", [box(i, 0, i + 1, 1) for i in range(16)], n=range(16))
    command("plot", "m.geojson", "--color", "n", "-o", "m.svg")
    steps = [f"{low} to {low + 1}" for low in range(0, 16, 2)]
    assert texts("m.svg") == ["n", "(quantiles)", *steps]
    command(
        "plot", "m.geojson", "--color", "n", "--breaks", "1,5", "--palette", "reds", "-o", "m.svg"
    )
    assert texts("m.svg") == ["n", "(given breaks)", "under 1", "1 to under 5", "5 and over"]
    command("plot", "m.geojson", "--color", "n", "--breaks", "equal", "--classes", 2, "-o", "m.svg")
    assert texts("m.svg") == ["n", "(equal intervals)", "0 to under 7.5", "7.5 to 15"]
    command("plot", "m.geojson", "--color", "n", "--categorical", "-o", "m.svg")
    assert texts("m.svg") == ["n", *map(str, range(16))]


def test_text_that_spells_numbers_gets_classes_if_asked_or_if_there_are_many(said):
    few, many = squares(n=["10", "9", "", "1.5"]), squares(n=[str(n) for n in range(80)])
    assert list(legend(drawn(few, color="n"))) == ['""', "1.5", "9", "10"]
    assert list(legend(drawn(few, color="n", breaks=[5]))) == ["under 5", "5 and over", "no value"]
    assert not said()
    assert next(iter(legend(drawn(many, color="n")))) == "0 to 9"
    assert "read as numbers" in said()


def test_each_category_has_its_own_colour_and_the_legend_shows_it():
    names = [f"zone {i}" for i in np.random.default_rng(0).permutation(57)] + [
        "Éire",
        "east",
        "Faro",
    ]
    axes = drawn(squares(name=names), color="name", size=1200)
    keys = legend(axes)
    assert list(keys) == ["east", "Éire", "Faro", *(f"zone {i}" for i in range(57))]
    assert colors_at(axes, *middles(60)) == [keys[name] for name in names]
    assert len(set(keys.values())) == 60


def test_too_many_categories_to_list_still_differ():
    axes = drawn(squares(name=[f"n{i}" for i in range(200)]), color="name", size=900)
    assert list(legend(axes)) == ["200 values, too many to list"]
    assert len(set(colors_at(axes, *middles(200)))) == 200


def test_given_colours_and_too_few_of_them(said):
    map = squares(n=[1, 5, 10, None], kind=list("abcd"))
    axes = drawn(map, color="n", breaks=[5, 10], palette="red, #00f,lime")
    assert colors_at(axes, *middles(4)) == [
        (255, 0, 0),
        (0, 0, 255),
        (0, 255, 0),
        legend(axes)["no value"],
    ]
    assert colors_at(drawn(map, palette="tan"), (0.5, 0.5)) == [rgb("tan")]
    assert not said()
    assert len(set(legend(drawn(map, color="kind", palette=["red", "blue"])).values())) == 4
    assert "too few colours for 4 values" in said()


def test_an_overlap_has_the_colour_of_the_first_feature():
    map = built([box(0, 0, 2, 2), box(1, 0, 4, 2), box(3, 0, 5, 2)], {"kind": ["b", "a", "b"]})
    axes = drawn(map, color="kind")
    assert colors_at(axes, (1.5, 1), (3.5, 1), (4.5, 1)) == [legend(axes)[kind] for kind in "bab"]


def test_lines_and_points_take_their_colours():
    map = built([LineString([(0, 0), (4, 0)]), Point(2, 2)], {"kind": ["a", "b"]})
    axes = drawn(map, color="kind", size="4in")
    assert colors_at(axes, (2, 0), (2, 2)) == list(legend(axes).values())


@pytest.mark.parametrize(("crs", "aspect"), [("EPSG:3857", 2), ("EPSG:4326", 1)])
def test_the_aspect_is_right_and_holes_are_empty(command, tmp_path, crs, aspect):
    write_geojson(tmp_path / "m.geojson", [box(0, 58, 8, 62) - box(3, 59, 5, 61)])
    command("plot", "m.geojson", "--crs", crs, "--no-scale-bar", "-o", "m.png")
    inked = (imread(tmp_path / "m.png")[..., :3] < 0.99).any(axis=2)
    assert inked.any(axis=0).sum() / inked.any(axis=1).sum() == pytest.approx(aspect, rel=0.01)
    assert not inked[inked.shape[0] // 2, inked.shape[1] // 2]


def test_points_traces_and_faults_are_drawn_over(command, tmp_path):
    (tmp_path / "p.csv").write_text("x,y\n1,1\n12.5,2\n")
    command("locate", "a.geojson", "p.csv", "--walk", "celestial", "--trace", "t.geojson")
    command("check", "a.geojson", "-o", "f.geojson", status=3)
    command("check", "a.geojson", "-o", "f.csv", status=3)
    for faults in ("f.geojson", "f.csv"):
        over = ["--over", "p.csv", "--over", "t.geojson", "--over", faults]
        command("plot", "a.geojson", "--show", "triangles", *over, "-o", "m.svg")
        assert texts("m.svg") == ["triangles", "p.csv", "t.geojson", "gap (1)"]


def test_a_table_of_points_or_of_geometries_is_a_map_and_a_layer(command, tmp_path):
    (tmp_path / "p.csv").write_text("lon,lat,kind\n1,1,a\n3,2,b\n")
    (tmp_path / "l.csv").write_text('wkt\n"LINESTRING (1 1, 3 2)"\n')
    command("plot", "p.csv", "--color", "kind", "--over", "l.csv", "-o", "m.svg")
    assert texts("m.svg") == ["kind", "a", "b", "l.csv"]


def test_each_kind_of_fault_has_its_own_mark():
    map = built([*NAMED["hole"][0], box(3, 3, 5, 5), "POLYGON ((6 0, 8 2, 8 0, 6 2, 6 0))"])
    axes = drawn(map, over=dcelkit.check(map))
    assert list(legend(axes)) == ["gap (1)", "invalid (1)", "overlap (1)"]
    assert len({key.get_marker() for key in axes.get_legend().legend_handles}) == 3


def test_a_layer_on_top_tints_nothing_and_points_show_on_their_own_colour():
    map, over = built([box(0, 0, 9, 9)]), {"zone": built([box(1, 1, 8, 8)])}
    assert colors_at(drawn(map, over=over), (4, 4)) == colors_at(drawn(map), (4, 4))
    axes = drawn(map, over=built([Point(4, 4)]), palette="#d7191c", size="3in")
    assert legend(axes) == {"layer 1": rgb("#d7191c")}
    assert WHITE in colors_at(axes, *((x, 4) for x in np.linspace(4, 4.5, 50)))


def test_a_layer_in_another_crs_lands_on_its_ground(said):
    map = built([box(10, 50, 12, 52)], crs=4326)
    spot = built([Point(pyproj.Proj(3857)(11.5, 51.5))], crs=3857)
    axes = drawn(map, over=spot, to_crs=32632)
    assert colors_at(axes, pyproj.Proj(32632)(11.5, 51.5)) == [legend(axes)["layer 1"]]
    drawn(map, over=spot, window=(10, 50, 11, 51))
    assert "layer 1: none of it lies within the picture" in said()


def test_a_map_on_both_sides_of_180_is_framed_in_one_piece():
    islands = MultiPolygon([box(175, 50, 180, 55), box(-180, 50, -170, 55)])
    map = built([islands, box(-160, 50, -140, 60)], crs=4326)
    axes = drawn(map, over=built([Point(177, 52)], crs=4326))
    assert axes.get_xlim() == pytest.approx((-185, -140), abs=1)
    seam, inside, dot = colors_at(axes, (-180, 52), (-150, 52), (-183, 52))
    assert (seam, dot) == (inside, legend(axes)["layer 1"])
    world = built([box(-170, 0, -5, 9), box(20, 0, 175, 9)], crs=4326)
    assert drawn(world).get_xlim() == pytest.approx((-170, 175), abs=8)


@pytest.mark.parametrize("window", [(170, -5, -170, 5), (170, -5, 190, 5), (-190, -5, -170, 5)])
def test_a_window_may_cross_180_and_the_legend_lists_what_is_in_it(window):
    shapes = [box(160, -9, 180, 9), box(-180, -9, -175, 9), box(0, -9, 9, 9)]
    axes = drawn(built(shapes, {"name": list("abc")}, crs=4326), color="name", window=window)
    west = window[0]
    assert axes.get_xlim() == (west, west + 20)
    assert list(legend(axes)) == ["a", "b"]
    found = colors_at(axes, (west + 5, 0), (west + 12, 0), (west + 17, 0))
    assert found == [*legend(axes).values(), WHITE]


def test_a_window_is_in_the_crs_of_the_map(said):
    states = dcelkit.read(SAMPLES / "states.geojson")
    axes = drawn(states, color="state", window=(-110, 36, -108, 38), to_crs=5070)
    assert list(legend(axes)) == ["Arizona", "Colorado", "New Mexico", "Utah"]
    assert colors_at(axes, pyproj.Proj(5070)(-108.5, 37.5)) == [legend(axes)["Colorado"]]
    drawn(states, color="state", label="state", window=(0, 0, 1, 1))
    assert "there is nothing in the window" in said()


@pytest.mark.parametrize(
    ("crs", "corners", "ending"),
    [
        (4326, (0, 50, 20, 70), "km at 60°N"),
        (3857, (0, 8.0e6, 1e6, 9.2e6), "km at the centre"),
        (2263, (980_000, 190_000, 985_000, 195_000), "00 m"),
    ],
)
def test_the_scale_bar_is_as_long_on_the_ground_as_it_says(crs, corners, ending):
    axes = drawn(built([box(*corners)], crs=crs))
    (text,), (bar,) = axes.texts, axes.lines
    assert text.get_text().endswith(ending)
    number, unit = text.get_text().split()[:2]
    x, y, half = np.mean(corners[::2]), np.mean(corners[1::2]), np.ptp(bar.get_xdata()) / 2
    ends = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(
        [x - half, x + half], [y, y]
    )
    metres = float(number.replace(",", "")) * {"m": 1, "km": 1000}[unit]
    assert pyproj.Geod(ellps="WGS84").line_length(*ends) == pytest.approx(metres, rel=0.002)
    assert not drawn(built([box(*corners)])).lines


def test_labels_lie_in_their_features_and_do_not_cover_each_other(said):
    horseshoe = box(0, 0, 9, 9) - box(2, 2, 9, 7)
    specks = [box(5 + i / 50, 4, 5.01 + i / 50, 4.01) for i in range(3)]
    axes = drawn(built([*specks, horseshoe], {"name": ["a1", "a2", "a3", "shoe"]}), label="name")
    places = {text.get_text(): text.xy for text in axes.texts}
    assert len(places) == 2
    assert shapely.contains_xy(horseshoe, *places["shoe"])
    assert "2 of 4 labels fit" in said()


@pytest.mark.parametrize(
    ("size", "pixels"),
    [("1001x777", (777, 1001)), ("4x3in", (900, 1200)), ("10.16cm,5.08cm", (600, 1200))],
)
def test_the_size_is_exact_and_nothing_is_cut_off(command, size, pixels):
    title = "A title that is a good deal wider than the map, and than the page too"
    command("plot", "a.geojson", "--color", "name", "--title", title, "--size", size, "-o", "m.png")
    image = imread("m.png")
    assert image.shape[:2] == pixels
    assert image[[0, -1]].min() == image[:, [0, -1]].min() == 1


@pytest.mark.parametrize("name", ["m.pdf", "m.svg"])
def test_the_same_map_gives_the_same_bytes(command, tmp_path, name):
    found = []
    for _ in range(2):
        assert not command("plot", "a.geojson", "--color", "name", "-o", name).stderr
        found.append((tmp_path / name).read_bytes())
    assert found[0] == found[1]
    assert found[0].startswith({"m.pdf": b"%PDF", "m.svg": b"<?xml"}[name])


def test_letters_that_no_font_has_get_one_warning(command):
    done = command("plot", "a.geojson", "--title", "\U00013000\U00013001", "-o", "m.png")
    assert done.stderr.count("no installed font") == 1


def test_a_figure_is_saved_at_its_size_and_takes_a_colour_map():
    axes = plot(squares(n=[1, 2]), color="n", size="1200x800", palette=pyplot.get_cmap("Blues"))
    axes.figure.savefig("saved.png")
    pyplot.close(axes.figure)
    assert imread("saved.png").shape[:2] == (800, 1200)


def test_axes_are_returned_and_may_be_given():
    figure, (left, right) = pyplot.subplots(1, 2)
    place = left.get_position(original=True).bounds
    assert plot(squares(n=[1, 2]), color="n", title="Left", ax=left) is left
    assert (left.get_title(), list(legend(left))) == ("Left", ["1", "2"])
    assert left.get_position(original=True).bounds == place
    assert not right.has_data()
    own = plot(squares(n=[1, 2]))
    assert own.figure is pyplot.gcf() is not figure
    pyplot.close("all")


@pytest.mark.parametrize("name", NAMED)
def test_a_thumbnail_of_any_map(name, tmp_path):
    (tmp_path / "t.png").write_bytes(thumbnail(built(NAMED[name][0])))
    image = imread("t.png")
    assert image.shape[:2] == (240, 360)
    assert (image.min() < 1) == (any(NAMED[name][1]) or "line" in name)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"palette": "virdis"}, "Did you mean 'viridis'"),
        ({"color": "n", "breaks": "5,1"}, "rising numbers"),
        ({"color": "n", "breaks": "quantil"}, "Did you mean 'quantile'"),
        ({"color": "n", "breaks": [1], "classes": 3}, "one or the other"),
        ({"color": "n", "classes": 3, "categorical": True}, "one or the other"),
        ({"color": "n", "classes": 1}, "from 2 to 20"),
        ({"color": "name", "classes": 3}, "only numbers"),
        ({"classes": 3}, "need a field"),
        ({"label": "nam"}, "Did you mean 'name'"),
        ({"size": "8x6"}, "8x5in"),
        ({"size": 150, "color": "name"}, "no room"),
        ({"window": (5, 0, 1, 1)}, "inside out"),
        ({"window": (0, 0, 1)}, "west, south, east and north"),
        ({"show": "trees"}, "no structure"),
    ],
)
def test_what_cannot_be_drawn_is_refused(options, said):
    with pytest.raises(InputError, match=said):
        drawn(squares(n=[1, 2], name=["a long name", "b"]), **options)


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
