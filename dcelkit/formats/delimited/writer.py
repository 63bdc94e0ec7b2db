"""Features as rows of CSV or TSV."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Table, unique_names
from dcelkit.formats.common.pieces import pieces_of
from dcelkit.formats.common.point_columns import wkt_column
from dcelkit.formats.text.cells import csv_header, csv_texts, note_guarded
from dcelkit.formats.text.geometries import geometry_texts
from dcelkit.formats.text.splice import Texts, join_rows
from dcelkit.formats.wkt.writer import WKT
from dcelkit.support.messages import warn
from dcelkit.support.threads import in_order


def delimited_chunks(
    first: Layer, layers: Iterable[Layer], separator: str, wkt: bool, raw_text: bool
) -> Iterator[bytes]:
    mark = separator.encode()

    def render(piece: Layer) -> tuple[bytes, int]:
        rendered = [csv_texts(c, separator, raw_text) for c in piece.table.columns.values()]
        cells: list[list[Texts | bytes]] = [[texts] for texts, _ in rendered]
        if wkt:
            cells.append([b'"', geometry_texts(piece.geometry, WKT), b'"'])
        elif len(rendered) == 1 and (rendered[0][0].start == rendered[0][0].stop).any():
            # A lone empty cell would be a blank line, which readers skip.
            cells = [[Texts.of([cell or b'""' for cell in rendered[0][0].tolist()])]]
        parts = [part for cell in cells for part in (mark, *cell)][1:]
        return join_rows([*parts, b"\n"], len(piece)), sum(count for _, count in rendered)

    names = unique_names([*first.table.columns, *["wkt"] * wkt])
    if wkt:
        _warn_of_rival(first.table, names)
    header, guarded = csv_header(names, separator, raw_text)
    yield mark.join(header) + b"\n"
    for layer in layers:
        if not wkt:
            layer = replace(layer, shapes=None)
        for text, count in in_order(render, pieces_of(layer)):
            guarded += count
            yield text
    note_guarded(guarded)


def _warn_of_rival(table: Table, names: list[str]) -> None:
    """Of an attribute that the reader would choose before the geometry, which is the last name."""
    sample = [
        [*("" if value is None else str(value) for value in row.values()), "POINT EMPTY"]
        for row in table.take(np.arange(min(len(table), 100))).records()
    ]
    chosen = wkt_column(names, sample)
    if chosen is not None and chosen != len(names) - 1:
        warn(
            f"the geometry is written as {names[-1]!r}, but {names[chosen]!r} would be read back "
            "in its place. Leave that column out, or write another format"
        )
