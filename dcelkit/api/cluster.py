"""dcelkit.Cluster"""

import os
from collections.abc import Sequence
from typing import Any, TypedDict, Unpack

from dcelkit.features.crs import parse_crs
from dcelkit.jobs.cluster.inputs import Input
from dcelkit.jobs.cluster.job import Job
from dcelkit.jobs.cluster.workers import Resources
from dcelkit.maps.arguments import Fields, of_polygons
from dcelkit.maps.map import MapLike, require_map
from dcelkit.maps.saving import Destination
from dcelkit.maps.sources import Reading
from dcelkit.support.errors import InputError, unknown_name

File = str | os.PathLike[str]
ForEach = str | Sequence[str | None] | None


class Writing(TypedDict, total=False):
    fields: Fields
    format: str | None
    to_crs: Any
    area: bool
    length: bool
    wkt: bool
    raw_text: bool
    densify: float
    output_layer: str | None


class Options(Writing, total=False):
    layer: ForEach
    encoding: ForEach
    crs: Any
    where: ForEach
    wrap: bool


class Cluster:
    """Jobs from file to file that are too large for memory, as tasks on dask.distributed.

    scheduler  its address, or 'local' for a worker process on each core of this machine
    memory     the budget of each worker, in bytes or as '1.5GB'

    Each method is the command of its name, has its options, and gives the number of rows written.
    `output` is a file, or a folder for parts. `layer`, `encoding`, `crs` and `where` may be lists,
    with an item for each map.
    """

    def __init__(self, scheduler: str = "local", memory: str | int | None = None) -> None:
        self._resources = Resources.of(scheduler, memory)

    def overlay(
        self,
        first: File,
        second: File,
        *others: File,
        output: File,
        how: str = "union",
        report: str = "polygons",
        **options: Unpack[Options],
    ) -> int:
        from dcelkit.jobs.cluster.overlay import overlay_in_tasks
        from dcelkit.operations.overlaying.choices import CHOICES

        how = how.replace("_", "-")
        if how not in CHOICES:
            raise unknown_name("kind of overlay", how, CHOICES)
        if report not in ("polygons", "lines"):
            raise unknown_name("report", report, ("polygons", "lines"))
        job = self._job([first, second, *others], output, options)
        return overlay_in_tasks(job, how, of_lines=report == "lines")

    def clip(
        self,
        map: File,
        mask: File,
        *,
        output: File,
        erase: bool = False,
        whole: bool = False,
        **options: Unpack[Options],
    ) -> int:
        from dcelkit.jobs.cluster.clip import Clip, clip_in_tasks

        return clip_in_tasks(self._job([map, mask], output, options, True), Clip(erase, whole))

    def crosswalk(
        self,
        first: File,
        second: File,
        *,
        output: File,
        min_share: float | None = None,
        largest: bool = False,
        **options: Unpack[Options],
    ) -> int:
        from dcelkit.jobs.cluster.crosswalk import crosswalk_in_tasks

        if min_share is not None and not 0 <= min_share <= 1:
            raise InputError(f"a share must be a number from 0 to 1, not {min_share}")
        return crosswalk_in_tasks(self._job([first, second], output, options), min_share, largest)

    def apportion(
        self,
        source: File,
        target: File,
        *,
        output: File,
        sum: Fields = None,
        mean: Fields = None,
        share: Fields = None,
        coverage: bool = False,
        **options: Unpack[Options],
    ) -> int:
        from dcelkit.jobs.cluster.apportion import Wanted, apportion_in_tasks

        if not (sum or mean or share or coverage):
            raise InputError("there is nothing to apportion: give --sum, --mean or --share")
        wanted = Wanted(_names(sum), _names(mean), _names(share), coverage)
        return apportion_in_tasks(self._job([source, target], output, options), wanted)

    def count(
        self,
        map: MapLike,
        points: File | Sequence[File],
        *,
        output: File,
        sum: Fields = None,
        mean: Fields = None,
        by: str | None = None,
        all_features: bool = False,
        x: str | None = None,
        y: str | None = None,
        points_crs: Any = None,
        points_layer: str | None = None,
        points_encoding: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        **options: Unpack[Writing],
    ) -> int:
        """Only the points are divided among tasks. The map may be any that fits in memory."""
        from dcelkit.formats.reading_points import PointInputs, read_options
        from dcelkit.jobs.cluster.count import count_in_tasks
        from dcelkit.jobs.counting import CountOptions

        destination = _destination(output, options, Writing)
        reading = read_options(x, y, points_crs, points_layer, points_encoding, encoding, decimal)
        counting = CountOptions(_names(sum), _names(mean), by, all_features, reading.decimal)
        kept = of_polygons(require_map(map)).keeping(_kept(options))
        inputs = PointInputs.of(points, reading)
        return count_in_tasks(self._resources, kept, inputs, destination, counting)

    def _job(
        self, paths: Sequence[File], output: File, options: Options, points: bool = False
    ) -> Job:
        def given(name: str) -> list[Any]:
            value = options.get(name)
            values = list(value) if isinstance(value, list | tuple) else [value]
            if len(values) not in (0, 1, len(paths)):
                raise InputError(f"give --{name} once, or once for each map")
            return [None if value == "" else value for value in values] or [None]

        if not all(isinstance(path, str | os.PathLike) for path in paths):
            raise InputError("workers read maps from files: give their paths")
        crs = [None if each is None else parse_crs(each) for each in given("crs")]
        fallback = crs.pop() if len(crs) == 1 else None
        settings: tuple[list[Any], ...] = (
            given("layer"),
            given("encoding"),
            crs or [None],
            given("where"),
        )
        inputs = []
        for number, path in enumerate(paths):
            layer, encoding, own, where = (values[number % len(values)] for values in settings)
            reading = Reading(layer, encoding, own, where, options.get("wrap", False), points)
            inputs.append(Input(os.fspath(path), reading, fallback))
        return Job(self._resources, inputs, _destination(output, options, Options), _kept(options))


def _destination(output: File, options: Writing, known: type) -> Destination:
    if unknown := options.keys() - known.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    to_crs = options.get("to_crs")
    return Destination(
        os.fspath(output),
        format=options.get("format"),
        to_crs=parse_crs(to_crs) if to_crs else None,
        area=options.get("area", False),
        wkt=options.get("wkt", False),
        raw_text=options.get("raw_text", False),
        length=options.get("length", False),
        densify=options.get("densify", 1.0),
        layer=options.get("output_layer"),
    )


def _kept(options: Writing) -> tuple[str, ...] | None:
    return None if options.get("fields") is None else _names(options["fields"])


def _names(fields: Fields) -> tuple[str, ...]:
    return (fields,) if isinstance(fields, str) else tuple(dict.fromkeys(fields or ()))
