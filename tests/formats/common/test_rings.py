"""Telling a shapefile's holes from its shells."""

import itertools

import numpy as np
import pytest
import shapely
from formats.samples import areas, record, shapefile, square, written_by_gdal

from dcelkit.formats.common.finishing import measured
from dcelkit.formats.common.rings.nesting import nest_rings
from dcelkit.formats.python.objects import shapes_to_shapely
from dcelkit.formats.reading import read_layer
from dcelkit.geometry.shapes import HOLE, SHELL, Shapes


def kinds(*rings):
    return read_layer(shapefile([record(rings)])).shapes.path_kind.tolist()


def nested(rings):
    shapes = Shapes.uniform(np.array(rings, float), SHELL)
    shapes = Shapes(shapes.xy, shapes.path_start, shapes.path_kind, np.array([0, len(rings)]))
    return nest_rings(shapes, *measured(shapes, "rings"), "rings")


def test_any_winding_and_order():
    rings = [square(0, 0, 10), square(1, 1, 6), square(2, 2, 2), square(20, 0)]
    records = [
        record([ring[::turn] for ring, turn in zip(order, turns, strict=True)])
        for order in itertools.permutations(rings)
        for turns in itertools.product((1, -1), repeat=4)
    ]
    shapes = shapes_to_shapely(read_layer(shapefile(records)).shapes)
    assert shapely.is_valid(shapes).all() and set(shapely.area(shapes)) == {100 - 36 + 4 + 1}


def test_a_hole_wound_like_a_shell_is_a_hole_with_a_warning(said):
    assert kinds(square(0, 0, 3), square(1, 1)) == [SHELL, HOLE]
    assert "wound like a shell" in said()


def test_nested_shells_stay_shells_in_a_file_that_winds_its_holes_properly(said):
    proper = record([square(0, 0, 3), square(1, 1)[::-1]])
    layer = read_layer(shapefile([proper, proper, record([square(0, 0, 3), square(1, 1)])]))
    assert layer.shapes.path_kind.tolist() == [SHELL, HOLE, SHELL, HOLE, SHELL, SHELL]
    assert "first in feature 2" in said()


NOTCHED = [(0, 0), (0, 9), (4, 9), (4, 4), (5, 4), (5, 9), (9, 9), (9, 0), (0, 0)]


@pytest.mark.parametrize(
    ("inner", "kind"),
    [
        (square(0, 0, 2), HOLE),  # along two edges
        ([(0, 0), (4, 4), (9, 0), (0, 0)], HOLE),  # every vertex on the shell
        ([(4, 9), (5, 9), (5, 4), (4, 4), (4, 9)], SHELL),  # fills the notch
        ([(1, 5), (1, 6), (8, 6), (8, 5), (1, 5)], SHELL),  # bridges it, with every vertex inside
        ([(3, 2), (3, 9), (6, 9), (6, 2), (3, 2)], SHELL),  # and without crossing an edge
        (square(8, 8, 3), SHELL),
        (NOTCHED, SHELL),
    ],
)
def test_rings_that_touch_or_overlap(inner, kind):
    assert kinds(NOTCHED, inner) == [SHELL, kind]


def test_a_sloppy_hole_that_is_wound_as_one_stays_a_hole():
    assert kinds(NOTCHED, [(4.5, 5), (1, 6), (1, 5), (4.5, 5)]) == [SHELL, HOLE]


@pytest.mark.parametrize("quarter_turns", range(4))
def test_a_hole_that_sticks_out_of_its_shells_box_is_a_hole(quarter_turns, said):
    def turned(ring):
        return [(z.real, z.imag) for z in (complex(*p) * 1j**quarter_turns for p in ring)]

    lake = [(2, 2), (10.001, 2), (10.001, 8), (2, 8), (2, 2)]
    pond = [(5, 4.5), (6.001, 5), (5, 5.5), (5, 4.5)]
    rings = [square(0, 0, 10), lake, square(4, 4, 2), pond, square(20, 0, 9)]
    assert kinds(*map(turned, rings)) == [SHELL, HOLE, SHELL, HOLE, SHELL]
    assert "sticks out of its shell" in said()


def test_a_wrongly_wound_part_that_barely_overlaps_another_stays_a_part(said):
    assert kinds(square(0, 0, 10), square(9.999, 2, 5)[::-1]) == [SHELL, SHELL]
    assert "sticks out" not in said()


def test_a_hole_outside_its_shell_is_a_shell():
    assert kinds(square(0, 0), square(5, 5)[::-1]) == [SHELL, SHELL]


def test_an_island_that_fills_its_lake_and_a_repeated_hole():
    shell, lake = square(0, 0, 3), square(1, 1)
    assert areas(read_layer(shapefile([record([shell, lake, lake[::-1]])]))) == [9]
    assert kinds(shell, lake[::-1], lake[::-1]) == [SHELL, HOLE, HOLE]


def test_open_rings_are_closed():
    assert areas(read_layer(shapefile([record([square(0, 0, 3)[:-1], square(1, 1)[1:]])]))) == [8]


def test_containment_agrees_with_geos_on_a_small_grid():
    random = np.random.default_rng(0)
    outer = [(0, 0), (0, 6), (2, 6), (3, 3), (4, 6), (6, 6), (6, 3), (4, 2), (6, 0), (0, 0)]
    triangles = shapely.polygons(random.integers(0, 7, (1500, 3, 2)))
    triangles = shapely.orient_polygons(triangles[shapely.area(triangles) > 0], exterior_cw=True)
    records = [record([outer, list(triangle.exterior.coords)]) for triangle in triangles]
    shapes = read_layer(shapefile(records)).shapes
    expected = shapely.covers(shapely.Polygon(outer), triangles)
    assert (shapes.path_kind[1::2] == HOLE).tolist() == expected.tolist()


def test_agrees_with_gdal_on_an_archipelago():
    random = np.random.default_rng(1)
    cells = [shapely.box(x, y, x + 1, y + 1) for x, y in np.argwhere(random.random((40, 40)) < 0.6)]
    land = shapely.union_all(cells)
    written_by_gdal("land.shp", [land], {})
    (found,) = shapes_to_shapely(read_layer("land.shp").shapes)
    assert found.normalize().equals_exact(land.normalize(), 0)


def test_many_holes_and_deep_nesting():
    count = 30_000
    lakes = [square(2 * (i % 200) + 1, 2 * (i // 200) + 1) for i in range(count)]
    assert nested([*lakes, square(0, 0, 500)]).path_kind.tolist() == [SHELL] + [HOLE] * count
    onion = nested([square(-i, -i, 2 * i) for i in range(count, 0, -1)])
    assert onion.path_kind.tolist() == [SHELL, HOLE] * (count // 2)


def horseshoe(outer, inner):
    """Clockwise, about the origin, and open to the east."""
    return [
        *[(-outer, -outer), (-outer, outer), (outer, outer), (outer, inner), (-inner, inner)],
        *[(-inner, -inner), (outer, -inner), (outer, -outer), (-outer, -outer)],
    ]


def test_concentric_arcs_are_told_apart_without_trying_every_pair():
    count = 20_000
    arcs = [horseshoe(4 * i + 3, 4 * i) for i in range(count, 0, -1)]
    slots = [horseshoe(4 * i + 2, 4 * i + 1)[::-1] for i in range(count, 0, -1)]
    assert nested(arcs).path_kind.tolist() == [SHELL] * count
    found = nested([*slots, *arcs])
    assert found.path_kind.tolist() == [SHELL, HOLE] * count
    assert (found.xy[9::18] - found.xy[::18] == 1).all()  # each slot follows its own arc


def test_a_map_of_the_rings_gives_what_their_boxes_give():
    random = np.random.default_rng(2)
    far_arcs = np.array([horseshoe(2 * i + 1, 2 * i) for i in range(100, 300)]) + 5000
    for _ in range(30):
        corners, sides = random.integers(0, 8, (12, 2)), random.integers(1, 9, 12)
        squares = [
            square(*c, s)[:: random.choice([1, -1])] for c, s in zip(corners, sides, strict=True)
        ]
        rings = [ring + ring[-1:] * 4 for ring in squares]
        # With this many wrongly wound rings, neither file is trusted for its winding.
        alone = nested([*rings, *far_arcs[:20, ::-1]])
        mapped = nested([*rings, *far_arcs[:, ::-1]])
        assert (mapped.xy[: 12 * 9] == alone.xy[: 12 * 9]).all()
        assert (mapped.path_kind[:12] == alone.path_kind[:12]).all()
