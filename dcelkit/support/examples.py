"""Showing a few of many in a message."""

from collections.abc import Iterable
from itertools import islice

SHOWN = 5


def first_few(items: Iterable[object]) -> str:
    """'3, 7, 8, 20, 21, ...'"""
    some = [str(item) for item in islice(items, SHOWN + 1)]
    return ", ".join(some[:SHOWN] + ["..."] * (len(some) > SHOWN))
