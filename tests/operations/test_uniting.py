"""Deep layers are built in parts. The results must be those of one build."""

import numpy as np
import pytest
import shapely
from awkward import scribbles
from shapely import box

import dcelkit
from dcelkit.formats.python.objects import shapes_to_shapely
from dcelkit.operations.piles import depth, sheets, uniting
from dcelkit.topology.tolerance import Tolerance


def shapes_of(geometries):
    return dcelkit.build(geometries).layer.geometry


def discs(rng, count, spread=1.5):
    return shapely.buffer(shapely.points(rng.normal(0, spread, (count, 2))), 1, quad_segs=4)


def cells(rng, count):
    points = shapely.multipoints(rng.uniform(-3, 3, (count, 2)))
    return shapely.get_parts(shapely.voronoi_polygons(points))


def test_piles_are_deep_and_coverages_are_not():
    rng = np.random.default_rng(0)
    nested = [box(-r, -r, r, r) for r in range(1, 200)]
    bands = shapely.difference(nested[1:], nested[:-1])
    slanted = [
        shapely.Polygon([(x, 0), (x + 1, 0), (x + 501, 500), (x + 500, 500)]) for x in range(300)
    ]
    woven = [box(0, i, 99, i + 0.01) for i in range(99)] + [
        box(i, 0, i + 0.01, 99) for i in range(99)
    ]
    hidden = [*cells(rng, 5000), *discs(rng, 400, 0.1)]
    for pile in discs(rng, 300), nested, woven, hidden, [*cells(rng, 50)] * 30:
        assert depth.is_deep(shapes_of(pile))
    assert [depth.is_tangled(shapes_of(each)) for each in (woven, nested)] == [True, False]
    for flat in cells(rng, 2000), bands, slanted, discs(rng, 300, 20), []:
        assert not depth.is_deep(shapes_of(flat))


def test_crowds_are_never_too_few_and_sheets_apart_do_not_overlap(seeds):
    for rng in seeds(10):
        corner = rng.integers(-20, 20, (60, 2))
        boxes = np.hstack([corner, corner + rng.integers(1, 12, (60, 2))])
        polygons = shapely.box(*boxes.T)
        meeting = shapely.intersects(polygons[:, None].copy(), polygons).sum(axis=1)
        assert (depth.crowds(boxes) >= meeting).all()
        found = sheets.apart(shapes_of(polygons), np.arange(60))
        assert sorted(np.concatenate(found)) == list(range(60))
        for sheet in found:
            assert shapely.union_all(polygons[sheet]).area == shapely.area(polygons[sheet]).sum()


def test_uniting_in_parts_gives_what_one_build_does(seeds, monkeypatch):
    monkeypatch.setattr(uniting, "AT_ONCE", 2)
    for rng in seeds(60):
        shapes = shapes_of([None, *scribbles(rng, 8, 14)])
        group = rng.integers(0, 3, len(shapes))
        results = []
        for answer in (False, True):
            for test in "is_deep", "is_tangled":
                monkeypatch.setattr(uniting, test, lambda shapes, answer=answer: answer)
            made = uniting.valid_shapes(shapes), uniting.united(shapes, group, 4)
            results.append(np.concatenate([shapes_to_shapely(each) for each in made]))
        for whole, parted in zip(*results, strict=True):
            assert (whole is None) == (parted is None)
            if whole is not None:
                assert parted.is_valid
                assert shapely.symmetric_difference(whole, parted, grid_size=1e-9).area < 1e-7


def test_a_coverage_under_a_pile_leaves_no_sliver(seeds):
    for rng in seeds(8):
        ground = cells(rng, 60)
        shapes = shapes_of(rng.permutation([*ground, *discs(rng, 150, 0.5)]))
        assert depth.is_tangled(shapes)
        (whole,) = shapes_to_shapely(uniting.union(shapes))
        assert (whole.geom_type, len(whole.interiors)) == ("Polygon", 0)
        assert whole.area == pytest.approx(shapely.area(ground).sum())


def test_valid_features_of_a_deep_layer_keep_their_own_vertices():
    rng = np.random.default_rng(0)
    given = [*cells(rng, 40), *discs(rng, 200)]
    made = shapes_to_shapely(uniting.valid_shapes(shapes_of(given)))
    assert shapely.equals_exact(shapely.normalize(made), shapely.normalize(given)).all()


def test_a_deep_layer_is_snapped_as_a_whole_and_rounded(caplog):
    pile = [box(0, 0, 1, 1 + i) for i in range(40)] + [box(1.01, 0, 2.26, 0.5), box(5, 5, 5.04, 6)]
    made = uniting.united(shapes_of(pile), np.arange(42) // 41, 2, Tolerance(0.02, 1))
    whole, lost = shapes_to_shapely(made)
    assert whole.equals(box(0, 0, 1, 40) | box(1, 0, 2.3, 0.5))
    assert lost is None
    assert caplog.text.count("1 feature with no area left") == 1


def test_rings_of_a_deep_layer_come_out_valid_and_counterclockwise():
    pentagram = shapely.Polygon([(np.cos(a), np.sin(a)) for a in np.arange(5) * 0.8 * np.pi])
    given = [pentagram, *discs(np.random.default_rng(0), 200)]
    made = shapes_to_shapely(uniting.valid_shapes(shapes_of([*given, *shapely.reverse(given)])))
    assert shapely.is_valid(made).all()
    assert shapely.is_ccw(shapely.get_exterior_ring(made)).all()
