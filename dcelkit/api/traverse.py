"""dcelkit.traverse"""

import math
from collections.abc import Sequence
from typing import Any

from dcelkit.maps.map import Map, require_map
from dcelkit.maps.traversing import Query, TraversalResult
from dcelkit.support.errors import InputError, unknown_name

REPORTS = ("faces", "edges", "vertices")


def traverse(
    map: Map,
    *,
    report: str = "faces",
    window: Sequence[float] | None = None,
    clip: bool = False,
    same: str | None = None,
    start: Sequence[float] | None = None,
    gaps: bool = False,
) -> TraversalResult:
    """An iterator over the map's faces, edges or vertices, each once, in constant extra storage.

    window  west, south, east, north: only what meets this closed rectangle; `clip` cuts it to that
    same    a field: only the faces that share edges and its value with the one at `start`
    start   x and y of the point to start from
    gaps    also report the bounded faces that no feature covers
    """
    if report not in REPORTS:
        raise unknown_name("report", report, REPORTS)
    box: Any = _numbers(window, 4, "the window must be four numbers: west, south, east, north")
    point: Any = _numbers(start, 2, "the start must be two numbers: x and y")
    if box and (box[0] > box[2] or box[1] > box[3]):
        raise InputError(f"the window {box} is inside out: give west, south, east, north")
    if clip and not box:
        raise InputError("there is nothing to clip to: give a window")
    if same is not None and not point:
        raise InputError("a region of the same value needs a start point")
    return TraversalResult(Query(require_map(map), report, box, clip, same, point, gaps))


def _numbers(values: Sequence[float] | None, count: int, rule: str) -> tuple[float, ...] | None:
    if values is None:
        return None
    try:
        numbers = tuple(float(value) for value in values)
    except (TypeError, ValueError):
        numbers = ()
    if len(numbers) != count or not all(math.isfinite(number) for number in numbers):
        raise InputError(f"{rule}; not {values!r}")
    return numbers
