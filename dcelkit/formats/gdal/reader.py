"""The formats that GDAL reads for us."""

import re
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import cast

import numpy as np

from dcelkit.features.table import Column, Table
from dcelkit.formats.common.companions import companion_text
from dcelkit.formats.common.draft import Draft, choose_layer, note_renamed
from dcelkit.formats.flatgeobuf.header import flatgeobuf_crs
from dcelkit.formats.gdal.binding import Binding, Dataset, GdalError
from dcelkit.formats.gdal.drivers import points_elsewhere, refuse_pointer
from dcelkit.support.errors import DcelkitError, InputError
from dcelkit.support.messages import printable

# The first that is installed is used.
BINDINGS = ("fiona", "pyogrio")
# The others know their own encoding.
TAKE_ENCODING = ("MapInfo File", "DGN", "OGR_GMT")
# For a driver: the companion that may point elsewhere, and how it would.
_POINTERS = {
    "MapInfo File": (".tab", r'(?i)open\s+table|IsSeamless|\bfile\s+"[^"]*[/\\]'),
    "GML": (".xsd", r"<(\w+:)?include\b"),
}


def binding() -> Binding:
    for library in BINDINGS:
        if find_spec(library):
            return cast(Binding, import_module(f"dcelkit.formats.gdal.with_{library}"))
    raise DcelkitError("this format is read through GDAL: pip install fiona, or pyogrio")


def read_with_gdal(
    path: Path, driver: str, layer: str | None, encoding: str | None, name: str
) -> Draft:
    if path.is_file():
        with open(path, "rb") as file:
            refuse_pointer(file.read(4096).partition(b"\0")[0], name)
    if driver in _POINTERS:
        extension, pointer = _POINTERS[driver]
        if re.search(pointer, companion_text(path, extension)):
            raise points_elsewhere(name)
    options = {"WRITE_GFS": "NO"} if driver == "GML" else {}
    dataset = Dataset(path, driver, name, encoding if driver in TAKE_ENCODING else None, options)
    try:
        layers = binding().map_layers(dataset)
        layer = choose_layer(list(layers), layer, name)
        found = binding().read(dataset, layers[layer])
        if len(found.ids) < found.claimed:
            raise GdalError(f"it claims {found.claimed:,} features but holds {len(found.ids):,}")
    except GdalError as error:
        cause = printable(str(error).rpartition(" failed: ")[2].strip().rstrip(".")[:200])
        raise InputError(
            f"{name}: cannot read it as {driver}: {cause}. If it is cut or damaged, get it again"
        ) from error
    columns = found.columns
    if (key := _key_name(dataset, layer)) and key.casefold() not in (
        n.casefold() for n, _ in columns
    ):
        columns = [(key, Column("integer", found.ids.astype(np.int64))), *columns]
    note_renamed((label for label, _ in columns), name)
    # fiona hands a TIN over as a MultiPolygon.
    outlines, table = replace(found.outlines, is_surface=True), Table(columns, len(found.ids))
    if driver == "DXF":
        from dcelkit.formats.gdal.drawings import as_areas, note_extended_data

        note_extended_data(path, name)
        outlines = as_areas(outlines, table, name)
    own_crs = flatgeobuf_crs(path) if driver == "FlatGeobuf" else None
    return Draft(outlines, table, own_crs or found.crs)


def _key_name(dataset: Dataset, layer: str) -> str | None:
    """GDAL gives a table's key as the feature id, and not as a field."""
    if dataset.driver in ("GPKG", "SQLite"):
        from dcelkit.formats.geopackage.reader import named_key

        return named_key(dataset.path, layer)
    if dataset.driver != "OpenFileGDB":
        return None
    with suppress(GdalError, KeyError):  # before ArcGIS 10 there was no such catalog
        catalog = replace(dataset, options={"LIST_ALL_TABLES": "YES"})
        items = dict(binding().read(catalog, "GDB_Items").columns)
        definitions = dict(zip(items["Name"].tolist(), items["Definition"].tolist(), strict=True))
        if named := re.search(r"<OIDFieldName>([^<]+)", definitions[layer] or ""):
            return named[1]
    return "OBJECTID"
