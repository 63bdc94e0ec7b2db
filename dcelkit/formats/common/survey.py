"""A first pass over a result's batches, for formats whose header describes all of the rows.

The batches wait in a temporary file, so that memory does not grow with their number.
"""

import os
import pickle
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Kind, Table, common_kind
from dcelkit.formats.common.atomic import reported
from dcelkit.formats.common.parts import COLLECTION_TYPE, MULTI, NO_TYPE, Parts
from dcelkit.formats.common.pieces import pieces_of
from dcelkit.geometry.shapes import Box, Shapes, bounds_of
from dcelkit.support.messages import note, printable

_MOMENT_END = re.compile(r"(?:\.(\d*?)0*)?(Z|[+-]\d\d:\d\d(?::\d\d)?)?$")
_WORDS = {"json": "nested or mixed", "datetime": "timestamp"}


class Survey:
    """What all batches hold together. `shapes.xy` may have a third column, of heights.

    types  the geometry types that occur
    """

    def __init__(self, first: Layer, spool: IO[bytes]) -> None:
        self._first, self._spool, self._spooled = first, spool, 0
        self.crs, self.has_shapes = first.crs, first.shapes is not None
        self.has_z = first.geometry.xy.shape[1] == 3
        self.rows = 0
        self.types: set[int] = set()
        self.bounds: Box | None = None
        self._names: dict[str, str] = {}
        self._declared: dict[str, Kind] = {}
        self._held: dict[str, set[Kind]] = {}
        self._long_integers: set[str] = set()
        self._observe(first)

    def add(self, batch: Layer) -> None:
        self._observe(batch)
        pickle.dump((batch.shapes, batch.table), self._spool, pickle.HIGHEST_PROTOCOL)
        self._spooled += 1

    def _observe(self, batch: Layer) -> None:
        self.rows += len(batch)
        for spelled, column in batch.table.columns.items():
            name = self._names.setdefault(spelled.casefold(), spelled)
            self._declared.setdefault(name, column.kind)
            held = self._held.setdefault(name, set())
            if column.kind not in held and not column.null().all():
                held.add(column.kind)
            if column.kind == "integer" and not column.fits_reals():
                self._long_integers.add(name)
        if batch.shapes is not None and (box := bounds_of(batch.shapes.xy[:, :2])):
            counts = np.bincount(Parts(batch.shapes).feature_type)
            self.types |= set(np.flatnonzero(counts).tolist()) - {NO_TYPE}
            self.bounds = bounds_of(np.reshape([box, self.bounds or box], (4, 2)))

    @property
    def kinds(self) -> dict[str, Kind]:
        """Every column, with the one kind that can hold its values."""
        return {
            name: common_kind(self._held[name] or {declared}, name not in self._long_integers)
            for name, declared in self._declared.items()
        }

    @property
    def layer_type(self) -> int:
        """The one type that all features can have, if single parts count as multi; or NO_TYPE."""
        families = {(code - 1) % MULTI for code in self.types}
        return max(self.types) if len(families) == 1 and COLLECTION_TYPE not in self.types else 0

    def parts(self, shapes: Shapes) -> Parts:
        return Parts(shapes, all_multi=self.layer_type > MULTI)

    def batches(self) -> Iterator[Layer]:
        """Each with all columns, of their final kinds. One pass at a time."""
        yield self._settled(self._first.shapes, self._first.table)
        self._spool.seek(0)
        for _ in range(self._spooled):
            yield self._settled(*pickle.load(self._spool))

    def pieces(self) -> Iterator[Layer]:
        return (piece for batch in self.batches() for piece in pieces_of(batch))

    def _settled(self, shapes: Shapes | None, table: Table) -> Layer:
        present = {name.casefold(): column for name, column in table.columns.items()}
        columns = {}
        for name, kind in self.kinds.items():
            column = present.get(name.casefold())
            columns[name] = Column.nulls(len(table), kind) if column is None else column.to(kind)
        return replace(self._first, shapes=shapes, table=Table(columns, len(table)))

    def moments(self, name: str) -> tuple[set[str], int]:
        """A column's offsets from UTC ('' for none), and the decimals that its seconds need."""
        ends = set()
        for batch in self.batches():
            values = set(batch.table.columns[name].tolist()) - {None}
            ends |= {match.groups("") for value in values if (match := _MOMENT_END.search(value))}
        zones = {zone.replace("Z", "+00:00") for _, zone in ends}
        return zones, max((len(decimals) for decimals, _ in ends), default=0)

    def note_as_text(self, names: Iterable[str], path: str) -> None:
        """Say which columns lose their type."""
        kinds = self.kinds
        listed = [f"{name!r} ({_WORDS.get(kinds[name], kinds[name])})" for name in names]
        if listed:
            note(
                f"{path}: written as text, for lack of a type that holds them: "
                + printable(", ".join(listed))
            )


@contextmanager
def surveyed(batches: Iterable[Layer], path: str) -> Iterator[Survey]:
    """Consume the batches, at least one, of what is to be written to `path`."""
    # Beside the result: the system's temporary folder may be small, or in memory.
    folder = os.path.dirname(os.path.realpath(path))
    with (
        reported(path),
        tempfile.TemporaryFile(dir=folder if os.access(folder, os.W_OK) else None) as spool,
    ):
        batches = iter(batches)
        survey = Survey(next(batches), spool)
        for batch in batches:
            survey.add(batch)
        yield survey
