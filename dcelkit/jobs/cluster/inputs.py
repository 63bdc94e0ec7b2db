"""A job's maps as files, and what must be settled about them before the work begins."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.features.layer import Layer
from dcelkit.formats.common.finishing import finish, keep_wanted
from dcelkit.formats.runs.run import Run, unsuitable
from dcelkit.geometry.shapes import POINT
from dcelkit.jobs.cluster.listening import reworded
from dcelkit.maps.fields import keeping_across
from dcelkit.maps.map import Map
from dcelkit.maps.sources import Reading, prepared
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, warn

_FEATURE_NUMBERS = re.compile(r"(\bfeatures?|geometry:) \d+(, \d+)*")


@dataclass(frozen=True)
class Input:
    """A map file, and how to read it. `reading.points` says whether its points are kept.

    fallback_crs  for the maps of a job that name no CRS, or for all if each names one
    fields        the attributes to keep; None keeps all
    """

    path: str
    reading: Reading
    fallback_crs: Crs | None = None
    fields: tuple[str, ...] | None = None

    def layers(self, run: Run) -> Iterator[Layer]:
        """The run's features, as one process would have them."""
        first, drafts = run.first, run.drafts()
        while True:
            with _counting_from(first):
                if (draft := next(drafts, None)) is None:
                    return
                layer = finish(draft, self.path, self.reading.crs, None)
            if len(layer) != len(draft.table):
                raise unsuitable(self.path, "it is a terrain, whose triangles are its features")
            layer = replace(layer, heights=None, ids=first + np.arange(len(layer)))
            first += len(layer)
            layer = prepared(layer, self.reading)
            if not self.reading.points and (layer.geometry.path_kind == POINT).any():
                layer = replace(layer, shapes=keep_wanted(layer.geometry, False, self.path))
            if self.fields is not None:
                layer = replace(layer, table=layer.table.select(self.fields, self.path))
            yield layer


@contextmanager
def _counting_from(first: int) -> Iterator[None]:
    """A reader takes a run for the whole file, and numbers its features from 0."""

    def renumbered(text: str) -> str:
        def moved(numbers: re.Match[str]) -> str:
            return re.sub(r"\d+", lambda number: str(first + int(number[0])), numbers[0])

        return _FEATURE_NUMBERS.sub(moved, text)

    try:
        with reworded(renumbered):
            yield
    except InputError as error:
        raise InputError(renumbered(str(error))) from error


def refuse_subqueries(source: Input) -> None:
    words = re.sub(r"""'[^']*'|"[^"]*"|`[^`]*`""", "", source.reading.where or "")
    if re.search(r"(?i)\b(select|rowid|in\s+map)\b", words):
        raise InputError(
            f"{source.path}: with --scheduler, --where sees one row at a time, so it cannot "
            "have a subquery or a rowid"
        )


def in_one_crs(inputs: Sequence[Input], heads: Sequence[Layer]) -> list[Input]:
    """The inputs with their CRSs settled. `heads` are their layers, without features."""
    inputs, found = list(inputs), [head.crs for head in heads]
    if fallback := inputs[0].fallback_crs:
        chosen = [n for n, crs in enumerate(found) if crs is None] or range(len(found))
        note(f"--crs applies to {' and '.join(inputs[n].path for n in chosen)}")
        for n in chosen:
            inputs[n] = replace(inputs[n], reading=replace(inputs[n].reading, crs=fallback))
            found[n] = fallback
    for source, crs in zip(inputs[1:], found[1:], strict=True):
        if found[0] and crs and not same_crs(found[0], crs):
            cause = (
                f"it is in {crs.label()} and {inputs[0].path} in {found[0].label()}, and tasks do "
                "not reproject their input, since neighbours must move together"
            )
            raise unsuitable(source.path, cause, f" --to-crs {found[0].code() or 'CRS'}")
        if (found[0] is None) != (crs is None):
            unknown = source.path if found[0] else inputs[0].path
            warn(f"{unknown} has no known CRS, so it is taken as it is. Give one with --crs.")
    return inputs


def keeping(
    inputs: Sequence[Input], heads: Sequence[Layer], fields: Sequence[str] | None
) -> list[Input]:
    """Each input with those of the fields that it has. Every field must be in one."""
    maps = keeping_across([Map(head) for head in heads], fields)
    return [
        replace(source, fields=tuple(map.table.columns))
        for source, map in zip(inputs, maps, strict=True)
    ]
