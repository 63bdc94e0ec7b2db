"""STL files, ASCII and binary. Stored normals are ignored: the order of the vertices decides."""

from collections.abc import Iterator

import numpy as np

from dcelkit.formats.meshes.names import STL_HEADER, declared_stl_size, is_binary_stl
from dcelkit.formats.meshes.printing import table_lines
from dcelkit.formats.meshes.words import Words, plain_text
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural, warn
from dcelkit.support.ragged import ranges
from dcelkit.surfaces.surface import NO_COLOR, Surface, number_points

_RECORD = np.dtype([("normal", "<f4", 3), ("points", "<f4", (3, 3)), ("attribute", "<u2")])
_FACET = (
    "facet normal %s %s %s\n outer loop\n"
    "  vertex %s %s %s\n  vertex %s %s %s\n  vertex %s %s %s\n endloop\nendfacet\n"
)
_COLOR_FLAG = 1 << 15


def read_stl(data: bytes, name: str) -> Surface:
    if not is_binary_stl(data):
        text = plain_text(data)
        if b"\0" not in text:
            return _read_ascii(Words(text.replace(b",", b"."), name))  # decimal commas
    return _read_binary(data, name)


def _read_binary(data: bytes, name: str) -> Surface:
    size = declared_stl_size(data)
    count = (size - STL_HEADER) // _RECORD.itemsize
    # Some programs pad the file, but never by as much as a triangle with anything but zeros.
    if len(data) < size or (len(data) - size >= _RECORD.itemsize and any(data[size:])):
        raise InputError(
            f"{name}: offset {min(size, len(data))}: a binary STL of {plural(count, 'triangle')} "
            f"has {size:,} bytes, but this has {len(data):,}. Copy or export it again"
        )
    records = np.frombuffer(data, _RECORD, count, STL_HEADER)
    with np.errstate(invalid="ignore"):
        points = records["points"].astype(np.float64)
    if not np.isfinite(points).all():
        triangle = np.argmin(np.isfinite(points).all((1, 2)))
        raise InputError(
            f"{name}: offset {STL_HEADER + _RECORD.itemsize * triangle}: triangle {triangle} has a "
            "coordinate that is not a number. Export it again"
        )
    return Surface.welded(points, facet_color=_colors(data[:80], records["attribute"]), name=name)


def _colors(header: bytes, attribute: np.ndarray) -> np.ndarray | None:
    """Five bits a channel.

    VisCAM flags a triangle that has a colour, and puts blue lowest. Materialise, known by COLOR=
    in the header, flags one that takes the header's colour instead, and puts red lowest.
    """
    overall = header.partition(b"COLOR=")[2][:4]
    flagged = attribute >= _COLOR_FLAG
    if len(overall) < 4 and not flagged.any():
        return None
    colors = np.full((len(attribute), 4), 255, np.int16)
    shifts = [0, 5, 10] if len(overall) == 4 else [10, 5, 0]
    colors[:, :3] = np.rint((attribute[:, None] >> shifts & 31) * (255 / 31))
    if len(overall) == 4:
        colors[flagged] = list(overall)
    else:
        colors[~flagged] = NO_COLOR
    return colors


def _read_ascii(words: Words) -> Surface:
    if words.text(0).lower() != "solid":
        raise words.unexpected(0, "'solid', or a binary STL")
    first = words.line_start[:-1]
    opens, closes = words.spell(first, "solid"), words.spell(first, "endsolid")
    in_facets = ~opens & ~closes
    at = ranges(first[in_facets], np.diff(words.line_start)[in_facets])
    pattern = _FACET.split()
    faults = []
    for place, word in enumerate(pattern):
        column = at[place :: len(pattern)]
        if word != "%s":
            faults += [(bad, f"'{word}'") for bad in column[~words.spell(column, word)][:1]]
    if len(at) % len(pattern):
        faults.append((at[-1] + 1, "the rest of the facet"))
    if faults:
        raise words.unexpected(*min(faults))
    if not closes[-1]:
        if not len(at):
            raise words.unexpected(len(words), "a facet or 'endsolid'")
        warn(f"{words.name}: it does not end with 'endsolid', so it may have been cut short")
    coordinates = [place for place, word in enumerate(pattern) if word == "%s"][3:]
    points = words.numbers(at.reshape(-1, len(pattern))[:, coordinates], "a coordinate")
    return Surface.welded(points.reshape(-1, 3, 3), name=words.name)


def _normals(surface: Surface) -> np.ndarray:
    areas = surface.facet_areas()[:, None]
    return surface.facet_vector / np.where(areas > 0, areas, 1)


def ascii_stl_chunks(surface: Surface) -> Iterator[bytes]:
    yield b"solid mesh\n"
    points = surface.xyz[surface.corner_vertex].reshape(-1, 9)
    yield from table_lines(_FACET.encode(), np.column_stack([_normals(surface), points]))
    yield b"endsolid mesh\n"


def binary_stl_chunks(surface: Surface) -> Iterator[bytes]:
    records = np.zeros(surface.facet_count, _RECORD)
    records["normal"] = _normals(surface)
    records["points"] = _single_precision(surface)[surface.corner_vertex].reshape(-1, 3, 3)
    if surface.facet_color is not None:
        channels = np.rint(surface.facet_color[:, :3] * (31 / 255)).astype(np.int64)
        packed = _COLOR_FLAG + (channels << [10, 5, 0]).sum(1)
        records["attribute"] = np.where(surface.facet_color[:, 0] == NO_COLOR, 0, packed)
    yield b"Binary STL from dcelkit".ljust(80) + len(records).to_bytes(4, "little")
    yield records.tobytes()


def _single_precision(surface: Surface) -> np.ndarray:
    remedy = "--ascii keeps every digit"
    if np.abs(surface.xyz).max(initial=0) > np.finfo(np.float32).max:
        raise InputError(f"{surface.name}: its coordinates are too large for binary STL; {remedy}")
    rounded = surface.xyz.astype(np.float32)
    if shift := np.abs(rounded - surface.xyz).max(initial=0):
        note(f"binary STL is single precision: coordinates moved by up to {shift:.2g}; {remedy}")
        if merged := len(number_points(surface.xyz)[1]) - len(number_points(rounded)[1]):
            warn(f"rounding moved {merged:,} of the vertices onto others; {remedy}")
    return rounded
