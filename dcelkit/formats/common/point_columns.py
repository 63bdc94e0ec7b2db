"""Which columns of a table hold its coordinates."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from dcelkit.support.errors import InputError, unknown_name
from dcelkit.support.messages import note, printable

_LONGITUDE = {"lon", "lng", "long", "longitude"}
_LATITUDE = {"lat", "latitude"}
# In order of preference. A name such as `count_x` is no coordinate, so x and y are spelled out.
_PAIRS = [
    (_LONGITUDE, _LATITUDE),
    ({"x"}, {"y"}),
    ({"easting", "eastings"}, {"northing", "northings"}),
    ({"pointx", "xcoord", "xcoordinate", "coordx"}, {"pointy", "ycoord", "ycoordinate", "coordy"}),
]
WKT_NAMES = {"wkt", "geometry", "geom", "thegeom", "wktgeom", "geomwkt", "geometrywkt"}
# WKT, or the hexadecimal WKB that PostGIS prints.
WKT_START = re.compile(
    r"\s*(?:SRID=\d+\s*;\s*)?"
    r"(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|TRIANGLE|TIN|POLYHEDRALSURFACE"
    r"|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE)"
    r"\s*(?:ZM?|M)?\s*(?:\(|EMPTY)"
    r"|(?:\\x|0x)?(?:01[\dA-F]{2}0[\dA-F]00[\dA-F]0|00[\dA-F]0000[\dA-F]{3})[\dA-F]{32}",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Axes:
    """The positions of the coordinate columns; one and the same if it holds WKT."""

    x: int
    y: int
    is_lonlat: bool = False


def words(name: str) -> list[str]:
    """'pickupLat (°N)' gives 'pickup' and 'lat', and '[lat]' gives 'lat'."""
    name = re.sub(r"(?<=.)[(\[].*[)\]]\s*$", "", unicodedata.normalize("NFKC", name[:200]))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def named_columns(names: Sequence[str], spellings: set[str]) -> list[int]:
    return [place for place, name in enumerate(names) if "".join(words(name)) in spellings]


def candidates(names: Sequence[str], hints: bool) -> list[tuple[list[int], list[int]]]:
    """The columns for x and for y under each naming that has both, best first.

    With `hints`, and no better name, a name need only hold a word such as `lon`.
    """
    found = [(named_columns(names, xs), named_columns(names, ys)) for xs, ys in _PAIRS]
    found = [(xs, ys) for xs, ys in found if xs and ys]
    if hints and not found:
        xs, ys = (
            [place for place, name in enumerate(names) if own & set(words(name))]
            for own in (_LONGITUDE, _LATITUDE)
        )
        found = [(xs, ys)] if xs and ys and set(xs).isdisjoint(ys) else []
    return found


def find_axes(names: Sequence[str], unique: Sequence[str], where: str) -> Axes | None:
    """The pair of columns that `names` point to. `unique` is how the user can refer to them."""
    found = candidates(names, hints=True)
    if not found:
        return None
    xs, ys = found[0]
    if len(xs) > 1 or len(ys) > 1:
        listed = ", ".join(repr(unique[place]) for place in sorted(xs + ys))
        raise InputError(
            f"{where}: the coordinates could be in any of {listed}. Choose two with --x and --y"
        )
    x, y = names[xs[0]], names[ys[0]]
    if len(candidates(names, hints=False)) != 1:
        note(f"{where}: the coordinates are taken from {x!r} and {y!r}; --x and --y choose others")
    return Axes(xs[0], ys[0], _are_lonlat(x, y))


def chosen_axes(names: Sequence[str], x: str, y: str, where: str) -> Axes:
    """The columns that the user gave by name, or by number from 1."""
    places = []
    for given in (x, y):
        place = column_place(names, given)
        if place is None and given.isdecimal() and 1 <= int(given) <= len(names):
            place = int(given) - 1
        if place is None:
            raise unknown_name("column", given, map(printable, names), where)
        places.append(place)
    return Axes(places[0], places[1], _are_lonlat(names[places[0]], names[places[1]]))


def column_place(names: Sequence[str], given: str) -> int | None:
    folded = [name.casefold() for name in names]
    wanted = given.strip().casefold()
    return folded.index(wanted) if wanted in folded else None


def holds_wkt(row: Sequence[str]) -> bool:
    return any(map(WKT_START.match, row))


def wkt_column(names: Sequence[str], sample: Sequence[Sequence[str]]) -> int | None:
    """The column that holds WKT, or is named for it and empty so far. Such names go first."""
    for place in [*(named := named_columns(names, WKT_NAMES)), *range(len(names))]:
        cells = [row[place] for row in sample if place < len(row) and row[place]]
        if holds_wkt(cells) or (place in named and not cells):
            return place
    return None


def no_coordinates(names: Sequence[str], where: str) -> InputError:
    listed = ", ".join(repr(name[:40]) for name in names[:20]) + ", ..." * (len(names) > 20)
    return InputError(
        f"{where}: no coordinate columns among {listed}. Name them lon and lat, x and y or "
        "easting and northing, or give their names or numbers with --x and --y"
    )


def _are_lonlat(*names: str) -> bool:
    """In either order, since --x and --y are how to mend columns that are swapped."""
    return all((_LONGITUDE | _LATITUDE) & set(words(name)) for name in names)
