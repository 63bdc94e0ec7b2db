"""Standard error: notes, warnings, errors, statistics and the progress bar."""

import logging
import os
import sys
import threading
import time
from typing import Any

import click

from dcelkit.support.messages import LOG, STAGES, Stage, printable

PATIENCE = 0.7  # seconds before a progress bar is worth showing

_COLOURS = {"note": "cyan", "warning": "yellow", "error": "red"}
_lock = threading.RLock()
_bar: Any = None
_quiet_since = 0.0
_written = ""


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        kind = {logging.DEBUG: "", logging.INFO: "note"}.get(record.levelno, "warning")
        _say(kind, record.getMessage())


def reset() -> None:
    stop_progress()
    LOG.handlers = [_Handler()]
    LOG.setLevel(logging.INFO)


def count_written(count: int | None, noun: str) -> None:
    """`noun` is what the rows are, in the plural."""
    global _written
    one = noun.replace("vertices", "vertex").removesuffix("s")
    _written = "" if count is None else f"{count:,} {one if count == 1 else noun}"


def report_written(path: str) -> None:
    """The last line of a write to a file, if a person is watching."""
    if not (sys.stderr.isatty() and LOG.level <= logging.INFO and os.path.exists(path)):
        return
    size = float(os.path.getsize(path))
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5 or unit == "GB":
            break
        size /= 1000
    measure = f" ({size:.3g} {unit})" if os.path.isfile(path) else ""
    _say("", f"Wrote {_written + ' to ' if _written else ''}{path}{measure}.")


def fail(message: str) -> int:
    _say("error", message)
    return 1


def _say(kind: str, message: str) -> None:
    label = f"{kind}: " if kind else ""
    if kind and not os.environ.get("NO_COLOR"):
        label = click.style(label, fg=_COLOURS[kind])
    with _lock:
        stop_progress()
        click.echo(label + printable(message), err=True)


def show_progress() -> None:
    """Draw the stage under way, if a person is watching and has waited a while."""
    global _bar
    with _lock:
        # The outermost that knows its size stands for the most work.
        stages = [each for each in list(STAGES) if each.total][:1] or STAGES[-1:]
        waited = time.monotonic() - _quiet_since > PATIENCE
        if not (stages and waited and sys.stderr.isatty() and LOG.level <= logging.INFO):
            return
        if _bar is None:
            from rich import progress
            from rich.console import Console

            columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
            _bar = progress.Progress(
                *columns,
                progress.TextColumn("{task.fields[left]}", markup=False),
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            _bar.add_task("", left="")
            _bar.start()
        task = _bar.tasks[0]
        task.description, task.total, task.completed = (
            printable(stages[0].name),
            stages[0].total,
            stages[0].done,
        )
        task.fields["left"] = _how_far(stages[0])
        _bar.refresh()


def _how_far(stage: Stage) -> str:
    """'42%, 1:05 left'; or for work of unknown size, how long it has run."""
    seconds = time.perf_counter() - stage.began
    if not stage.total:
        return _clock(seconds)
    share = min(stage.done / stage.total, 1)
    if share < 0.01 or seconds < 0.5:
        return f"{share:.0%}"
    return f"{share:.0%}, {_clock(seconds * (1 - share) / share + 0.5)} left"


def _clock(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return (
        f"{minutes}:{second:02}"
        if minutes < 60
        else f"{minutes // 60}:{minutes % 60:02}:{second:02}"
    )


def stop_progress(for_good: bool = False) -> None:
    """Clear the bar. `for_good` is for when results are about to go to the same terminal."""
    global _bar, _quiet_since
    with _lock:
        if _bar is not None:
            _bar.stop()
        _bar = None
        _quiet_since = float("inf") if for_good else max(_quiet_since, time.monotonic())
