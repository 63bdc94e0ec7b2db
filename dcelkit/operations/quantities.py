"""Attributes as numbers to be added up."""

import math

import numpy as np

from dcelkit.features.layer import file_ids
from dcelkit.features.table import Column
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural
from dcelkit.support.numerals import AmbiguousNumberError, decimal_mark, is_no_value, read_number


def numbers(
    column: Column, field: str, where: str, ids: np.ndarray | None = None
) -> list[int | float | None]:
    """The column's values. Text that spells a number counts, since a CSV map has nothing else.

    The column as a whole tells whether a comma marks decimals. `ids` are those of `Layer`.
    """
    values = column.tolist()
    if column.kind in ("integer", "real", "boolean"):
        return [value if value == value else None for value in values]

    def refused(row: int, cause: str) -> InputError:
        feature = file_ids(ids, np.array([row]))[0]
        return InputError(f"{where}: field {field!r} cannot be added up: feature {feature}{cause}")

    mark = decimal_mark(value for value in values if isinstance(value, str))
    blanks = []
    for row, value in enumerate(values):
        try:
            number = read_number(value, mark) if isinstance(value, str) else value
        except AmbiguousNumberError as error:
            raise refused(row, f": {error}. Save it without thousands separators") from None
        if number is None and isinstance(value, str) and is_no_value(value):
            blanks += [value] * bool(value.strip())
        elif value is not None and not isinstance(number, int | float):
            raise refused(row, f" has {value!r:.60}. Choose a field of numbers.")
        values[row] = number if number == number else None
    if blanks:
        cells = plural(len(blanks), "cell")
        note(f"{where}: field {field!r}: took {cells} such as {blanks[0]!r} for no value")
    return values


def total(values: list[int | float | None]) -> int | float | None:
    """The exact sum of integers, or the correctly rounded one of reals; None if all are None."""
    present = [value for value in values if value is not None]
    if not present:
        return None
    if all(isinstance(value, int) for value in present):
        return sum(present)
    try:
        return math.fsum(present)
    except (OverflowError, ValueError):  # the sum is infinite, or has no value
        return sum(map(float, present))
