"""What the `mesh` commands do."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from dcelkit.features.table import Column, Table
from dcelkit.formats.meshes.words import MissingVertexError
from dcelkit.formats.reading_meshes import read_surface
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural, stage, warn
from dcelkit.surfaces.analysis import Analysis
from dcelkit.surfaces.coherence import Fault, surface_faults
from dcelkit.surfaces.convex.cells import SolidCells
from dcelkit.surfaces.convex.polyhedron import traverse_polyhedron
from dcelkit.surfaces.convex.reports import Report, Visited
from dcelkit.surfaces.convex.subdivision import traverse_subdivision
from dcelkit.surfaces.database.mesh import bridged
from dcelkit.surfaces.repair import filled, oriented, without_repeats
from dcelkit.surfaces.surface import PLANAR_TOLERANCE, Surface
from dcelkit.surfaces.triangles import Objective, triangulated


def describe(surface: Surface) -> dict[str, Any]:
    """The facts of the whole, its bounds, and under "by_component" the facts of each part."""
    with stage("analysing"):
        analysis = Analysis(surface)
        parts = analysis.by_component()
    if wrong := int(analysis.wrongly_oriented.sum()):
        warn(
            f"{surface.name}: {plural(wrong, 'face')} wrongly oriented; volumes are given as if "
            "mended. `dcelkit mesh repair --orient` mends that"
        )
    if surface.crs is not None and surface.crs.is_geographic:
        warn(f"{surface.name}: x and y are degrees, so areas and volumes are in mixed units")
    xyz = surface.xyz
    bounds = [float(pick(axis)) for pick in (np.min, np.max) for axis in xyz.T if len(xyz)]
    whole = asdict(analysis.whole(parts))
    return {**whole, "bounds": bounds or None, "by_component": [vars(part) for part in parts]}


def check_file(path: str, tolerance: float | None, layer: str | None = None) -> list[Fault]:
    tolerance = PLANAR_TOLERANCE if tolerance is None else tolerance
    if not tolerance >= 0:
        raise InputError(f"the tolerance must be a number from 0 up, not {tolerance}")
    try:
        surface = read_surface(path, layer=layer)
    except MissingVertexError as error:
        return [Fault("reference", None, str(error))]
    with stage("checking"):
        return surface_faults(surface, tolerance)


def repair(
    surface: Surface,
    *,
    orient: bool = False,
    fill_holes: bool = False,
    triangulate: bool = False,
    objective: Objective = "auto",
) -> Surface:
    surface = without_repeats(surface)
    if fill_holes:
        surface = filled(surface, objective)
    if orient:  # after filling, since only a closed surface has an outside
        surface = oriented(surface)
    if triangulate:
        faces = surface.facet_count
        if surface.has_holes and objective not in ("auto", "projection"):
            surface = bridged(surface)
        surface = triangulated(surface, objective)
        triangles = plural(surface.facet_count, "triangle")
        note(f"{surface.name}: {plural(faces, 'face')} made {triangles}")
    return surface


def traverse_mesh(
    mesh: Surface | SolidCells,
    report: Report | None,
    area: bool = False,
    fields: tuple[str, ...] | None = None,
) -> Visited:
    """By default the cells, or the faces of a surface. `area` adds that of each face.

    The only attribute that `fields` can keep or drop is a cell's `reference`.
    """
    with stage("traversing"):
        if isinstance(mesh, SolidCells):
            visited = traverse_subdivision(mesh, report or "cells")
        else:
            visited = traverse_polyhedron(mesh, report or "faces")
    attributes = Table({}, len(visited.table))
    if isinstance(mesh, SolidCells) and visited.report == "cells":
        order, _ = visited.table.columns["cell_id"].arrays()
        attributes = Table({"reference": Column("integer", mesh.reference[order])}, len(order))
    if fields is not None:
        attributes = attributes.select(fields, mesh.name)
    visited = replace(visited, table=visited.table.beside(attributes))
    if not area:
        return visited
    if visited.report != "faces":
        raise InputError(f"{visited.report} have no area. Use --report faces, or leave --area out")
    faces = Surface.of_polygons(visited.xyz, visited.vertices, np.diff(visited.start))
    areas = Table({"area": Column("real", faces.facet_areas())}, faces.facet_count)
    return replace(visited, table=visited.table.beside(areas))
