"""GDAL through fiona. binding.py has the interface."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import Any

import fiona
import numpy as np
from fiona import ogrext
from fiona._err import CPLE_BaseError

from dcelkit.features.crs import stated_code
from dcelkit.features.table import Column
from dcelkit.formats.gdal.binding import (
    SETTINGS,
    Contents,
    Dataset,
    GdalError,
    column_of,
    parsed_json,
    parsed_list,
)
from dcelkit.formats.geojson.geometries import outlines_from_mappings
from dcelkit.support.errors import DcelkitError
from dcelkit.support.messages import printable, warn

_TYPE_OF_FIELD = {
    **dict.fromkeys(("int", "int32", "int64"), "integer"),
    "int16": "float32",  # see below
    "float": "real",
    "bool": "boolean",
    "str": "text",
    "bytes": "binary",
    "List[str]": "json",
}
# fiona skips fields whose OGR type and subtype are not in its tables, and gives seconds as a 32-bit
# float. So it is lent entries: the getter that names the field's type, and the one that reads it.
# A list is named for its items, and printed by GDAL. Float32 takes over the name of Int16.
_LENT = {
    (0, 2): (ogrext.IntegerField, ogrext.IntegerField),
    (2, 3): (ogrext.Int16Field, ogrext.RealField),
    **dict.fromkeys([(1, 0), (1, 2), (13, 0)], (ogrext.IntegerField, ogrext.StringField)),
    **dict.fromkeys([(3, 0), (3, 3)], (ogrext.RealField, ogrext.StringField)),
    (1, 1): (ogrext.BooleanField, ogrext.StringField),
    (4, 4): (ogrext.JSONField, ogrext.StringField),
    (4, 5): (ogrext.StringField, ogrext.StringField),  # a UUID
    (9, 0): (ogrext.DateField, ogrext.StringField),
    (10, 0): (ogrext.TimeField, ogrext.StringField),
    (11, 0): (ogrext.DateTimeField, ogrext.StringField),
}
_LENDING = threading.Lock()


class _Complaints(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.errors: list[str] = []
        self.skipped: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno >= logging.ERROR:
            self.errors.append(message)
        elif message.startswith("Skipping field "):
            self.skipped.add(message.removeprefix("Skipping field ").rpartition(":")[0])


@contextmanager
def _session() -> Iterator[_Complaints]:
    """Most of GDAL's errors are merely logged, while reading goes on without the data."""
    complaints, logger = _Complaints(), logging.getLogger("fiona")
    tables = [ogrext.Session.OGRFieldGetter, ogrext.FeatureBuilder.OGRPropertyGetter]
    with _LENDING:
        originals = [table.copy() for table in tables]
        for key, getters in _LENT.items():
            tables[0][key], tables[1][key] = getters
        logger.addHandler(complaints)
        try:
            with fiona.Env(**SETTINGS), warnings.catch_warnings(action="ignore"):
                yield complaints
        except DcelkitError:
            raise
        except (
            fiona.errors.FionaError,
            CPLE_BaseError,
            ValueError,
            RuntimeError,
            OSError,
        ) as error:
            complaints.errors.append(str(error.__cause__ or error))
        finally:
            logger.removeHandler(complaints)
            for table, original in zip(tables, originals, strict=True):
                table.clear()
                table.update(original)
    if complaints.errors:
        raise GdalError(complaints.errors[0])


def _opened(dataset: Dataset, layer: int | str) -> Any:
    # fiona takes layer 0 for the one that is named like the file.
    return fiona.open(
        str(dataset.path.absolute()),
        layer=layer or None,
        encoding=dataset.encoding,
        enabled_drivers=[dataset.driver],
        allow_unsupported_drivers=True,
        **dataset.options,
    )


def map_layers(dataset: Dataset) -> dict[str, int]:
    """`fiona.listlayers` would let any driver try."""
    layers = {}
    with _session():
        for index in count():
            try:
                source = _opened(dataset, index)
            except ValueError as error:
                if index == 0 or "Null layer" not in str(error):
                    raise
                break
            with source:
                if source.schema["geometry"] != "None":
                    layers[source.name] = index
    return layers


def read(dataset: Dataset, layer: int | str) -> Contents:
    rows, ids, claimed = [], [], 0
    with _session() as complaints, _opened(dataset, layer) as source:

        def geometries() -> Iterator[Any]:
            for feature in source:
                rows.append(dict(feature.properties))
                ids.append(int(feature.id))
                yield feature.geometry

        fields = source.schema["properties"]
        outlines = outlines_from_mappings(geometries(), dataset.name)
        if dataset.driver == "FlatGeobuf":
            with suppress(TypeError):  # a file need not state its count
                claimed = len(source)
        crs = source.crs_wkt
    if complaints.skipped:
        listed = printable(", ".join(sorted(complaints.skipped)))
        warn(f"{dataset.name}: left out fields of a type that fiona cannot read: {listed}")
    columns = [(key, _column([row.get(key) for row in rows], of)) for key, of in fields.items()]
    return Contents(outlines, columns, np.array(ids), stated_code(crs) or crs or None, claimed)


def _column(values: list[Any], declared: str) -> Column:
    declared = declared.partition(":")[0]
    if declared == "json":
        return Column.of(list(map(parsed_json, values)))
    of = _TYPE_OF_FIELD.get(declared, declared)
    if of in ("integer", "real", "boolean") and str in set(map(type, values)):
        return Column.of([parsed_list(text, of) for text in values], "json")
    return column_of(values, of)
