"""The `dcelkit` command: finds the subcommand, runs it, and turns failures into one message."""

import gc
import importlib
import os
import signal
import sys
import threading
from importlib.util import find_spec
from typing import NoReturn

import click

from dcelkit import __version__
from dcelkit.cli import console
from dcelkit.support.errors import DcelkitError
from dcelkit.support.memory import keep_freed_memory

_COMMANDS = [
    "traverse",
    "locate",
    "overlay",
    "build",
    "info",
    "check",
    "clean",
    "dissolve",
    "neighbors",
    "apportion",
    "plot",
    "mesh",
]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # the reader has had enough, which click would count as a failure
            return 0

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        name = "neighbors" if name == "neighbours" else name
        module = f"dcelkit.cli.commands.{name}"
        if not name.isalpha() or find_spec(module) is None:
            return None
        return getattr(importlib.import_module(module), name)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="dcelkit", message="%(prog)s %(version)s")
def main() -> None:
    """Traverse, locate points in and overlay planar maps, exactly and fast.

    A MAP is a shapefile, GeoJSON, GeoPackage or .dcel file, or - for standard input.

    \b
    Examples:
      dcelkit traverse map.shp -o faces.geojson
      dcelkit locate map.shp points.csv -o tagged.csv
      dcelkit overlay a.geojson b.geojson | dcelkit dissolve --by zone

    \b
    Shell completion (also zsh_source and fish_source):
      eval "$(_DCELKIT_COMPLETE=bash_source dcelkit)"
    """


def invoke(arguments: list[str] | None = None) -> int:
    """Run a command line, and give its exit status."""
    console.reset()
    try:
        status = main.main(arguments, prog_name="dcelkit", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        console.stop_progress()
        error.show()
        return error.exit_code
    except SystemExit as error:
        return int(error.code or 0)
    except BrokenPipeError:
        return 0
    except DcelkitError as error:
        return console.fail(str(error))
    except MemoryError as error:
        return console.fail(f"there is not enough memory for this job. {error}".strip())
    except OSError as error:
        return console.fail(f"{error.filename or 'standard output'}: {error.strerror or error}")
    return status if isinstance(status, int) else 0


def run() -> NoReturn:
    """The program. Its work runs in a second thread, since a kernel cannot be interrupted and
    only the main thread hears Ctrl-C.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads slow NumPy's import
    gc.set_threshold(200_000)  # imports and parsed files make many objects, and few cycles
    keep_freed_memory()
    statuses: list[int] = []
    worker = threading.Thread(target=lambda: statuses.append(invoke()), daemon=True)
    signal.signal(signal.SIGINT, _stop)
    signal.signal(signal.SIGTERM, _stop)
    worker.start()
    while worker.is_alive():
        worker.join(0.1)
        console.show_progress()
    _exit(statuses[0] if statuses else 1)


def _stop(number: int, frame: object) -> NoReturn:
    if atomic := sys.modules.get("dcelkit.formats.common.atomic"):
        atomic.discard_unfinished()
    _exit(128 + number)


def _exit(status: int) -> NoReturn:
    """Leave at once: freeing a large map would only take time."""
    import atexit

    console.stop_progress()
    atexit._run_exitfuncs()
    os._exit(status)
