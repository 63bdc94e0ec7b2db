"""dcelkit.join"""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dcelkit.features.frame_columns import with_index
from dcelkit.features.table import Table
from dcelkit.maps.arguments import Fields, field_names, selected, selected_column
from dcelkit.maps.as_given import as_given
from dcelkit.maps.map import Map, MapLike, require_map
from dcelkit.operations import joining
from dcelkit.operations.joining import Key
from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural, printable, stage, warn


def join(
    map: MapLike,
    table: Any,
    *,
    on: str | Iterable[str],
    fields: Fields = None,
    table_where: str | None = None,
    table_layer: str | None = None,
    table_encoding: str | None = None,
) -> Map:
    """Every feature, with the columns of the table's row that has its key; null if there is none.

    table        a path (CSV, .dbf, Parquet or any map), a Map, a DataFrame or a dict of columns
    on           'KEY', or 'MAP_KEY=TABLE_KEY'; a list of those if a key has several parts
    fields       keep only these, of both sides
    table_where  an SQL condition that chooses the table's rows
    """
    map = require_map(map, points=True)
    on = field_names(on)
    table, name, is_text = _opened(table, table_layer, table_encoding, on)
    used = np.arange(len(table))
    if table_where is not None:
        from dcelkit.features.conditions import matching_rows

        used = matching_rows(table, table_where, name)
        table = table.take(used)
    pairs = [_key_fields(key, map, table, name) for key in on]
    if not pairs:
        raise InputError("a join needs a key: name a field with `on`")

    own = [joining.spellings(selected_column(map, field)) for field, _ in pairs]
    other = [joining.spellings(table.columns[field]) for _, field in pairs]
    ours, theirs = list(zip(*own, strict=True)), list(zip(*other, strict=True))
    joining.require_unique(theirs, used + 1, name)
    alike = (joining.respelled(*parts, name) for parts in zip(other, own, strict=True))
    rows = joining.matches(ours, list(zip(*alike, strict=True)))

    keys = [field for _, field in pairs]
    kept, added = _chosen(map, table, keys, fields, name)
    if is_text:
        from dcelkit.formats.delimited.tables import with_numbers

        added = with_numbers(added, name)
    joined = kept.beside(Table(added.columns, len(added)).take(rows))
    _account(map.name, name, ours, theirs, rows, len(added.columns))
    new_names = list(joined.columns)[len(kept.columns) :]
    if renamed := [f"{a} to {b}" for a, b in zip(added.columns, new_names, strict=True) if a != b]:
        note(f"{name}: renamed fields that the map has too: {printable(', '.join(renamed))}")
    return as_given(replace(map.features, table=joined), map.tolerance)


def _opened(
    table: Any, layer: str | None, encoding: str | None, on: list[str]
) -> tuple[Table, str, bool]:
    """The table, its name, and whether it is from a format that has only text."""
    if isinstance(table, str | os.PathLike):
        from dcelkit.formats.delimited.tables import read_text_table
        from dcelkit.formats.reading import read_table

        path = os.fspath(table)
        name = "standard input" if path == "-" else path
        with stage("reading"):
            if path.lower().endswith(".dcel"):
                return require_map(path).table, name, False
            found = read_table(path, layer=layer, encoding=encoding)
            if isinstance(found, Table):
                return found, name, False
            if layer is not None:
                note(f"{name}: --table-layer has no effect, since text holds only one table")
            keys = [key.rpartition("=")[2] for key in on]
            return read_text_table(found, name, encoding, keys), name, True
    if hasattr(table, "__geo_interface__"):
        other = require_map(table)
        return with_index(other.table), other.name, False
    from dcelkit.formats.python.objects import labels_of, table_from_python

    found = table_from_python(table)
    if hasattr(table, "iloc"):
        found = with_index(Table(found.columns, len(table), labels_of(table)))
    return found, "the table", False


def _key_fields(key: str, map: Map, table: Table, name: str) -> tuple[str, str]:
    own, _, other = (part.strip() for part in key.partition("="))
    try:
        return selected(map, own).resolve(own), table.resolve(other or own, name)
    except InputError as error:
        hint = "" if other else ". If the names differ, give MAP_KEY=TABLE_KEY"
        raise InputError(f"{error}{hint}") from None


def _chosen(
    map: Map, table: Table, keys: list[str], fields: Fields, name: str
) -> tuple[Table, Table]:
    """The columns to keep of the map, and to add from the table."""
    sides = map.table, table.select(field for field in table.columns if field not in keys)
    if fields is None:
        return sides
    wanted = field_names(fields)
    known = [{field.casefold() for field in side.columns} for side in (map.table, table)]
    for field in wanted:
        if not any(field.casefold() in names for names in known):
            choices = [*map.table.columns, *table.columns]
            raise unknown_name("field", field, choices, f"{map.name}, {name}")
    repeated = known[0] & {key.casefold() for key in keys}
    return (
        map.table.select(field for field in wanted if field.casefold() in known[0]),
        table.select(field for field in wanted if field.casefold() in known[1] - repeated),
    )


def _account(
    map_name: str, name: str, ours: list[Key], theirs: list[Key], rows: np.ndarray, added: int
) -> None:
    def some(keys: Sequence[Key], chosen: np.ndarray) -> str:
        return first_few(joining.shown(key) for key in dict.fromkeys(keys[row] for row in chosen))

    alone, unused = np.flatnonzero(rows < 0), np.setdiff1d(np.arange(len(theirs)), rows)
    note(
        f"{map_name}: {len(ours) - len(alone):,} of {plural(len(ours), 'feature')} took "
        f"{plural(added, 'field')} from {name}"
    )
    say = warn if len(alone) == len(ours) else note
    if len(alone):
        say(
            f"{map_name}: {plural(len(alone), 'feature')} with no row, so null: {some(ours, alone)}"
        )
    if len(unused):
        say(f"{name}: {plural(len(unused), 'row')} with no feature: {some(theirs, unused)}")
