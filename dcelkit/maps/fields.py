"""Fields as users name them."""

from collections.abc import Iterable, Sequence

from dcelkit.features.table import Table
from dcelkit.maps.arguments import Fields, field_names, selected
from dcelkit.maps.map import Map
from dcelkit.support.errors import unknown_name


def named(map: Map, fields: Fields) -> Table:
    """`selected`, where 'a,b' is two fields unless one has that very name."""
    known = {name.casefold() for name in map.source.table.columns}
    names = []
    for given in field_names(fields):
        is_list = "," in given and given.casefold() not in known
        names += [name.strip() for name in given.split(",") if name.strip()] if is_list else [given]
    return selected(map, names)


def keeping_across(maps: Sequence[Map], fields: Iterable[str] | None) -> list[Map]:
    """Each map with those of the fields that it has. Every field must be in some map."""
    if fields is None:
        return list(maps)
    fields = list(fields)
    known = [{name.casefold() for name in each.table.columns} for each in maps]
    has_blank = any(each.table.is_blank for each in maps)
    for field in fields:
        if not any(field.casefold() in names for names in known) and not has_blank:
            choices = [name for each in maps for name in each.table.columns]
            raise unknown_name("field", field, choices, ", ".join(each.name for each in maps))
    return [
        each.keeping(field for field in fields if field.casefold() in names)
        for each, names in zip(maps, known, strict=True)
    ]
