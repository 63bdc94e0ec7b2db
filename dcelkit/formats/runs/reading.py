"""Dividing a large file into runs of features, whatever its format."""

from pathlib import Path

from dcelkit.formats.common.companions import companion
from dcelkit.formats.gdal.drivers import driver_for
from dcelkit.formats.parquet.folders import PARQUET_MAGIC, is_parquet_folder, require_parquet
from dcelkit.formats.runs.run import Run, unsuitable
from dcelkit.formats.shapefile.shp import FILE_CODE
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note

_OTHER = "workers read only a shapefile, a GeoPackage, a FlatGeobuf or a GeoParquet file"


def divisible_file(path: str) -> tuple[Path, str] | None:
    """The file that holds the shapes and its format, if it can be read in runs."""
    file = Path(path).absolute()
    if file.suffix.lower() in (".dbf", ".shx", ".prj", ".cpg"):
        file = companion(file, ".shp") or file
    if file.is_dir() and is_parquet_folder(file):
        return file, "Parquet"
    if path == "-" or not file.is_file():
        return None
    with open(file, "rb") as stream:
        head = stream.read(100)
    if head.startswith((FILE_CODE, PARQUET_MAGIC)):
        return file, "Parquet" if head.startswith(PARQUET_MAGIC) else "Shapefile"
    driver = driver_for(head, "", path)
    return (file, driver) if driver in ("GPKG", "FlatGeobuf") else None


def require_divisible(path: str) -> tuple[Path, str]:
    if path != "-" and not Path(path).exists():
        raise InputError(f"{path}: there is no such file. Check the path")
    if found := divisible_file(path):
        return found
    raise unsuitable(path, _OTHER)


def runs_of(
    file: Path, format: str, name: str, layer: str | None, encoding: str | None, most: int
) -> list[Run]:
    """At least one run, each of about `most` bytes."""
    if layer is not None and format != "GPKG" and file.is_file():
        note(f"{name}: --layer has no effect: this format holds only one")
    if encoding and format != "Shapefile":
        note(f"{name}: --encoding has no effect: this format states its own")
    if format == "Shapefile":
        from dcelkit.formats.runs.shapefile import shapefile_runs

        return shapefile_runs(file, encoding, name, most)
    if format == "GPKG":
        from dcelkit.formats.runs.geopackage import geopackage_runs

        return geopackage_runs(file, layer, name, most)
    if format == "FlatGeobuf":
        from dcelkit.formats.runs.flatgeobuf import flatgeobuf_runs

        return flatgeobuf_runs(file, name, most)
    require_parquet()
    from dcelkit.formats.runs.parquet import parquet_runs

    return parquet_runs(file, layer, name, most)
