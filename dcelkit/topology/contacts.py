"""Sweeping a whole graph: in strips on threads, with progress, and with an eye on memory."""

import numpy as np

from dcelkit.support.budget import require_memory
from dcelkit.support.messages import Stage, stage
from dcelkit.support.record import record
from dcelkit.support.threads import over_ranges
from dcelkit.topology.graph import Graph
from dcelkit.topology.sweep import STAR_WIDTH, Sweep, next_gap

STAR_CROSSINGS = 10_000
BYTES_PER_CROSSING = 250  # at the peak of a build
MANY_CROSSINGS = 100_000
SAMPLED_CROSSINGS = 1000


@record
class Contacts:
    """What a sweep found; see `Sweep`. All but edge_below have two columns.

    stars  a pair of edges from each star. If there are any, the other lists are incomplete.
    """

    edge_below: np.ndarray
    touches: np.ndarray
    crossings: np.ndarray
    points: np.ndarray
    stars: np.ndarray

    def __bool__(self) -> bool:
        return bool(len(self.touches) or len(self.crossings))


def sweep_graph(graph: Graph, stop_at_stars: bool = True) -> Contacts:
    edge_below = np.empty(len(graph.xy), np.int32)
    # Starting again after a star takes time by the number of edges, so a star must outweigh that.
    crowd = max(STAR_CROSSINGS, len(graph.low) // 8) if stop_at_stars else 0

    def sweep_strip(start: int, stop: int) -> list[list[np.ndarray]]:
        start, stop = next_gap(graph.xy, start), next_gap(graph.xy, stop)
        found: list[list[np.ndarray]] = []
        while start < stop or not found:
            sweep = Sweep(graph, start, stop, edge_below, watcher.report).run(crowd)
            start = sweep.reached
            lists = sweep.touches, sweep.crossings, sweep.points, sweep.star
            found.append([each.array() for each in lists])
        return found

    with stage("finding crossings", len(graph.xy)) as progress:
        watcher = Watcher(graph, progress)
        parts = [part for strip in over_ranges(sweep_strip, len(graph.xy)) for part in strip]
    columns = zip(*parts, strict=True)
    return Contacts(edge_below, *(np.concatenate(column).reshape(-1, 2) for column in columns))


class Watcher:
    """Hears from the sweeps now and then, and refuses a map as soon as it is clearly too large."""

    def __init__(self, graph: Graph, progress: Stage) -> None:
        self.graph, self.progress = graph, progress
        self.crossings = 0
        self.expected: float | None = None

    def report(self, vertices: int, crossings: int) -> None:
        self.progress.done += vertices
        self.crossings += crossings
        # Fewer would add little to the memory that the edges take, and be slow to estimate.
        if self.crossings < max(MANY_CROSSINGS, len(self.graph.low) // 8):
            return
        if self.expected is None:
            self.expected = expected_crossings(self.graph)
            _require_room(self.expected, "about")
        elif self.crossings > 2 * self.expected:
            _require_room(self.crossings, "over")


def _require_room(crossings: float, how_near: str) -> None:
    rounded = float(f"{crossings:.2g}")
    require_memory(
        crossings * BYTES_PER_CROSSING,
        f"the edges cross {how_near} {rounded:,.0f} times, so a map of every face",
        "Choose fewer features with --where, or take the overlaps out first with `dcelkit clean` "
        "or `dcelkit dissolve`",
    )


def expected_crossings(graph: Graph) -> float:
    """A quick estimate, on the low side: one long edge can sway a sample, but hardly three."""
    return min(_estimate_crossings(graph, seed) for seed in range(3)) if len(graph.low) else 0


def _estimate_crossings(graph: Graph, seed: int) -> float:
    """From a random share of the edges, which has that share squared of the crossings."""
    random, count, size = np.random.default_rng(seed), len(graph.low), 256
    while True:
        edges = random.choice(count, min(size, count), replace=False)
        vertices, ends = np.unique([graph.low[edges], graph.high[edges]], return_inverse=True)
        xy, (low, high) = graph.xy[vertices], ends.reshape(2, -1).astype(np.int32)
        sample = Graph.unlabelled(xy, low, high)
        sweep = Sweep(sample, 0, len(xy), np.empty(len(xy), np.int32))
        sweep.run(STAR_CROSSINGS)
        # A star will become one vertex, so it counts as one crossing.
        cells = np.round(sweep.points.array() / (STAR_WIDTH * np.abs(xy).max()))
        found = len(np.unique(cells.view(complex)))
        if found >= SAMPLED_CROSSINGS or 4 * size > count:
            return found * (count / len(edges)) ** 2
        size *= 2
