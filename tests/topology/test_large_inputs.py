"""What keeps a large build from being slow, or from filling the memory."""

from functools import partial

import numpy as np
import pytest

from dcelkit.geometry.shapes import LINE, SHELL, Shapes
from dcelkit.support import budget, threads
from dcelkit.topology import contacts
from dcelkit.topology.builder import build_dcel
from dcelkit.topology.graph import Graph
from dcelkit.topology.labels import Labels
from dcelkit.topology.runs import RunMerger
from dcelkit.topology.validation import validate
from dcelkit.topology.vertices import merge_points


def spokes(count, turn=0.0):
    angle = turn + np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angle), np.sin(angle)])


def star(count, centre, turn=0.0):
    ends = spokes(count, turn)
    return np.stack([centre + ends, centre - 0.7 * ends], axis=1)


@pytest.mark.parametrize("centre", [(0, 0), (1 / 3, 0.1), (512345.678, 4123456.789)])
@pytest.mark.parametrize("turn", [0, 0.1])
def test_edges_through_almost_one_point_meet_in_one_vertex(centre, turn):
    dcel = build_dcel(Shapes.uniform(star(5000, np.array(centre), turn), LINE))
    validate(dcel)
    assert (dcel.vertex_count, dcel.edge_count) == (10_001, 10_000)
    hub = dcel.xy[np.bincount(dcel.origin).argmax()]
    assert np.abs(hub - centre).max() <= 8 * np.spacing(max(centre) + 1)


def test_sectors_whose_tips_differ_by_rounding_share_one_tip():
    rim = spokes(3001)
    tips = np.random.default_rng(0).normal(0, 1e-16, (3000, 2))
    dcel = build_dcel(Shapes.uniform(np.stack([tips, rim[:-1], rim[1:], tips], axis=1), SHELL))
    validate(dcel)
    assert dcel.vertex_count == 3002
    assert sorted(dcel.face_feature.tolist()) == list(range(-1, 3000))


def test_stars_are_the_same_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(contacts, "STAR_CROSSINGS", 500)
    monkeypatch.setattr(contacts, "over_ranges", partial(threads.over_ranges, least=100))
    centres = 3.1 * np.array(list(np.ndindex(7, 3)))
    shapes = Shapes.uniform(np.vstack([star(100, centre) for centre in centres]), LINE)
    results = []
    for count in (1, 3):
        monkeypatch.setattr(threads, "_limit", count)
        results.append(build_dcel(shapes))
    assert results[0].vertex_count == 21 * 201
    assert all(map(np.array_equal, *(dcel.arrays().values() for dcel in results)))


def test_a_crowd_of_crossings_that_is_wider_than_rounding_is_kept():
    lines = star(200, np.zeros(2)) + np.random.default_rng(0).normal(0, 1e-11, (200, 1, 2))
    dcel = build_dcel(Shapes.uniform(lines, LINE))
    assert dcel.vertex_count == 400 + 200 * 199 // 2


def weave(count):
    across = np.array([[(-1, y), (count, y)] for y in range(count)])
    return Shapes.uniform(np.vstack([across, across[:, :, ::-1]]), LINE)


def test_a_map_that_cannot_fit_is_refused_long_before_its_crossings_are_found(monkeypatch):
    heard = []
    report = contacts.Watcher.report
    monkeypatch.setattr(contacts.Watcher, "report", lambda *a: heard.append(a[2]) or report(*a))
    monkeypatch.setattr(budget, "available_memory", lambda: 2_000_000_000)
    with pytest.raises(budget.TooLargeError, match=r"cross about [34]\d\d,000,000 t.*2.0 GB"):
        build_dcel(weave(20_000))
    assert sum(heard) <= 1_000_000
    assert build_dcel(weave(400)).face_count == 399**2 + 1


def test_a_large_star_is_not_taken_for_a_map_that_cannot_fit(monkeypatch):
    monkeypatch.setattr(budget, "available_memory", lambda: 200_000_000)
    lines = np.vstack([weave(400).xy.reshape(-1, 2, 2), star(20_000, np.array([500.1, 0.1]))])
    assert build_dcel(Shapes.uniform(lines, LINE)).face_count == 399**2 + 1


def test_merging_shared_runs_changes_no_edge_and_no_label(seeds):
    spared = 0
    for rng in seeds(100):
        course = rng.integers(0, 30, (200, 2)).astype(float)
        paths = []
        for _ in range(6):  # stretches of one course, some there and back, some of one point
            cuts = np.sort(rng.integers(0, 199, (rng.integers(1, 4), 2)))
            parts = [course[a : b + 1][:: rng.choice([1, -1])] for a, b in cuts]
            path = np.vstack([*parts, parts[-1][::-1]] if rng.random() < 0.3 else parts)
            paths.append(Shapes.uniform(path[None, : rng.choice([1, 999, 999])], LINE))
        shapes = Shapes.concatenate(paths)
        xy, vertex = merge_points(shapes.xy)
        label = np.repeat(np.arange(0, 12, 2, dtype=np.int32), np.diff(shapes.path_start))
        label[shapes.path_start[1:] - 1] = -1
        plain = Graph.of_segments(xy, vertex[:-1], vertex[1:], label[:-1], Labels(6))
        found = Graph.of_shapes(shapes)
        for name in ("xy", "first_edge", "low", "high"):
            assert np.array_equal(getattr(found, name), getattr(plain, name))
        assert np.array_equal(found.labels.paths(found.label), plain.labels.paths(plain.label))
        spared += len(shapes.xy) - len(RunMerger(shapes, label, Labels(6)).run()[0])
    assert spared > 10_000
