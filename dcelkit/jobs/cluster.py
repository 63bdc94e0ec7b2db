"""Locating on a dask cluster: one task and one output part for each input file.

The map, the inputs and the output folder have the same paths on every worker. A part is finished
when its receipt says what it was made from, so a task may run twice, and a rerun skips it.
"""

import atexit
import logging
import os
import shutil
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import orjson

from dcelkit import __version__
from dcelkit.features.crs import Crs
from dcelkit.formats.common.atomic import whole_file
from dcelkit.formats.common.names import FORMAT_OF_EXTENSION
from dcelkit.formats.common.points import ReadOptions
from dcelkit.formats.reading_points import PointInputs, open_points
from dcelkit.jobs.tagging import Tagging, TagOptions
from dcelkit.maps.locator import Locator
from dcelkit.maps.map import Map
from dcelkit.maps.opening import open_map
from dcelkit.support.errors import DcelkitError, InputError, OutputError, missing_extra
from dcelkit.support.messages import LOG, note, plural, stage, statistic, warn
from dcelkit.support.threads import set_thread_count, thread_count

if TYPE_CHECKING:
    from distributed import Client

# Hidden, so that readers of a Parquet folder pass over it.
_RECEIPTS = ".receipts"
_CONNECT_SECONDS = 10
_LOOPBACK = "127.0.0.1"
_opening = threading.Lock()

Message = tuple[int, str]


@dataclass(frozen=True)
class Search:
    """Which map to search, and how. `fingerprint` is that of the file at `map_path`."""

    map_path: str
    fingerprint: str
    crs: Crs | None
    method: str | None
    walk: str | None

    @staticmethod
    def of(map: Map, method: str | None, walk: str | None) -> "Search":
        if not map.fingerprint or not os.path.isfile(map.name):
            raise InputError(
                f"{map.name}: workers share a map as a .dcel file, just as it was built. "
                "Make one with: dcelkit build MAP -o MAP.dcel"
            )
        return Search(os.path.abspath(map.name), map.fingerprint, map.crs, method, walk)


@dataclass(frozen=True)
class Part:
    """A task. `source` and `target` are absolute paths."""

    source: Path
    target: Path
    search: Search
    reading: ReadOptions
    options: TagOptions

    @property
    def receipt(self) -> Path:
        return self.target.parent / _RECEIPTS / f"{self.target.name}.json"

    def recipe(self) -> list[object]:
        """All that the bytes depend on. Every method gives the same."""
        settings = [repr(self.search.crs), repr(self.reading), repr(self.options), __version__]
        return [self.search.fingerprint, str(self.source), _stamp(self.source), *settings]

    def is_finished(self) -> bool:
        try:
            return orjson.loads(self.receipt.read_bytes()) == [self.recipe(), _stamp(self.target)]
        except (OSError, orjson.JSONDecodeError):
            return False


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def locate_on_cluster(
    scheduler: str,
    search: Search,
    points: PointInputs,
    folder: str,
    format: str | None,
    options: TagOptions,
) -> None:
    """`scheduler` is an address, or 'local' for worker processes on this machine."""
    if find_spec("distributed") is None:
        raise missing_extra("--scheduler", "cluster")
    if points.typed or options.trace:
        raise InputError("workers locate only the points of files, and leave no trace")
    reading = points.options
    targets = _targets(points.files, Path(folder).resolve(), format)
    parts = [Part(source, target, search, reading, options) for target, source in targets.items()]
    try:
        parts[0].receipt.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"{folder}: cannot make this folder: {error.strerror}") from error
    waiting = [part for part in parts if not part.is_finished()]
    if len(waiting) < len(parts):
        note(f"{folder}: skipped {plural(len(parts) - len(waiting), 'part')} already finished")
    tidy = partial(_remove_leftovers, Path(folder))
    try:
        if waiting:
            with _on_interrupt(tidy), _connected(scheduler, len(waiting)) as client:
                _run(client, waiting)
    finally:
        tidy()
    others = {file.stem for file in Path(folder, _RECEIPTS).glob("*.json")}
    others -= {target.name for target in targets}
    if stale := sorted(name for name in others if Path(folder, name).exists()):
        warn(f"{folder}: it also holds {plural(len(stale), 'part')} of other input, as {stale[0]}")


def _targets(paths: Sequence[str], folder: Path, format: str | None) -> dict[Path, Path]:
    """The input of each part, which is named after its path below the inputs' common folder."""
    for path in paths:
        if not os.path.isfile(path):
            raise InputError(f"{path}: there is no such file. Workers can only read files")
    sources = [Path(os.path.abspath(path)) for path in paths]
    common = os.path.commonpath([source.parent for source in sources])
    inputs = {source.resolve() for source in sources}
    targets: dict[Path, Path] = {}
    for source in sources:
        name = Path("-".join(source.relative_to(common).parts).removesuffix(".gz"))
        target = folder / f"{name.stem}{_extension(name.suffix.lower(), format)}"
        if target in inputs:
            raise InputError(f"{target}: this input would be overwritten. Give -o another folder")
        if targets.setdefault(target, source) != source:
            raise InputError(
                f"{targets[target]} and {source} would both become {target}. Rename one"
            )
    return targets


def _extension(own: str, format: str | None) -> str:
    if format is not None:
        return next(known for known, named in FORMAT_OF_EXTENSION.items() if named == format)
    return own if own == ".parquet" or (own in FORMAT_OF_EXTENSION and own != ".shp") else ".csv"


def _remove_leftovers(folder: Path) -> None:
    """What a killed worker was writing."""
    for leftover in [*folder.glob(".dcelkit-*"), *folder.glob(f"{_RECEIPTS}/.dcelkit-*")]:
        shutil.rmtree(leftover, ignore_errors=True)


@contextmanager
def local_cluster(workers: int) -> Iterator[str]:
    """The address of a scheduler with so many worker processes, all on loopback."""
    import dask.config
    from distributed import LocalCluster

    # The scheduler and the workers open an HTTP port even without a dashboard; it serves nothing.
    routes = [f"distributed.{node}.http.routes" for node in ("scheduler", "worker")]
    with (
        dask.config.set({key: [] for key in routes}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
            memory_limit=0,  # the mapped file would count against it
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):

        def stop_workers() -> None:
            """Closing the cluster would wait for their tasks."""
            for nanny in cluster.workers.values():
                nanny.close_gracefully()  # so that it starts no other
                if nanny.pid:
                    with suppress(OSError):
                        os.kill(nanny.pid, signal.SIGTERM)

        with _on_interrupt(stop_workers):
            yield cluster.scheduler_address


@contextmanager
def _on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    """Ctrl-C ends the command through the exit handlers, without unwinding this thread."""
    atexit.register(action)
    try:
        yield
    finally:
        atexit.unregister(action)


@contextmanager
def _connected(scheduler: str, tasks: int) -> Iterator["Client"]:
    from distributed import Client

    with ExitStack() as stack:
        if scheduler == "local":
            scheduler = stack.enter_context(local_cluster(min(thread_count(), tasks)))
        try:
            client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"{scheduler}: cannot reach a dask scheduler there ({error}). "
                "Give its address, as tcp://HOST:8786, or 'local'"
            ) from error
        stack.callback(client.close)
        if not client.nthreads():
            note(f"{scheduler}: it has no workers yet; waiting for one")
        yield client


def _run(client: "Client", parts: list[Part]) -> None:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker, as_completed

    futures = dict(zip(client.map(make_part, parts, pure=False), parts, strict=True))
    said: set[Message] = set()
    failures: list[DcelkitError] = []
    points = 0
    with stage("locating", len(parts)) as progress:
        for future in as_completed(futures, loop=client.loop):
            try:
                count, messages = future.result()
            except DcelkitError as error:  # the other parts go on, and a rerun need not redo them
                failures.append(error)
                continue
            except (KilledWorker, CancelledError, OSError, ImportError) as error:
                raise DcelkitError(
                    f"{futures[future].source}: the cluster failed on it ({error}). Check that the "
                    "workers have dcelkit and the files, and run again: finished parts are kept"
                ) from error
            future.release()  # or it would be made again if its worker died
            for message in messages:
                if message not in said:
                    said.add(message)
                    LOG.log(*message)
            points += count
            progress.done += 1
    if failures:
        failed = f"{len(failures):,} of {plural(len(parts), 'part')} failed; a rerun keeps the rest"
        raise type(failures[0])(f"{min(map(str, failures))} ({failed})")
    statistic("parts", f"{len(parts):,}")
    statistic("points", f"{points:,}")


def make_part(part: Part) -> tuple[int, list[Message]]:
    """On a worker: the number of points, and the notes and warnings for the user."""
    set_thread_count(1)  # the cluster decides how many tasks share a machine
    with _opening:
        locator = _opened(part.search)
    recipe = part.recipe()
    with _Listener() as listener:
        source = open_points(str(part.source), part.reading, locator.map.crs)
        tagging = Tagging(locator, [source], part.options)
        tagging.write(str(part.target), None)
    with whole_file(part.receipt) as receipt:
        receipt.write(orjson.dumps([recipe, _stamp(part.target)]))
    return tagging.total.points, listener.messages


@lru_cache(maxsize=1)
def _opened(search: Search) -> Locator:
    map = open_map(search.map_path, crs=search.crs)
    if map.fingerprint != search.fingerprint:
        raise InputError(f"{search.map_path}: a worker finds another map there. Share one file")
    return Locator(map, method=search.method, walk=search.walk)


class _Listener(logging.Handler):
    """Collects the messages of the thread that made it."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.thread = threading.get_ident()
        self.messages: list[Message] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self.thread:
            self.messages.append((record.levelno, record.getMessage()))

    def __enter__(self) -> "_Listener":
        LOG.setLevel(logging.INFO)
        LOG.addHandler(self)
        return self

    def __exit__(self, *error: object) -> None:
        LOG.removeHandler(self)
