"""Choosing rows by an SQL condition, which SQLite evaluates on a copy of the fields that it names.

A CSV map has nothing but text, and there 99 would sort after 100. So each clause gets the view of a
field that it asks for: numbers, or the spelling, as with LIKE. Beside a value in quotes, such as
'01067', it is text, which a collation compares as a number with whatever is not in quotes.
"""

import json
import re
import sqlite3
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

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
_SPELLING = re.compile(
    r"(like|glob)\b|(length|substr|substring|instr|upper|lower|[lr]?trim|replace)\s*\(",
    re.IGNORECASE,
)
_ABOUT_NULL = {"null", "isnull", "notnull", "coalesce", "ifnull"}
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
    used = {key: known[key] for key in known if any(key in clause.words for clause in clauses)}
    texts = {key for key, (_, column) in used.items() if column.kind == "text"}
    fields: list[_Field] = []
    field_at: dict[int, _Field] = {}
    for key, (spelled, column) in used.items():
        by_view = defaultdict(list)
        for clause in (clause for clause in clauses if key in clause.words):
            by_view[clause.view(texts)].append(clause)
        for number, (view, own) in enumerate(by_view.items()):
            fields.append(field := _Field(spelled, column, own, view, name))
            field.alias = f"\x01{spelled} {number}" if number else spelled
            field_at |= {at: field for clause in own for at in clause.words[key]}

    def renamed(word: re.Match[str]) -> str:
        if word.lastgroup in ("text", None):
            return word[0]
        spelled = word[word.lastgroup].replace('""', '"')
        column = field_at[word.start()].alias if word.start() in field_at else spelled
        is_call = condition[word.end() :].lstrip().startswith("(")
        # SQLite takes an unknown name in double quotes for text, but never one in backticks.
        is_plain = spelled.isascii() and column.lower() == spelled.lower()
        return word[0] if word.lastgroup == "bare" and (is_plain or is_call) else _ticked(column)

    query = f"SELECT {_ROW} FROM map WHERE (\n{_WORD.sub(renamed, condition)}\n)"
    try:
        with _database() as database, _database() as plain:
            _fill(database, fields, len(table))
            _teach_case(database, None if condition.isascii() else plain)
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


class _View(NamedTuple):
    """What a clause asks of its fields."""

    spelling: bool
    quotes: bool
    nulls: bool


@dataclass
class _Clause:
    """A part of a condition: where its names and numbers stand, and its values in quotes."""

    words: dict[str, list[int]]
    texts: set[str]
    asks_spelling: bool = False
    signs: str = ""

    def view(self, text_fields: set[str]) -> _View:
        names = self.words.keys() - {"and", "or", "not"}
        is_equation = self.signs.strip("() ") in ("=", "==", "<>", "!=")
        equates_texts = is_equation and len(names) == 2 and names <= text_fields
        asks_null = not _ABOUT_NULL.isdisjoint(names)
        return _View(self.asks_spelling or equates_texts, bool(self.texts), asks_null)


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
        clause.signs += before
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

    def __init__(
        self, name: str, column: Column, clauses: list[_Clause], view: _View, where: str
    ) -> None:
        self.alias = name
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
            if view.nulls and None not in cells:  # as in a CSV file, which has no other null
                cells = [cell or None for cell in cells]
            self.values = cells
            if view.spelling:
                self.compare = self._as_numbers if bare else _order
                return
            try:
                respelled = self._respelled({cell for cell in cells if cell is not None})
            except AmbiguousNumberError as error:
                if view.quotes and not bare:
                    return
                raise InputError(
                    f"{where}: field {name!r}: {error}. Save it without thousands separators"
                ) from None
            self.values = [respelled.get(cell, cell) for cell in cells]
            if not self.texts:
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
        columns.append(f"{_ticked(field.alias)} {field.type} COLLATE order_{number}")
    database.execute(f"CREATE TABLE map ({', '.join(columns)})")
    database.executemany(
        f"INSERT INTO map VALUES (?{', ?' * len(fields)})",
        zip(range(count), *(field.values for field in fields), strict=True),
    )


def _database() -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(":memory:"))


def _teach_case(database: sqlite3.Connection, plain: sqlite3.Connection | None) -> None:
    """SQLite knows only the letters of ASCII. With `plain`, LIKE is that one's, in lower case."""
    database.create_function("lower", 1, lambda text: text and str(text).lower())
    database.create_function("upper", 1, lambda text: text and str(text).upper())

    def like(*values: Any) -> Any:
        lowered = [value.lower() if isinstance(value, str) else value for value in values]
        query = f"SELECT like({', '.join('?' * len(values))})"
        return plain and plain.execute(query, lowered).fetchone()[0]

    for count in (2, 3) if plain else ():
        database.create_function("like", count, like)


def _explained(fault: str, table: Table, condition: str, name: str) -> InputError:
    if fault.startswith("no such column: "):
        unknown = fault.removeprefix("no such column: ")
        error = unknown_name("field", unknown, map(printable, table.columns), name)
        return InputError(f"{error}. Text goes in single quotes, and a field's name in double")
    return InputError(
        f"{name}: the condition {condition!r} cannot be used: {printable(fault)}. "
        "Write it as after WHERE in SQL, such as: state = 'Texas' and pop > 1e5"
    )
