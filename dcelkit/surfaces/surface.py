"""A polyhedral surface in flat arrays: what mesh files are read into and written from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.support.messages import spelled
from dcelkit.support.ragged import offsets, owners, take_rows
from dcelkit.surfaces.graphs import number_rows

NO_COLOR = -1
# A facet is planar if no vertex is farther from its plane than this share of its size.
PLANAR_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Surface:
    """Facets made of polygons, and polygons made of corners.

    xyz            float64 (vertices, 3), C order, finite
    corner_vertex  int32 (corners). A corner also stands for the directed edge that leaves it.
    polygon_start  int64 (polygons + 1): the corners of each polygon
    facet_start    int64 (facets + 1): the polygons of each facet: its boundary, then its holes
    vertex_color   int16 (vertices, 4): red, green, blue, alpha to 255, or NO_COLOR; or None
    facet_color    the same for facets
    info           general information, as JSON values
    fields         user fields: entity, then name, then a list with a JSON value for each entity

    A boundary runs counterclockwise seen from outside, and a hole clockwise.
    """

    xyz: np.ndarray
    corner_vertex: np.ndarray
    polygon_start: np.ndarray
    facet_start: np.ndarray
    vertex_color: np.ndarray | None = None
    facet_color: np.ndarray | None = None
    info: dict[str, Any] = field(default_factory=dict)
    fields: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    crs: Crs | None = None
    name: str = "the mesh"

    @staticmethod
    def of_polygons(
        xyz: np.ndarray, corner_vertex: np.ndarray, lengths: np.ndarray, **more: Any
    ) -> "Surface":
        """Facets without holes, of `lengths` corners each."""
        return Surface(
            np.ascontiguousarray(xyz, np.float64).reshape(-1, 3),
            np.ascontiguousarray(corner_vertex, np.int32).ravel(),
            offsets(lengths),
            np.arange(len(lengths) + 1, dtype=np.int64),
            **more,
        )

    @staticmethod
    def welded(points: np.ndarray, **more: Any) -> "Surface":
        """From a (facets, corners, 3) array, in which equal points are one vertex."""
        count, length, _ = points.shape
        points = points.reshape(-1, 3)
        vertex, first = number_points(points)
        if more.get("vertex_color") is not None:
            more["vertex_color"] = more["vertex_color"][first]
        return Surface.of_polygons(points[first], vertex, np.full(count, length), **more)

    @property
    def facet_count(self) -> int:
        return len(self.facet_start) - 1

    @property
    def polygon_count(self) -> int:
        return len(self.polygon_start) - 1

    @property
    def has_holes(self) -> bool:
        return self.polygon_count > self.facet_count

    @cached_property
    def lengths(self) -> np.ndarray:
        """The number of corners of each polygon."""
        return np.diff(self.polygon_start)

    @cached_property
    def corner_polygon(self) -> np.ndarray:
        return owners(self.polygon_start)

    @cached_property
    def polygon_facet(self) -> np.ndarray:
        return owners(self.facet_start)

    @cached_property
    def corner_facet(self) -> np.ndarray:
        return self.polygon_facet[self.corner_polygon]

    @cached_property
    def polygon_boundary(self) -> np.ndarray:
        """For each polygon, the boundary of its facet."""
        return self.facet_start[self.polygon_facet]

    @cached_property
    def corner_next(self) -> np.ndarray:
        following = np.arange(1, len(self.corner_vertex) + 1, dtype=np.int32)
        following[self.polygon_start[1:] - 1] = self.polygon_start[:-1]
        return following

    @cached_property
    def corner_terminus(self) -> np.ndarray:
        return self.corner_vertex[self.corner_next]

    @cached_property
    def polygon_origin(self) -> np.ndarray:
        """(polygons, 3): the first point of each."""
        return self.xyz.take(self.corner_vertex[self.polygon_start[:-1]], 0)

    @cached_property
    def polygon_vector(self) -> np.ndarray:
        """(polygons, 3): the normal of each, as long as its area."""
        polygon, corners = self.fans()
        a, b, c = (self.xyz.take(self.corner_vertex[column], 0) for column in corners.T)
        halves = np.cross(b - a, c - a) / 2
        sums = [np.bincount(polygon, axis, self.polygon_count) for axis in halves.T]
        return np.column_stack(sums).astype(np.float64)

    @cached_property
    def runs_with_boundary(self) -> np.ndarray:
        """For each polygon, whether it is a hole that turns the same way as its boundary."""
        is_hole = self.polygon_boundary != np.arange(self.polygon_count)
        vector = self.polygon_vector
        return is_hole & (dots(vector, vector[self.polygon_boundary]) > 0)

    @cached_property
    def facet_vector(self) -> np.ndarray:
        """(facets, 3): the normal of each, as long as its area without the holes."""
        if not self.has_holes:
            return self.polygon_vector
        signed = np.where(self.runs_with_boundary[:, None], -1, 1) * self.polygon_vector
        return np.add.reduceat(signed, self.facet_start[:-1])

    def facet_areas(self) -> np.ndarray:
        return np.linalg.norm(self.facet_vector, axis=1)

    def fans(self) -> tuple[np.ndarray, np.ndarray]:
        """The triangles from each polygon's first corner: their polygon, and their 3 corners."""
        polygon = np.repeat(np.arange(self.polygon_count), self.lengths - 2)
        second = np.arange(len(polygon)) + 2 * polygon + 1
        return polygon, np.column_stack([self.polygon_start[polygon], second, second + 1])

    def flattened(self) -> np.ndarray:
        """(corners, 2): each facet seen along an axis, so that its boundary is counterclockwise.

        Dropping a coordinate rounds nothing, so planar predicates stay exact.
        """
        normal = self.polygon_vector[self.facet_start[:-1]]
        axis = np.abs(normal).argmax(1)
        away = normal[np.arange(len(axis)), axis] < 0
        kept = np.column_stack([(axis + 1 + away) % 3, (axis + 2 - away) % 3])
        return self.xyz[self.corner_vertex[:, None], kept[self.corner_facet]]

    def warps(self) -> np.ndarray:
        """How far each facet's vertices stray from its plane, as a share of its size."""
        if not self.facet_count or (self.lengths.max() == 3 and not self.has_holes):
            return np.zeros(self.facet_count)
        boundary = self.facet_start[:-1]
        first = self.polygon_start[boundary]
        spokes = self.xyz[self.corner_vertex] - self.polygon_origin[boundary][self.corner_facet]
        normal = self.polygon_vector[boundary]
        heights = dots(spokes, normal[self.corner_facet])
        spread = np.maximum.reduceat(heights, first) - np.minimum.reduceat(heights, first)
        size = np.maximum.reduceat(np.linalg.norm(spokes, axis=1), first)
        scale = 2 * size * np.linalg.norm(normal, axis=1)
        is_triangle = np.diff(self.polygon_start[self.facet_start]) == 3
        return np.divide(spread, scale, np.zeros(len(scale)), where=(scale > 0) & ~is_triangle)

    def inverted(self, polygons: np.ndarray) -> "Surface":
        """The same surface, with the polygons where the mask is true running the other way."""
        if not polygons.any():
            return self
        corner = np.arange(len(self.corner_vertex))
        mirror = (self.polygon_start[:-1] + self.polygon_start[1:] - 1)[self.corner_polygon]
        turned = polygons[self.corner_polygon]
        source = np.where(turned, mirror - corner, corner)
        edge = np.where(turned, source[self.corner_next], corner)
        fields = self.fields_from(edge=edge)
        return replace(self, corner_vertex=self.corner_vertex[source], fields=fields)

    def take(self, facets: np.ndarray) -> "Surface":
        """The given facets, on the same vertices."""
        facet_start, polygons = take_rows(self.facet_start, facets)
        polygon_start, corners = take_rows(self.polygon_start, polygons)
        return replace(
            self,
            corner_vertex=self.corner_vertex[corners],
            polygon_start=polygon_start,
            facet_start=facet_start,
            facet_color=None if self.facet_color is None else self.facet_color[facets],
            fields=self.fields_from(edge=corners, polygon=polygons, facet=facets),
        )

    def with_triangles(self, kept: np.ndarray, triangles: np.ndarray, of: np.ndarray) -> "Surface":
        """The facets `kept`, then (n, 3) triangles with the colour and fields of the facets `of`.

        Where `of` is negative, they have none.
        """
        old, none = self.take(kept), np.full(len(of), -1)
        color = self.facet_color
        if color is not None:
            color = np.vstack([color, np.full((1, 4), NO_COLOR, np.int16)])[np.r_[kept, of]]
        fields = old.fields_from(
            edge=np.r_[np.arange(len(old.corner_vertex)), none, none, none],
            polygon=np.r_[np.arange(old.polygon_count), none],
        )
        if "facet" in fields:
            fields["facet"] = self.fields_from(facet=np.r_[kept, of])["facet"]
        return replace(
            self,
            corner_vertex=np.r_[old.corner_vertex, triangles.ravel()].astype(np.int32),
            polygon_start=offsets(np.r_[old.lengths, np.full(len(of), 3)]),
            facet_start=offsets(np.r_[np.diff(old.facet_start), np.full(len(of), 1)]),
            facet_color=color,
            fields=fields,
        )

    def fields_from(self, **sources: np.ndarray) -> dict[str, dict[str, list[Any]]]:
        """`fields`, with those of the named entities taken from these rows; None where negative."""
        fields = dict(self.fields)
        for entity in sources.keys() & fields.keys():
            rows = sources[entity].tolist()
            fields[entity] = {
                name: [values[row] if row >= 0 else None for row in rows]
                for name, values in fields[entity].items()
            }
        return fields

    def place(self, corner: int) -> str:
        """A corner's point, for messages."""
        return spelled(self.xyz[self.corner_vertex[corner]])


def number_points(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`number_rows` for float coordinates, in which 0.0 and -0.0 are equal."""
    plain = np.ascontiguousarray(points + 0.0, np.float64)
    return number_rows(plain.view(np.int64))


def number_pairs(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`number_rows` for pairs of ids."""
    return number_rows(((a.astype(np.int64) << 32) | b)[:, None])


def dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i", a, b)
