"""Joining slivers to their neighbours."""

import heapq
from collections import Counter, defaultdict

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.geometry.shapes import Shapes
from dcelkit.operations.faces import borders, face_areas, feature_polygons
from dcelkit.operations.piles.sheets import each_build
from dcelkit.support.messages import note, plural
from dcelkit.support.ragged import group_by
from dcelkit.topology.builder import bounded_by
from dcelkit.topology.dcel import Dcel

AT_ONCE = 32  # features that are traced in one build


def absorb_slivers(
    dcel: Dcel, region: np.ndarray, kept: np.ndarray, min_area: float, crs: Crs | None
) -> np.ndarray:
    """For each face, the face whose features it is to have.

    From the smallest up, a region of `kept` faces that is under `min_area` joins the one with which
    it shares the longest border. One without such a neighbour is an island, and stays.
    """
    area = np.bincount(region, face_areas(dcel, np.flatnonzero(kept), crs), dcel.face_count)
    shared: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for own, other, length in zip(
        *(
            column.tolist()
            for column in borders(dcel, region, kept & (area[region] < min_area), crs)
        ),
        strict=True,
    ):
        if kept[other]:
            shared[own][other] = length

    host = np.arange(dcel.face_count)
    waiting = sorted((area[sliver], sliver) for sliver in shared)
    joined: list[tuple[int, int]] = []
    own_area = area.copy()
    while waiting:
        size, sliver = heapq.heappop(waiting)
        if size != area[sliver] or not shared.get(sliver):
            continue
        around = shared.pop(sliver)
        chosen = max(around, key=lambda other: (around[other], -other))
        joined.append((sliver, chosen))
        area[chosen] += size
        for other, length in around.items():
            if other in shared:
                del shared[other][sliver]
            if other != chosen and other in shared:
                shared[other][chosen] += length
            if other != chosen and chosen in shared:
                shared[chosen][other] += length
        if area[chosen] < min_area:
            heapq.heappush(waiting, (area[chosen], chosen))
        else:
            shared.pop(chosen, None)
    for sliver, chosen in reversed(joined):
        host[sliver] = host[chosen]
    if joined:
        count, moved = plural(len(joined), "sliver"), own_area[host != np.arange(len(host))].sum()
        note(f"{count} under {min_area:g} joined a neighbour; area {moved:g}")
    return host[region]


def reshaped(dcel: Dcel, host: np.ndarray, span: range) -> Shapes:
    """The features of `span`, if each face has the features of its host.

    They are traced from the edges at which they end, so the work does not go by their depth.
    """
    left = host[dcel.edge_faces().ravel()]
    half_edge, feature = dcel.covers(left, left.reshape(-1, 2)[:, ::-1].ravel(), span)
    start, order = group_by(feature - span.start, len(span))

    def traced(first: int) -> Shapes:
        count = min(AT_ONCE, len(span) - first)
        own = order[start[first] : start[first + count]]
        ends = dcel.xy[dcel.origin[np.column_stack([half_edge[own], half_edge[own] ^ 1])]]
        return feature_polygons(bounded_by(ends, feature[own] - span.start - first, count), count)

    return Shapes.concatenate(each_build(traced, range(0, len(span), AT_ONCE)))
