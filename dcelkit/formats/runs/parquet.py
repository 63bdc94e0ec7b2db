"""Runs of a GeoParquet file or folder: row groups, read in batches where they are large."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import pyarrow as pa

from dcelkit.formats.common.draft import Draft
from dcelkit.formats.parquet.source import ParquetInput
from dcelkit.formats.runs.run import FEATURE_BYTES, Run, divided

# Features differ in size by far, so batches are small, and are put together until there is enough.
_BATCH_ROWS = 256

Group = tuple[int, int]  # a part, and a row group of it


class GroupedInput(ParquetInput):
    """An opened input, of which only some row `groups` are read. They have so many `rows`."""

    def __init__(self, opened: ParquetInput, groups: Sequence[Group] = (), rows: int = 0) -> None:
        vars(self).update(vars(opened))
        self.groups, self.length, self._said = groups, rows, set()

    def divided(self, most: int, row_bytes: int) -> Iterator[tuple[list[Group], int]]:
        """Row groups of about `most` bytes together, and their number of rows."""
        groups, rows, sizes = [], [], []
        for part, path in enumerate(self.parts):
            with self._opened(path) as file:
                for number in range(file.num_row_groups):
                    about = file.metadata.row_group(number)
                    groups.append((part, number))
                    rows.append(about.num_rows)
                    sizes.append(about.total_byte_size + about.num_rows * row_bytes)
        for first, count, _, _ in divided(enumerate(sizes), most):
            yield groups[first : first + count], sum(rows[first : first + count])

    def batches(self, rows: int, row_groups: object = None) -> Iterator[pa.RecordBatch]:
        if not self.length:
            yield next(super().batches(rows))
            return
        for part, own in groupby(self.groups, lambda group: group[0]):
            yield from self._batches_of(part, rows, [number for _, number in own])


@dataclass(frozen=True)
class ParquetRun(Run):
    """`most` is about the bytes of a draft."""

    source: ParquetInput
    groups: list[Group]
    most: int

    def drafts(self) -> Iterator[Draft]:
        source = GroupedInput(self.source, self.groups, self.count)
        held, size, left = [], 0, self.count
        for batch in source.batches(_BATCH_ROWS):
            held.append(batch)
            size, left = size + batch.nbytes + len(batch) * FEATURE_BYTES, left - len(batch)
            if size >= self.most or not left:
                columns = zip(*(each.columns for each in held), strict=True)
                yield source.draft(
                    pa.record_batch([*map(pa.concat_arrays, columns)], batch.schema.names)
                )
                held, size = [], 0


def parquet_runs(path: Path, layer: str | None, name: str, most: int) -> list[Run]:
    source, first = ParquetInput(path, name, layer), 0
    runs: list[Run] = []
    for groups, count in GroupedInput(source).divided(most, FEATURE_BYTES):
        runs.append(ParquetRun(path, name, first, count, source, groups, most))
        first += count
    return runs
