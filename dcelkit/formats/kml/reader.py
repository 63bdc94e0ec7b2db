"""Placemarks, with their ExtendedData, which GDAL's plain KML driver leaves out.

As in GDAL, each folder or document that holds placemarks is a layer.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from dcelkit.features.crs import WGS84
from dcelkit.features.table import Column, Table
from dcelkit.formats.common.draft import Draft, Outlines, choose_layer, note_renamed
from dcelkit.formats.text.encodings import as_utf8, marked_encoding
from dcelkit.geometry.shapes import HOLE, LINE, POINT, SHELL, Shapes
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural
from dcelkit.support.ragged import offsets

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_LOOSE_COMMA = re.compile(r"\s+,\s*|,\s+")
_KIND_OF_TAG = {"Point": POINT, "LineString": LINE, "LinearRing": LINE}
_OWN_TAGS = ("address", "phoneNumber")
_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "uint", "short", "ushort"), int),
    **dict.fromkeys(("float", "double"), float),
    "bool": lambda text: {"1": True, "true": True, "0": False, "false": False}[text.lower()],
}
_Text = str | tuple[str, ...] | None
_Cell = tuple[_Text, str]  # with its declared type
_Types = dict[str | None, dict[str | None, str]]


def read_kml(data: bytes, layer: str | None, encoding: str | None, name: str) -> Draft:
    root = _parsed(data, encoding, name)
    layers = _layers(root)
    if links := len(list(root.iter("NetworkLink"))):
        if not layers:
            raise InputError(
                f"{name}: it only links to other files, which are not followed. "
                "Give the file that holds the data"
            )
        note(f"{name}: left out {plural(links, 'link')} to other files, which are not followed")
    placemarks = layers[choose_layer(list(layers), layer, name)] if layers else []
    return Draft(_outlines(placemarks, name), _table(placemarks, root, name), WGS84.text)


def _parsed(data: bytes, encoding: str | None, name: str) -> Element:
    """Tags lose their prefixes, which real files often fail to declare."""
    declared = None if encoding or marked_encoding(data) else _DECLARED.match(data)
    if declared:
        with suppress(LookupError, UnicodeError):
            data = data.decode(declared[1].decode()).encode()
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, facts: builder.start(tag.rpartition(":")[2], facts)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(as_utf8(data, encoding, name).lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{name}: cannot read it as KML: {error}. If it is cut or damaged, get it again"
        ) from error
    return builder.close()


def _layers(root: Element) -> dict[str, list[Element]]:
    layers: dict[str, list[Element]] = {}
    for container in root.iter():
        if placemarks := container.findall("Placemark"):
            title = name = _text(container.find("name")) or f"Layer #{len(layers)}"
            number = 1
            while name in layers:
                number += 1
                name = f"{title} (#{number})"
            layers[name] = placemarks
    return layers


def _text(element: Element | None) -> str:
    return "" if element is None else "".join(element.itertext()).strip()


def _table(placemarks: list[Element], root: Element, name: str) -> Table:
    columns = [
        (tag.title(), Column.of([_text(placemark.find(tag)) for placemark in placemarks], "text"))
        for tag in ("name", "description")
    ]
    types = _declared_types(root)
    rows = [_numbered(_extended_data(placemark, types)) for placemark in placemarks]
    for key, repeat in dict.fromkeys(key for row in rows for key in row):
        columns.append((key, _column([row.get((key, repeat), (None, "")) for row in rows])))
    note_renamed((key for key, _ in columns), name)
    # These come last, so that a field of the user's keeps its name.
    own = {tag: [_text(each.find(tag)) for each in placemarks] for tag in _OWN_TAGS}
    own["id"] = [placemark.get("id", "") for placemark in placemarks]
    for key, found in own.items():
        if any(found):
            columns.append((key, Column.of([text or None for text in found], "text")))
    return Table(columns, len(placemarks))


def _declared_types(root: Element) -> _Types:
    """By a schema's id or name, and the field's name. Under None is what all schemas agree on."""
    types: _Types = {}
    for label in ("name", "id"):  # an id goes before a name
        for schema in root.iter("Schema"):
            own = {f.get("name"): f.get("type", "").removeprefix("xsd:") for f in schema}
            types[schema.get(label, "")] = own
            agreed = types.setdefault(None, {})
            agreed |= {key: of if agreed.get(key, of) == of else "" for key, of in own.items()}
    return types


def _column(cells: list[_Cell]) -> Column:
    """Text, unless every value is of the type that its own schema declares."""

    def parsed(text: _Text, type: str) -> Any:
        if isinstance(text, tuple):
            return [parsed(item, type) for item in text]
        return _PARSERS[type](text) if text else None

    with suppress(ValueError, KeyError):
        if any(type in _PARSERS for _, type in cells):
            return Column.of([parsed(*cell) for cell in cells])
    texts = [list(text) if isinstance(text, tuple) else text for text, _ in cells]
    return Column.of(texts, "json" if list in map(type, texts) else "text")


def _numbered(fields: Iterator[tuple[str, _Text, str]]) -> dict[tuple[str, int], _Cell]:
    """Values by name, and by how many different ones came before under that name."""
    types: dict[tuple[str, _Text], str] = {}
    for key, text, type in fields:
        types[key, text] = types.get((key, text)) or type
    seen: Counter[str] = Counter()
    row = {}
    for (key, text), type in types.items():
        row[key, seen[key]] = text, type
        seen[key] += 1
    return row


def _extended_data(placemark: Element, types: _Types) -> Iterator[tuple[str, _Text, str]]:
    """Names, values and types. A track has its arrays inside itself."""
    for element in placemark.iterfind(".//ExtendedData/*"):
        if element.tag == "Data":
            yield element.get("name") or "data", _text(element.find("value")), ""
            continue
        schema = element.get("schemaUrl", "").rpartition("#")[2] or None
        own = types.get(schema, types.get(None, {}))
        for field in element if element.tag == "SchemaData" else [element]:
            key, type = field.get("name") or "data", own.get(field.get("name"), "")
            if field.tag == "SimpleArrayData":
                yield key, tuple(map(_text, field.iterfind("value"))), type
            elif field.tag == "SimpleData":
                yield key, _text(field), type
            else:  # XML of the writer's own
                yield from ((leaf.tag, _text(leaf), "") for leaf in field.iter() if not len(leaf))
    for key in ("TimeStamp/when", "TimeSpan/begin", "TimeSpan/end"):
        if moment := _text(placemark.find(key)):
            yield key.partition("/")[2], moment, ""


def _outlines(placemarks: list[Element], name: str) -> Outlines:
    kinds, paths, counts = [], [], []
    for feature, placemark in enumerate(placemarks):
        own = [(kind, text) for kind, text in _paths(placemark) if text]
        try:
            paths += [_points(text) for _, text in own]
        except ValueError as error:
            raise InputError(
                f"{name}: feature {feature}: coordinates must be numbers, as x,y x,y. "
                "Mend or remove it"
            ) from error
        kinds += [kind for kind, _ in own]
        counts.append(len(own))
    xyz = np.concatenate([np.empty((0, 3)), *paths])
    start = offsets(list(map(len, paths)))
    shapes = Shapes(xyz[:, :2].copy(), start, np.array(kinds, np.uint8), offsets(counts))
    # Most programs write a height of 0 for none.
    return Outlines(shapes, xyz[:, 2] if xyz[:, 2].any() else None)


def _paths(placemark: Element) -> Iterator[tuple[int, str]]:
    waiting = list(placemark)[::-1]
    while waiting:
        element = waiting.pop()
        if element.tag in _KIND_OF_TAG:
            yield _KIND_OF_TAG[element.tag], _text(element.find("coordinates"))
        elif element.tag == "Track":
            yield LINE, " ".join(",".join(_text(at).split()) for at in element.iter("coord"))
        elif element.tag == "Polygon":
            if shell := _text(element.find("outerBoundaryIs//coordinates")):
                yield SHELL, shell
                holes = element.iterfind("innerBoundaryIs//coordinates")
                yield from ((HOLE, _text(hole)) for hole in holes)
        elif element.tag.startswith("Multi"):
            waiting += list(element)[::-1]


def _points(text: str) -> np.ndarray:
    """(points, 3), from tuples of two or three numbers."""
    tuples = _LOOSE_COMMA.sub(",", text).split()
    commas = [each.count(",") for each in tuples]
    if not set(commas) <= {1, 2}:
        raise ValueError("not two or three numbers")
    whole = (
        each if count == 2 else each + ",0" for each, count in zip(tuples, commas, strict=True)
    )
    return np.array(",".join(whole).split(","), float).reshape(-1, 3)
