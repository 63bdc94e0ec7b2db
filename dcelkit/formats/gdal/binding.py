"""The narrow way to GDAL, which fiona or pyogrio provides. Only their two modules import them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import orjson

from dcelkit.features.table import Column, Kind
from dcelkit.formats.common.draft import Outlines
from dcelkit.formats.text.moments import moment_column
from dcelkit.support.record import record

# GDAL follows what a dataset points to, be it other files or the network. These shut its ways out.
SETTINGS = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_FIELDTYPES": "ALWAYS_STRING",  # without a schema, it would make 1067 of 01067
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
}


class GdalError(Exception):
    """Whatever went wrong, in GDAL's words."""


@dataclass(frozen=True)
class Dataset:
    """`name` is what messages call it. `options` are the driver's open options."""

    path: Path
    driver: str
    name: str
    encoding: str | None = None
    options: dict[str, str] = field(default_factory=dict)


@record
class Contents:
    """Of a layer. `ids` are GDAL's feature ids; `claimed` is the header's count, if it has one."""

    outlines: Outlines
    columns: list[tuple[str, Column]]
    ids: np.ndarray
    crs: str | None
    claimed: int = 0


class Binding(Protocol):
    """Both raise GdalError."""

    def map_layers(self, dataset: Dataset) -> dict[str, int]:
        """The index of each layer that has geometry."""

    def read(self, dataset: Dataset, layer: int | str) -> Contents:
        """Curves become segments."""


def column_of(values: Sequence[Any], type: str) -> Column:
    """From plain values. `type` is a kind, or 'float32'; dates are text, and JSON may be."""
    if type == "float32":  # as typed: 0.1, not 0.10000000149011612
        reals, null = Column.of(values, "real").arrays()
        with np.errstate(over="ignore"):
            short = reals.astype(np.float32)
        return Column(
            "real", np.where(short == reals, short.astype(str).astype(float), reals), null
        )
    if type == "binary":
        return Column.of([value if value is None else value.hex() for value in values], "binary")
    kind: Kind = type  # type: ignore[assignment]
    if kind in ("date", "time", "datetime"):
        return moment_column([value and value.replace("/", "-") for value in values], kind)
    return Column.of(values, kind)


def parsed_json(text: str | None) -> Any:
    try:
        return text and orjson.loads(text)
    except orjson.JSONDecodeError:
        return text


def parsed_list(text: str | None, item: str) -> list[Any] | None:
    """GDAL prints a list of numbers as (3:1,2,3). `item` is their type, as in `column_of`."""
    if text is None:
        return None
    words = filter(None, text.partition(":")[2].rstrip(")").split(","))
    convert = {"integer": int, "boolean": lambda word: word != "0"}.get(item, float)
    return list(map(convert, words))
