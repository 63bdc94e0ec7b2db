"""Tables for a person to read. Values are escaped, and never taken for markup."""

import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from dcelkit.cli import console
from dcelkit.support.messages import printable

if TYPE_CHECKING:
    from dcelkit.features.layer import Layer
    from dcelkit.maps.map import Map

PREVIEW_ROWS = 10
WIDEST_CELL = 40
NARROW_CELL = 22  # when not all columns fit
_MEASURES = {"area": "²", "length": "", "distance": ""}


def _spelled(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list | dict | bool):
        return printable(json.dumps(value, ensure_ascii=False))
    return "" if value is None else printable(str(value))


class _Screen(Console):
    def on_broken_pipe(self) -> None:
        """The reader has had enough. rich would exit with 1, and the command's status be lost."""
        with suppress(SystemExit):
            super().on_broken_pipe()


def _screen() -> Console:
    console.stop_progress(for_good=True)
    return _Screen(highlight=False, width=None if sys.stdout.isatty() else 200)


def show_facts(facts: Mapping[str, Any]) -> None:
    """Two columns: names and values."""
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for name, value in facts.items():
        table.add_row(
            Text(printable(name)), Text(f"{value:,}" if type(value) is int else _spelled(value))
        )
    _screen().print(table)


def _alike(values: Sequence[float | None]) -> list[str]:
    """Measures with the same decimals: enough for four digits of the largest."""
    largest = max((abs(value) for value in values if value and math.isfinite(value)), default=1)
    if largest < 1e-4:
        return ["" if value is None else f"{value:.3g}" for value in values]
    decimals = max(0, 3 - math.floor(math.log10(largest)))
    least = 10.0**-decimals
    return [
        "" if v is None else f"<{least:.{decimals}f}" if 0 < v < least / 2 else f"{v:,.{decimals}f}"
        for v in values
    ]


def show_rows(
    names: Sequence[str], rows: Sequence[Sequence[Any]], first: Sequence[int] = ()
) -> None:
    """As many columns as fit the screen, and the names of the rest.

    If they do not all fit, the columns `first` come first. A name with a unit marks a measure.
    """
    screen = _screen()
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    cells = []
    for name, *values in zip(names, *rows, strict=True):
        is_measure = name.endswith(")") and all(isinstance(v, float | None) for v in values)
        texts = _alike(values) if is_measure else map(_spelled, values)
        cells.append([Text(text) for text in (_spelled(name), *texts)])
    widths = [min(WIDEST_CELL, max(cell.cell_len for cell in column)) for column in cells]
    order = list(range(len(names)))
    if sum(widths) + 3 * len(widths) - 3 > screen.width:
        order = list(dict.fromkeys([*first, *order]))
        widths = [
            max(min(w, NARROW_CELL), column[0].cell_len) if _is_text(rows, at) else w
            for at, (w, column) in enumerate(zip(widths, cells, strict=True))
        ]
    room, shown = screen.width + 3, 0
    for column in order:
        room -= widths[column] + 3
        if room < 0 and shown:
            break
        justify: Any = "left" if _is_text(rows, column) else "right"
        table.add_column(cells[column][0], justify=justify, max_width=widths[column], no_wrap=True)
        shown += 1
    for row in range(len(rows)):
        table.add_row(*(cells[column][row + 1] for column in order[:shown]))
    screen.print(table)
    if more := [names[column] for column in order[shown:]]:
        screen.print(Text(printable(f"More columns: {', '.join(more)}"), style="dim"))


def _is_text(rows: Sequence[Sequence[Any]], column: int) -> bool:
    return not all(isinstance(row[column], int | float | None) for row in rows)


def show_line(*lines: str) -> None:
    _screen().print(Text("\n".join(map(printable, lines))))


def preview(
    layers: Iterable["Layer"], noun: str, format: str, own_columns: int | None = None
) -> None:
    """The first rows, the total, and how to save them all.

    The first `own_columns` are the input's; by default, those that a map of this command had.
    """
    import numpy as np

    names: list[str] = []
    rows: list[list[Any]] = []
    count = 0
    for layer in layers:
        names = list(layer.table.columns)
        head = layer.table.take(np.arange(min(len(layer), PREVIEW_ROWS - len(rows))))
        rows += [list(record.values()) for record in head.records()]
        count += len(layer)
    maps = click.get_current_context().meta.get("maps", [])
    fields = {name for each in maps for name in each.table.columns}
    if own_columns is None:
        own_columns = max((len(m.table.columns) for m in maps if _begin(names, m)), default=0)
    show_rows(_with_units(names, fields, maps), rows, _answer_first(names, maps, own_columns))
    shown = f", of which the first {len(rows)} are shown" if count > len(rows) else ""
    advice = f"Save with -o FILE.{format}, or print with -f {format}."
    show_line("", f"{noun.capitalize()}: {count:,}{shown}.", advice)


def _begin(names: list[str], map: "Map") -> bool:
    return names[: len(map.table.columns)] == list(map.table.columns)


def _answer_first(names: list[str], maps: Sequence["Map"], own_columns: int) -> list[int]:
    """One column to know a row by; then what was measured, what was added, and the new ids.

    The maps take turns, so that each shows, and the first field of each is one to know a row by.
    """
    place = {name: at for each in maps for at, name in enumerate(each.table.columns)}

    def rank(column: int) -> tuple[int, int]:
        name = names[column]
        at = place.get(name, place.get(re.sub(r"_\d+$", "", name)))
        if at is None:
            return 2 if re.search(r"_id(_\d+)?$", name) else 0, 0
        return (-1, 0) if at == 0 and len(maps) > 1 and not own_columns else (1, at)

    added = sorted(range(own_columns, len(names)), key=rank)
    return [0, *added] if own_columns else added


def _with_units(names: list[str], fields: set[str], maps: Sequence["Map"]) -> list[str]:
    """Measures are in the units of the first map."""
    titles = []
    for name in names:
        power = _MEASURES.get(re.sub(r"_\d+$", "", name))
        if power is not None and name not in fields and maps:
            from dcelkit.features.measure import unit_of

            name = f"{name} ({unit_of(maps[0].crs)}{power})"
        titles.append(name)
    return titles
