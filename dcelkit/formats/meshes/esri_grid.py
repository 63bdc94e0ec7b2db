"""Esri ASCII grids, as triangles with a vertex at the centre of each cell."""

import re

import numpy as np

from dcelkit.formats.meshes.names import GRID_KEYWORDS
from dcelkit.formats.meshes.words import Words, plain_text
from dcelkit.surfaces.surface import Surface
from dcelkit.surfaces.terrain import grid_surface

_DEFAULT_NO_DATA = -9999.0
_NANS = ("nan", "nan(ind)", "1.#qnan", "1.#qnan0", "1.#ind", "1.#ind00")


def read_grid(data: bytes, name: str) -> Surface:
    text = plain_text(data)
    words = Words(text.replace(b",", b"."), name)  # ArcGIS writes its country's decimal mark
    header: dict[str, int] = {}  # the position of each value
    at = 0
    while (keyword := words.text(at).lower()) in GRID_KEYWORDS and keyword not in header:
        header[keyword] = at + 1
        at += 2
    if at > len(words):
        raise words.unexpected(at, "a number")

    def given(*keywords: str) -> int:
        found = [header[keyword] for keyword in keywords if keyword in header]
        if len(found) != 1:
            raise words.error(at, f"the header needs one line with {' or '.join(keywords)}")
        return found[0]

    def centres(axis: str, count: int) -> np.ndarray:
        positions = np.array(
            [given(f"{axis}llcorner", f"{axis}llcenter"), given("cellsize", f"d{axis}")]
        )
        origin, size = words.numbers(positions)
        with np.errstate(all="ignore"):
            values = origin + (np.arange(count) + 0.5 * (f"{axis}llcorner" in header)) * size
        if size <= 0 or not np.isfinite(values).all() or (np.diff(values) <= 0).any():
            raise words.unexpected(positions[1], "a cell size that keeps the cells apart")
        return values

    columns, rows = words.count(given("ncols"), "columns"), words.count(given("nrows"), "rows")
    if min(columns, rows) < 2:
        raise words.error(given("nrows"), "a terrain needs 2 rows and 2 columns or more")
    cells = words.block(at, rows, columns, "rows")
    if at + cells.size < len(words):
        raise words.error(at + cells.size, f"more values than {rows:,} rows of {columns:,}")

    body = text[words.start[at] :]
    if b"." in body and (comma := re.search(rb",\d", body)):
        word = np.searchsorted(words.start, words.start[at] + comma.start(), "right") - 1
        raise words.error(word, "beside decimal points, this comma may mark decimals or thousands")

    no_data = _DEFAULT_NO_DATA
    if "nodata_value" in header:
        (no_data,) = _values(words, np.array([header["nodata_value"]]))
    heights = _values(words, cells)
    heights[heights == no_data] = np.nan
    if abs(no_data) > 1e38:  # the limit of single precision, which programs print to any length
        heights[np.isclose(heights, no_data, rtol=1e-5)] = np.nan
    return grid_surface(centres("x", columns), centres("y", rows), heights[::-1], name)


def _values(words: Words, at: np.ndarray) -> np.ndarray:
    """Numbers, or NaN where the file spells that."""
    odd = at[~np.isfinite(words.value[at])]
    spelled = [words.spell(odd, sign + nan) for sign in ("", "-") for nan in _NANS]
    words.expect(np.any(spelled, axis=0), odd, "a height")
    return words.value[at]
