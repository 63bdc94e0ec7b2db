"""GDAL through pyogrio, for where fiona has no wheel. binding.py has the interface."""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio

from dcelkit.features.table import Column
from dcelkit.formats.common.archives import scratch_folder
from dcelkit.formats.gdal.binding import (
    SETTINGS,
    Contents,
    Dataset,
    GdalError,
    column_of,
    parsed_json,
    parsed_list,
)
from dcelkit.formats.text.splice import Texts
from dcelkit.formats.wkb.reader import outlines_from_wkb
from dcelkit.support.errors import DcelkitError

_TYPE_OF_FIELD = {
    "OFSTBoolean": "boolean",
    "OFSTFloat32": "float32",
    "OFTInteger": "integer",
    "OFTInteger64": "integer",
    "OFTReal": "real",
    "OFTBinary": "binary",
    "OFTDate": "date",
    "OFTTime": "time",
    "OFTDateTime": "datetime",
}


@contextmanager
def _session(dataset: Dataset) -> Iterator[dict[str, Any]]:
    """Gives the arguments that open the dataset."""
    before = {key: pyogrio.get_gdal_config_option(key) for key in SETTINGS}
    pyogrio.set_gdal_config_options(SETTINGS)
    try:
        with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
            path = dataset.path.absolute()
            if re.search(r"[!;?]", str(path)) and not path.drive:  # pyogrio would parse these
                path = _linked(path, stack.enter_context(scratch_folder()))
            yield {"path": str(path), "encoding": dataset.encoding, **dataset.options}
    except DcelkitError:
        raise
    except (RuntimeError, ValueError, OSError, pyogrio._err.CPLE_BaseError) as error:
        raise GdalError(str(error)) from error
    finally:
        pyogrio.set_gdal_config_options(before)


def _linked(path: Path, folder: Path) -> Path:
    for file in path.parent.iterdir():
        if file.stem == path.stem:
            (folder / f"map{file.suffix}").symlink_to(file)
    return folder / f"map{path.suffix}"


def _info(dataset: Dataset, layer: int | str, path: str, **options: Any) -> dict[str, Any]:
    info = pyogrio.read_info(path, layer, **options)
    if info["driver"] != dataset.driver:  # pyogrio cannot be told which driver to use
        raise GdalError(f"it is {info['driver']}")
    return info


def map_layers(dataset: Dataset) -> dict[str, int]:
    """`pyogrio.list_layers` takes no open options."""
    layers = {}
    with _session(dataset) as opening:
        for index in count():
            try:
                info = _info(dataset, index, **opening)
            except pyogrio.errors.DataLayerError as error:
                if index == 0 or "could not be opened" not in str(error):
                    raise
                break
            if info["geometry_type"]:
                layers[info["layer_name"]] = index
    return layers


def read(dataset: Dataset, layer: int | str) -> Contents:
    with _session(dataset) as opening:
        info = _info(dataset, layer, **opening)
        path = opening.pop("path")

        def printed(field: str) -> list[str | None]:
            column, table = (_quoted(name) for name in (field, info["layer_name"]))
            sql = f"select cast({column} as character(0)) from {table}"
            return pyogrio.raw.read(path, sql=sql, sql_dialect="OGRSQL", **opening)[3][0].tolist()

        types = zip(info["ogr_types"], info["ogr_subtypes"], strict=True)
        fields = dict(zip(info["fields"], types, strict=True))
        # pyogrio fails on a list of booleans.
        plain = [key for key, of in fields.items() if of != ("OFTIntegerList", "OFSTBoolean")]
        meta, ids, wkb, arrays = pyogrio.raw.read(
            path, layer=layer, columns=plain, return_fids=True, datetime_as_string=True, **opening
        )
        found = dict(zip(meta["fields"], arrays, strict=True))
        columns = []
        for key, (type, subtype) in fields.items():
            if key not in found:
                column = Column.of([parsed_list(text, "boolean") for text in printed(key)], "json")
            elif type == "OFTInteger64" and found[key].dtype.kind == "f" and _are_long(found[key]):
                column = Column.of([text and int(text) for text in printed(key)], "integer")
            else:
                column = _column(found[key], type, subtype)
            columns.append((key, column))
    texts = Texts.of([b""] * len(ids) if wkb is None else [each or b"" for each in wkb])
    outlines = outlines_from_wkb(texts.data, texts.start, texts.stop, dataset.name)
    claimed = info["features"] if dataset.driver == "FlatGeobuf" else 0
    return Contents(outlines, columns, ids, meta["crs"], claimed)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '\\"') + '"'


def _are_long(integers: np.ndarray) -> bool:
    """pyogrio makes reals of integers that have a null among them, which rounds long ones."""
    return bool((np.abs(integers) >= 2**53).any())


def _column(array: np.ndarray, type: str, subtype: str) -> Column:
    if type.endswith("List"):
        item = "float32" if subtype == "OFSTFloat32" else "json"
        lists = [None if row is None else column_of(row.tolist(), item).tolist() for row in array]
        return Column.of(lists, "json")
    values = [None if value != value else value for value in array.tolist()]
    if subtype == "OFSTJSON":
        return Column.of(list(map(parsed_json, values)))
    if type == "OFTTime":
        values = [value and value.isoformat() for value in values]
    return column_of(values, _TYPE_OF_FIELD.get(subtype) or _TYPE_OF_FIELD.get(type, "text"))
