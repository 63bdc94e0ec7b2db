"""Geometries in a text notation, with every coordinate printed so as to read back the same."""

import numpy as np

from dcelkit.formats.text.splice import Texts, join_rows, path_texts
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL, Shapes
from dcelkit.support.ragged import offsets
from dcelkit.support.record import record

_TYPE_NAMES = {SHELL: "Polygon", LINE: "LineString", POINT: "Point"}


@record
class Syntax:
    """How a notation spells geometry. A pair is what goes before and after; %s is the type."""

    within_point: bytes
    between_points: bytes
    point: tuple[str, str]
    path: tuple[str, str]
    group: tuple[str, str]
    geometry: tuple[str, str]
    collection: tuple[str, str]
    upper_case: bool
    nothing: str


def geometry_texts(shapes: Shapes, syntax: Syntax) -> Texts:
    """The text of each feature. One that mixes polygons, lines and points is a collection."""
    shapes = one_point_a_path(shapes)
    kind, first_path = shapes.path_kind, shapes.feature_start
    family = np.where(kind == HOLE, SHELL, kind)
    owner = shapes.path_feature()

    # Parts (polygons, lines, points) make up members, and members make up a feature.
    opens_feature = np.diff(owner, prepend=-1) != 0
    opens_member = opens_feature | (family != np.roll(family, 1))
    opens_part = kind != HOLE
    member = np.cumsum(opens_member) - 1
    is_multi = (np.bincount(member[opens_part]) > 1)[member]
    is_mixed = (np.bincount(owner[opens_member]) > 1)[owner]
    opens = 1 * opens_part + opens_member + opens_feature
    closes = np.roll(opens, -1)

    # Few kinds of punctuation can surround a path: spell each once.
    shape = (4, 2, 2, 4, 4)
    codes = np.ravel_multi_index((family, is_multi, is_mixed, opens, closes), shape)
    used = np.flatnonzero(np.bincount(codes))
    spelled = [_punctuation(syntax, *map(int, np.unravel_index(code, shape))) for code in used]
    which = np.searchsorted(used, codes)
    before, after = (Texts.of([pair[side].encode() for pair in spelled]) for side in (0, 1))
    parts = [
        Texts(before.data, before.start[which], before.stop[which]),
        path_texts(shapes, syntax.within_point, syntax.between_points),
        Texts(after.data, after.start[which], after.stop[which]),
    ]
    data = join_rows(parts, len(kind))
    start = offsets(np.sum([part.stop - part.start for part in parts], axis=0))[first_path]
    is_empty = np.diff(first_path) == 0
    if not is_empty.any():
        return Texts(data, start[:-1], start[1:])
    padded = data + syntax.nothing.encode()
    return Texts(
        padded,
        np.where(is_empty, len(data), start[:-1]),
        np.where(is_empty, len(padded), start[1:]),
    )


def _punctuation(
    syntax: Syntax, family: int, is_multi: int, is_mixed: int, opens: int, closes: int
) -> tuple[str, str]:
    """What surrounds a path that opens and closes so many of: its part, member and feature."""
    name = "Multi" * is_multi + _TYPE_NAMES[family]
    head = syntax.geometry[0] % (name.upper() if syntax.upper_case else name)
    levels = [
        syntax.point if family == POINT else syntax.path,
        syntax.group if family == SHELL else ("", ""),
        (head + syntax.group[0] * is_multi, syntax.group[1] * is_multi + syntax.geometry[1]),
        syntax.collection if is_mixed else ("", ""),
    ]
    before = "".join(level[0] for level in reversed(levels[: opens + 1]))
    return "," * (opens < 3) + before, "".join(level[1] for level in levels[: closes + 1])


def one_point_a_path(shapes: Shapes) -> Shapes:
    counts = np.where(shapes.path_kind == POINT, np.diff(shapes.path_start), 1)
    if (counts == 1).all():
        return shapes
    lengths = np.repeat(np.diff(shapes.path_start) // counts, counts)
    kind = np.repeat(shapes.path_kind, counts)
    return Shapes(shapes.xy, offsets(lengths), kind, offsets(counts)[shapes.feature_start])
