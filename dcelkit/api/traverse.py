"""dcelkit.traverse"""

import math
from collections.abc import Sequence
from typing import Any

from dcelkit.globe.periodic import turn_of
from dcelkit.maps.map import MapLike, require_map
from dcelkit.maps.traversals.straight import Query, TraversalResult
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import note

REPORTS = ("faces", "edges", "vertices")


def traverse(
    map: MapLike,
    *,
    report: str = "faces",
    window: Sequence[float] | None = None,
    clip: bool = False,
    same: str | None = None,
    start: Sequence[float] | None = None,
    gaps: bool = False,
    all_features: bool = False,
    across_180: bool = False,
) -> TraversalResult:
    """An iterator over the map's faces, edges or vertices, each once, in constant extra storage.

    window  west, south, east, north: only what meets this closed rectangle; `clip` cuts it to that
    same    a field: only the faces that share edges and its value with the one at `start`
    start   x and y of the point to start from
    gaps    also report the bounded faces that no feature covers
    all_features  a record for each feature that covers a face, not only for the first
    across_180    with `same`: go on from one side of a map of the globe to the other

    In longitude and latitude, a window whose west is greater than its east crosses 180.
    """
    if report not in REPORTS:
        raise unknown_name("report", report, REPORTS)
    box: Any = _numbers(window, 4, "the window must be four numbers: west, south, east, north")
    point: Any = _numbers(start, 2, "the start must be two numbers: x and y")
    map = require_map(map)
    if box and (box[1] > box[3] or (box[0] > box[2] and not turn_of(map.crs, map.extent))):
        raise InputError(f"the window {box} is inside out: give west, south, east, north")
    if clip and not box:
        raise InputError("there is nothing to clip to: give a window")
    if same is not None and not point:
        raise InputError("a region of the same value needs a start point")
    if report != "faces" and (all_features or gaps):
        note(f"--all and --gaps are for faces: all {report} are reported anyway")
    if gaps and same is not None:
        note("--gaps changes nothing with --same, since a gap has no value")
    if across_180 and same is None:
        note("--across-180 changes nothing without --same")
    query = Query(map, report, box, clip, same, point, gaps, all_features, across_180)
    return TraversalResult(query)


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
