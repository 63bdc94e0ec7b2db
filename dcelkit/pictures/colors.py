"""Turning a column into a few colours and their legend."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps

from dcelkit.features.table import Column, value_key
from dcelkit.formats.text.cells import as_text
from dcelkit.support.messages import printable

NO_VALUE = "#dddddd"
STEPS = 8  # of a range of numbers
LISTED = 20  # categories in a legend


@dataclass(frozen=True)
class Coloring:
    """`shade` gives each row's place in `palette`; `legend` pairs labels with such places."""

    title: str
    shade: np.ndarray
    palette: list[Any]
    legend: list[tuple[str, int | None]]


def label(value: Any) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else printable(as_text(value))
    return text if len(text) <= 40 else f"{text[:39]}…"


def plain(count: int) -> Coloring:
    return Coloring("", np.zeros(count, int), ["#cfe0ee"], [])


def by_column(title: str, column: Column) -> Coloring:
    """Numbers get steps from dark to light; anything else, a colour for each value."""
    values, null = column.arrays()
    if column.kind in ("integer", "real"):
        null = null | ~np.isfinite(values)
        return _with_nulls(_steps(title, values, null), null)
    return _with_nulls(_categories(title, column, null), null)


def _steps(title: str, values: np.ndarray, null: np.ndarray) -> Coloring:
    """A step for each value if they are few, else steps with about equally many rows."""
    present = np.sort(values[~null])
    lows = np.unique(present)
    if len(lows) > STEPS:
        lows = np.unique(present[np.arange(STEPS) * len(present) // STEPS])
    highs = np.append(present[np.searchsorted(present, lows[1:]) - 1], present[-1:])
    labels = [
        label(low) if low == high else f"{label(low)} to {label(high)}"
        for low, high in zip(lows.tolist(), highs.tolist(), strict=True)
    ]
    palette = list(colormaps["viridis"](np.linspace(0.25, 1, len(labels))))
    shade = np.searchsorted(lows, values, side="right") - 1
    return Coloring(title, shade, palette, [(text, step) for step, text in enumerate(labels)])


def _categories(title: str, column: Column, null: np.ndarray) -> Coloring:
    values = column.tolist()
    keys = [value_key(value) for value in values]
    counts = Counter(key for key, is_null in zip(keys, null, strict=True) if not is_null)
    order = list(counts) if len(counts) <= LISTED else [key for key, _ in counts.most_common()]
    palette = [colormaps["tab20"](i) for i in (*range(1, 20, 2), *range(0, 20, 2))]
    palette += [colormaps["tab20b"](i) for i in range(20)]
    place = {key: rank % len(palette) for rank, key in enumerate(order)}
    spelled = dict(zip(keys, values, strict=True))
    legend: list[tuple[str, int | None]] = [(label(spelled[k]), place[k]) for k in order[:LISTED]]
    if order[LISTED:]:
        legend.append((f"and {len(order) - LISTED:,} more", None))
    return Coloring(title, np.array([place.get(key, 0) for key in keys], int), palette, legend)


def _with_nulls(coloring: Coloring, null: np.ndarray) -> Coloring:
    if not null.any():
        return coloring
    last = len(coloring.palette)
    shade, legend = np.where(null, last, coloring.shade), [*coloring.legend, ("no value", last)]
    return Coloring(coloring.title, shade, [*coloring.palette, NO_VALUE], legend)
