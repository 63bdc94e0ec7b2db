"""The result rows of `locate`: as a table, or as CSV without an object for each row."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table, unique_names
from dcelkit.formats.common.points import Batch, CsvStyle, render_rows
from dcelkit.formats.text.answer_rows import Pieces, answer_rows
from dcelkit.formats.text.cells import csv_header
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.location.answers import LOCATIONS
from dcelkit.maps.locator import Found
from dcelkit.support.ragged import offsets

_WORDS = Column.of(LOCATIONS, "text")


def answer_columns(has_z: bool) -> list[str]:
    return ["feature_id", "face_id", "location", *["z"] * has_z]


def answer_table(found: Found) -> Table:
    columns = [Column.of_ids(found.feature_id), Column.of_ids(found.face_id), *_places(found)]
    names = answer_columns(found.z is not None)
    return Table(zip(names, columns, strict=True), len(found.point))


def _places(found: Found) -> list[Column]:
    heights = [] if found.z is None else [Column("real", found.z, np.isnan(found.z))]
    return [_WORDS.take(found.location_code), *heights]


def point_shapes(xy: np.ndarray) -> Shapes:
    """A point that is not finite becomes a feature without geometry."""
    is_usable = np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1])
    return replace(Shapes.uniform(xy[is_usable, None], POINT), feature_start=offsets(is_usable))


def with_common_columns(layers: list[Layer]) -> Iterator[Layer]:
    """Batches with the same names, changed so that each name has one kind as well."""
    for name in layers[0].table.columns:
        if len({layer.table.columns[name].kind for layer in layers}) > 1:
            values = [layer.table.columns[name].tolist() for layer in layers]
            kind = Column.of([value for part in values for value in part]).kind
            for layer, part in zip(layers, values, strict=True):
                layer.table.columns[name] = Column.of(part, kind)
    return iter(layers)


class _Attributes:
    """The CSV text of each feature's attributes, rendered when it is first hit.

    Slot 0 is for no feature. Text is only ever added, so readers need no lock.
    """

    def __init__(self, table: Table, style: CsvStyle) -> None:
        self.table, self.style = table, style
        slots = len(table) + 1
        self.start, self.stop = np.zeros((2, slots), np.int64)
        self.guarded = np.zeros(slots, np.int32)
        self.is_pending = np.ones(slots, bool)
        self.text, self.size = np.empty(0, np.uint8), 0
        self.is_complete = self.has_guards = False
        self.lock = threading.Lock()

    def covering(self, features: np.ndarray) -> tuple[Pieces, int]:
        """Pieces that are ready for these features, and the guarded cells that they bring."""
        with self.lock:
            if not self.is_complete:
                # With more points than features, one round costs less than many.
                self.is_complete = len(features) >= len(self.is_pending)
                wanted = np.arange(len(self.is_pending)) if self.is_complete else features + 1
                if len(slots := wanted[self.is_pending[wanted]]):
                    slots.sort()
                    self._render(slots[np.diff(slots, prepend=-1) > 0])
        guarded = int(self.guarded[features + 1].sum()) if self.has_guards else 0
        return Pieces(self.text, self.start, self.stop), guarded

    def _render(self, slots: np.ndarray) -> None:
        table, lead = self.table.take(slots - 1), self.style.separator.encode()
        rows, guarded = render_rows(table, self.style, lead)
        if guarded:  # each guard is one byte
            raw, _ = render_rows(table, CsvStyle(self.style.separator, raw_text=True), lead)
            self.guarded[slots] = (rows.stop - rows.start) - (raw.stop - raw.start)
            self.has_guards = True
        end = self.size + len(rows.data)
        if end > len(self.text):
            self.text = np.concatenate([self.text[: self.size], np.empty(end, np.uint8)])
        self.text[self.size : end] = np.frombuffer(rows.data, np.uint8)
        self.start[slots], self.stop[slots] = rows.start + self.size, rows.stop + self.size
        self.size = end
        self.is_pending[slots] = False


class CsvOutput:
    """Lines of the input's columns `names`, the answer and the attributes. For any thread."""

    def __init__(self, names: Sequence[str], attributes: Table, has_z: bool, style: CsvStyle):
        self.names, self.style = names, style
        self.attributes = _Attributes(attributes, style)
        self.lead = style.separator.encode()
        self.words = self._pieces([_WORDS])
        titles = unique_names([*names, *answer_columns(has_z), *attributes.columns])
        cells, self.guarded_titles = csv_header(titles, style.separator, style.raw_text)
        self.header = self.lead.join(cells) + b"\n"

    def _pieces(self, columns: list[Column]) -> Pieces:
        table = Table([("", column) for column in columns], len(columns[0]))
        rows, _ = render_rows(table, self.style, self.lead)
        return Pieces(rows.data, rows.start, rows.stop)

    def lines(self, batch: Batch, found: Found) -> tuple[bytes, int]:
        """The text, and how many of its cells were guarded."""
        rows, guarded = batch.csv_rows(self.names, self.style)
        attributes, more_guarded = self.attributes.covering(found.feature_id)
        if found.z is None:
            places, place = self.words, found.location_code.astype(np.int32)
        else:
            places, place = self._pieces(_places(found)), np.arange(len(found.z), dtype=np.int32)
        text = answer_rows(
            rows,
            found.point,
            found.feature_id,
            found.face_id,
            places,
            place,
            attributes,
            self.lead[0],
        )
        return text, guarded + more_guarded
