"""Dividing a deep layer into sheets, whose features hardly overlap, for a build of each."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import TypeVar

import numpy as np

from dcelkit.geometry.shapes import Shapes
from dcelkit.operations.piles.depth import crowds, scattered
from dcelkit.operations.regrouping import split_like
from dcelkit.support.messages import LOG, stage
from dcelkit.support.ragged import distinct_rows, group_by
from dcelkit.support.threads import in_order
from dcelkit.topology.snapping import led_through, snap_shapes
from dcelkit.topology.tolerance import Tolerance
from dcelkit.topology.vertices import merge_points

Item = TypeVar("Item")
Result = TypeVar("Result")

CROWD = 16  # boxes that meet a feature's box in its sheet
DRIFT = 16  # units in the last place by which a chain of builds may have moved a crossing

_is_quiet = ContextVar("is_quiet", default=False)
LOG.addFilter(lambda record: not _is_quiet.get())


def thinned(shapes: Shapes, beside: int = 0) -> list[np.ndarray]:
    """Sheets of the features that have paths. Each will be built with `beside` other points."""
    crowd = np.zeros(len(shapes))
    np.maximum.at(crowd, shapes.path_feature(), crowds(shapes.path_bounds()))
    features = np.flatnonzero(crowd)
    # More sheets mean fewer crossings, but the other points are built once for each.
    allowed = max(CROWD, np.sqrt(8 * crowd[features].mean() * beside / len(shapes.xy)))
    sheet = scattered(len(features)) * np.ceil(crowd[features] / allowed)
    return _grouped(features, sheet.astype(int))


def apart(shapes: Shapes, features: np.ndarray) -> list[np.ndarray]:
    """Sheets of these features, which have paths, in which no two boxes overlap.

    Boxes of about one size are put on a grid of cells that are larger. Two cannot overlap if
    they start in cells that are neither the same nor adjacent.
    """
    if not len(features):
        return []
    boxes = feature_boxes(shapes)[features]
    _, size = np.frexp((boxes[:, 2:] - boxes[:, :2]).max(axis=1))
    column, row = np.floor(np.ldexp(boxes[:, :2].T, -size))
    _, cell = distinct_rows(size, column, row)
    start, order = group_by(cell, 0)
    turn = np.empty(len(cell), int)
    turn[order] = np.arange(len(cell)) - start[cell[order]]
    return _grouped(features, size, column % 2, row % 2, turn)


def feature_boxes(shapes: Shapes) -> np.ndarray:
    """(features, 4): west, south, east, north. Zeros for a feature without paths."""
    present = np.diff(shapes.feature_start) > 0
    boxes, first = np.zeros((len(shapes), 4)), shapes.feature_start[:-1][present]
    if len(first):
        paths = shapes.path_bounds()
        boxes[present, :2] = np.minimum.reduceat(paths[:, :2], first)
        boxes[present, 2:] = np.maximum.reduceat(paths[:, 2:], first)
    return boxes


def _grouped(features: np.ndarray, *keys: np.ndarray) -> list[np.ndarray]:
    start, order = group_by(distinct_rows(*keys)[1], 0)
    return np.split(features[order], start[1:-1])


def snapped_first(layers: Sequence[Shapes], tolerance: Tolerance) -> tuple[list[Shapes], Tolerance]:
    """The layers snapped all together, as sheets could not be; and what is left for each build."""
    if not tolerance.snap:
        return list(layers), tolerance
    snapped = snap_shapes(Shapes.concatenate(layers), tolerance.snap)
    return split_like(snapped, layers), Tolerance(None, tolerance.precision)


@contextmanager
def quietly() -> Iterator[None]:
    """Without this thread's messages: those of many small builds would tell the user nothing."""
    before = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(before)


def each_build(
    build: Callable[[Item], Result], items: Sequence[Item], threads: bool = True
) -> list[Result]:
    """`map(build, items)` as one stage, without the builder's account of each.

    Tiny builds are faster without `threads`, which would only wait for each other.
    """

    def build_batch(batch: Sequence[Item]) -> list[Result]:
        with quietly():
            return [build(item) for item in batch]

    if not items:
        return []
    size = 1 + len(items) // 64
    results: list[Result] = []
    with stage("building overlapping features apart", len(items)) as progress:
        batches = (items[first : first + size] for first in range(0, len(items), size))
        for batch in (in_order if threads else map)(build_batch, batches):
            results += batch
            progress.done = len(results)
    return results


class Rounding:
    """Undoes the harm of building in steps: a crossing is rounded, which bends its edges.

    One build bends a shared border for both its features. Two builds bend it for one each, and
    would leave a sliver between them:

        a ------x------ b         a ------x------ b
                            =>
        a ------------- b         a ------x------ b

    As in the builder's own noding, this only chooses a repair, and the next build judges it.
    """

    def __init__(self, given: Sequence[Shapes]) -> None:
        self.given = given

    @cached_property
    def vertices(self) -> np.ndarray:
        points = np.concatenate([shapes.xy for shapes in self.given])
        return merge_points(points)[0].view(complex).ravel()

    def rejoined(self, shapes: Shapes) -> Shapes:
        """With bent edges, and those that they came from, led through each other's vertices."""
        points = shapes.xy.view(complex).ravel()
        found = np.searchsorted(self.vertices, points).clip(max=len(self.vertices) - 1)
        is_rounded = self.vertices[found] != points
        if not is_rounded.any():
            return shapes
        reach = DRIFT * np.spacing(np.abs(shapes.xy[is_rounded]).max())
        return led_through(shapes, reach, is_rounded)
