"""The result rows of `locate` as CSV or GeoJSON, without an object for each row."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dcelkit.features.table import Table, unique_names
from dcelkit.formats.common.points import Batch, CsvStyle, joined, point_shapes, render_rows
from dcelkit.formats.geojson.writer import joined_features, members, values_of
from dcelkit.formats.text.cells import csv_header, json_texts
from dcelkit.formats.text.splice import Texts, join_rows
from dcelkit.maps.found import PLACES, Found


class _Attributes:
    """The text of each feature's attributes, rendered when it is first hit.

    `render` gives that of some rows, and the number of guarded cells in each.
    Slot 0 is for no feature. Text is only ever added, so readers need no lock.
    """

    def __init__(self, table: Table, render: Callable[[Table], tuple[Texts, Any]]) -> None:
        self.table, self.render = table, render
        slots = len(table) + 1
        self.start, self.stop = np.zeros((2, slots), np.int64)
        self.guarded = np.zeros(slots, np.int32)
        self.is_pending = np.ones(slots, bool)
        self.text, self.size = np.empty(0, np.uint8), 0
        self.is_complete = self.has_guards = False
        self.lock = threading.Lock()

    def covering(self, features: np.ndarray) -> tuple[Texts, int]:
        """Texts that are ready for these features, and the guarded cells that they bring."""
        with self.lock:
            if not self.is_complete:
                # With more points than features, one round costs less than many.
                self.is_complete = len(features) >= len(self.is_pending)
                wanted = np.arange(len(self.is_pending)) if self.is_complete else features + 1
                if len(slots := wanted[self.is_pending[wanted]]):
                    slots.sort()
                    self._render(slots[np.diff(slots, prepend=-1) > 0])
        guarded = int(self.guarded[features + 1].sum()) if self.has_guards else 0
        return Texts(self.text, self.start, self.stop), guarded

    def _render(self, slots: np.ndarray) -> None:
        rows, self.guarded[slots] = self.render(self.table.take(slots - 1))
        self.has_guards |= bool(self.guarded[slots].any())
        end = self.size + len(rows.data)
        if end > len(self.text):
            self.text = np.concatenate([self.text[: self.size], np.empty(end, np.uint8)])
        self.text[self.size : end] = np.frombuffer(rows.data, np.uint8)
        self.start[slots], self.stop[slots] = rows.start + self.size, rows.stop + self.size
        self.size = end
        self.is_pending[slots] = False


class CsvOutput:
    """Lines of the input's columns `names`, the `answers` and the attributes. For any thread.

    There is at least one name.
    """

    def __init__(
        self, names: Sequence[str], answers: Sequence[str], attributes: Table, style: CsvStyle
    ) -> None:
        self.names, self.style, self.has_ids = names, style, "location" in answers
        self.attributes = _Attributes(attributes, self._cells)
        self.faces: tuple[Found, _Attributes] | None = None
        self.lead = style.separator.encode()
        self.places, _ = render_rows(Table({"": PLACES}, len(PLACES)), style, self.lead)
        titles = unique_names([*names, *answers, *attributes.columns])
        cells, self.guarded_titles = csv_header(titles, style.separator, style.raw_text)
        self.header = self.lead.join(cells) + b"\n"

    def _cells(self, table: Table) -> tuple[Texts, Any]:
        rows, guarded = render_rows(table, self.style, self.lead)
        if not guarded:
            return rows, 0
        raw, _ = render_rows(table, CsvStyle(self.style.separator, raw_text=True), self.lead)
        return rows, (rows.stop - rows.start) - (raw.stop - raw.start)  # each guard is one byte

    def lines(self, batch: Batch, found: Found) -> tuple[bytes, int]:
        """The text, and how many of its cells were guarded."""
        rows, guarded = batch.csv_rows(self.names, self.style)
        if endings := self._endings_by_face(found):
            texts, more_guarded = endings.covering(found.face_id)
            parts: list[Any] = [(rows, found.point), (texts, found.face_id + 1), b"\n"]
            return join_rows(parts, len(found.point)), guarded + more_guarded
        attributes, more_guarded = self.attributes.covering(found.row)
        parts = [(rows, found.point)]
        if self.has_ids:
            parts += [self.lead, (b"", found.feature_id), self.lead, (b"", found.face_id)]
            parts.append((self.places, found.location_code.astype(np.int32)))
        if (measures := found.answers(ids=False)).columns:
            parts.append(render_rows(measures, self.style, self.lead)[0])
        parts.append((attributes, found.row + 1))
        return join_rows([*parts, b"\n"], len(found.point)), guarded + more_guarded

    def _endings_by_face(self, found: Found) -> _Attributes | None:
        """All that follows a point's own cells, if for each of these that goes by its face alone.

        Where points outnumber faces, one text for each face is far quicker than a row's parts.
        """
        if not self.has_ids or found.distance is not None or found.z is not None:
            return None
        if self.faces is None:
            if found.map.dcel.face_count > len(found.point):
                return None
            usual = Found.of_faces(found.map)
            table = usual.answers().beside(self.attributes.table.take(usual.row))
            self.faces = usual, _Attributes(table, self._cells)
        usual, endings = self.faces
        pairs = (usual.location_code, found.location_code), (usual.row, found.row)
        is_usual = all(np.array_equal(each.take(found.face_id), own) for each, own in pairs)
        return endings if is_usual else None


class JsonOutput:
    """The same as features, each between the two `ends`."""

    def __init__(
        self,
        names: Sequence[str],
        answers: Sequence[str],
        attributes: Table,
        ends: tuple[bytes, bytes],
    ) -> None:
        self.ends, self.has_ids, self.places = ends, "location" in answers, json_texts(PLACES)
        self.titles = unique_names([*names, *answers, *attributes.columns])
        self.leading = len(names) + len(answers)
        self.attributes = _Attributes(attributes, self._members)

    def _members(self, table: Table) -> tuple[Texts, int]:
        values = map(json_texts, table.columns.values())
        return joined(members(self.titles[self.leading :], values), len(table)), 0

    def lines(self, own: Table, late: Table, xy: np.ndarray, found: Found) -> bytes:
        """`own` has the columns `names`, and `late` the input's others. All have found's rows."""
        values = values_of(own)
        if self.has_ids:
            values += [(b"null", found.feature_id), (b"null", found.face_id)]
            values.append((self.places, found.location_code.astype(np.int32)))
        parts = members(self.titles[: self.leading], values + values_of(found.answers(ids=False)))
        parts.append((self.attributes.covering(found.row)[0], found.row + 1))
        late_names = unique_names([*self.titles, *late.columns])[len(self.titles) :]
        parts += members(late_names, values_of(late))
        return joined_features(parts, point_shapes(xy), len(xy), *self.ends)
