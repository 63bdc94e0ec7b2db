"""Writing layers in the format that the name or the user asks for."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from dcelkit.features.crs import WGS84, same_crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common.atomic import send
from dcelkit.formats.common.names import FORMAT_OF_EXTENSION
from dcelkit.formats.common.pieces import pieces_of
from dcelkit.formats.delimited.writer import delimited_chunks
from dcelkit.formats.geojson.writer import collection_chunks, sequence_chunks
from dcelkit.globe.reproject import reproject_batches
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note

_BINARY = ("gpkg", "shp", "fgb")


def output_format(path: str | None, format: str | None) -> str:
    """The format that the extension of `path` names; failing that, `format`."""
    if format is not None and format not in FORMAT_OF_EXTENSION.values():
        choices = ", ".join(dict.fromkeys(FORMAT_OF_EXTENSION.values()))
        raise InputError(f"there is no output format {format!r}. Choices: {choices}")
    if path in (None, "-"):
        if format in _BINARY:
            raise InputError(f"{format} cannot go to standard output. Use -o FILE.{format}")
        return format or "geojson"
    named = FORMAT_OF_EXTENSION.get(Path(path).suffix.lower())
    if format is not None and format not in _BINARY and named not in _BINARY:
        return format
    if named is None and path.startswith("/dev/"):
        return "geojson"
    if named is None:
        raise InputError(
            f"{path}: cannot tell the format from this name. End it with .geojson, .geojsonl, "
            ".csv, .tsv, .gpkg, .shp or .fgb, or give --format"
        )
    if format not in (None, named):
        raise InputError(f"{path}: this name does not fit --format {format}. Leave --format out")
    return named


def write_layers(
    batches: Iterable[Layer],
    path: str | None,
    format: str | None = None,
    *,
    wkt: bool = False,
    raw_text: bool = False,
    layer: str | None = None,
) -> int:
    """Write the consecutive parts of one layer, and return the number of rows.

    There is at least one batch. Shells run counterclockwise. `path` None is standard output.
    `layer` is its name in a GeoPackage.
    """
    format = output_format(path, format)
    if layer is not None and format != "gpkg":
        note("--output-layer has no effect: only a GeoPackage holds named layers")
    rows = 0

    def counted() -> Iterator[Layer]:
        nonlocal rows
        for batch in batches:
            rows += len(batch)
            yield batch

    layers = counted()
    first = next(layers)
    layers = chain([first], layers)
    if path is not None and format == "shp":
        from dcelkit.formats.shapefile.writer import write_shapefile

        write_shapefile(list(layers), path)
    elif path is not None and format in _BINARY:
        from dcelkit.formats.gdal.binding import write_with_gdal

        write_with_gdal([piece for part in layers for piece in pieces_of(part)], path, format)
    elif format == "geojson":
        send(collection_chunks(first, layers), path)
    elif format == "geojsonseq":
        send(sequence_chunks(_in_wgs84(first, layers)), path)
    else:
        send(delimited_chunks(first, layers, "," if format == "csv" else "\t", wkt, raw_text), path)
    return rows


def _in_wgs84(first: Layer, layers: Iterable[Layer]) -> Iterable[Layer]:
    if first.shapes is not None and first.crs is not None and not same_crs(first.crs, WGS84):
        note(f"reprojected from {first.crs.label()} to WGS 84: a GeoJSON sequence names no CRS")
        from dcelkit.operations.mending import mended

        layers = map(mended, reproject_batches(layers, WGS84))
    return layers
