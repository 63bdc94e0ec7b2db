"""Stars: very many edges that pass through one point, or would but for the rounding of their ends.

Crossing m such edges pair by pair would take m² time, and make a speck of as many vertices.
They are all led through one vertex instead. As elsewhere in noding, floating point only chooses
the repair, and the next sweep judges it exactly.
"""

import numpy as np

from dcelkit.geometry.crossing import Crossing
from dcelkit.geometry.predicates import cross_sign
from dcelkit.topology.graph import Graph
from dcelkit.topology.snapping import points_near_edges
from dcelkit.topology.sweep import STAR_WIDTH

REACH = 32  # units in the last place of the edges' coordinates
LEAST_EDGES = 16


def gather_stars(graph: Graph, pairs: np.ndarray, decimals: int | None) -> Graph:
    """With a vertex at the centre of each star; the same graph if there turns out to be none.

    Each of `pairs` is two edges that cross in a crowd of crossings.
    """
    ends = graph.xy[np.column_stack([graph.low, graph.high])]
    sizes = np.abs(ends[pairs]).max(axis=(1, 2, 3))
    spots = np.array([_crossing(*ends[pair]) for pair in pairs])
    edge, star = points_near_edges(ends, spots, STAR_WIDTH * sizes.max())
    led, via, merged, onto = [], [], [], []
    centres = np.empty((0, 2))
    for index, (pair, size) in enumerate(zip(pairs, sizes, strict=True)):
        near = edge[star == index]
        centre = _centre(ends[pair], ends[near])
        if (np.abs(centres - centre).max(axis=1) <= STAR_WIDTH * size).any():
            continue  # the sweep met this star twice
        low, high = ((ends[near] - centre) / (REACH * np.spacing(size))).transpose(1, 0, 2)
        ends_here = np.column_stack([np.hypot(*low.T), np.hypot(*high.T)]) <= 1
        passes = np.abs(_cross(low, high)) <= np.hypot(*(high - low).T)
        passes &= ((low * high).sum(axis=1) < 0) & ~ends_here.any(axis=1)
        if passes.sum() + (ends[near][ends_here] != centre).any(axis=1).sum() >= LEAST_EDGES:
            centres = np.vstack([centres, centre])
            centre = centre if decimals is None else centre.round(decimals)
            led.append(near[passes])
            via.append(np.tile(centre, (passes.sum(), 1)))
            merged.append(ends[near][ends_here])
            onto.append(np.tile(centre, (ends_here.sum(), 1)))
    if not led:
        return graph
    graph = graph.split(np.concatenate(led), np.concatenate(via))
    xy = graph.xy.copy()
    vertices = np.searchsorted(xy.view(complex).ravel(), np.concatenate(merged).view(complex))
    xy[vertices.ravel()] = np.concatenate(onto)
    return graph.moved(xy)


def _centre(pair: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Where the first of the pair meets the edge most nearly square to it, which errs least."""
    step = edges[:, 1] - edges[:, 0]
    other = edges[
        np.argmax(np.abs(_cross(step / np.hypot(*step.T)[:, None], pair[0, 1] - pair[0, 0])))
    ]
    return _crossing(pair[0], other if cross_sign(*pair[0].ravel(), *other.ravel()) else pair[1])


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _crossing(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    found = Crossing()
    found.find(*a.ravel(), *b.ravel())
    return np.array([found.x, found.y])
