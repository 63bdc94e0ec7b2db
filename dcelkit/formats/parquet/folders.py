"""A folder of Parquet files that are parts of one table, as Spark, DuckDB and Dask write them.

A level named `year=2024` gives all rows below it a column `year`. This file needs no extra.
"""

import os
import re
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote

from dcelkit.features.table import Column, Table
from dcelkit.formats.common.archives import folder_members
from dcelkit.support.errors import InputError, missing_extra

PARQUET_MAGIC = b"PAR1"
PARQUET_EXTENSIONS = (".parquet", ".geoparquet", ".parq", ".pq")
_NULLS = ("__HIVE_DEFAULT_PARTITION__", "NULL")
_INTEGER = re.compile(r"0|-?[1-9]\d{0,17}")  # 01 is a code


def require_parquet() -> None:
    if find_spec("pyarrow") is None:
        raise missing_extra("Parquet", "parquet")


def parquet_parts(folder: Path, above: tuple[Path, ...] = ()) -> list[Path]:
    """The Parquet files in it and in its subfolders, with part 2 before part 10."""
    parts, above = [], (*above, folder.resolve())
    for entry in sorted(folder.iterdir(), key=lambda entry: _natural(entry.name)):
        is_hidden = entry.name.startswith((".", "_"))
        if entry.is_dir() and ("=" in entry.name or not is_hidden):
            # A link to a place within the table, or around it, would give rows twice.
            real = entry.resolve()
            is_repeat = any(real.is_relative_to(up) or up.is_relative_to(real) for up in above)
            if not (entry.is_symlink() and is_repeat):
                parts += parquet_parts(entry, above)
        elif entry.is_file() and not is_hidden and _is_parquet(entry):
            parts.append(entry)
    return parts


def is_parquet_folder(folder: Path) -> bool:
    """Whether it holds Parquet, and is not rather a folder of maps in other formats."""
    maps = (".shp", ".gpkg", ".fgb", ".gdb", ".geojson", ".geojsonl", ".topojson", ".tab", ".mif")
    try:
        if any(name.lower().endswith(maps) for name in os.listdir(folder)):
            return False
        levels = [part.relative_to(folder).parts[:-1] for part in parquet_parts(folder)]
        if any(all("=" in level for level in own) for own in levels):
            return True
        # Parquet that only lies in some subfolder gives way to any other map.
        others = (*maps, ".gml", ".kml", ".kmz", ".sqlite", ".dxf", ".zip")
        return bool(levels) and not any(m.lower().endswith(others) for m in folder_members(folder))
    except OSError:
        return False


def _natural(name: str) -> list[str | int]:
    return [int(run) if at % 2 else run for at, run in enumerate(re.split(r"(\d+)", name))]


def _is_parquet(file: Path) -> bool:
    if file.suffix:
        return file.suffix.lower() in PARQUET_EXTENSIONS
    with open(file, "rb") as opened:
        return opened.read(4) == PARQUET_MAGIC


def partition_table(folder: Path, parts: list[Path], name: str) -> Table:
    """A row for each part."""
    for kind, mark in (("a Delta", "_delta_log"), ("an Iceberg", "metadata/*.metadata.json")):
        if any(folder.glob(mark)):
            raise InputError(
                f"{name}: it is {kind} table, whose files also hold rows that were deleted. "
                "Export it as Parquet"
            )
    levels = (part.relative_to(folder).parts[:-1] for part in parts)
    pairs = ([level.split("=", 1) for level in own if "=" in level] for own in levels)
    rows = [{unquote(key): unquote(value) for key, value in own} for own in pairs]
    columns = {}
    for key in dict.fromkeys(key for row in rows for key in row):
        texts = [None if row.get(key) in _NULLS else row.get(key) for row in rows]
        are_integers = all(text is None or _INTEGER.fullmatch(text) for text in texts)
        columns[key] = Column.of([int(t) if are_integers and t else t for t in texts])
    return Table(columns, len(parts))
