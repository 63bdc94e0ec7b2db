import dataclasses
from itertools import combinations, pairwise

import numpy as np
import oracles
import pytest
import shapely
from awkward import NAMED, built, scribbles, tiles

import dcelkit
from dcelkit.support import threads
from dcelkit.support.errors import TopologyError
from dcelkit.topology.graph import Graph
from dcelkit.topology.noding import find_contacts
from dcelkit.topology.sweep import Sweep
from dcelkit.topology.validation import validate


@pytest.mark.parametrize("name", NAMED)
def test_named_shapes_cover_their_area_with_valid_polygons(name):
    features, areas = NAMED[name]
    geometries = built(features).geometries
    assert [0 if g is None else g.area for g in geometries] == pytest.approx(areas, rel=1e-14)
    assert all(g.is_valid for g in geometries if g is not None)


def test_counts_of_a_map_with_an_island_and_a_dangling_line():
    facts = dcelkit.info(built([*NAMED["island in a hole"][0], "LINESTRING (6 6, 7 7)"]))
    counts = [facts[name] for name in ("vertices", "edges", "faces", "components", "features")]
    assert counts == [12, 12, 4, 3, 2]


def test_faces_are_covered_by_the_features_that_wind_around_them(seeds):
    for rng in seeds(150):
        made = built(scribbles(rng))
        rings = oracles.rings_of(made.layer.shapes)
        exact = oracles.ExactMap(made.dcel)
        for point in rng.uniform(0, 5, (8, 2)):
            (face,) = exact.faces_at(point)[1]
            _, features = made.dcel.covers(np.array([face]))
            assert features.tolist() == oracles.features_at(rings, point.tolist())
        assert all(g.is_valid for g in made.geometries if g is not None)


def test_the_sweep_finds_what_testing_all_pairs_finds_in_any_strips(seeds):
    for rng in seeds(100):
        graph = Graph.of_shapes(dcelkit.build(scribbles(rng)).layer.shapes)
        points = [oracles.rational(point) for point in graph.xy]
        edges = [(points[a], points[b]) for a, b in zip(graph.low, graph.high, strict=True)]
        touches = [
            [edge, vertex]
            for edge, ends in enumerate(edges)
            for vertex, p in enumerate(points)
            if p not in ends and oracles.on_segment(*ends, p)
        ]
        at_vertex = {frozenset((e, f)) for (e, v), (f, w) in combinations(touches, 2) if v == w}
        crossings = [
            [e, f]
            for (e, (a, b)), (f, (c, d)) in combinations(enumerate(edges), 2)
            if oracles.cross(a, b, c) * oracles.cross(a, b, d) < 0
            and oracles.cross(c, d, a) * oracles.cross(c, d, b) < 0
            and frozenset((e, f)) not in at_vertex
        ]
        cuts = np.unique([0, len(points), *rng.integers(0, len(points), 2)])
        below = np.empty(len(points), np.int32)
        strips = [Sweep(graph, a, b, below).run() for a, b in pairwise(cuts)]
        found = np.concatenate([strip.touches.array() for strip in strips]).reshape(-1, 2)
        assert sorted(found.tolist()) == touches
        found = np.concatenate([strip.crossings.array() for strip in strips]).reshape(-1, 2)
        assert sorted(np.sort(found).tolist()) == crossings


def test_input_vertices_come_out_bit_for_bit(seeds):
    for rng in seeds(30):
        rings = rng.normal(size=(4, 5, 2)) * 1e5
        vertices = set(map(tuple, built(shapely.polygons(rings)).dcel.xy.tolist()))
        assert vertices >= set(map(tuple, rings.reshape(-1, 2).tolist()))


def test_any_number_of_threads_builds_the_same_arrays(monkeypatch):
    rng = np.random.default_rng(0)
    rings = rng.uniform(0, 150, (20_000, 1, 2)) + rng.random((20_000, 4, 2))
    results = []
    for count in (1, 3):
        monkeypatch.setattr(threads, "_limit", count)
        made = built(shapely.polygons(rings))
        results.append([*made.dcel.arrays().values(), made.grid.cells, made.grid.records])
    assert all(map(np.array_equal, *results))


def test_lines_through_one_point_are_not_crossed_pair_by_pair():
    ends = np.column_stack([np.full(3000, 3000), np.arange(3000) - 1500])
    lines = shapely.linestrings(np.stack([ends, -ends], axis=1))
    graph, contacts = find_contacts(Graph.of_shapes(dcelkit.build(lines).layer.shapes))
    assert not contacts and len(graph.low) == 6000 and [0, 0] in graph.xy.tolist()
    assert built(lines).dcel.edge_count == 6000


def test_nested_features_share_their_sets_of_covers():
    half = np.arange(5000, 0, -1)
    dcel = built([*shapely.box(-half, -half, half, half), shapely.box(-9000, -9000, 9000, 0)]).dcel
    assert len(dcel.cover_nodes) < 20 * 5000
    (innermost,) = np.flatnonzero(dcel.depths(np.arange(dcel.face_count)) == 5001)
    assert dcel.covers(np.array([innermost]))[1].tolist() == list(range(5001))


def test_sets_of_covers_agree_with_plain_sets(seeds):
    for rng in seeds(10):
        low = rng.integers(0, 9, (70, 2))
        boxes = shapely.box(*low.T, *(low + rng.integers(1, 6, (70, 2))).T)
        made, points = built(boxes), rng.integers(0, 13, (200, 2)) + 0.5
        faces, within = (
            dcelkit.locate(made, points).face_id,
            range(*np.sort(rng.integers(0, 71, 2))),
        )
        sets = [frozenset(np.flatnonzero(shapely.contains_xy(boxes, *point))) for point in points]
        assert len(set(sets)) == len(set(made.dcel.face_cover[faces]))
        assert made.dcel.depths(faces, within).tolist() == [len(s & set(within)) for s in sets]
        found = zip(*made.dcel.covers(faces[1:], faces[:-1], within), strict=True)
        assert list(found) == [
            (i, f) for i in range(199) for f in within if f in sets[i + 1] - sets[i]
        ]


def test_the_arrays_are_read_only():
    with pytest.raises(ValueError, match="read-only"):
        built(NAMED["hole"][0]).dcel.next[0] = 0


def test_the_validator_notices_any_changed_link(seeds):
    for rng in seeds(200):
        dcel = built([shapely.box(-1, -1, 0, 0), *tiles(rng, 3)]).dcel
        name = rng.choice(
            ["origin", "next", "prev", "cycle", "cycle_face", "face_cycle", "face_feature"]
        )
        array = getattr(dcel, name).copy()
        array[rng.integers(len(array))] += rng.choice([-2, -1, 1, 3])
        with pytest.raises(TopologyError):
            validate(dataclasses.replace(dcel, **{name: array}))


@pytest.mark.parametrize(
    ("features", "vertex", "place", "rule"),
    [
        (["LINESTRING (0 0, 4 0)", "LINESTRING (1 1, 2 1)"], 2, (2, -1), "meets another edge"),
        (
            ["POLYGON ((0 0, 9 0, 9 9, 0 0))", "LINESTRING (5 1, 6 1)"],
            slice(1, 3),
            [(5, -1), (6, -1)],
            "not in the face",
        ),
        (["MULTILINESTRING ((0 0, 5 0), (1 1, 5 0), (2 3, 5 0))"], 1, (1, -1), "circular order"),
    ],
)
def test_the_validator_notices_moved_vertices(features, vertex, place, rule):
    dcel = built(features).dcel
    xy = dcel.xy.copy()
    xy[vertex] = place
    with pytest.raises(TopologyError, match=rule):
        validate(dataclasses.replace(dcel, xy=xy))


def test_snapping_joins_vertices_and_edges_to_the_earlier_feature():
    features = [
        "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))",
        "POLYGON ((4.01 0, 8 0, 8 2, 4.02 2, 4.01 0))",
    ]
    assert built(features).dcel.component_count == 2
    snapped = built(features, snap=0.05)
    assert dcelkit.neighbors(snapped).attributes["length"] == pytest.approx([2, 2], abs=1e-3)
    assert [4, 0] in snapped.dcel.xy.tolist()
    assert len(dcelkit.check(snapped)) == 0


def test_snapping_anything_leaves_a_valid_map(seeds):
    for rng in seeds(60):
        made = built(shapely.polygons(rng.random((4, 5, 2))), snap=10 ** rng.uniform(-3, 0.3))
        assert all(g.is_valid for g in made.geometries if g is not None)


@pytest.mark.parametrize("decimals", [-1, 0, 2])
def test_rounding_keeps_a_coverage_a_coverage(seeds, decimals):
    for rng in seeds(40):
        size = 10.0**-decimals * rng.choice([5, 50])
        pieces = [
            face.geometry
            for face in dcelkit.traverse(
                built(shapely.polygons(rng.random((3, 5, 2)) * size)), gaps=True
            )
        ]
        rounded = built(pieces, precision=decimals)
        geometries = [g for g in rounded.geometries if g is not None]
        assert np.array_equal(rounded.dcel.xy, rounded.dcel.xy.round(decimals))
        assert shapely.is_valid(geometries).all()
        assert shapely.coverage_is_valid(geometries)
        lost = abs(shapely.area(geometries).sum() - shapely.area(pieces).sum())
        assert lost < 10.0**-decimals * shapely.length(pieces).sum()
