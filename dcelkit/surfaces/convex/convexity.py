"""Refusing a surface that does not bound a convex solid.

The test is that of Mehlhorn and others: the surface is convex at each edge, turns its back on an
inner point everywhere, and winds around that point once. Folds that rounding can explain
are let through; `tilting.run` proves that they do the traversal no harm.
"""

from collections.abc import Callable

import numpy as np

from dcelkit.support.errors import InputError
from dcelkit.support.messages import spelled
from dcelkit.surfaces.analysis import Analysis
from dcelkit.surfaces.space import plane_sides, turns, winding
from dcelkit.surfaces.surface import PLANAR_TOLERANCE, Surface, dots, number_points

Refuse = Callable[[np.ndarray, str], None]

# In degrees. Between long thin faces, even a sharp fold strays little from a plane.
_SHARPEST_FOLD = 0.1


def _refusal(surface: Surface, what: str, corner: int, cause: str) -> InputError:
    ends = surface.place(corner), spelled(surface.xyz[surface.corner_terminus[corner]])
    return InputError(
        f"{surface.name}: {what} is not convex: {cause}, at the edge from {ends[0]} to {ends[1]}. "
        "Traversal without marks needs convex input; the other mesh commands do not"
    )


def convex_surface(surface: Surface, what: str) -> Analysis:
    """The analysis of the surface turned to face outwards. `what` names it in the refusal."""

    def refuse(corners: np.ndarray, cause: str) -> None:
        if len(corners):
            raise _refusal(surface, what, corners[0], cause)

    if not surface.facet_count:
        raise InputError(f"{surface.name}: it has no faces. Check the step that made it")
    analysis = Analysis(surface)
    first = surface.polygon_start[:-1]
    refuse(first[surface.polygon_boundary != np.arange(len(first))], "a face has a hole")
    refuse(analysis.border_corners(), "the surface is open")
    refuse(analysis.edge_corner[analysis.cardinality > 2], "more than two faces meet")
    refuse(first[analysis.component > 0], "it has a second piece")
    refuse(first[analysis.twisted_polygons()], "the surface has one side only")
    refuse(first[surface.warps() > PLANAR_TOLERANCE], "a face is not planar")
    analysis = analysis.oriented()
    surface = analysis.surface

    # Each edge and one more vertex of its face span the face's plane.
    planes = np.column_stack(
        [surface.corner_vertex, surface.corner_terminus, _off_line(surface, refuse)]
    )
    corners = np.arange(len(planes))
    twin = analysis.twins()
    reflex = np.flatnonzero(plane_sides(surface.xyz, np.c_[planes, planes[twin, 2]]) > 0)
    a, b = (surface.polygon_vector[surface.corner_polygon[side]] for side in (reflex, twin[reflex]))
    folds = np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=1), dots(a, b)))
    across = np.c_[planes[reflex], planes[twin[reflex], 2]][:, [0, 3, 1, 2]]
    warps = Surface.of_polygons(surface.xyz, across, np.full(len(reflex), 4)).warps()
    is_dent = (warps > PLANAR_TOLERANCE) | (folds > _SHARPEST_FOLD)
    if is_dent.any():
        refuse(reflex[is_dent], f"two faces fold inwards by {folds[is_dent][0]:.2g} degrees")

    centre = len(surface.xyz)
    xyz = np.vstack([surface.xyz, surface.xyz[np.unique(surface.corner_vertex)].mean(0)])
    sides = plane_sides(xyz, np.c_[planes, np.full(len(planes), centre, np.int32)])
    refuse(np.flatnonzero(sides >= 0), "it is flat, or a face looks inwards")
    if winding(xyz, surface.corner_vertex[surface.fans()[1]], centre) != 1:
        refuse(corners, "it winds around itself more than once")
    return analysis


def _off_line(surface: Surface, refuse: Refuse) -> np.ndarray:
    """For each corner, the first vertex ahead that is off its edge's line, if faces are convex."""
    after = surface.corner_next
    place, _ = number_points(surface.xyz)
    origin, terminus = surface.corner_vertex, surface.corner_terminus
    refuse(np.flatnonzero(place[origin] == place[terminus]), "an edge has no length")
    corners = np.arange(len(after), dtype=np.int32)
    xy = surface.flattened()
    bend = turns(xy, np.column_stack([corners, after, after[after]]), 0, 1)
    way = (xy[after] - xy) @ [1, 1j]
    angle = np.angle(way[after] * way.conj())
    bend[np.abs(angle) <= PLANAR_TOLERANCE] = 0
    refuse(np.flatnonzero(bend < 0), "a face has a reflex corner")
    first, count = surface.polygon_start[:-1], surface.polygon_count
    bends = np.bincount(surface.corner_polygon[bend > 0], minlength=count)
    refuse(first[bends < 3], "a face has no area")
    rounds = np.bincount(surface.corner_polygon, angle, count) / (2 * np.pi)
    refuse(first[rounds.round() != 1], "a face crosses itself")

    last = np.where(bend > 0, corners, after)  # the last edge of each straight run
    while (bend[last] == 0).any():
        last = last[last]
    return terminus[after[last]]
