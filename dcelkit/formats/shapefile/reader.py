"""Reading a shapefile: the .shp and whichever of its companions exist."""

import mmap
from pathlib import Path

import numpy as np

from dcelkit.features.table import Table
from dcelkit.formats.common.companions import companion, companion_text
from dcelkit.formats.common.draft import Draft
from dcelkit.formats.shapefile.dbf import read_dbf
from dcelkit.formats.shapefile.shp import read_outlines, record_ranges
from dcelkit.support.messages import note, plural, warn


def read_shapefile(path: Path, encoding: str | None, name: str) -> Draft:
    data = _mapped(path)
    index, attributes = companion(path, ".shx"), companion(path, ".dbf")
    start, length = record_ranges(data, None if index is None else _mapped(index), name)
    count = len(start)
    dropped: list[int] = []
    if attributes is None:
        warn(f"{name}: there is no .dbf file beside it, so it has no attributes")
        table = Table({}, count)
    else:
        table, deleted = read_attributes(attributes, encoding, name)
        if len(table) != count:
            warn(
                f"{name}: it has {plural(count, 'shape')} but its .dbf file has "
                f"{plural(len(table), 'record')}. They are paired in order, which may be wrong"
            )
            rows = np.arange(count)
            table = table.take(np.where(rows < len(table), rows, -1))
        if dropped := np.flatnonzero(deleted[:count]).tolist():
            note(f"{name}: left out {plural(len(dropped), 'record')} marked as deleted")
            length[dropped] = 0
    crs = companion_text(path, ".prj") or None
    return Draft(read_outlines(data, start, length, name), table, crs, deleted=dropped)


def read_attributes(path: Path, encoding: str | None, name: str) -> tuple[Table, np.ndarray]:
    """`read_dbf` of a file."""
    cpg = companion_text(path, ".cpg") or companion_text(path, ".cst")
    return read_dbf(_mapped(path), encoding, cpg, name)


def _mapped(path: Path) -> np.ndarray:
    if not path.stat().st_size:
        return np.empty(0, np.uint8)
    with open(path, "rb") as file:
        return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
