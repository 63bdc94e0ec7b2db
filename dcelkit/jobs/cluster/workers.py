"""Running the steps of one job: what is finished is skipped, and dask does the rest."""

import pickle
import re
import shutil
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dcelkit.jobs.cluster.listening import Message, merged
from dcelkit.jobs.cluster.receipts import RECEIPTS, SCRATCH, Receipt, Task
from dcelkit.jobs.cluster.scheduler import connected, on_interrupt
from dcelkit.support.budget import spelled_size
from dcelkit.support.errors import DcelkitError, InputError, OutputError, missing_extra
from dcelkit.support.messages import LOG, note, plural, stage, statistic, warn

if TYPE_CHECKING:
    from distributed import Client, Future

# A worker before it has any data: Python, dask, NumPy, and a reader.
IDLE_BYTES = 200_000_000
LEAST_MEMORY = 250_000_000
_UNITS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}


@dataclass(frozen=True)
class Resources:
    """`scheduler` is an address or 'local'. `memory` is the bytes of each worker, if limited."""

    scheduler: str
    memory: int | None = None

    @staticmethod
    def of(scheduler: str, memory: str | int | None) -> "Resources":
        """From the words of a user."""
        if find_spec("distributed") is None:
            raise missing_extra("--scheduler", "cluster")
        if memory is None:
            return Resources(scheduler)
        size = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([kmgt]?)(i?)b?\s*", str(memory).lower())
        if size is None:
            raise InputError(f"--memory {memory}: this is not a size, such as 1.5GB or 800MB")
        amount = int(float(size[1]) * (1024 if size[3] else 1000) ** _UNITS[size[2]])
        if amount < LEAST_MEMORY:
            raise InputError(f"--memory {memory}: a worker needs {spelled_size(LEAST_MEMORY)}")
        return Resources(scheduler, amount)


class _Sealed:
    """Performs a task by being unpickled. A worker that cannot import dcelkit then fails the task,
    where dask would have it drop the message, and the job would wait for ever.
    """

    def __init__(self, task: Task) -> None:
        self.task = task

    def __reduce__(self) -> tuple[Any, ...]:
        return Task.perform, (self.task,)


class Workers(ExitStack):
    """A job whose tasks write to `folder`. It connects only once there is something to do."""

    def __init__(self, resources: Resources, folder: Path, shown_as: str) -> None:
        super().__init__()
        self.resources, self.folder, self.shown_as = resources, folder, shown_as
        self.tasks: dict[Path, Task] = {}
        self.heard: dict[str, list[tuple[str, Message]]] = {}
        self.performed: set[str] = set()

    def __enter__(self) -> "Workers":
        try:
            (self.folder / SCRATCH).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = error.strerror
            raise OutputError(f"{self.shown_as}: cannot make this folder: {cause}") from error
        self.callback(self._remove_leftovers)
        self.enter_context(on_interrupt(self._remove_leftovers))
        return self

    def make_room(self, size: int) -> None:
        """For a file that the workers map. It would count against the memory of each."""
        if self.resources.memory:
            self.resources = replace(self.resources, memory=self.resources.memory + size)

    @cached_property
    def client(self) -> "Client":
        return self.enter_context(connected(self.resources.scheduler, self.resources.memory))

    def run(
        self, step: str, tasks: Sequence[Task], needs: Sequence[Task] = (), go_on: bool = False
    ) -> Iterator[Any]:
        """The values of the tasks, in order, each as soon as it can be had.

        needs  earlier tasks whose scratch files these read
        go_on  finish the other tasks if one meets bad input
        """
        self.tasks |= {task.receipt_path: task for task in tasks}
        waiting = [task for task in tasks if not task.is_finished()]
        if waiting:
            lost = [task for task in needs if not task.is_finished(with_scratch=True)]
            list(self._perform("reading", lost, go_on))
        arriving = self._perform(step, waiting, go_on)
        ready: dict[str, Any] = {}
        names = {task.name for task in waiting}
        for task in tasks:
            while task.name in names and task.name not in ready:
                ready.update([next(arriving)])
            value, messages = ready.pop(task.name, None) or task.outcome()
            self.heard[task.name] = [(task.whole, message) for message in messages]
            yield value
        list(arriving)

    def _perform(self, step: str, tasks: list[Task], go_on: bool) -> Iterator[tuple[str, Any]]:
        if not tasks:
            return
        from distributed import as_completed

        futures = {
            self.client.submit(
                pickle.loads, pickle.dumps(_Sealed(task)), pure=False, priority=-n
            ): task
            for n, task in enumerate(tasks)
        }
        failures: list[DcelkitError] = []
        began = time.monotonic()
        with stage(step, len(tasks)) as progress:
            progress.name = f"{step}: 0 of {plural(len(tasks), 'task')}"
            for future in as_completed(futures, loop=self.client.loop):
                task = futures[future]
                try:
                    outcome = self._outcome(future, task)
                except (InputError, OutputError) as error:
                    if not go_on:
                        raise
                    failures.append(error)
                    continue
                future.release()  # or it would be made again if its worker died
                self.performed.add(task.name)
                progress.done += 1
                left = (time.monotonic() - began) * (len(tasks) / progress.done - 1)
                done = f"{progress.done:,.0f} of {plural(len(tasks), 'task')}"
                progress.name = f"{step}: {done}, {spelled_time(left)} left"
                yield task.name, outcome
        if failures:
            failed = f"{len(failures):,} of {plural(len(tasks), 'part')} failed"
            raise type(failures[0])(f"{min(map(str, failures))} ({failed}; a rerun keeps the rest)")

    def _outcome(self, future: "Future", task: Task) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except DcelkitError:
            raise
        except (KilledWorker, MemoryError) as error:
            raise DcelkitError(
                f"{self.shown_as}: task {task.name} ran out of memory, or ended each worker that "
                "tried it. Give the workers more memory, and run again: finished tasks are kept"
            ) from error
        except (CancelledError, OSError, ImportError) as error:
            raise DcelkitError(
                f"{self.shown_as}: the cluster failed on task {task.name} ({error}). Check that "
                "the workers have dcelkit and the files, and run again: finished tasks are kept"
            ) from error

    def conclude(self) -> None:
        """Say what the tasks had to say, and clear away what is not of this job's result."""
        if skipped := len(self.tasks) - len(self.performed):
            note(f"{self.shown_as}: skipped {plural(skipped, 'task')} already finished")
        for message in merged(pair for pairs in self.heard.values() for pair in pairs):
            LOG.log(*message)
        statistic("tasks", f"{len(self.tasks):,}")
        shutil.rmtree(self.folder / SCRATCH, ignore_errors=True)
        wholes = {task.whole for task in self.tasks.values()}
        foreign = []
        for path in sorted(set(self.folder.glob(f"{RECEIPTS}/*.json")) - self.tasks.keys()):
            receipt = Receipt.at(path)
            if receipt and receipt.whole in wholes:  # an earlier run had more pieces
                receipt.discard()
            elif receipt:
                foreign += [name for name in receipt.unchanged() if "/" not in name][:1]
        if foreign:
            others = plural(len(foreign), "part")
            warn(f"{self.shown_as}: it also holds {others} of other input, as {foreign[0]}")

    def _remove_leftovers(self) -> None:
        """What a killed worker was writing."""
        for below in (".", RECEIPTS, SCRATCH):
            for leftover in (self.folder / below).glob(".dcelkit-*"):
                shutil.rmtree(leftover, ignore_errors=True)


def spelled_time(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"
