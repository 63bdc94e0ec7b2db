"""--scheduler and --memory, and the commands as they run with them."""

import functools
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from dcelkit.cli import console
from dcelkit.cli.options import Command
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import usage_error
from dcelkit.support.budget import TooLargeError, available_memory, require_memory, spelled_size
from dcelkit.support.messages import note, warn

if TYPE_CHECKING:
    from dcelkit.api.cluster import Cluster

_REMEDY = "With --scheduler local it runs in tasks that fit"
# For each byte of a binary file, in which a vertex takes 16: just to read it, and to overlay it.
_LEAST_BYTES, _USUAL_BYTES = 1, 8
_BINARY = (".shp", ".gpkg", ".fgb", ".parquet", ".geoparquet")
_REFUSED = {
    "snap": "where a vertex snaps to can depend on others far away",
    "precision": "neighbours must be rounded together",
    "min_area": "slivers join their neighbours in turn, over the whole map",
    "weights": "a source's weight would have to be known in every task that it reaches into",
    "x": "only a map with geometry is read in parts",
    "y": "only a map with geometry is read in parts",
    "weight_field": "it goes with --weights",
}


def cluster_options(command: Command) -> Command:
    """Hands the command `scheduler` and `memory`."""

    @functools.wraps(command)
    def checked(scheduler: str | None, memory: str | None, **options: Any) -> Any:
        if memory and not scheduler:
            note("--memory has no effect without --scheduler")
        return command(scheduler=scheduler or None, memory=memory or None, **options)

    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Run in tasks on a dask cluster, or 'local'."
    )
    memory = click.option("--memory", metavar="SIZE", help="Each worker's budget, such as 1.5GB.")
    return scheduler(memory(checked))


def runs_in_tasks(command: Command) -> Command:
    """For a command on maps that has a function of its name below. Put this under `reads_maps`."""

    @functools.wraps(command)
    def either(scheduler: str | None, memory: str | None, **options: Any) -> Any:
        paths = options.get("paths") or [options.get(name) or "-" for name in ("source", "target")]
        if scheduler:
            return _in_tasks(command.__name__, paths, scheduler, memory, **options)
        _require_room(paths, is_narrowed=any(options["reader"].where))
        try:
            return command(**options)
        except MemoryError as error:
            cause = str(error) if isinstance(error, TooLargeError) else "there is not enough memory"
            raise TooLargeError(f"{cause.rstrip('.')}. {_REMEDY}") from error

    return cluster_options(either)


def _require_room(paths: Sequence[str], is_narrowed: bool) -> None:
    """Refuse what cannot even be read, and warn of what is unlikely to fit."""
    size = sum(
        os.path.getsize(path) / (1 if path.lower().endswith(_BINARY) else 3)
        for path in paths
        if os.path.isfile(path) and not path.lower().endswith(".dcel")
    )
    if (room := available_memory()) is None:
        return
    # A GeoPackage may be large for its other layers.
    if not any(path.lower().endswith(".gpkg") for path in paths):
        require_memory(size * _LEAST_BYTES, "this job", _REMEDY)
    if size * _USUAL_BYTES > room and not is_narrowed:
        warn(
            f"maps of this size take about {spelled_size(size * _USUAL_BYTES)} of memory, and "
            f"{spelled_size(room)} is free. {_REMEDY}"
        )


def cluster_for(scheduler: str, memory: str | None, output: Output) -> "Cluster":
    if not output.path:
        name = click.get_current_context().info_name
        message = "--scheduler needs -o FILE or -o FOLDER."
        raise usage_error(message, f"{name} ... --scheduler local -o out.gpkg")
    from dcelkit.api.cluster import Cluster

    return Cluster(scheduler, memory)


def writing_arguments(output: Output) -> dict[str, Any]:
    """Under the names that the methods of `Cluster` have for them."""
    same = ("format", "fields", "to_crs", "area", "length", "wkt", "raw_text", "densify")
    return {name: getattr(output, name) for name in same} | {
        "output": output.path,
        "output_layer": output.layer,
    }


def _in_tasks(
    name: str,
    files: Sequence[str],
    scheduler: str,
    memory: str | None,
    reader: Reader,
    output: Output,
    **options: Any,
) -> None:
    example = f"{name} a.gpkg b.gpkg --scheduler local -o out.gpkg"
    precision = output.precision if output.to_crs else reader.precision
    options |= {"snap": reader.snap or None, "precision": precision}
    for option, reason in _REFUSED.items():
        if options.pop(option, None) is not None:
            message = f"--{option.replace('_', '-')} cannot run in tasks: {reason}."
            raise usage_error(f"{message} Leave out one of it and --scheduler.", example)
    if "-" in files or len(files) < 2 or (len(files) > 2 and name != "overlay"):
        raise usage_error("--scheduler needs the maps as files.", example)
    method: Callable[..., int] = getattr(cluster_for(scheduler, memory, output), name)
    renamed = {"sums": "sum", "means": "mean", "shares": "share"}
    own = {
        renamed.get(option, option): value
        for option, value in options.items()
        if option not in ("paths", "source", "target")
    }
    reading = {key: getattr(reader, key) for key in ("layer", "encoding", "crs", "where", "wrap")}
    console.count_written(method(*files, **own, **reading, **writing_arguments(output)), "rows")
