"""A table's columns as lists, made once however often they are asked for."""

from collections.abc import Callable
from typing import Any

from dcelkit.features.table import Table


class Values(list[Any]):
    """A list that knows if it was changed, and so is not to be handed out again."""

    is_changed = False


def _noting_change(change: Callable[..., Any]) -> Callable[..., Any]:
    def changed(values: Values, *arguments: Any, **options: Any) -> Any:
        values.is_changed = True
        return change(values, *arguments, **options)

    return changed


_CHANGES = ("append", "clear", "extend", "insert", "pop", "remove", "reverse", "sort")
for _name in (*_CHANGES, "__setitem__", "__delitem__", "__iadd__", "__imul__"):
    setattr(Values, _name, _noting_change(getattr(list, _name)))


def lists_of(table: Table, made: dict[str, Values]) -> dict[str, list[Any]]:
    for name, column in table.columns.items():
        if name not in made or made[name].is_changed:
            made[name] = Values(column.tolist())
    return {name: made[name] for name in table.columns}
