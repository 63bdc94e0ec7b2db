"""Join: for each feature, the row of a table that has its key."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from dcelkit.features.table import Column
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural, warn

Key = tuple[str, ...]

_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(?:[.,]0+)?")


def spellings(column: Column) -> list[str]:
    """Each value as text, so that 7, 7.0 and ' 7' are one key. A null is ''."""

    def spelled(value: Any) -> str:
        if isinstance(value, str):
            return unicodedata.normalize("NFC", value.strip())
        if value is None or value != value:
            return ""
        is_whole = isinstance(value, float) and value.is_integer()
        return str(int(value) if is_whole else value).lower()

    return list(map(spelled, column.tolist()))


def respelled(theirs: list[str], ours: list[str], name: str) -> list[str]:
    """`theirs`, with numbers spelled as `ours` spells them, where that can be done in one way.

    A spreadsheet makes 1067 of the code 01067, and pandas makes 1067.0. Of two codes that both
    have zeros in front, neither is a number, and they stay apart.
    """
    own, other = _by_number(ours), _by_number(theirs)
    changes, doubtful = {}, []
    for number in (number for number in other if number in own):
        mine, yours = own[number], other[number]
        if not mine.isdisjoint(yours) or all(re.match("0[0-9]", each) for each in mine | yours):
            continue
        if len(mine) == len(yours) == 1:
            changes[yours.pop()] = mine.pop()
        else:
            doubtful.append(sorted(mine | yours))
    if changes:
        old, new = next(iter(changes.items()))
        note(f"{name}: matched {plural(len(changes), 'key')} as numbers, such as {old} with {new}")
    if doubtful:
        warn(
            f"{name}: did not match {plural(len(doubtful), 'number')} that could stand for more "
            f"than one code, such as: {', '.join(doubtful[0])}"
        )
    return [changes.get(each, each) for each in theirs]


def _by_number(keys: list[str]) -> dict[str, set[str]]:
    found = defaultdict(set)
    for key in dict.fromkeys(keys):
        if number := _WHOLE_NUMBER.fullmatch(key):
            found[number[1]].add(key)
    return found


def require_unique(keys: Sequence[Key], row_number: np.ndarray, name: str) -> None:
    first_row: dict[Key, int] = {}
    repeats = [
        row for row, key in enumerate(keys) if all(key) and first_row.setdefault(key, row) != row
    ]
    if repeats:
        key = keys[repeats[0]]
        first, again = row_number[[first_row[key], repeats[0]]]
        raise InputError(
            f"{name}: the key {shown(key)} is in row {first:,} and again in row "
            f"{again:,}, so a feature could take either ({plural(len(repeats), 'repeat')} "
            "in all). Keep one row for each key with --table-where, or add a second --on"
        )


def matches(ours: Sequence[Key], theirs: Sequence[Key]) -> np.ndarray:
    """For each of our keys its row among theirs, or -1. A key that has a null matches none."""
    row_of = {key: row for row, key in enumerate(theirs) if all(key)}
    return np.array([row_of.get(key, -1) for key in ours], np.int64)


def shown(key: Key) -> str:
    return "/".join(repr(part[:40]) for part in key)
