"""Wavefront OBJ files: their vertices and polygonal faces."""

import re
from collections.abc import Iterator

import numpy as np

from dcelkit.formats.meshes.printing import color_fractions, ragged_lines, table_lines
from dcelkit.formats.meshes.words import Words, plain_text
from dcelkit.support.messages import note, warn
from dcelkit.support.ragged import ranges
from dcelkit.surfaces.surface import NO_COLOR, Surface

_CONTINUED = re.compile(rb"(?m)^(?:[^#\n]*\\[ \t\r]*\n)+.*")
_NO_GEOMETRY = "g o s mg lod bevel c_interp d_interp shadow_obj trace_obj ctech stech"
_APPEARANCE = "vt vn usemtl mtllib usemap maplib"
_OTHER_GEOMETRY = (
    "p l vp cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con call csh"
)


def _joined(statement: re.Match[bytes]) -> bytes:
    """One line, and then as many breaks as before, so that later lines keep their numbers."""
    text, breaks = re.subn(rb"\\[ \t\r]*\n", b" ", statement[0].rstrip(b"\r"))
    return text + b"\n" * breaks


def read_obj(data: bytes, name: str) -> Surface:
    text = plain_text(data)
    words = Words(_CONTINUED.sub(_joined, text) if b"\\" in text else text, name, slashes=True)
    first, widths = words.line_start[:-1], np.diff(words.line_start) - 1
    is_vertex, is_face = words.spell(first, "v"), words.spell(first, "f")
    _pass_over(words, first[~is_vertex & ~is_face])

    rows, width = first[is_vertex], widths[is_vertex]
    cause = "a vertex is x y z, and then perhaps a weight or a colour"
    words.refuse(~np.isin(width, (3, 4, 6, 7)), rows, cause)
    xyz = words.numbers(rows[:, None] + np.arange(1, 4), "a coordinate")
    color = None
    if (given := width >= 6).any():
        color = np.full((len(rows), 4), NO_COLOR, np.int16)
        color[given] = words.colors(rows[given] + 4, width[given] - 3)

    faces, lengths = first[is_face], widths[is_face]
    words.refuse(lengths < 3, faces, "a face needs 3 vertices or more")
    corners = ranges(faces + 1, lengths)
    numbers = words.integers(corners, "a vertex number")
    so_far = np.cumsum(is_vertex)[is_face].repeat(lengths)
    vertices = np.where(numbers < 0, so_far + numbers, numbers - 1)
    words.check_vertices(vertices, corners, len(xyz), 1)
    return Surface.of_polygons(xyz, vertices, lengths, vertex_color=color, name=name)


def _pass_over(words: Words, statements: np.ndarray) -> None:
    def starting_with(keywords: str) -> np.ndarray:
        found = np.zeros(len(statements), bool)
        for keyword in keywords.split():
            found |= words.spell(statements, keyword)
        return found

    if (appearance := starting_with(_APPEARANCE)).any():
        note(f"{words.name}: materials, textures and normals are not read")
    statements = statements[~appearance]
    other = starting_with(_OTHER_GEOMETRY)
    words.expect(other | starting_with(_NO_GEOMETRY), statements, "an OBJ statement such as v or f")
    if other.any():
        warn(
            f"{words.name}: line {words.line[statements[other][0]]}: points, lines and free-form "
            "surfaces are left out; only faces are read"
        )


def obj_chunks(surface: Surface) -> Iterator[bytes]:
    rows = surface.xyz
    if surface.vertex_color is not None:
        rows = np.column_stack([rows, color_fractions(surface.vertex_color)[:, :3]])
    yield from table_lines(b"v" + b" %s" * rows.shape[1] + b"\n", rows)
    yield ragged_lines(surface.polygon_start, surface.corner_vertex + 1, b"f ", b" ", b"\n")
