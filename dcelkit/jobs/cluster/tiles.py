"""Making the rows of an operation tile by tile.

A row belongs to the tile that owns the first of its features that is not large. That tile has the
feature whole, and every edge that meets it, so the row comes out as in one process. Rows of only
large features are stitched together afterwards.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.jobs.cluster.gathering import Surroundings, gather
from dcelkit.jobs.cluster.receipts import RECEIPTS, recipe
from dcelkit.jobs.cluster.stitching import Fragments, stitched
from dcelkit.jobs.cluster.storing import fetch, store
from dcelkit.jobs.cluster.surveying import Survey, numbered

# Takes finished rows and a name for them, and gives the files written and a small value.
Sink = Callable[[Layer, str], tuple[list[Path], Any]]


@dataclass(frozen=True)
class Operation(ABC):
    """What one process would do to whole layers."""

    @property
    def whole(self) -> Collection[int]:
        """The layers whose features a task must have whole, as their rows cannot be stitched."""
        return ()

    @abstractmethod
    def in_tile(self, near: Surroundings) -> tuple[Layer, Fragments]:
        """The tile's own rows, and what it knows of those that have only large features."""


def sorted_out(near: Surroundings, rows: Layer, keys: np.ndarray) -> tuple[Layer, Fragments]:
    """For `in_tile`. `keys` is int64 (layers, rows): the ids of each row's features, or -1."""
    owner = near.owners_of(keys)
    large = np.flatnonzero(owner < 0)
    fragments = Fragments.of(rows.take(large), keys[:, large], near.box)
    return rows.take(np.flatnonzero(owner == near.tile)), fragments


def in_tiles(
    survey: Survey, step: str, operation: Operation, sink: Sink, stem: str = "part"
) -> Iterator[Any]:
    """What `sink` has made of each part of the result, in order."""
    plan, path = survey.plan, survey.plan_path
    made_by = recipe(operation, sink)
    tiles = numbered(
        (partial(_tile, path, tile, operation, sink) for tile in range(len(plan.tiling))), stem
    )
    files, vertices = [], 0
    for (value, size), name in zip(survey.run(step, tiles, made_by), tiles, strict=True):
        files += [_fragments_path(survey.workers.folder, name)] * bool(size)
        vertices += size
        yield value
    shares = -(-vertices // plan.task_size)
    rest = (partial(_stitch, path, files, share, shares, sink) for share in range(shares))
    yield from survey.run("stitching", numbered(rest, stem, len(tiles)), made_by)


def _tile(
    plan_path: Path, tile: int, operation: Operation, sink: Sink, folder: Path, name: str
) -> tuple[list[Path], tuple[Any, int]]:
    rows, fragments = operation.in_tile(gather(fetch(plan_path), tile, operation.whole))
    files, value = sink(rows, name)
    if len(fragments.ends):
        files.append(_fragments_path(folder, name))
        store(fragments, files[-1])
    return files, (value, len(fragments.ends))


def _fragments_path(folder: Path, name: str) -> Path:
    return folder / RECEIPTS / f"{name}.fragments"


def _stitch(
    plan_path: Path, files: list[Path], share: int, shares: int, sink: Sink, folder: Path, name: str
) -> tuple[list[Path], Any]:
    return sink(stitched(fetch(plan_path), files, share, shares), name)
