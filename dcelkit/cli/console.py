"""Standard error: notes, warnings, errors, statistics and the progress bar."""

import logging
import os
import sys
import threading
import time
from typing import Any

import click

from dcelkit.support.messages import LOG, STAGES, printable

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
    """Draw the innermost stage under way, if a person is watching and has waited a while."""
    global _bar
    with _lock:
        stages = STAGES[-1:]
        waited = time.monotonic() - _quiet_since > PATIENCE
        if not (stages and waited and sys.stderr.isatty() and LOG.level <= logging.INFO):
            return
        if _bar is None:
            from rich import progress
            from rich.console import Console

            columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
            _bar = progress.Progress(
                *columns,
                progress.TaskProgressColumn(),
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            _bar.add_task("")
            _bar.start()
        task = _bar.tasks[0]
        task.description, task.total, task.completed = (
            printable(stages[0].name),
            stages[0].total,
            stages[0].done,
        )
        _bar.refresh()


def stop_progress(for_good: bool = False) -> None:
    """Clear the bar. `for_good` is for when results are about to go to the same terminal."""
    global _bar, _quiet_since
    with _lock:
        if _bar is not None:
            _bar.stop()
        _bar = None
        _quiet_since = float("inf") if for_good else max(_quiet_since, time.monotonic())
