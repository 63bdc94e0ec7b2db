"""Sorting numbers into a few classes, and writing them as people do."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dcelkit.support.errors import InputError, missing_extra, unknown_name

METHODS = {"quantile": "quantiles", "equal": "equal intervals", "natural": "natural breaks"}
USUAL_COUNT = 8
MOST_CLASSES = 20
_WORDS = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))

Breaks = str | Sequence[float] | None


@dataclass(frozen=True)
class Classes:
    """Class i holds the values from cuts[i - 1] up to, but without, cuts[i].

    A class without a label is empty, and not worth a line of the legend.
    """

    cuts: np.ndarray
    labels: list[str | None]
    method: str


def checked_breaks(breaks: Breaks, count: int | None) -> str | np.ndarray:
    """The name of a method, or the cuts themselves."""
    if count is not None and count not in range(2, MOST_CLASSES + 1):
        raise InputError(f"there can be from 2 to {MOST_CLASSES} classes, not {count}")
    if breaks is None or (isinstance(breaks, str) and breaks.lower() in METHODS):
        return (breaks or "quantile").lower()
    try:
        cuts = np.array(breaks.split(",") if isinstance(breaks, str) else breaks, float, ndmin=1)
    except (TypeError, ValueError):
        known = [*METHODS, "or numbers such as 1,5,10"]
        raise unknown_name("kind of breaks", str(breaks), known) from None
    if not (0 < len(cuts) < MOST_CLASSES and np.isfinite(cuts).all() and all(np.diff(cuts) > 0)):
        raise InputError(f"breaks must be 1 to {MOST_CLASSES - 1} rising numbers, not {breaks}")
    if count is not None:
        raise InputError("these breaks settle the number of classes: give one or the other")
    return cuts


def classify(values: np.ndarray, breaks: str | np.ndarray, count: int | None) -> Classes:
    """`values` are finite, and there is at least one."""
    values, count = np.sort(values), count or USUAL_COUNT
    least, most = values[0].item(), values[-1].item()
    if isinstance(breaks, np.ndarray):
        texts = spelled_apart(breaks.tolist(), exact=True)
        below, above = f"under {texts[0]}", f"{texts[-1]} and over"
        labels = [below if least < breaks[0] else None, *_from_to_under(texts)]
        return Classes(breaks, [*labels, above if most >= breaks[-1] else None], "given breaks")
    if breaks == "equal" and least < most:
        bounds = _equal_bounds(values, count)
        texts = spelled_apart(bounds.tolist(), exact=True)
        labels = [*_from_to_under(texts[:-1]), f"{texts[-2]} to {texts[-1]}"]
        return Classes(bounds[1:-1], labels, METHODS[breaks])
    lows, method = np.unique(values), ""
    if len(lows) > count:
        find = _quantile_starts if breaks == "quantile" else _natural_starts
        lows, method = np.unique(values[find(values, count)]), METHODS[breaks]
    highs = np.append(values[np.searchsorted(values, lows[1:]) - 1], values[-1:])
    spell = _speller(lows.tolist(), highs.tolist())
    labels = [
        spell(low) if low == high else f"{spell(low)} to {spell(high)}"
        for low, high in zip(lows.tolist(), highs.tolist(), strict=True)
    ]
    return Classes(lows[1:], labels, method)


def _equal_bounds(values: np.ndarray, count: int) -> np.ndarray:
    """Rounded to three digits of a class's width, so that the legend can print them exactly."""
    least, most = values[0].item(), values[-1].item()
    width = most / count - least / count
    decimals = 2 - math.floor(math.log10(width)) if width else 0
    if _are_years([least, most]) and width >= 1 and not (values % 1).any():
        decimals = 0
    bounds = [round(bound, decimals) for bound in np.linspace(least, most, count + 1).tolist()]
    step = 10.0**-decimals
    bounds[0] = round(bounds[0] - step * (bounds[0] > least), decimals)
    bounds[-1] = round(bounds[-1] + step * (bounds[-1] < most), decimals)
    return np.array(bounds)


def _are_years(numbers: list[float]) -> bool:
    return all(number % 1 == 0 and 1000 <= number < 3000 for number in numbers)


def _from_to_under(texts: list[str]) -> list[str | None]:
    return [f"{low} to under {high}" for low, high in pairwise(texts)]


def _quantile_starts(values: np.ndarray, count: int) -> list[int]:
    """Where each class starts. Equal values stay together, and the rest is shared out again."""
    starts = [0]
    for left in range(count, 1, -1):
        last = starts[-1] + max(1, (len(values) - starts[-1]) // left) - 1
        start = int(np.searchsorted(values, values[last], side="right"))
        if start == len(values):  # the highest value is a class of its own
            return [*starts, int(np.searchsorted(values, values[-1]))]
        starts.append(start)
    return starts


def _natural_starts(values: np.ndarray, count: int) -> list[int]:
    """The classes with the least variance within them, which Jenks's method looks for."""
    try:
        from ckmeans import ckmeans
    except ImportError:
        raise missing_extra("Finding natural breaks", "plot") from None

    return np.cumsum([0, *map(len, ckmeans(values, count)[:-1])]).tolist()


def spelled_apart(numbers: list[float], exact: bool = False) -> list[str]:
    """Rising numbers, each with the digits that it takes to tell them apart, or with all."""
    spell = _speller(numbers, numbers, 15 if exact else 3)
    return [spell(number) for number in numbers]


def _speller(lows: list[float], highs: list[float], digits: int = 3) -> Callable[[float], str]:
    """Rounds so that no class seems to be one value, or to start where another does."""
    are_years = _are_years(lows + highs)
    pairs = [*pairwise(lows), *pairwise(highs), *zip(lows, highs, strict=True)]
    while digits < 17 and any(
        a != b and spelled(a, digits) == spelled(b, digits) for a, b in pairs
    ):
        digits += 1
    return lambda number: f"{number:.0f}" if are_years else spelled(number, digits)


def spelled(number: float, digits: int = 3) -> str:
    """'0.00125', '12.5', '12,345', '174 million'. Below a million, no whole digit is lost."""
    size = abs(float(f"{number:.{digits - 1}e}"))
    if not size:
        return "0"
    if size < 1e-9 or size >= 1e15:
        mantissa, exponent = f"{number:.{digits - 1}e}".split("e")
        return f"{_trimmed(mantissa)} \N{MULTIPLICATION SIGN} 10^{int(exponent)}"
    if size >= 1e6:
        unit, word = next(pair for pair in _WORDS if size >= pair[0])
        if len((text := spelled(number / unit, digits)).partition(".")[2]) <= 3:
            return f"{text} {word}"
    return _trimmed(f"{number:,.{max(0, digits - 1 - math.floor(math.log10(size)))}f}")


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text
