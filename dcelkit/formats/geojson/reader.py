"""Reading GeoJSON: collections, features and geometries, alone or in sequence."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import orjson

from dcelkit.features.table import Column, Table
from dcelkit.formats.common.draft import Draft, note_renamed
from dcelkit.formats.geojson.geometries import is_geometry, outlines_from_scan, type_of
from dcelkit.formats.geojson.scanner import MOST_NESTING, Scanner
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural

CUT_SHORT = "the JSON stops in the middle. The file is cut short: get it again"
Key = str | None  # of a property; None stands for the feature's own `id`


def parse_json(scanner: Scanner, name: str) -> list[Any]:
    """The top-level values of the scanned text."""
    if scanner.too_deep:
        raise InputError(
            f"{name}: the JSON nests more than {MOST_NESTING} deep, which is the limit"
        )
    skeleton = scanner.skeleton()
    if not scanner.has_long_integer:  # orjson would round it
        try:
            return orjson.loads(skeleton)
        except orjson.JSONDecodeError:
            pass
    import json  # it also takes NaN, and tabs and line breaks in strings

    text = skeleton.decode(errors="replace")  # a cut file may end within a character
    try:
        return json.loads(text, strict=False, parse_constant=_constant)
    except json.JSONDecodeError as error:
        if error.pos >= len(text) - 1 or error.msg.startswith("Unterminated"):
            cause = CUT_SHORT
        else:
            near = text[error.pos : error.pos + 20]
            cause = f"not valid JSON: {error.msg.lower()} at {near!r}. Mend it or export it again"
        raise InputError(f"{name}: line {error.lineno}: {cause}") from error
    except ValueError as error:
        raise InputError(f"{name}: a number has thousands of digits. Mend the file") from error


def _constant(word: str) -> float | None:
    return None if word == "NaN" else float(word)


def draft_from_geojson(documents: list[Any], scanner: Scanner, name: str) -> Draft:
    features = features_of(documents, name)
    outlines = outlines_from_scan([feature.get("geometry") for feature in features], scanner, name)
    is_collection = [type_of(document) for document in documents] == ["geometrycollection"]
    if is_collection and (parts := len(documents[0].get("geometries", []))) > 1:
        note(
            f"{name}: it is one GeometryCollection, so its {plural(parts, 'part')} are read as one "
            "feature. To keep them apart, save them as a FeatureCollection"
        )
    crs = crs_of(documents, features, name)
    return Draft(outlines, table_of(features, name), crs, implies_wgs84=True)


def features_of(documents: list[Any], name: str) -> list[dict[str, Any]]:
    """Every feature, with bare geometries wrapped as features."""
    features = []
    for document in documents:
        members = document if type(document) is list else [document]
        if type_of(document) in ("featurecollection", "") and _has(document, "features"):
            members = document["features"] or []
            if type(members) is not list:
                raise InputError(f"{name}: `features` must be an array. Mend the file")
        for member in members:
            type_name = type_of(member)
            if type_name == "feature" or (not type_name and _has(member, "geometry")):
                features.append(member)
            elif member is None or is_geometry(member):
                features.append({"geometry": member})
            else:
                raise InputError(
                    f"{name}: feature {len(features)}: this is JSON but not GeoJSON: expected a "
                    f"FeatureCollection, a Feature or a geometry, found {member!r:.60}"
                )
    return features


def _has(member: Any, key: str) -> bool:
    return type(member) is dict and key in member


def table_of(features: list[dict[str, Any]], name: str) -> Table:
    """The properties, and the `id`s as a column unless a property already repeats them."""
    columns = columns_of(features, name)
    note_renamed((key for key in columns if key is not None), name)
    return Table([(name_of(key), columns[key]) for key in wanted_keys(columns)], len(features))


def name_of(key: Key) -> str:
    return "id" if key is None else key


def wanted_keys(columns: Mapping[Key, Column]) -> list[Key]:
    """In the order of the table: the `id`s are first, unless a property has their name."""
    keys: list[Key] = [key for key in columns if key is not None]
    ids = columns[None].tolist() if None in columns else []
    namesakes = [key for key in keys if name_of(key).casefold() == "id"]
    if ids.count(None) == len(ids) or any(columns[key].tolist() == ids for key in namesakes):
        return keys
    return [*keys, None] if namesakes else [None, *keys]


def columns_of(features: list[dict[str, Any]], name: str) -> dict[Key, Column]:
    rows = [feature.get("properties") or {} for feature in features]
    for feature, row in enumerate(rows):
        if not isinstance(row, dict):
            raise InputError(
                f"{name}: feature {feature}: `properties` must be an object or null. Mend it"
            )
    keys = dict.fromkeys(chain.from_iterable(rows))
    columns = {key: Column.of([row.get(key) for row in rows]) for key in keys}
    return columns | {None: Column.of([feature.get("id") for feature in features])}


def crs_of(documents: list[Any], features: list[dict[str, Any]], name: str) -> str | None:
    """The definition in the legacy `crs` member. A link is never followed."""
    members = [document.get("crs") for document in documents if type(document) is dict]
    if not any(members):  # PostGIS puts it on each geometry
        geometries = (feature.get("geometry") for feature in features)
        members = [geometry.get("crs") for geometry in geometries if type(geometry) is dict]
    definitions = sorted({_definition(member) for member in members if member})
    if len(definitions) > 1:
        raise InputError(
            f"{name}: its parts name different CRSs, {definitions[0]!r:.60} and "
            f"{definitions[1]!r:.60}. Reproject them to one, or read them apart"
        )
    return definitions[0] if definitions else None


def _definition(member: Any) -> str:
    inner = member.get("properties") if type(member) is dict else None
    if type(inner) is not dict:
        return str(member)
    return str(next((inner[key] for key in ("name", "code", "urn", "href") if key in inner), inner))
