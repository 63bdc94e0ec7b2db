"""Turning a column into colours, and a legend that is true of them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcelkit.features.table import Column, value_key
from dcelkit.formats.text.cells import as_text
from dcelkit.operations.quantities import numbers
from dcelkit.pictures import palettes
from dcelkit.pictures.classes import Breaks, checked_breaks, classify, spelled
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, printable

PLAIN = (0.812, 0.878, 0.933)
LONGEST_TEXT = 40


@dataclass(frozen=True)
class Coloring:
    """`shade` gives each row's place in `palette`; `legend` pairs labels with such places."""

    title: str
    shade: np.ndarray
    palette: np.ndarray
    legend: list[tuple[str, int | None]]


def label(value: Any) -> str:
    """A value as one short line."""
    if isinstance(value, float):
        return spelled(value, 6) if np.isfinite(value) else str(value)
    text = printable(as_text(value))
    if len(text) <= LONGEST_TEXT:
        return text
    return f"{text[: LONGEST_TEXT - 12]}…{text[-11:]}"  # long names often differ only at the end


class Scheme:
    """How the user wants values coloured. Making one checks what can be checked without a map."""

    def __init__(
        self,
        palette: palettes.Palette = None,
        classes: int | None = None,
        breaks: Breaks = None,
        categorical: bool = False,
    ) -> None:
        self.wants_classes = classes is not None or breaks is not None
        if self.wants_classes and categorical:
            raise InputError("categories have no classes or breaks: give one or the other")
        self.palette = palettes.checked_palette(palette)
        self.breaks, self.count = checked_breaks(breaks, classes), classes
        self.categorical = categorical

    def plain(self, count: int) -> Coloring:
        if self.wants_classes or self.categorical:
            raise InputError("classes, breaks and categories need a field to colour by")
        palette = np.array([PLAIN]) if self.palette is None else palettes.distinct(self.palette, 1)
        return Coloring("", np.zeros(count, int), palette, [])

    def coloring(self, name: str, column: Column) -> Coloring:
        """Numbers get classes along a ramp; anything else, a colour for each value."""
        if column.kind == "text" and not self.categorical:
            column = self._as_numbers(name, column) or column
        values, null = column.arrays()
        is_numeric = column.kind in ("integer", "real")
        if is_numeric:
            null = null | ~np.isfinite(values)
        if null.all():
            found = Coloring(label(name), np.zeros(len(null), int), np.empty((0, 3)), [])
        elif is_numeric and not self.categorical:
            found = self._classes(name, values, null)
        elif self.wants_classes:
            raise InputError(f"only numbers can have classes, and {name!r} holds other values")
        else:
            found = self._categories(name, column.tolist(), null)
        if not null.any():
            return found
        last = len(found.palette)
        return replace(
            found,
            shade=np.where(null, last, found.shade),
            palette=np.vstack([found.palette, palettes.unlike(found.palette)]),
            legend=[*found.legend, ("no value", last)],
        )

    def _as_numbers(self, name: str, column: Column) -> Column | None:
        """A CSV file has only text. It may be codes, though, so a few values stay categories."""
        if not self.wants_classes and len(set(column.tolist())) <= palettes.TOLD_APART:
            return None
        try:
            found = Column.of(numbers(column, name, "the map"))
        except InputError:
            return None
        if not self.wants_classes:
            note(f"the text of {name!r} is read as numbers. If they are codes, give --categorical")
        return found

    def _classes(self, name: str, values: np.ndarray, null: np.ndarray) -> Coloring:
        classes = classify(values[~null], self.breaks, self.count)
        count = len(classes.labels)
        if count < (self.count or 0):
            note(f"{name!r} has so many equal values that they fill only {count} of the classes")
        return Coloring(
            f"{label(name)}\n({classes.method})" if classes.method else label(name),
            np.searchsorted(classes.cuts, values, side="right"),
            palettes.ramp(self.palette, count),
            [(text, place) for place, text in enumerate(classes.labels) if text],
        )

    def _categories(self, name: str, values: list[Any], null: np.ndarray) -> Coloring:
        keys = [value_key(value) for value in values]
        present = {keys[row]: values[row] for row in np.flatnonzero(~null).tolist()}
        order = sorted(present, key=lambda key: _by_name(present[key]))
        place = {key: rank for rank, key in enumerate(order)}
        legend: list[tuple[str, int | None]] = [(f"{len(order):,} values, too many to list", None)]
        if len(order) <= palettes.TOLD_APART:
            legend = [(_category(present[key]), place[key]) for key in order]
        shade = np.array([place.get(key, 0) for key in keys], int)
        return Coloring(label(name), shade, palettes.distinct(self.palette, len(order)), legend)


def _category(value: Any) -> str:
    """A number that stands for a category is a code, to be shown as it is."""
    return label(as_text(value).removesuffix(".0") if isinstance(value, float) else value) or '""'


def _by_name(value: Any) -> tuple[Any, ...]:
    """Numbers by size; text without regard to case and accents, and 'zone 2' before 'zone 10'."""
    if type(value) in (int, float):
        return 0, value
    letters = unicodedata.normalize("NFKD", as_text(value).casefold())
    parts = re.split(r"([0-9]{1,18})", "".join(c for c in letters if not unicodedata.combining(c)))
    return 1, [int(part) if place % 2 else part for place, part in enumerate(parts)]
