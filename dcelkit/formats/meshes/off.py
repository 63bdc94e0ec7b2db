"""Geomview's OFF and QUAD files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dcelkit.formats.meshes.binary_off import BINARY_OFF, read_binary_off
from dcelkit.formats.meshes.names import OFF_KEYWORD, QUAD_KEYWORD
from dcelkit.formats.meshes.printing import color_fractions, ragged_lines, table_lines
from dcelkit.formats.meshes.words import Words, plain_text
from dcelkit.support.messages import note
from dcelkit.support.ragged import offsets, ranges
from dcelkit.surfaces.repair import without_repeats
from dcelkit.surfaces.surface import NO_COLOR, Surface

_OFF, _QUAD = re.compile(OFF_KEYWORD), re.compile(QUAD_KEYWORD)
# The ModelNet collection runs the keyword and the first count together.
_RUN_TOGETHER = re.compile(rb"\AOFF(?=\d)")


@dataclass(frozen=True)
class _Layout:
    """A vertex is its coordinates, then whichever of these the keyword's prefixes announce."""

    dimension: int = 3
    weight: bool = False
    normal: bool = False
    color: int = 0  # channels
    texture: bool = False

    @property
    def width(self) -> int:
        return self.dimension + self.weight + 3 * self.normal + self.color + 2 * self.texture

    def read(self, words: Words, at: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """The points and colours of the vertices whose words are the rows of `at`."""
        xyz = np.zeros((len(at), 3))
        xyz[:, : self.dimension] = words.numbers(at[:, : self.dimension], "a coordinate")
        if self.weight:
            with np.errstate(all="ignore"):
                xyz /= words.numbers(at[:, self.dimension])[:, None]
            words.refuse(~np.isfinite(xyz.sum(1)), at[:, 0], "the vertex is at infinity")
        if not self.color:
            return xyz, None
        first = at[:, self.dimension + self.weight + 3 * self.normal]
        return xyz, words.colors(first, np.full(len(at), self.color))


def _header(words: Words, keyword: re.Pattern[str]) -> tuple[_Layout, int]:
    """The layout, and the first word after the keyword, which is optional."""
    match = keyword.fullmatch(words.text(0))
    if match is None:
        return _Layout(), 0
    if words.text(1) == "BINARY":
        raise words.error(1, "the binary form is not read", "Export it as ASCII")
    dimension = words.count(1, "dimensions") if match["dimension"] else 3
    if dimension not in (2, 3):
        raise words.unexpected(1, "2 or 3 dimensions")
    weight, normal, texture = (bool(match[part]) for part in ("weight", "normal", "texture"))
    layout = _Layout(dimension, weight, normal, 4 * bool(match["color"]), texture)
    return layout, 1 + bool(match["dimension"])


def read_off(data: bytes, name: str) -> Surface:
    if header := BINARY_OFF.match(data):
        return read_binary_off(data, header, name)
    words = Words(_RUN_TOGETHER.sub(b"OFF ", plain_text(data)), name)
    layout, at = _header(words, _OFF)
    vertex_count, face_count = words.count(at, "vertices"), words.count(at + 1, "faces")
    at += 2 if words.line_end(at) == at + 2 and words.line_end(at + 2) != at + 3 else 3
    if layout.color and words.line_end(at) == at + layout.width - 1:  # many leave out alpha
        layout = _Layout(**{**vars(layout), "color": 3})
    rows = words.block(at, vertex_count, layout.width, "vertices")
    # Line breaks are free here, but a file that starts with a vertex a line must keep to it.
    if vertex_count and words.line_end(at) < at + 2 * layout.width:
        per_line = words.line_end(rows[:, 0]) - rows[:, 0]
        words.refuse(per_line != layout.width, rows[:, 0], f"a vertex needs {layout.width} numbers")
    xyz, vertex_color = layout.read(words, rows)

    faces = _face_starts(words, at + rows.size, face_count)
    lengths = words.integers(faces, "the number of a face's vertices")
    words.refuse(lengths < 3, faces, "a face needs 3 vertices or more")
    corners = ranges(faces + 1, lengths)
    vertices = words.integers(corners, "a vertex number")
    words.check_vertices(vertices, corners, vertex_count, 0)
    facet_color = _face_colors(words, faces + 1 + lengths, np.r_[faces, len(words)][1:])
    return Surface.of_polygons(
        xyz, vertices, lengths, vertex_color=vertex_color, facet_color=facet_color, name=name
    )


def _face_starts(words: Words, first: int, count: int) -> np.ndarray:
    """A face's vertices may run over several lines. Its colour then runs to the line's end."""
    faces = np.r_[first, words.line_start[words.line_start > first]]
    if not (faces[:-1] + words.value[faces[:-1]] < faces[1:]).all():
        found = [first]
        while found[-1] < len(words):
            last = found[-1] + words.count(found[-1], "a face's vertices")
            if last >= len(words):
                raise words.unexpected(last, "a vertex number")
            found.append(int(words.line_end(last)))
        faces = np.array(found)
    if len(faces) - 1 < count:
        raise words.error(len(words), f"the file ends after {len(faces) - 1:,} of {count:,} faces")
    if len(faces) - 1 > count:
        raise words.error(faces[count], f"the header counts {count:,} faces, but more follow")
    return faces[:-1]


def _face_colors(words: Words, first: np.ndarray, stop: np.ndarray) -> np.ndarray | None:
    widths = stop - first
    words.refuse((widths == 2) | (widths > 4), first, "a face's colour has 1, 3 or 4 numbers")
    words.numbers(first[widths == 1], "a colour")
    if (widths == 1).any():
        note(f"{words.name}: colours given by an index into a colour map are not kept")
    given = widths >= 3
    if not given.any():
        return None
    colors = np.full((len(first), 4), NO_COLOR, np.int16)
    colors[given] = words.colors(first[given], widths[given])
    return colors


def read_quad(data: bytes, name: str) -> Surface:
    words = Words(plain_text(data), name)
    layout, at = _header(words, _QUAD)
    words.numbers(np.arange(at, len(words)))
    count = -((at - len(words)) // (4 * layout.width))
    rows = words.block(at, count, 4 * layout.width, "quadrilaterals")
    xyz, color = layout.read(words, rows.reshape(-1, layout.width))
    return without_repeats(Surface.welded(xyz.reshape(-1, 4, 3), vertex_color=color, name=name))


def _vertex_lines(surface: Surface, vertices: np.ndarray | slice) -> Iterator[bytes]:
    rows = surface.xyz
    if surface.vertex_color is not None:
        rows = np.column_stack([rows, color_fractions(surface.vertex_color)])
    return table_lines(b" ".join([b"%s"] * rows.shape[1]) + b"\n", rows[vertices])


def _prefix(surface: Surface) -> bytes:
    return b"" if surface.vertex_color is None else b"C"


def off_chunks(surface: Surface) -> Iterator[bytes]:
    yield _prefix(surface) + b"OFF\n%d %d 0\n" % (len(surface.xyz), surface.facet_count)
    yield from _vertex_lines(surface, slice(None))
    values = np.insert(surface.corner_vertex, surface.polygon_start[:-1], surface.lengths)
    start = offsets(surface.lengths + 1)
    if surface.facet_color is not None:
        given = surface.facet_color[:, 0] != NO_COLOR
        values = np.insert(values, start[1:][given].repeat(4), surface.facet_color[given].ravel())
        start = offsets(surface.lengths + 1 + 4 * given)
    yield ragged_lines(start, values, b"", b" ", b"\n")


def quad_chunks(surface: Surface) -> Iterator[bytes]:
    """A triangle repeats its last vertex."""
    yield _prefix(surface) + b"QUAD\n"
    steps = np.minimum(np.arange(4), surface.lengths[:, None] - 1)
    corners = surface.polygon_start[:-1, None] + steps
    yield from _vertex_lines(surface, surface.corner_vertex[corners.ravel()])
