"""An opened Parquet file or folder, and its rows as a map or a table."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from dcelkit.features.crs import same_crs
from dcelkit.features.table import Table, unique_names
from dcelkit.formats.common.draft import Draft, Outlines, choose_layer, note_renamed
from dcelkit.formats.common.no_geometry import NoGeometryError
from dcelkit.formats.parquet.arrow import ArrowColumn, declared_kind, to_arrow, without_views
from dcelkit.formats.parquet.folders import parquet_parts, partition_table
from dcelkit.formats.parquet.from_pandas import named_range, period_frequency, periods_as_text
from dcelkit.formats.parquet.geometry import GeometryColumn, geometry_columns, outlines_of
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural, printable, warn

_USUAL_NAMES = ("geometry", "geom", "wkb_geometry", "the_geom", "shape", "wkb", "wkt")
_SIDES = {"xmin", "ymin", "xmax", "ymax"}


class ParquetInput:
    """`source` is the local path of a file or folder, or the content. `layer` picks from a folder.

    schema    of the batches: the columns of all parts, and those of the folder's levels
    geometry  the name of the column that holds the shapes. Set it to None to have that as an
              attribute.
    """

    def __init__(self, source: str | Path | bytes, name: str, layer: str | None = None) -> None:
        self.name = name
        self._said: set[str] = set()
        self.parts: list[Path | bytes] = [source if isinstance(source, bytes) else Path(source)]
        self._partitions = Table({}, 1)
        if not isinstance(source, bytes) and Path(source).is_dir():
            self._choose_parts(Path(source), layer)
        self.length, schemas = 0, []
        self.geometries: dict[str, GeometryColumn] = {}
        self._ranges: dict[int, tuple[str, range]] = {}
        self._frequencies: dict[str, set[str]] = {}
        lost = set()
        for number, part in enumerate(self.parts):
            with self._opened(part) as file:
                self.length += file.metadata.num_rows
                fields = [f.with_type(without_views(f.type)) for f in file.schema_arrow]
                for field in fields:
                    if frequency := period_frequency(field):
                        self._frequencies.setdefault(field.name, set()).add(frequency)
                if index := named_range(file):
                    if len(index[1]) == file.metadata.num_rows:
                        self._ranges[number] = index
                        fields.append(pa.field(index[0], pa.int64()))
                    else:  # rows were chosen or shared out after pandas described them
                        lost.add(index[0])
                schemas.append(pa.schema(fields))
                self._add_geometries(geometry_columns(file, name))
        for key in sorted(lost):
            warn(
                f"{name}: left out the pandas index {key!r}, whose range does not fit the rows. "
                "Export it again after reset_index()"
            )
        with self.reported():
            self.schema = schemas[0]
            if len(schemas) > 1:
                self.schema = pa.unify_schemas(schemas, promote_options="permissive")
        for key, column in self._partitions.columns.items():
            if key not in self.schema.names:
                self.schema = self.schema.append(pa.field(key, to_arrow(column).type))
        self.geometry = next(iter(self.geometries), None)

    def _choose_parts(self, folder: Path, layer: str | None) -> None:
        parts = parquet_parts(folder)
        if not parts:
            raise InputError(f"{self.name}: there is no Parquet file in it")
        paths = [part.relative_to(folder) for part in parts]
        if len(parts) > 1 and not any("=" in str(path.parent) for path in paths):
            names = set()
            for part in parts:
                with self._opened(part) as file:
                    index = named_range(file) or ()
                    names.add(frozenset([*file.schema_arrow.names, *index[:1]]))
            if layer is not None or (len(names) > 1 and not folder.suffix):
                stems = {path.as_posix(): path.with_suffix("").as_posix() for path in paths}
                by_stem = dict(zip(stems.values(), parts, strict=True))
                wanted = layer and stems.get(layer, layer)
                parts = [by_stem[choose_layer(list(by_stem), wanted, self.name)]]
            elif not folder.suffix and not parts[0].name.startswith(("part", "data_")):
                note(f"{self.name}: its {plural(len(parts), 'Parquet file')} are read as one")
        self.parts, self._partitions = list(parts), partition_table(folder, parts, self.name)

    def _add_geometries(self, found: dict[str, GeometryColumn]) -> None:
        for key, column in found.items():
            first = self.geometries.setdefault(key, column)
            if not same_crs(first.defined(), column.defined()):
                raise InputError(
                    f"{self.name}: its files differ in their CRS. Read them one by one"
                )

    @property
    def crs(self) -> str | None:
        """The definition of the geometry's CRS."""
        return None if self.geometry is None else self.geometries[self.geometry].crs

    @property
    def covering(self) -> str | None:
        """The column of the geometry's boxes. As an attribute it would go stale."""
        if self.geometry is None:
            return None
        unmarked = (
            field.name
            for field in self.schema
            if field.name in ("bbox", f"{self.geometry}_bbox")
            and pa.types.is_struct(field.type)
            and {side.name for side in field.type} == _SIDES
        )
        return self.geometries[self.geometry].covering or next(unmarked, None)

    @property
    def columns(self) -> list[str]:
        """The names that `table` gives."""
        left_out = (self.geometry, self.covering)
        return unique_names(name for name in self.schema.names if name not in left_out)

    @contextmanager
    def reported(self, part: Path | bytes = b"") -> Iterator[None]:
        """Turn Arrow's errors into ours."""
        try:
            yield
        except MemoryError:
            raise
        except (pa.ArrowException, OSError, UnicodeError) as error:
            cause = printable(str(error).strip().partition("\n")[0].rstrip("."))
            what = part.name if isinstance(part, Path) and str(part) != self.name else "it"
            raise InputError(
                f"{self.name}: cannot read {what} as Parquet: {cause}. Export it again"
            ) from error

    @contextmanager
    def _opened(self, part: Path | bytes) -> Iterator[pq.ParquetFile]:
        # Given a path, pyarrow would also take a URL.
        with (
            self.reported(part),
            pa.BufferReader(part) if isinstance(part, bytes) else pa.OSFile(str(part)) as file,
        ):
            yield pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)

    def batches(self, rows: int) -> Iterator[pa.RecordBatch]:
        """At least one, of at most so many rows."""
        if not self.length:
            yield pa.record_batch([pa.nulls(0, f.type) for f in self.schema], schema=self.schema)
        for part in range(len(self.parts)):
            yield from self._batches_of(part, rows)

    def _batches_of(
        self, part: int, rows: int, groups: list[int] | None = None
    ) -> Iterator[pa.RecordBatch]:
        """Of all its row groups, or of some consecutive ones."""
        with self._opened(self.parts[part]) as file:
            first = sum(file.metadata.row_group(n).num_rows for n in range((groups or [0])[0]))
            for batch in file.iter_batches(rows, groups, use_threads=False):
                if part in self._ranges:
                    key, numbers = self._ranges[part]
                    own = numbers.start + numbers.step * np.arange(first, first + len(batch))
                    batch, first = batch.append_column(key, pa.array(own)), first + len(batch)
                yield self._completed(batch, part)

    def _completed(self, batch: pa.RecordBatch, part: int) -> pa.RecordBatch:
        if batch.schema.equals(self.schema):
            return batch
        arrays = []
        for place, field in enumerate(self.schema):
            if batch.schema.names[place : place + 1] == [field.name]:  # names may repeat
                arrays.append(batch.column(place).cast(field.type))
            elif field.name in batch.schema.names:
                arrays.append(batch[field.name].cast(field.type))
            elif field.name in self._partitions.columns:
                value = to_arrow(self._partitions.columns[field.name])[part]
                arrays.append(pa.repeat(value, len(batch)).cast(field.type))
            else:
                arrays.append(pa.nulls(len(batch), field.type))
        return pa.record_batch(arrays, self.schema.names)

    def table(self, batch: pa.RecordBatch) -> Table:
        """The attributes. Any thread may call this."""
        left_out = (self.geometry, self.covering)
        columns = []
        with self.reported():
            for key, array in zip(batch.schema.names, batch.columns, strict=True):
                if key not in left_out:
                    array.validate(full=True)
                    values = self._periods(key, array) if key in self._frequencies else array
                    columns.append((key, ArrowColumn(values, self.geometries.get(key))))
                    self._note_type(*columns[-1])
        if self.geometry and self.covering != self.geometries[self.geometry].covering:
            self._say(f"left out the column {self.covering!r}, which only repeats each shape's box")
        return Table(columns, len(batch))

    def _periods(self, key: str, array: pa.Array) -> pa.Array:
        frequency = printable(", ".join(sorted(self._frequencies[key])))
        texts = periods_as_text(array, frequency) if len(self._frequencies[key]) == 1 else None
        form = "their numbers, counted from 1970" if texts is None else "text"
        self._say(f"the column {key!r} holds pandas periods ({frequency}), read as {form}")
        return array if texts is None else texts

    def _note_type(self, key: str, column: ArrowColumn) -> None:
        declared, form = declared_kind(column.array.type), "text"
        if second := column.geometry:
            cause, form = "is a second geometry", "text" if second.is_wkb else "bare coordinates"
            if (crs := second.defined()) and not (second.is_wkb and second.srid):
                form += f", without its CRS ({crs.label()}),"
        elif column.kind == "text" and declared != "text":
            is_real = declared == "real"
            cause = (
                "has more digits than a real holds" if is_real else "has years outside 1 to 9999"
            )
        else:
            return
        self._say(f"the column {key!r} {cause}, so it is {form} in any format but Parquet")

    def _say(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            note(f"{self.name}: {message}")

    def outlines(self, batch: pa.RecordBatch, strict: bool = True) -> Outlines:
        """Unless `strict`, faulty WKB is no geometry."""
        geometry = str(self.geometry)
        return outlines_of(batch[geometry], self.geometries[geometry], self.name, strict)

    def draft(self, batch: pa.RecordBatch) -> Draft:
        """As a map. Failing any mark, a column with a usual name holds WKB or WKT."""
        if self.geometry is None:
            self.geometry = self._unmarked_geometry()
        left_out = (self.geometry, self.covering)
        note_renamed((key for key in self.schema.names if key not in left_out), self.name)
        column = self.geometries[self.geometry]
        if column.encoding == "wkt":
            from dcelkit.formats.wkt.reader import draft_from_wkt

            cells = [cell or "" for cell in batch[self.geometry].to_pylist()]
            return draft_from_wkt(self.table(batch), cells, self.name)
        if column.is_spherical:
            self._say("its edges follow the globe, but are read as straight in its coordinates")
        return Draft(self.outlines(batch), self.table(batch), column.crs)

    def _unmarked_geometry(self) -> str:
        for field in self.schema:
            kind = declared_kind(field.type)
            if field.name.lower() in _USUAL_NAMES and kind in ("binary", "text"):
                self.geometries[field.name] = GeometryColumn(
                    "wkt" if kind == "text" else "wkb", None
                )
                return field.name
        raise NoGeometryError(
            f"{self.name}: it has no geometry column, so it is not a map. If these are points to "
            "locate, name the map first"
        )

    def whole(self) -> pa.RecordBatch:
        """All rows in one batch."""
        with self.reported():
            batches = list(self.batches(2**16))
            columns = zip(*(batch.columns for batch in batches), strict=True)
            return pa.record_batch(list(map(_concatenated, columns)), self.schema.names)


def _concatenated(arrays: tuple[pa.Array, ...]) -> pa.Array:
    larger = {pa.binary(): pa.large_binary(), pa.string(): pa.large_string()}
    if sum(array.nbytes for array in arrays) >= 2**31 and arrays[0].type in larger:
        arrays = tuple(array.cast(larger[array.type]) for array in arrays)
    return arrays[0] if len(arrays) == 1 else pa.concat_arrays(arrays)
