"""Mending a surface: its orientation, its holes and its collapsed corners."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dcelkit.support.loops import simple_loops
from dcelkit.support.messages import note, plural, warn
from dcelkit.support.partition import connected
from dcelkit.support.ragged import group_by, offsets
from dcelkit.surfaces.analysis import Analysis
from dcelkit.surfaces.graphs import chain
from dcelkit.surfaces.lids import nested_loops
from dcelkit.surfaces.projected import projected_triangles
from dcelkit.surfaces.surface import Surface
from dcelkit.surfaces.triangles import Objective, facet_triangles


def without_repeats(surface: Surface) -> Surface:
    """Without edges from a vertex to itself, and facets that then have fewer than 3 corners."""
    kept = surface.corner_vertex != surface.corner_terminus
    if kept.all():
        return surface
    lengths = np.bincount(surface.corner_polygon[kept], minlength=surface.polygon_count)
    shorter = replace(
        surface,
        corner_vertex=surface.corner_vertex[kept],
        polygon_start=offsets(lengths),
        fields=surface.fields_from(edge=np.flatnonzero(kept)),
    )
    whole = np.minimum.reduceat(lengths, surface.facet_start[:-1]) >= 3
    if dropped := int((~whole).sum()):
        note(f"{surface.name}: left out {plural(dropped, 'face')} collapsed to a line or a point")
    return shorter.take(np.flatnonzero(whole))


def oriented(surface: Surface) -> Surface:
    """Neighbours agree, solids face outwards, and an open sheet keeps to most of its faces."""
    analysis = Analysis(surface)
    for polygon in analysis.twisted_polygons():
        place = surface.place(surface.polygon_start[polygon])
        warn(f"{surface.name}: the surface at {place} has one side only and cannot be oriented")
    if count := int(analysis.wrongly_oriented.sum()):
        note(f"{surface.name}: inverted {plural(count, 'polygon')}")
    return surface.inverted(analysis.wrongly_oriented)


def border_loops(analysis: Analysis) -> Iterator[np.ndarray]:
    """The vertices of each simple loop of border edges, in the direction of the faces beside it.

    Where several fans of faces touch at a vertex, a hole lies between one fan and the next. So the
    border that enters by one fan leaves by the next.
    """
    surface, twin = analysis.surface, analysis.twins()
    paired = np.flatnonzero(surface.corner_vertex == surface.corner_terminus[twin])
    fan = connected(len(twin), paired, surface.corner_next[twin[paired]])
    corners = analysis.border_ends()
    vertex = surface.corner_vertex[corners]
    is_arrival = np.arange(len(corners)) % 2
    # At each vertex, the ends stand fan by fan: where the border leaves it, then where it arrives.
    order = np.lexsort((is_arrival, fan[corners], vertex))
    first, stop = (np.searchsorted(vertex[order], vertex, side) for side in ("left", "right"))
    place_at_vertex = np.argsort(order) - first
    gap_between_fans = (place_at_vertex + 1) % (stop - first) // 2
    start, ends = chain(first + gap_between_fans)
    for begin, end in pairwise(start):
        if vertex[ends[begin]] == vertex[ends[end - 1]]:
            departures = (ends[begin + 1 : end] ^ 1).tolist()
            for loop in simple_loops(departures, vertex.item):
                if len(loop) >= 3:
                    yield vertex[loop[::-1] if loop[0] % 2 else loop]


def _facet(surface: Surface, rings: list[np.ndarray]) -> Surface:
    """One facet on these loops of vertices."""
    vertices, corners = np.unique(np.concatenate(rings), return_inverse=True)
    starts = offsets([len(ring) for ring in rings]), offsets([len(rings)])
    return Surface(surface.xyz[vertices], corners.astype(np.int32), *starts, name=surface.name)


def _holed_lid(surface: Surface, rings: list[np.ndarray]) -> np.ndarray:
    """By projection, since bridges would add vertices. No triangles if the loops cross."""
    lid = _facet(surface, rings)
    corners = projected_triangles(lid, lid.flattened(), 0)
    return np.empty((0, 3), np.int32) if corners is None else np.concatenate(rings)[corners]


def filled(surface: Surface, objective: Objective = "auto") -> Surface:
    """With triangles across each border loop. They add no vertex, and repeat no edge."""
    analysis = Analysis(surface).oriented()
    origin = analysis.surface.corner_vertex[analysis.edge_corner]
    terminus = analysis.surface.corner_terminus[analysis.edge_corner]
    start, leaving = group_by(origin, len(surface.xyz))

    def plain_lid(loop: np.ndarray) -> np.ndarray:
        place = {vertex: at for at, vertex in enumerate(loop.tolist())}
        chords = [
            (min(at, place[other]), max(at, place[other]))
            for vertex, at in place.items()
            for other in terminus[leaving[start[vertex] : start[vertex + 1]]].tolist()
            if other in place and 1 < abs(at - place[other]) < len(loop) - 1
        ]
        return loop[facet_triangles(_facet(surface, [loop]), objective, barred=chords)]

    lids = []
    for rings in nested_loops(analysis, [loop[::-1] for loop in border_loops(analysis)]):
        triangles = _holed_lid(surface, rings) if len(rings) > 1 else plain_lid(rings[0])
        if len(triangles):
            lids.append(triangles)
    if lids:
        added = np.concatenate(lids)
        note(
            f"{surface.name}: filled {plural(len(lids), 'hole')} "
            f"with {plural(len(added), 'triangle')}"
        )
        everything = np.arange(surface.facet_count)
        surface = surface.with_triangles(everything, added, np.full(len(added), -1))
        analysis = Analysis(surface)
    if len(faulty := analysis.edge_corner[analysis.cardinality != 2]):
        warn(
            f"{surface.name}: it is still not closed, with {plural(len(faulty), 'edge')} not "
            f"between two faces; the first is at {analysis.surface.place(faulty[0])}"
        )
    return surface
