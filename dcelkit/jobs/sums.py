"""Sums for each feature that are exact, and so the same in whatever order the values come."""

import math

import numpy as np

from dcelkit.features.table import Column
from dcelkit.support.errors import InputError

_BITS = 28  # of a digit, which leaves room in int64 for 34 billion of them
_LARGEST = 1e290

Digits = dict[int, np.ndarray]


def digits_of(column: Column) -> Digits:
    """The numbers in base 2**_BITS: for each place, an int64 array. Null is 0."""
    values, null = column.arrays()
    rest = np.where(null, 0, values)
    digits: Digits = {}
    if column.kind != "real":
        while max(int(rest.max(initial=0)), -int(rest.min(initial=0))) >> _BITS:
            digits[len(digits)], rest = rest & ((1 << _BITS) - 1), rest >> _BITS
        return digits | {len(digits): rest}
    rest[np.isnan(rest)] = 0
    while largest := np.abs(rest).max(initial=0):
        if largest > _LARGEST:
            raise InputError(f"it has {largest:g}, which is too large")
        place = (math.frexp(largest)[1] - 1) // _BITS
        whole = np.trunc(np.ldexp(rest, -_BITS * place))
        rest -= np.ldexp(whole, _BITS * place)
        digits[place] = whole.astype(np.int64)
    return digits


class Sums:
    """`digits` add up to each feature's sum, and `counts` are of its values that are not null."""

    def __init__(self, features: int) -> None:
        self.counts = np.zeros(features, np.int64)
        self.digits: Digits = {}
        self.is_real = False

    def place(self, place: int) -> np.ndarray:
        if place not in self.digits:
            self.digits[place] = np.zeros_like(self.counts)
        return self.digits[place]

    def add(self, other: "Sums") -> None:
        self.counts += other.counts
        self.is_real |= other.is_real
        for place, digits in other.digits.items():
            self.place(place)[:] += digits

    def totals(self, null: np.ndarray) -> Column:
        """Exact for integers, else correctly rounded."""
        numerators, denominator = self._fractions()
        values = numerators / denominator if self.is_real else numerators
        values[null] = None
        return Column.of(values.tolist(), "real" if self.is_real else "integer")

    def means(self) -> Column:
        numerators, denominator = self._fractions()
        means = numerators / (np.maximum(self.counts, 1).astype(object) * denominator)
        return Column("real", means.astype(float), self.counts == 0)

    def _fractions(self) -> tuple[np.ndarray, int]:
        """Python's integers, whose quotient is rounded once."""
        lowest = min([0, *self.digits])
        numerators = np.zeros(len(self.counts), object)
        for place, digits in self.digits.items():
            numerators += digits.astype(object) << _BITS * (place - lowest)
        return numerators, 1 << _BITS * -lowest
