"""Notes, warnings and progress. They go to the `dcelkit` logger, never to standard output."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

LOG = logging.getLogger("dcelkit")


def note(message: str) -> None:
    """Say what was decided or changed on the user's behalf."""
    LOG.info(message)


def warn(message: str) -> None:
    """Say that the result may not be what the user meant."""
    LOG.warning(message)


def statistic(name: str, value: object) -> None:
    """Offer a count or a timing to `--stats`."""
    LOG.debug("%s: %s", name, value)


def plural(count: int, noun: str) -> str:
    """'1 ring', '2,000 rings'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot drive a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Stage:
    """A named stretch of work. Whoever does it may keep `done` up to date, out of `total`."""

    def __init__(self, name: str, total: float | None) -> None:
        self.name = name
        self.total = total
        self.done = 0.0
        self.began = time.perf_counter()


# The stages under way, outermost first. A progress bar polls this.
STAGES: list[Stage] = []


@contextmanager
def stage(name: str, total: float | None = None) -> Iterator[Stage]:
    """Show `name` on the progress bar while the block runs, and time it for `--stats`."""
    current = Stage(name, total)
    STAGES.append(current)
    try:
        yield current
    finally:
        STAGES.remove(current)
    statistic(name, f"{time.perf_counter() - current.began:.3f} s")


def spelled(point: Any) -> str:
    return f"({', '.join(f'{float(value):.12g}' for value in point)})"
