"""Geomview's OFF BINARY: after the line of the keyword, 32-bit numbers in the order of the text.

Each face ends with the number of its colour's channels, and then those as floats.
"""

import re

import numpy as np

from dcelkit.formats.meshes.names import OFF_KEYWORD
from dcelkit.formats.meshes.words import MissingVertexError
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note
from dcelkit.support.ragged import ranges
from dcelkit.surfaces.surface import NO_COLOR, Surface

BINARY_OFF = re.compile(rf"(?:\s|#.*\n)*+{OFF_KEYWORD}\s+BINARY\b.*\n".encode())


def read_binary_off(data: bytes, header: re.Match[bytes], name: str) -> Surface:
    def damaged(cause: str) -> InputError:
        return InputError(f"{name}: this binary OFF {cause}. Copy or export it again")

    body = data[header.end() :]
    whole = np.frombuffer(body, ">u4", len(body) // 4).astype(np.uint32)
    real = whole.view(np.float32)
    at = 3 + bool(header["dimension"])
    if len(whole) < at:
        raise damaged("ends before its counts")
    dimension = int(whole[0]) if header["dimension"] else 3
    if dimension not in (2, 3):
        raise damaged(f"has {dimension:,} dimensions, not 2 or 3")
    vertex_count, face_count = whole[at - 3 : at - 1].tolist()
    color_at = dimension + bool(header["weight"]) + 3 * bool(header["normal"])
    width = color_at + 4 * bool(header["color"]) + 2 * bool(header["texture"])
    first_face = at + vertex_count * width
    faces = _face_starts(whole, first_face, face_count)
    if faces is None or body[4 * faces[-1] :].strip():
        raise damaged(
            f"does not hold the {vertex_count:,} vertices and {face_count:,} faces that it counts, "
            "as big-endian numbers"
        )

    xyz = np.zeros((vertex_count, 3))
    with np.errstate(all="ignore"):
        rows = real[at:first_face].reshape(-1, width).astype(np.float64)
        xyz[:, :dimension] = rows[:, :dimension] / (rows[:, [dimension]] if header["weight"] else 1)
    if not np.isfinite(xyz).all():
        raise damaged(f"has no position for vertex {np.isfinite(xyz).all(1).argmin()}")
    lengths = whole[faces[:-1]].astype(np.int64)
    color_start = faces[:-1] + lengths + 2
    channels = faces[1:] - color_start
    if (bad := (lengths < 3) | (channels == 2) | (channels > 4)).any():
        raise damaged(f"has under 3 vertices, or an impossible colour, in face {bad.argmax()}")
    vertices = whole[ranges(faces[:-1] + 1, lengths)].astype(np.int64)
    if (vertices >= vertex_count).any():
        raise MissingVertexError(
            f"{name}: there is no vertex {vertices.max()}: the file has {vertex_count:,}, "
            "numbered from 0. Export it again"
        )

    if (channels == 1).any():
        note(f"{name}: colours given by an index into a colour map are not kept")
    facet_color = None
    if (given := channels >= 3).any():
        facet_color = np.full((face_count, 4), NO_COLOR, np.int16)
        places = color_start[given, None] + np.minimum(np.arange(4), channels[given, None] - 1)
        facet_color[given] = _colors(real[places])
        facet_color[channels == 3, 3] = 255
    vertex_color = _colors(rows[:, color_at : color_at + 4]) if header["color"] else None
    return Surface.of_polygons(
        xyz, vertices, lengths, vertex_color=vertex_color, facet_color=facet_color, name=name
    )


def _face_starts(whole: np.ndarray, at: int, count: int) -> np.ndarray | None:
    """The first word of each face, and the end of the last; None if the words run out."""
    words, starts = whole.data, [at]
    try:
        for _ in range(count):
            at += 1 + words[at]
            at += 1 + words[at]
            starts.append(at)
    except IndexError:
        return None
    return np.array(starts) if at <= len(whole) else None


def _colors(fractions: np.ndarray) -> np.ndarray:
    return np.rint(255 * np.nan_to_num(fractions).clip(0, 1)).astype(np.int16)
