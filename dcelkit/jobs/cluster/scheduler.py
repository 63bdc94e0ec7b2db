"""Reaching a dask scheduler, or starting one on this machine and leaving nothing of it behind."""

import atexit
import logging
import os
import shutil
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from dcelkit.support.budget import available_memory
from dcelkit.support.errors import InputError
from dcelkit.support.memory import keep_freed_memory
from dcelkit.support.messages import note
from dcelkit.support.threads import thread_count

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 10
_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS = {
    # The scheduler and the workers open an HTTP port even without a dashboard; it serves nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # Results are files, so a worker that paused for memory would have nothing to wait for.
    "distributed.worker.memory.pause": False,
    "distributed.worker.profile.enabled": False,
}


@contextmanager
def connected(scheduler: str, memory: int | None) -> Iterator["Client"]:
    """`scheduler` is an address, or 'local' for worker processes of so much `memory` each."""
    from distributed import Client

    with ExitStack() as stack:
        # These tell of a lost result, which dask makes again, and of the workers that we stop.
        for log in map(logging.getLogger, ("distributed.client", "distributed.batched")):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.ERROR)
        address = scheduler
        if scheduler == "local":
            room = available_memory()
            fitting = max(1, room // memory) if room and memory else thread_count()
            address = stack.enter_context(local_cluster(min(thread_count(), fitting), memory))
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"{address}: cannot reach a dask scheduler there ({error}). "
                "Give its address, as tcp://HOST:8786, or 'local'"
            ) from error
        stack.callback(client.close)
        if scheduler == "local":
            client.run(keep_freed_memory)
        elif not client.nthreads():
            note(f"{address}: it has no workers yet; waiting for one")
        yield client


@contextmanager
def local_cluster(workers: int, memory: int | None = None) -> Iterator[str]:
    """The address of a scheduler with so many worker processes, all on loopback."""
    import dask.config
    from distributed import LocalCluster

    with (
        # A worker that is stopped cannot remove its temporary files.
        TemporaryDirectory(prefix="dcelkit-", ignore_cleanup_errors=True) as temporary,
        on_interrupt(partial(shutil.rmtree, temporary, ignore_errors=True)),
        dask.config.set(_LOCAL_SETTINGS | {"temporary-directory": temporary}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
            memory_limit=memory or 0,
            env={"TMPDIR": temporary, "ARROW_DEFAULT_MEMORY_POOL": "system"},  # one heap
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

        try:
            with on_interrupt(stop_workers):
                yield cluster.scheduler_address
        finally:
            stop_workers()


@contextmanager
def on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    """Ctrl-C ends the command through the exit handlers, without unwinding this thread."""
    atexit.register(action)
    try:
        yield
    finally:
        atexit.unregister(action)
