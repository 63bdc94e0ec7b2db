"""Points in a GeoJSON sequence, read block by block."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from dcelkit.features.crs import WGS84, Crs
from dcelkit.formats.common.draft import Draft
from dcelkit.formats.common.points import (
    Z_DROPPED,
    Batch,
    CsvStyle,
    PointSource,
    batch_of,
    stated_crs,
)
from dcelkit.formats.geojson.reader import draft_from_geojson, features_of, parse_json, table_of
from dcelkit.formats.geojson.scanner import Scanner
from dcelkit.formats.text.streams import Stream, blocks, last_line_end
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note


class SequenceSource(PointSource):
    """A feature on each line. `reopen` gives the decoded text once more, if that can be done."""

    kind = "sequence"

    def __init__(
        self, stream: Stream, crs: Crs | None, reopen: Callable[[], Stream] | None
    ) -> None:
        self.stream, self.name, self.reopen = stream, stream.name, reopen
        self.blocks = blocks(stream.chunks, stream.name, last_line_end)
        first = next(self.blocks)
        self.blocks = chain([first], self.blocks)
        draft = self._draft(*first)
        self.columns = list(draft.table.columns)
        self.declared = draft.crs
        self.crs = crs or self._crs_of(draft)
        self.crs_is_given = crs is not None

    def _crs_of(self, draft: Draft) -> Crs | None:
        if draft.crs is not None:
            return stated_crs(draft.crs, self.name)
        beyond_degrees = (np.abs(draft.outlines.shapes.xy) > 360).any(axis=1)
        if 2 * beyond_degrees.sum() <= len(beyond_degrees):
            return WGS84
        note(f"{self.name}: its CRS is unknown: it names none, and is not in degrees")
        return None

    def all_columns(self) -> list[str]:
        """Any line may bring a new property, so a file is read through once. A pipe cannot be."""
        if self.reopen is not None:
            names: dict[str, str] = {}
            for text, line in blocks(self.reopen().chunks, self.name, last_line_end):
                documents, _ = self._parse(text, line)
                where = self._where(line)
                for name in table_of(features_of(documents, where), where).columns:
                    names.setdefault(name.casefold(), name)
            self.columns, self.reopen = list(names.values()), None
        return self.columns

    def loaders(self, style: CsvStyle) -> Iterator[Callable[[], Batch]]:
        return (partial(self._batch, text, line) for text, line in self.blocks)

    def progress(self) -> float:
        return self.stream.progress()

    def _where(self, line: int) -> str:
        return self.name if line == 1 else f"{self.name}, counting from line {line}"

    def _parse(self, text: memoryview, line: int) -> tuple[list[object], Scanner]:
        scanner = Scanner(bytes(text))
        try:
            return parse_json(scanner, self.name), scanner
        except InputError:  # fail again with the lines before it, for the right number
            parse_json(Scanner(b"\n" * (line - 1) + text), self.name)
            raise

    def _draft(self, text: memoryview, line: int) -> Draft:
        return draft_from_geojson(*self._parse(text, line), self._where(line))

    def _batch(self, text: memoryview, line: int) -> Batch:
        draft = self._draft(text, line)
        if draft.crs not in (None, self.declared) and not self.crs_is_given:
            raise InputError(
                f"{self._where(line)}: the features name another CRS than the first did. "
                "Reproject them to one, or locate them apart"
            )
        shapes, z = draft.outlines.shapes, draft.outlines.z
        batch = batch_of(shapes, draft.table)
        if z is not None:
            has_z = np.isfinite(z[shapes.path_start[:-1]])
            batch.flaws[Z_DROPPED] = np.unique(shapes.path_feature()[has_z]).tolist()
        return batch
