"""`locate` in tasks: a part for each piece of each input."""

import os
import pickle
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from dcelkit.features.layer import Layer
from dcelkit.formats.common.atomic import send, whole_file
from dcelkit.formats.common.names import FORMAT_OF_EXTENSION
from dcelkit.formats.common.points import ReadOptions
from dcelkit.formats.delimited.records import read_record
from dcelkit.formats.reading_points import PointInputs
from dcelkit.formats.runs.point_pieces import Piece
from dcelkit.formats.text.streams import CHUNK_BYTES
from dcelkit.formats.writing import output_format
from dcelkit.jobs.cluster.delivery import extension_of, is_folder, workers_for, written
from dcelkit.jobs.cluster.points import Described, Search, files_of, in_pieces, report
from dcelkit.jobs.cluster.receipts import Task, recipe
from dcelkit.jobs.cluster.workers import Resources
from dcelkit.jobs.tagging import Tagging, TagOptions
from dcelkit.jobs.tally import Tally
from dcelkit.maps.map import Map
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, plural
from dcelkit.support.record import record

# One file of these formats is the text of its parts, end to end, under one header if it has any.
_HEADER_SEPARATORS = {"csv": ",", "tsv": "\t", "geojsonseq": ""}


@record
class Done:
    """What a task has made of its piece."""

    file: str
    source: Described
    tally: Tally
    rows: int


def locate_in_tasks(
    resources: Resources,
    map: Map,
    points: PointInputs,
    output: str,
    format: str | None,
    method: str | None,
    walk: str | None,
    options: TagOptions,
) -> int:
    """Gives the number of rows."""
    if options.trace:
        raise InputError("workers leave no trace")
    paths, one_format = files_of(points), None
    map.keeping(options.fields)  # to refuse a wrong name at once
    if is_folder(output):
        files = _named(paths, Path(output).resolve(), format)
    else:
        one_format = output_format(output, format)
        files = {f"{number}{Path(output).suffix}": path for number, path in enumerate(paths)}
    with workers_for(output, resources) as workers:
        search = Search.of(map, workers, options.ids, options.nearest, method, walk)
        tasks = []
        for whole, pieces in in_pieces(workers, files, points.options, map.crs).items():
            stem, extension = os.path.splitext(whole)
            for number, (piece, made_by) in enumerate(pieces):
                name = f"{stem}-{number:05}{extension}" if len(pieces) > 1 else whole
                target, how = workers.folder / name, (search, options, one_format)
                work = partial(_tag, piece, points.options, *how, target, output)
                tasks.append(Task(workers.folder, name, whole, recipe(made_by, how), work))
        if len({task.name for task in tasks}) < len(tasks):
            raise InputError(f"{output}: a piece of one input would be named as another. Rename it")

        done: list[Done] = []
        arriving = _kept(workers.run("locating", tasks, go_on=True), done)
        if one_format is None:
            list(arriving)
        elif one_format in _HEADER_SEPARATORS:
            parts = (workers.folder / part.file for part in arriving)
            send(_joined_text(parts, _HEADER_SEPARATORS[one_format]), output)
        else:
            _Merging(search, options, workers.folder, arriving).write_layers(output, one_format)
        pairs = zip(tasks, done, strict=True)
        total = report(search, ((task.whole, part.source, part.tally) for task, part in pairs))
    if options.inside and (dropped := total.points - total.usable + total.missed):
        note(f"left out {dropped:,} of {plural(total.points, 'point')}, with no feature")
    return sum(part.rows for part in done)


def _kept(parts: Iterable[Done], done: list[Done]) -> Iterator[Done]:
    for part in parts:
        done.append(part)
        yield part


def _named(paths: Sequence[str], folder: Path, format: str | None) -> dict[str, str]:
    """Each input under its part's name, which is after its path below the inputs' common folder."""
    common = os.path.commonpath([os.path.dirname(path) for path in paths])
    inputs = {Path(path).resolve() for path in paths}
    files: dict[str, str] = {}
    for path in paths:
        own = Path("-".join(Path(path).relative_to(common).parts).removesuffix(".gz"))
        extension = ".parquet" if os.path.isdir(path) else own.suffix.lower()
        if format is not None:
            extension = extension_of(format)
        elif extension not in FORMAT_OF_EXTENSION or extension in (".shp", ".topojson"):
            extension = ".csv"
        target = folder / f"{own.stem}{extension}"
        if target in inputs or folder in inputs:
            raise InputError(f"{target}: this input would be overwritten. Give -o another folder")
        if files.setdefault(target.name, path) != path:
            raise InputError(
                f"{files[target.name]} and {path} would both become {target}. Rename one"
            )
    return files


def _tag(
    piece: Piece,
    reading: ReadOptions,
    search: Search,
    options: TagOptions,
    one_format: str | None,
    target: Path,
    output: str,
) -> tuple[list[Path], Done]:
    locator = search.locator()
    source = piece.opened(reading, locator.map.crs)
    tagging = Tagging(locator, [source], options, report=False)
    if one_format is None or one_format in _HEADER_SEPARATORS:
        with written(target, output) as files:
            tagging.write(str(target), output_format(str(target), one_format))
    else:
        files = [target]
        with whole_file(target) as file:
            for layer in tagging.layers(one_format):
                pickle.dump(layer, file, pickle.HIGHEST_PROTOCOL)
    return files, Done(target.name, Described(source), tagging.total, tagging.rows)


def _joined_text(parts: Iterable[Path], separator: str) -> Iterator[bytes]:
    first = None
    for part in parts:
        with open(part, "rb") as file:
            head = file.read(CHUNK_BYTES)
            header, end = read_record(head + b"\n", 0, ord(separator)) if separator else ([], 0)
            end += head[end - 1 : end + 1] == b"\r\n"
            names = [name.casefold() for name in header]
            if first not in (None, names):
                raise _unlike()
            yield head if first is None else head[end:]
            yield from iter(partial(file.read, CHUNK_BYTES), b"")
            first = names


class _Merging(Tagging):
    """Writes the batches that tasks have stored, as if it had made them."""

    def __init__(
        self, search: Search, options: TagOptions, folder: Path, parts: Iterator[Done]
    ) -> None:
        first = next(parts)
        self.folder, self.parts = folder, chain([first], parts)
        unmeasured = replace(options, area=False, length=False)
        super().__init__(search.locator(), [first.source], unmeasured, report=False)

    def layers(self, format: str, with_shapes: bool = True) -> Iterator[Layer]:
        first = self.sources[0]
        for part in self.parts:
            own = part.source
            is_alike = (own.kind, own.columns, own.crs) == (first.kind, first.columns, first.crs)
            if not is_alike and not (own.kind == first.kind == "sequence"):
                raise _unlike()
            with open(self.folder / part.file, "rb") as file:
                while file.peek(1):
                    layer = pickle.load(file)
                    yield layer if with_shapes else replace(layer, shapes=None)


def _unlike() -> InputError:
    return InputError(
        "the inputs differ in their columns or their CRS, so their parts do not make one file. "
        "Give -o a folder"
    )
