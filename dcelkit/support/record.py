"""Dataclasses that are quick to define, since every command pays for some thirty at its start."""

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

Record = TypeVar("Record")


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def record(cls: type[Record]) -> type[Record]:
    """A dataclass that equals only itself, and that is frozen for mypy alone.

    `dataclass` compiles each method afresh for each class. This leaves it only `__init__`.
    """
    if "__repr__" not in vars(cls):
        cls.__repr__ = _spelled  # type: ignore[method-assign]
    return dataclass(eq=False, repr=False)(cls)


def _spelled(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"
