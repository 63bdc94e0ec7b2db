"""Writing layers in the format that the name or the user asks for."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from dcelkit.features.crs import WGS84, same_crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common.atomic import send
from dcelkit.formats.common.names import FORMAT_OF_EXTENSION
from dcelkit.formats.delimited.writer import delimited_chunks
from dcelkit.formats.geojson.writer import collection_chunks, sequence_chunks
from dcelkit.formats.parquet.folders import require_parquet
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, warn

_BINARY = ("gpkg", "shp", "fgb", "parquet")
_WITH_INFINITY = ("gpkg", "fgb", "parquet")


def output_format(path: str | None, format: str | None) -> str:
    """The format that the extension of `path` names; failing that, `format`."""
    if format is not None and format not in FORMAT_OF_EXTENSION.values():
        choices = ", ".join(dict.fromkeys(FORMAT_OF_EXTENSION.values()))
        raise InputError(f"there is no output format {format!r}. Choices: {choices}")
    if path in (None, "-"):
        if format in _BINARY:
            raise InputError(f"{format} cannot go to standard output. Use -o FILE.{format}")
        return format or "geojson"
    extension = Path(path).suffix.lower()
    named = "shp" if extension == ".zip" else FORMAT_OF_EXTENSION.get(extension)
    if format is not None and format not in _BINARY and named not in _BINARY:
        return format
    if named is None and path.startswith("/dev/"):
        return "geojson"
    if named is None:
        raise InputError(
            f"{path}: cannot tell the format from this name. End it with .geojson, .geojsonl, "
            ".topojson, .csv, .tsv, .gpkg, .shp, .shp.zip, .fgb or .parquet, or give --format"
        )
    if format not in (None, named):
        raise InputError(f"{path}: this name does not fit --format {format}. Leave --format out")
    if named == "parquet":
        require_parquet()
    return named


def write_layers(
    batches: Iterable[Layer],
    path: str | None,
    format: str | None = None,
    *,
    wkt: bool = False,
    raw_text: bool = False,
    layer: str | None = None,
    densify: float = 1.0,
    decimals: int | None = None,
) -> int:
    """Write the consecutive parts of one layer, and return the number of rows.

    There is at least one batch. Shells run counterclockwise. `path` None is standard output.
    `layer` is its name in a GeoPackage or in TopoJSON, which `decimals` quantizes.
    """
    format = output_format(path, format)
    if layer is not None and format not in ("gpkg", "topojson"):
        note("--output-layer has no effect: only GeoPackage and TopoJSON hold named layers")
    for option, is_given in (("--wkt", wkt), ("--raw-text", raw_text)):
        if is_given and format not in ("csv", "tsv"):
            note(f"{option} has no effect: it is for CSV and TSV")
    rows = 0
    warned: set[str] = set()

    def counted() -> Iterator[Layer]:
        nonlocal rows
        for batch in batches:
            rows += len(batch)
            if format not in _WITH_INFINITY:
                _warn_of_infinity(batch, warned, format)
            yield batch

    layers = counted()
    first = next(layers)
    layers = chain([first], layers)
    if path is not None and format in _BINARY:
        _write_binary(layers, path, format, layer)
    elif format == "topojson":
        from dcelkit.formats.topojson.writer import topology_chunks

        is_named = path not in (None, "-") and not str(path).startswith("/dev/")
        name = layer or (Path(str(path)).stem if is_named else "map")
        send(topology_chunks(layers, name, decimals), path)
    elif format == "geojson":
        send(collection_chunks(first, layers), path)
    elif format == "geojsonseq":
        send_sequence(sequence_chunks(_in_wgs84(first, layers, densify)), path)
    else:
        send(delimited_chunks(first, layers, "," if format == "csv" else "\t", wkt, raw_text), path)
    return rows


def _warn_of_infinity(batch: Layer, warned: set[str], format: str) -> None:
    for name, column in batch.table.columns.items():
        if column.kind == "real" and name not in warned:
            values, null = column.arrays()
            if (np.isinf(values) & ~null).any():
                warned.add(name)
                warn(f"infinite values of {name!r} are written as null: {format} has none")


def _write_binary(layers: Iterable[Layer], path: str, format: str, layer: str | None) -> None:
    if format == "parquet":
        from dcelkit.formats.parquet.writer import write_parquet

        return write_parquet(layers, path)
    from dcelkit.formats.common.survey import surveyed

    with surveyed(layers, path) as survey:
        if format == "shp":
            from dcelkit.formats.shapefile.writer import write_shapefile

            return write_shapefile(survey, path)
        if format == "gpkg":
            from dcelkit.formats.geopackage.writer import write_geopackage

            return write_geopackage(survey, path, layer)
        from dcelkit.formats.flatgeobuf.writer import flatgeobuf_chunks

        return send(flatgeobuf_chunks(survey, path), path)


def send_sequence(chunks: Iterator[bytes], path: str | None) -> None:
    """`send` for whole lines of JSON. In a .geojsons file each follows RFC 8142's separator."""
    if path and path.lower().endswith(".geojsons"):
        chunks = (b"\x1e" + chunk.replace(b"\n", b"\n\x1e")[:-1] for chunk in chunks if chunk)
    send(chunks, path)


def _in_wgs84(first: Layer, layers: Iterable[Layer], densify: float) -> Iterable[Layer]:
    if first.shapes is not None and first.crs is not None and not same_crs(first.crs, WGS84):
        note(f"reprojected from {first.crs.label()} to WGS 84: a GeoJSON sequence names no CRS")
        from dcelkit.operations.reproject import reproject_batches

        layers = reproject_batches(layers, WGS84, densify)
    return layers
