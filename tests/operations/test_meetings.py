"""A deep layer meets the others in sheets. The results must be those of one build."""

import tracemalloc

import numpy as np
import pytest
import shapely
from awkward import built, scribbles

import dcelkit
from dcelkit.api.crosswalk import crosswalk
from dcelkit.operations.overlaying import meetings, overlay
from dcelkit.operations.overlaying.choices import CHOICES
from dcelkit.operations.piles import sheets
from dcelkit.operations.sharing import pairs


@pytest.fixture
def both_ways(monkeypatch):
    """The results of a call in one build, and with some layers taken for deep, in small sheets."""
    monkeypatch.setattr(sheets, "CROWD", 2)

    def run(rng, call):
        monkeypatch.setattr(meetings, "is_deep", lambda shapes: False)
        whole = call()
        monkeypatch.setattr(
            meetings, "is_deep", lambda shapes: len(shapes.xy) > 0 and rng.random() < 0.7
        )
        return whole, call()

    return run


def sizes(result, measure):
    """By combination. Where three edges meet, rounding may leave a speck in either result."""
    ids = [column for name, column in result.attributes.items() if name.startswith("feature_id")]
    rows = zip(zip(*ids, strict=True), measure(result.geometries), strict=True)
    return [(key, round(size + 1e-7 / 7, 9)) for key, size in rows if size > 1e-12]


@pytest.mark.parametrize("how", CHOICES)
def test_overlay(seeds, both_ways, how):
    for rng in seeds(15):
        maps = [built(scribbles(rng, 9, 7, lines=False)) for _ in range(rng.integers(2, 4))]
        maps += [built(["LINESTRING (-1 2.137, 9 5.31)"])] * rng.integers(2)
        whole, parted = both_ways(rng, lambda maps=maps: dcelkit.overlay(*maps, how=how))
        assert shapely.is_valid(parted.geometries).all()
        found, expected = (sizes(each, shapely.area) for each in (parted, whole))
        assert [key for key, _ in found] == [key for key, _ in expected]
        assert sorted(size for _, size in found) == sorted(size for _, size in expected)


@pytest.mark.parametrize("how", ["identity", "intersection", "difference"])
def test_lines(seeds, both_ways, how):
    for rng in seeds(15):
        lines = built(shapely.linestrings(rng.uniform(0, 8, (5, 4, 2))))
        maps = [lines, *(built(scribbles(rng, 9, 7, lines=False)) for _ in range(2))]
        results = both_ways(rng, lambda maps=maps: dcelkit.overlay(*maps, how=how, report="lines"))
        assert sizes(results[0], shapely.length) == sizes(results[1], shapely.length)


def test_apportion(seeds, both_ways):
    for rng in seeds(20):
        source, target = (
            shapely.buffer(shapely.points(rng.uniform(0, 5, (8, 2))), 1.5, quad_segs=2)
            for _ in "ab"
        )
        maps = built(source, {"n": rng.random(8)}), built(target)
        weights = rng.choice([None, dcelkit.build(shapely.points(rng.uniform(0, 5, (20, 2))))])
        options = {"sum": "n", "mean": "n", "coverage": True, "weights": weights}
        whole, parted = both_ways(rng, lambda m=maps, o=options: dcelkit.apportion(*m, **o))
        for name, column in whole.attributes.items():
            assert parted.attributes[name] == pytest.approx(column)


def test_slivers_are_joined_alike_in_a_deep_layer(seeds, monkeypatch):
    for rng in seeds(15):
        maps = [built(scribbles(rng, 7, 6, lines=False)) for _ in range(2)]
        results, how = [], rng.choice(list(CHOICES))
        for answer in (False, True):
            monkeypatch.setattr(overlay, "is_deep", lambda shapes, answer=answer: answer)
            made = dcelkit.overlay(*maps, how=how, min_area=0.5)
            results.append((made.attributes, list(shapely.normalize(made.geometries))))
        assert results[0] == results[1]


def test_a_deep_layer_less_itself_leaves_no_sliver():
    centres = np.random.default_rng(0).normal(1000, 1.5, (150, 2))
    pile = dcelkit.build(shapely.buffer(shapely.points(centres), 1, quad_segs=4))
    assert len(dcelkit.overlay(pile, pile, how="symmetric-difference")) == 0


def test_deeply_nested_polygons_take_about_linear_memory():
    peaks = []
    for count in (500, 4000):
        half = np.arange(1, count + 1)
        nested = dcelkit.build(shapely.box(-half, -half, half, half), {"odd": half % 2})
        tracemalloc.start()
        pieces = dcelkit.overlay(nested, dcelkit.build([shapely.box(-1e6, -1e6, 1e6, 1e6)]))
        assert shapely.area(pieces.geometries[:-1]).tolist() == (4 * half**2).tolist()
        assert len(dcelkit.neighbors(nested, corners=True)) == 2 * (count - 1)
        assert dcelkit.dissolve(nested, by="odd").geometries[1].area == 4 * count**2
        assert len(dcelkit.clean(nested)) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 16 * peaks[0]


def test_a_deep_layer_of_weights_counts_each_once(seeds, monkeypatch):
    monkeypatch.setattr(sheets, "CROWD", 2)
    for rng in seeds(10):
        maps = [built(scribbles(rng, 9, 4, lines=False)) for _ in "ab"]
        discs = shapely.buffer(shapely.points(rng.uniform(0, 8, (9, 2))), 3, quad_segs=2)
        options = {"weights": built(discs, {"w": rng.random(9)}), "weight_field": "w"}
        found = []
        for answer in (False, True):
            monkeypatch.setattr(pairs, "is_deep", lambda shapes, answer=answer: answer)
            table = np.array([*crosswalk(*maps, **options).attributes.values()])
            found.append(table[:, table[2] > 1e-12])
        assert found[1] == pytest.approx(found[0])


def test_rounding_a_deep_overlay_is_spoken_of_once(said):
    pile = [shapely.box(0, 0, 9, 9 + i) for i in range(60)] + [shapely.box(1, 1, 1.2, 5)]
    result = dcelkit.overlay(
        dcelkit.build(pile), dcelkit.build(pile[:1]), how="intersection", precision=0
    )
    assert result.attributes["feature_id_1"] == list(range(60))
    assert said() == "1 feature with no area left after snapping and rounding"
