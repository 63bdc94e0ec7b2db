"""Choosing rows by an SQL condition, which SQLite evaluates on a copy of the fields that it names.

A CSV map has nothing but text, and there 99 would sort after 100. So a field of numbers is loaded
as numbers, except for the clauses that ask about its spelling, as with LIKE or '01067'. For those
it stays text, and a collation compares it as a number with whatever is not in quotes.
"""

import json
import re
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from dcelkit.features.table import Column, Table
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import printable, warn
from dcelkit.support.numerals import AmbiguousNumberError, decimal_mark, is_no_value, read_number

_WORD = re.compile(
    r"""'(?P<text>(?:[^']|'')*+)' | --.* | /\*[\s\S]*?\*/
    | "(?P<quoted>(?:[^"]|"")*+)" | `(?P<ticked>[^`]*)` | \[(?P<bracketed>[^]]*)]
    | (?P<bare>[\w$\x80-\U0010ffff]+)""",
    re.VERBOSE,
)
_SPELLING = re.compile(r"(like|glob)\b|(length|substr|substring|instr)\s*\(", re.IGNORECASE)
_READING = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b")
_TRUTH = {"true": "1", "false": "0"}
_ROW = "`\x01row`"  # no field is called so


def matching_rows(
    table: Table, condition: str, name: str, ids: np.ndarray | None = None
) -> np.ndarray:
    """The rows for which `condition` is true, ascending.

    Unless a field has that name, `feature_id` is the row's number, or its place in `ids`.
    """
    if table.is_blank:
        return np.arange(0)
    feature_id = Column("integer", np.arange(len(table)) if ids is None else ids)
    known = {"feature_id": ("feature_id", feature_id)}
    known |= {field.casefold(): (field, column) for field, column in table.columns.items()}
    clauses = _clauses(condition, set(known))
    fields: list[_Field] = []
    field_at: dict[int, _Field] = {}
    for key, (spelled, column) in known.items():
        if own := [clause for clause in clauses if key in clause.words]:
            fields.append(whole := _Field(spelled, column, own, name))
            plain = [clause for clause in own if not (clause.texts or clause.asks_spelling)]
            twin = whole
            if whole.type == "TEXT" and 0 < len(plain) < len(own):
                numbers = _Field(f"\x01{spelled} as numbers", column, plain, name)
                if numbers.type != "TEXT":
                    fields.append(twin := numbers)
            for clause in own:
                field_at |= dict.fromkeys(clause.words[key], twin if clause in plain else whole)

    def renamed(word: re.Match[str]) -> str:
        if word.lastgroup in ("text", None):
            return word[0]
        spelled = word[word.lastgroup].replace('""', '"')
        column = field_at[word.start()].name if word.start() in field_at else spelled
        is_call = condition[word.end() :].lstrip().startswith("(")
        # SQLite takes an unknown name in double quotes for text, but never one in backticks.
        is_plain = spelled.isascii() and column.lower() == spelled.lower()
        return word[0] if word.lastgroup == "bare" and (is_plain or is_call) else _ticked(column)

    query = f"SELECT {_ROW} FROM map WHERE (\n{_WORD.sub(renamed, condition)}\n)"
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            _fill(database, fields, len(table))
            database.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_OK if action in _READING else sqlite3.SQLITE_DENY
            )
            rows = [row[0] for row in database.execute(query)]
    except (sqlite3.Error, UnicodeError) as error:
        raise _explained(str(error), table, condition, name) from None
    for field in fields:
        if field.misfit:
            warn(
                f"{name}: in field {field.name!r}, the condition compares {field.misfit[0][:40]!r} "
                f"with {field.misfit[1][:40]!r} as text, since they are not both {field.holds}"
            )
    return np.flatnonzero(np.isin(np.arange(len(table)), rows))


@dataclass
class _Clause:
    """A part of a condition: where its names and numbers stand, and its values in quotes."""

    words: dict[str, list[int]]
    texts: set[str]
    asks_spelling: bool = False


def _clauses(condition: str, fields: set[str]) -> list[_Clause]:
    """One ends at AND, at OR, and after a comparison with a value in quotes."""
    clauses, start, has_ended = [_Clause({}, set())], 0, False
    for word in _WORD.finditer(condition):
        if word.lastgroup is None:
            continue
        spelled, clause = word[word.lastgroup], clauses[-1]
        if has_ended or (word.lastgroup == "bare" and spelled.lower() in ("and", "or")):
            clause = _Clause({}, set())
            clauses.append(clause)
        before, start = condition[start : word.start()].strip(), word.end()
        has_ended = word.lastgroup == "text" and before.endswith(("=", "<", ">"))
        is_asking = word.lastgroup == "bare" and _SPELLING.match(condition, word.start())
        clause.asks_spelling |= bool(is_asking) or "||" in before
        # These only leave out the blanks, which are null anyway.
        skips = ("nullif" in clause.words and before == ",") or (
            before.endswith(("<>", "!=")) and not any("not" in each.words for each in clauses)
        )
        if word.lastgroup != "text":
            clause.words.setdefault(spelled.replace('""', '"').casefold(), []).append(word.start())
        elif not (skips and is_no_value(spelled)):
            clause.texts.add(spelled.replace("''", "'"))
    for earlier, later in reversed(list(pairwise(clauses))):
        if fields.isdisjoint(later.words):  # such as the end of BETWEEN
            earlier.words |= later.words
            earlier.texts |= later.texts
    return clauses


def _ticked(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


class _Field:
    """A column as SQLite is to hold it. `misfit` is a pair that could be compared only as text."""

    def __init__(self, name: str, column: Column, clauses: list[_Clause], where: str) -> None:
        bare = {word for clause in clauses for word in clause.words if word.isdigit()}
        self.name, self.texts = name, {text for clause in clauses for text in clause.texts} - bare
        self.values = column.tolist()
        self.type = {"integer": "INTEGER", "real": "REAL"}.get(column.kind, "TEXT")
        self.holds = "numbers"
        self.misfit: tuple[str, str] | None = None
        self.compare: Callable[[str, str], int] = self._as_numbers
        self._number = cache(lambda text: read_number(text, "."))
        if column.kind in ("date", "datetime") or (column.kind == "text" and self._has_dates()):
            self.compare, self.holds = self._as_dates, "dates such as '2024-12-31'"
            self.values = [value or None for value in self.values]
        elif self.type == "TEXT":
            cells = [_as_text(value) for value in self.values]
            try:
                respelled = self._respelled({cell for cell in cells if cell is not None})
            except AmbiguousNumberError as error:
                raise InputError(
                    f"{where}: field {name!r}: {error}. Save it without thousands separators"
                ) from None
            self.values = [respelled.get(cell, cell) for cell in cells]
            if not self.texts and not any(clause.asks_spelling for clause in clauses):
                self._load_as_numbers()

    def _load_as_numbers(self) -> None:
        """A collation does not reach through a function such as coalesce."""
        numbers = []
        for cell in self.values:
            number = None if cell is None else self._number(cell)
            is_inexact = isinstance(number, int) and abs(number) > 2**53
            if is_inexact or (number is None and cell is not None):
                return
            numbers.append(number)
        self.values = numbers
        self.type = "REAL" if any(isinstance(each, float) for each in numbers) else "INTEGER"

    def _has_dates(self) -> bool:
        """Whether the text spells dates in any way, and the condition has one to compare."""
        is_asked = any(re.match(r"\d{4}-\d\d-\d\d", text) for text in self.texts)
        filled = [value for value in self.values if value] if is_asked else []
        return bool(filled) and all(map(_DATE.match, filled))

    def _respelled(self, cells: set[str]) -> dict[Any, str | None]:
        """If the cells are all truth values or all numbers: how SQLite's arithmetic needs them."""
        filled = {cell for cell in cells if cell.strip()}
        if filled and all(cell.strip().lower() in _TRUTH for cell in filled):
            self.compare = lambda *pair: _order(*(_TRUTH.get(v.lower(), v) for v in pair))
            return {cell: _TRUTH.get(cell.strip().lower()) for cell in cells}
        if not all(self._number(cell) is not None or is_no_value(cell) for cell in cells):
            return {}
        blanks = {cell for cell in cells if self._number(cell) is None}
        if blanks == cells:  # NA may be Namibia
            return dict.fromkeys(cells - filled - self.texts)
        mark = decimal_mark(cells)
        odd = sorted(cells - blanks - self.texts)
        odd = [c for c in odd if not re.fullmatch(r"-?[0-9]*" if mark == "," else r"-?[0-9.]*", c)]
        respelled = {cell: str(read_number(cell, mark)) for cell in odd}
        return respelled | dict.fromkeys(blanks - self.texts)

    def _as_numbers(self, first: str, second: str) -> int:
        if first in self.texts or second in self.texts:
            return _order(first, second)
        one, other = self._number(first), self._number(second)
        if one is not None and other is not None:
            return _order(one, other)
        if one is not None or other is not None:
            self.misfit = self.misfit or (first, second)
        return _order(first, second)

    def _as_dates(self, first: str, second: str) -> int:
        with suppress(ValueError, OverflowError):
            one, other = (datetime.fromisoformat(t.replace("/", "-")) for t in (first, second))
            if one.tzinfo and other.tzinfo:
                return _order(one, other)
            return _order(one.replace(tzinfo=None), other.replace(tzinfo=None))
        if not any(re.fullmatch(r"\d{4}(-\d\d)?", t) for t in {first, second} & self.texts):
            self.misfit = self.misfit or (first, second)
        return _order(first, second)


def _as_text(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(value, default=str)


def _order(first: Any, second: Any) -> int:
    return int(first > second) - int(first < second)


def _fill(database: sqlite3.Connection, fields: list[_Field], count: int) -> None:
    columns = [f"{_ROW} INTEGER PRIMARY KEY"]
    for number, field in enumerate(fields):
        database.create_collation(f"order_{number}", field.compare)
        columns.append(f"{_ticked(field.name)} {field.type} COLLATE order_{number}")
    database.execute(f"CREATE TABLE map ({', '.join(columns)})")
    database.executemany(
        f"INSERT INTO map VALUES (?{', ?' * len(fields)})",
        zip(range(count), *(field.values for field in fields), strict=True),
    )
    # SQLite's own know only the letters of ASCII.
    database.create_function("lower", 1, lambda text: text and str(text).lower())
    database.create_function("upper", 1, lambda text: text and str(text).upper())


def _explained(fault: str, table: Table, condition: str, name: str) -> InputError:
    if fault.startswith("no such column: "):
        unknown = fault.removeprefix("no such column: ")
        error = unknown_name("field", unknown, map(printable, table.columns), name)
        return InputError(f"{error}. Text goes in single quotes, and a field's name in double")
    return InputError(
        f"{name}: the condition {condition!r} cannot be used: {printable(fault)}. "
        "Write it as after WHERE in SQL, such as: state = 'Texas' and pop > 1e5"
    )
