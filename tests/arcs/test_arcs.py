import contextlib
import math
import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
import shapely

from dcelkit.arcs.curve import ZERO, Curve, exact
from dcelkit.arcs.meeting import unnoded_contact
from dcelkit.arcs.nearness import Nearness, nearness
from dcelkit.arcs.paths import Path, straightened
from dcelkit.arcs.sketch import Sketch
from dcelkit.features.table import Column, Table
from dcelkit.formats.python.objects import shapes_to_shapely
from dcelkit.formats.wkt.curves import curved_wkt, parse_curves
from dcelkit.formats.wkt.reader import curves_to_shapes, has_curves
from dcelkit.maps.traversals.curved import CurvedMap
from dcelkit.support.errors import InputError
from dcelkit.topology.builder import build_dcel


def curved_map(wkts, values=None):
    table = Table({"kind": Column.of(values or ["a"] * len(wkts))}, len(wkts))
    return CurvedMap(table, wkts, "arcs.csv", None)


def circle(x, y, radius):
    return f"CIRCULARSTRING({x - radius} {y},{x + radius} {y},{x - radius} {y})"


def wavy_grid(rng, size):
    """Squares of side 8 whose sides may bulge, some missing, some with a pond and an island."""
    bulges = {}

    def side(a, b):
        dx, dy = bulges.setdefault(frozenset((a, b)), rng.choice([(0, 0), (1, 1), (-1, -1)]))
        middle = (a[0] + b[0]) / 2 + dx * (a[0] == b[0]), (a[1] + b[1]) / 2 + dy * (a[1] == b[1])
        return "CIRCULARSTRING({} {},{} {},{} {})".format(*a, *middle, *b)

    wkts = []
    for x, y in product(range(0, 8 * size, 8), repeat=2):
        corners = [(x, y), (x + 8, y), (x + 8, y + 8), (x, y + 8)][:: rng.choice([1, -1])]
        rings = [f"COMPOUNDCURVE({','.join(side(corners[i - 1], corners[i]) for i in range(4))})"]
        if rng.random() < 0.4:
            rings.append(circle(x + 4, y + 4, 2))
            wkts += [f"CURVEPOLYGON({circle(x + 4, y + 4, 1)})"] * rng.randrange(2)
        if rng.random() < 0.85:
            wkts.append(f"CURVEPOLYGON({','.join(rings)})")
    return wkts


def dartboard():
    """Concentric arcs and spokes: seen from the centre, everything ties."""
    ways = [(5, 0), (4, 3), (3, 4), (0, 5), (-3, 4), (-4, 3), (-5, 0), (-3, -4), (0, -5), (4, -3)]
    wkts = []
    for ring, at in product(range(3), range(0, 10, 2)):
        inner, outer = (
            [f"{r * x} {r * y}" for x, y in (ways * 2)[at : at + 3]] for r in (ring, ring + 1)
        )
        back = f",CIRCULARSTRING({','.join(inner[::-1])})" * (ring > 0)
        parts = f"({inner[0]},{outer[0]}),CIRCULARSTRING({','.join(outer)}),"
        parts += f"({outer[2]},{inner[2]}){back}"
        wkts.append(f"CURVEPOLYGON(COMPOUNDCURVE({parts}))")
    return wkts


def earring():
    """Circles and a line that all touch at the origin, where only curvature orders them."""
    circles = [f"CIRCULARSTRING(0 0,{x} 0,0 0)" for x in (2, 4, 8, -2, -6)]
    return [*(f"CURVEPOLYGON({ring})" for ring in circles), "LINESTRING(0 -9,0 0,0 9)"]


def column(rows, name):
    return rows.table.columns[name].tolist()


def marked_search(arcs, start, allowed):
    marked, stack = {start}, [start]
    while stack:
        edges = np.flatnonzero(arcs.face == stack.pop())
        fresh = set(filter(allowed, arcs.face[edges ^ 1].tolist())) - marked
        marked |= fresh
        stack += fresh
    return sorted(marked)


MAPS = [dartboard(), earring(), *(wavy_grid(random.Random(seed), 3) for seed in range(4))]


@pytest.mark.parametrize("wkts", MAPS)
def test_traversals_equal_a_marked_search(wkts):
    rng = random.Random(0)
    values = [rng.choice("aab") for _ in wkts]
    source = curved_map(wkts, values)
    arcs = source.arcs
    ties = [None, (0, 0), (4, 4), (12, 12), (4, 3), (8, 8), (2, 0), (1, 1), (6, 4), (0, 4)]
    for start in [*ties, *((rng.uniform(-9, 24), rng.uniform(-9, 24)) for _ in range(4))]:
        faces = column(source.traverse(start=start, gaps=True), "face_id")
        assert sorted(faces) == marked_search(arcs, 0, lambda face: True)[1:]
        try:
            region = column(source.traverse(start=start or (1, 2), same="kind"), "face_id")
        except InputError:
            continue
        value = [values[feature] if feature >= 0 else None for feature in arcs.feature]
        alike = [face for face, own in enumerate(value) if own == value[region[0]]]
        assert sorted(region) == marked_search(arcs, region[0], alike.__contains__)
    halves = np.flatnonzero(np.isin(arcs.face, region))
    for query, wanted in [({}, np.arange(len(arcs.face))), ({"same": "kind"}, halves)]:
        start = source.arcs.rings(region[0])[0].start
        if (
            query
            and source.traverse(start=start, **query).table.records()[0]["face_id"] not in region
        ):
            continue
        edges = column(source.traverse(report="edges", start=start, **query), "edge_id")
        vertices = column(source.traverse(report="vertices", start=start, **query), "vertex_id")
        assert sorted(edges) == np.unique(wanted // 2).tolist()
        assert sorted(vertices) == np.unique(arcs.origin[wanted]).tolist()


@pytest.mark.parametrize("wkts", MAPS)
def test_faces_and_windows_agree_with_the_straightened_map(wkts):
    source, rng = curved_map(wkts), random.Random(1)
    rows = source.traverse(gaps=True)
    layer = rows.layer(shapes=True, area=True, wkt=True)
    faces = shapes_to_shapely(layer.shapes)
    assert shapely.is_valid(faces).all()
    assert column(layer, "area") == pytest.approx(shapely.area(faces), rel=1e-3)
    given = shapes_to_shapely(curves_to_shapes(wkts, "arcs"))
    for face, feature in zip(faces, column(rows, "feature_id"), strict=True):
        covering = np.flatnonzero(shapely.contains(given, face.point_on_surface()))
        assert feature == min(covering, default=None)
    assert build_dcel(curves_to_shapes(wkts, "arcs")).face_count == len(faces) + 1
    again = curved_map(column(layer, "wkt")).traverse().layer(shapes=False, area=True, wkt=False)
    assert sorted(column(again, "area")) == pytest.approx(sorted(column(layer, "area")))
    for _ in range(10):
        x, y, size = rng.uniform(-9, 20), rng.uniform(-9, 20), rng.choice([1e-3, 2, 7])
        window = x, y, x + size, y + size
        meeting = np.array(column(rows, "face_id"))[shapely.intersects(faces, shapely.box(*window))]
        assert column(source.traverse(window=window, gaps=True), "face_id") == meeting.tolist()


def test_points_and_windows_are_measured_on_the_arc_itself():
    source = curved_map([f"CURVEPOLYGON({circle(0, 0, 5)})"])
    beyond = math.nextafter(4, 5)
    assert len(source.traverse(window=(3, 4, 9, 9)).table) == 1
    assert len(source.traverse(window=(3, 4, 3, 4), report="edges").table) == 1
    assert len(source.traverse(window=(3, beyond, 9, 9)).table) == 0
    assert len(source.traverse(start=(3, 4), same="kind").table) == 1
    with pytest.raises(InputError, match="no feature is at the start"):
        source.traverse(start=(3, beyond), same="kind")
    layer = source.traverse().layer(shapes=False, area=True, wkt=True)
    assert column(layer, "area") == [pytest.approx(25 * math.pi, rel=1e-15)]
    assert column(layer, "wkt") == ["CURVEPOLYGON (CIRCULARSTRING (-5.0 0.0,5.0 0.0,-5.0 0.0))"]


def awkward_curves(rng, count):
    """On a small grid, which gives ties and tangents; some nudged, some all but straight."""
    scale, offset = rng.choice([1e-150, 1e-9, 1, 1, 1e40]), rng.choice([0, 0, 1e6])
    curves = []
    while len(curves) < 2 * count:
        points = rng.integers(0, 5, (3, 2)) + rng.choice([0, 0, 1e-13, 0.3]) * rng.random((3, 2))
        if rng.random() < 0.3:
            points[1] = (points[0] + points[2]) / 2 + rng.choice([0, 1e-9])
        with contextlib.suppress(ValueError):
            curve = Curve.through(*map(tuple, ((points + offset) * scale).tolist()))
            curves += [curve, curve.reversed()] if curve.turn or curve.start != curve.end else []
    return curves, (rng.integers(0, 9, (6, 2)) / 2 + offset) * scale


def test_the_sketch_bounds_the_exact_distance(seeds):
    tight = 0
    for rng in seeds(25):
        curves, points = awkward_curves(rng, 8)
        sketch = Sketch(curves)
        for (half_edge, curve), point in product(enumerate(curves), points.tolist()):
            sketch.bound(half_edge, *point)
            found = nearness(curve, exact(point))
            assert not found < Nearness(Fraction(max(sketch.least, 0)) ** 2, ZERO, ())
            assert sketch.most == math.inf or found < Nearness(
                Fraction(sketch.most) ** 2, ZERO, (2,)
            )
            tight += sketch.least > 0.999 * sketch.most
    assert tight > 1200


def test_curves_that_the_sketch_finds_apart_are_apart(seeds):
    apart = 0
    for rng in seeds(40):
        curves, _ = awkward_curves(rng, 12)
        sketch = Sketch(curves)
        for a, b in combinations(range(0, len(curves), 2), 2):
            if sketch.are_apart(a, b):
                assert unnoded_contact(curves[a], curves[b]) is None
                apart += 1
    assert apart > 500


def test_contacts_equal_those_of_the_straightened_curves():
    rng = np.random.default_rng(0)
    for _ in range(100):
        points = [tuple(point) for point in rng.uniform(0, 9, (6, 2)).tolist()]
        curves = [
            Curve.through(*p) if rng.random() < 0.7 else Curve(*p[:2])
            for p in (points[:3], points[3:])
        ]
        a, b = shapes_to_shapely(
            straightened([[Path(2, curve.start, [curve])] for curve in curves])
        )
        assert (unnoded_contact(*curves) is not None) == a.intersects(b)


@pytest.mark.parametrize(
    ("other", "place"),
    [
        ("LINESTRING(0 0,6 8)", "3, 4"),
        ("LINESTRING(-9 5,9 5)", "0, 5"),
        ("CIRCULARSTRING(3 4,0 5,-3 4)", "3, 4"),
        (circle(0, 7, 2), "0, 5"),
    ],
)
def test_a_map_that_is_not_noded_is_refused_with_the_place(other, place):
    with pytest.raises(InputError, match=f"features 0 and 1 meet at \\(-?{place}\\)"):
        curved_map([circle(0, 0, 5), other])


def fillets(angle, digits):
    """A square of side 20 in three: a rounded corner, and the crescent of a tangent sharper arc."""

    def at(*points):
        turned = [complex(*p) * complex(math.cos(angle), math.sin(angle)) for p in points]
        return ",".join(f"{5e5 + z.real:.{digits}f} {5e5 + z.imag:.{digits}f}" for z in turned)

    fillet, sharper = at((10, 0), (16, 2), (20, 10)), at((10, 0), (14, 2), (15, 5))
    rings = [
        f"CIRCULARSTRING({fillet}),({at((20, 10), (20, 0), (10, 0))})",
        f"CIRCULARSTRING({sharper}),({at((15, 5), (20, 10))}),"
        f"CIRCULARSTRING({at((20, 10), (16, 2), (10, 0))})",
        f"CIRCULARSTRING({sharper}),({at((15, 5), (20, 10), (20, 20), (0, 20), (0, 0), (10, 0))})",
    ]
    return [f"CURVEPOLYGON(COMPOUNDCURVE({ring}))" for ring in rings]


@pytest.mark.parametrize("digits", [3, 12])
def test_tangent_arcs_survive_rounding(digits):
    corner, crescent = 100 - 25 * math.pi, 18.75 * math.pi - 37.5
    for angle in np.arange(40) * 0.157:
        source = curved_map(fillets(angle, digits))
        for start in [None, *map(tuple, source.arcs.xy.tolist())]:
            layer = source.traverse(start=start, gaps=True).layer(shapes=False, area=True, wkt=True)
            found = sorted(zip(column(layer, "feature_id"), column(layer, "area"), strict=True))
            wanted = [corner, crescent, 400 - corner - crescent]
            assert [area for _, area in found] == pytest.approx(wanted, abs=0.05)
        assert len(curved_map(column(layer, "wkt")).traverse(gaps=True).table) == 3


def test_a_circle_is_made_tangent_but_a_real_crossing_beside_a_vertex_is_refused():
    line = "LINESTRING(-9 0,0 0,9 0)"
    assert len(curved_map(["CIRCULARSTRING(0 0,0.001 4,0 0)", line]).traverse().table) == 1
    with pytest.raises(InputError, match=r"not noded.* meet at \(0.5, 0\)"):
        curved_map(["CIRCULARSTRING(0 0,0.5 4,0 0)", line])


@pytest.mark.parametrize("values", ["aaaababba", "abababbba", "aaaabaaab", "ababababa"])
def test_a_region_that_touches_a_corner_reports_it_once(values):
    boxes = [shapely.box(x, y, x + 1, y + 1) for x, y in product(range(3), repeat=2)]
    source = curved_map([box.wkt for box in boxes], list(values))
    for box in boxes:
        query = {"same": "kind", "start": box.centroid.coords[0]}
        region = [boxes[feature] for feature in column(source.traverse(**query), "feature_id")]
        rows = source.traverse(report="vertices", **query)
        found = sorted(zip(column(rows, "x"), column(rows, "y"), strict=True))
        assert found == sorted(set(map(tuple, shapely.get_coordinates(region).tolist())))


def test_neighbours_get_the_same_segments_however_they_state_an_arc():
    def on_circle(*degrees):
        return ",".join(
            f"{7 * math.cos(math.radians(d))!r} {7 * math.sin(math.radians(d))!r}" for d in degrees
        )

    def side(apex, *degrees):
        arc, first, last = on_circle(*degrees), on_circle(degrees[0]), on_circle(degrees[-1])
        return f"CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING({arc}),({last},{apex},{first})))"

    for outer in [(80, 23, 10), (80, 70, 51.3, 20, 10)]:
        wkts = [
            side("0 0", 10, 45, 80),
            side("30 30", *outer),
            "",
            "POLYGON Z((40 0 1,41 0 1,40 1 1,40 0 1))",
        ]
        assert has_curves(wkts) and not has_curves(wkts[2:])
        assert build_dcel(curves_to_shapes(wkts, "arcs")).face_feature.tolist() == [-1, 0, 1, 3]


@pytest.mark.parametrize(
    ("wkt", "cause"),
    [
        ("CIRCULARSTRING(0 0,1 1)", "3, 5, 7"),
        ("CIRCULARSTRING(0 0,3 3,1 1)", "not between"),
        ("CIRCULARSTRING(0 0,1 x,2 0)", "character 22: expected a coordinate"),
        ("COMPOUNDCURVE((0 0,1 1),(2 2,3 3))", "the next starts"),
        ("CURVEPOLYGON(CIRCULARSTRING(0 0,1 1,2 0))", "not closed"),
        ("CURVEPOLYGON((0 0,1 1,2 0,0 0)", "the end of the cell"),
        ("GEOMETRYCOLLECTION(" * 999, "too deeply"),
    ],
)
def test_malformed_wkt_names_the_place(wkt, cause):
    with pytest.raises(InputError, match=f"arcs: feature 1: .*{cause}"):
        curves_to_shapes(["", wkt], "arcs")


def test_mutated_wkt_is_traversed_or_refused():
    rng, samples = random.Random(0), [*dartboard(), *earring(), "MULTICURVE((0 0,1 1),EMPTY)"]
    refused = 0
    for _ in range(400):
        wkt = rng.choice(samples)
        at = rng.randrange(len(wkt))
        wkt = (
            wkt[:at]
            + rng.choice(["", "(", ")", ",", "0", "1e-300", "e99", "-", " "])
            + wkt[at + 1 :]
        )
        try:
            for feature in curved_map([wkt]).traverse().geometries:
                assert parse_curves([curved_wkt(feature)], "arcs") == [feature]
            curves_to_shapes([wkt], "arcs")
        except InputError:
            refused += 1
    assert 200 < refused < 400
