"""dcelkit.locate_files"""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from dcelkit.features.crs import parse_crs
from dcelkit.formats.reading_points import PointInput, PointInputs, read_options
from dcelkit.jobs.tagging import Preview, TagOptions, tag_files
from dcelkit.maps.map import MapLike, require_map


def locate_files(
    map: MapLike,
    inputs: PointInput | Sequence[PointInput],
    output: str | os.PathLike[str] | Preview,
    *,
    format: str | None = None,
    x: str | None = None,
    y: str | None = None,
    points_crs: Any = None,
    points_layer: str | None = None,
    points_encoding: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    all_features: bool = False,
    fields: Iterable[str] | None = None,
    method: str | None = None,
    walk: str | None = None,
    to_crs: Any = None,
    precision: int | None = None,
    area: bool = False,
    wkt: bool = False,
    raw_text: bool = False,
    trace: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    ids: bool = True,
    nearest: float | None = None,
    inside: bool = False,
    length: bool = False,
    densify: float = 1.0,
    output_layer: str | None = None,
    memory: str | int | None = None,
) -> int:
    """Write the points of files, each with the attributes of the feature that holds it.

    inputs     paths, patterns such as 'trips/*.csv', '-' for standard input, or (x, y) pairs
    output     a path, or '-' for standard output; with `scheduler`, a file or a folder
    encoding   for points that turn out not to be UTF-8; `points_encoding` is for any
    ids        False leaves out `feature_id`, `face_id` and `location`, which is quicker

    The other arguments are the options of `dcelkit locate`. The points stream, block by block.
    Gives the number of rows.
    """
    reading = read_options(x, y, points_crs, points_layer, points_encoding, encoding, decimal)
    options = TagOptions(
        all_features=all_features,
        fields=None if fields is None else (fields,) if isinstance(fields, str) else tuple(fields),
        area=area,
        wkt=wkt,
        raw_text=raw_text,
        to_crs=None if to_crs is None else parse_crs(to_crs),
        precision=precision,
        trace=None if trace is None else os.fspath(trace),
        ids=ids,
        nearest=nearest,
        inside=inside,
        length=length,
        densify=densify,
        layer=output_layer,
    )
    points = PointInputs.of(inputs, reading)
    target = output if callable(output) else os.fspath(output)
    if scheduler is None:
        return tag_files(require_map(map), points, target, format, method, walk, options)
    from dcelkit.jobs.cluster.locate import locate_in_tasks
    from dcelkit.jobs.cluster.workers import Resources

    resources, map = Resources.of(scheduler, memory), require_map(map)
    path = "-" if callable(target) else target
    return locate_in_tasks(resources, map, points, path, format, method, walk, options)
