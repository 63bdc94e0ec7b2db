"""Working on input that arrives at its own pace."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from dcelkit.support.threads import Task, thread_count

Item = TypeVar("Item")
Result = TypeVar("Result")


def as_they_arrive(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Like `in_order`, but a result that is ready never waits for the next item to arrive."""
    if thread_count() == 1:
        yield from map(work, items)
        return
    running: queue.SimpleQueue[Task[Result] | None] = queue.SimpleQueue()
    room = threading.Semaphore(thread_count() + 1)
    abandoned = threading.Event()

    def feed() -> None:
        try:
            for item in items:
                room.acquire()
                if abandoned.is_set():
                    return
                running.put(Task(work, item))
        finally:
            running.put(None)

    feeder = Task(feed)
    try:
        while task := running.get():
            result = task.result()
            room.release()
            yield result
        feeder.result()
    finally:
        abandoned.set()
        room.release()
