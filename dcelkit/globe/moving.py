"""Moving points from one CRS to another."""

import os
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from dcelkit.features.crs import Crs, same_crs
from dcelkit.support.errors import InputError
from dcelkit.support.threads import thread_count

if TYPE_CHECKING:
    pass

_POINTS_PER_CALL = 100_000


def transformer(source: Crs, target: Crs) -> Callable[[np.ndarray], np.ndarray]:
    """A function from (n, 2) to (n, 2), for any thread. A point that has no image becomes inf."""
    if same_crs(source, target):
        return lambda xy: xy
    return _transformer(source, target, thread_count(), os.getpid())


@lru_cache(maxsize=8)
def _transformer(
    source: Crs, target: Crs, threads: int, process: int
) -> Callable[[np.ndarray], np.ndarray]:
    """`process` is in the key because threads do not survive a fork."""
    from concurrent.futures import ThreadPoolExecutor

    import pyproj

    pyproj.network.set_network_enabled(False)
    try:
        proj = pyproj.Transformer.from_crs(source.to_pyproj(), target.to_pyproj(), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"there is no transformation from {source.label()} to {target.label()}. "
            "If a file's CRS is wrong, give the right one with --crs"
        ) from error
    # pyproj searches its database anew in each thread that it meets, so keep the same threads.
    workers = ThreadPoolExecutor(threads)

    def transform_piece(xy: np.ndarray) -> np.ndarray:
        return np.column_stack(proj.transform(xy[:, 0], xy[:, 1]))

    def transform(xy: np.ndarray) -> np.ndarray:
        pieces = np.array_split(xy, len(xy) // _POINTS_PER_CALL + 1)
        moved = np.concatenate(list(workers.map(transform_piece, pieces)))
        if not np.isfinite(moved).all():
            moved[~np.isfinite(moved).all(axis=1)] = np.inf
        return moved

    return transform
