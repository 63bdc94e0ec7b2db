"""The `dcelkit` command: finds the subcommand, runs it, and turns failures into one message."""

import gc
import os
import signal
import sys
import threading
from typing import NoReturn

import click

from dcelkit import __version__
from dcelkit.cli import console
from dcelkit.cli.help import Commands
from dcelkit.support.errors import DcelkitError
from dcelkit.support.memory import keep_freed_memory


@click.group(
    cls=Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="dcelkit", message="%(prog)s %(version)s")
def main() -> None:
    """Tag points, overlay, clean and simplify polygon maps, exactly and fast.

    A MAP is a shapefile, GeoJSON, GeoPackage, GeoParquet or other layer, or - for standard input.

    \b
    Examples:
      dcelkit locate map.shp points.csv -o tagged.csv
      dcelkit overlay a.geojson b.geojson | dcelkit dissolve --by zone
      dcelkit convert map.shp --where "pop > 1e5" -o big.gpkg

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


class _WithoutPandas:
    """No command needs pandas, but pyarrow spends a third of a second on it if it is there."""

    def find_spec(self, name: str, *others: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("pandas is not loaded by the dcelkit command", name=name)


def run() -> NoReturn:
    """The program. Its work runs in a second thread, since a kernel cannot be interrupted and
    only the main thread hears Ctrl-C.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads slow NumPy's import
    gc.set_threshold(200_000)  # imports and parsed files make many objects, and few cycles
    keep_freed_memory()
    if not any(word.startswith("--scheduler") for word in sys.argv):
        sys.meta_path.insert(0, _WithoutPandas())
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
