"""How much work a traversal does, in comparisons."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import shapely

import dcelkit
from dcelkit.maps.traversals.straight import Query


def comparisons(made, start=None, window=None, same=None):
    loop = Query(made, "faces", window, False, same, start, False).runs()[0][0]
    for _ in loop.batches():
        pass
    return loop.comparisons


def around(radius, angle):
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def coast(edges):
    radius = 2 + np.random.default_rng(0).normal(size=edges).cumsum() / edges**0.5 / 4
    return [shapely.Polygon(around(radius, np.linspace(0, 6.28, edges)))]


def spiral(edges):
    angle = np.linspace(7, 70, edges // 2)
    return [shapely.Polygon([*around(angle, angle), *around(angle - 3, angle)[::-1]])]


def circle(edges):
    return [shapely.Polygon(around(1, np.linspace(0, 2 * np.pi, edges, endpoint=False)))]


def islands(edges):
    count = edges // 4
    x, y = 2 * (np.arange(count) % 300), 2 * (np.arange(count) // 300)
    return shapely.box(x, y, x + 1, y + 1)


@pytest.mark.parametrize(
    ("shapes", "edges", "start"),
    [
        (coast, 10_000, (0, 0)),
        (coast, 10_000, (9, 9)),
        (spiral, 10_000, (0, 0)),
        (circle, 4000, (0, 0)),
        (islands, 40_000, (0.5, 0.5)),
    ],
)
def test_ten_times_the_edges_in_one_face_cost_at_most_fifteen_times_the_work(shapes, edges, start):
    small, large = (comparisons(dcelkit.build(shapes(n)), start) for n in (edges, 10 * edges))
    assert 5 * small < large <= 15 * small


def checkered(half):
    x, y = (np.array(list(np.ndindex(2 * half, 2 * half))) - half).T
    ring = np.maximum(np.abs(x), np.abs(y))
    return dcelkit.build(shapely.box(x, y, x + 1, y + 1), {"kind": (ring == 2) | (ring == 3)})


@pytest.mark.parametrize(
    "query", [{"window": (-2, -2.5, 3, 1.5)}, {"start": (2.5, 0.5), "same": "kind"}]
)
def test_work_does_not_depend_on_the_rest_of_the_map(query):
    assert comparisons(checkered(6), **query) == comparisons(checkered(60), **query)


def test_a_region_does_not_enter_its_holes():
    frame = shapely.box(-1, -1, 9, 9) - shapely.box(0, 0, 8, 8)
    work = []
    for count in (2, 50):
        x, y = np.array(list(np.ndindex(count, count))).T / 8 + 1
        made = dcelkit.build(
            [frame, *shapely.box(x, y, x + 0.125, y + 0.125)], {"kind": [1] * (1 + count**2)}
        )
        work.append(comparisons(made, (-0.5, 4), same="kind"))
    assert work[0] == work[1]


def storage(made):
    loop = Query(made, "faces", None, False, None, None, False).runs()[0][0]
    tracemalloc.start()
    while not loop.finished:
        loop.advance(1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_the_loop_needs_no_more_storage_for_a_larger_map():
    # In a process of its own, since tracemalloc counts the threads of other tests too.
    small, large = map(int, subprocess.check_output([sys.executable, __file__]).split())
    assert large < 1.2 * small


if __name__ == "__main__":
    print(storage(checkered(100)), storage(checkered(200)))
