"""Fetching what one tile needs of each layer."""

from collections.abc import Collection

import numpy as np

from dcelkit.features.layer import Layer
from dcelkit.geometry.shapes import LINE
from dcelkit.jobs.cluster.plan import Plan
from dcelkit.jobs.cluster.shelf import Shelf
from dcelkit.jobs.cluster.storing import fetch
from dcelkit.jobs.cluster.tiling import around, meeting, widened
from dcelkit.support.ragged import join_rows
from dcelkit.support.record import record


@record
class Surroundings:
    """The tile's own features whole, and every edge that meets them or the tile.

    box     of the tile
    window  within which the features are right
    owners  for each layer, the tile that owns each feature; -1 for one that is large
    """

    tile: int
    box: np.ndarray
    window: np.ndarray
    layers: list[Layer]
    owners: list[np.ndarray]

    def owners_of(self, keys: np.ndarray) -> np.ndarray:
        """For rows, given their features' ids: the owner of the first that is not large, or -1."""
        found = np.full(keys.shape[1], -1)
        for layer, owners, ids in zip(self.layers, self.owners, keys, strict=False):
            is_open = (found < 0) & (ids >= 0)
            every_id = layer.file_ids(np.arange(len(layer)))
            found[is_open] = owners[np.searchsorted(every_id, ids[is_open])]
        return found


def gather(plan: Plan, tile: int, whole: Collection[int]) -> Surroundings:
    """A feature of the layers `whole` is owned by its home however large it is. So is one of the
    first layer that has lines or points, since only polygons can be stitched.
    """
    tiling = plan.tiling

    def owners_in(number: int, shelf: Shelf, rows: np.ndarray) -> np.ndarray:
        owners = tiling.owners(shelf.boxes[rows])
        large = np.flatnonzero(owners < 0)
        if number not in whole:
            feature, paths = join_rows(shelf.shapes.feature_start, rows[large])
            large = large[feature[(shelf.shapes.path_kind[paths] >= LINE) & (number == 0)]]
        owners[large] = tiling.homes(shelf.boxes[rows[large]])
        return owners

    box = tiling.boxes[tile]
    extents = [widened(box, 0.001)]  # so that an edge that leaves the tile shows its direction
    for number, catalogue in enumerate(plan.layers):
        for shelf in map(fetch, catalogue.near(box)):
            rows = np.flatnonzero(meeting(shelf.boxes, box))
            extents.append(around(shelf.boxes[rows[owners_in(number, shelf, rows) == tile]]))
    window = widened(around(np.array(extents)), 0)

    layers, owners, vertices = [], [], 0
    for number, catalogue in enumerate(plan.layers):
        parts, owned_by = [], [np.empty((2, 0), int)]
        for shelf in map(fetch, catalogue.near(window)):
            if len(rows := np.flatnonzero(meeting(shelf.boxes, window))):
                owner = owners_in(number, shelf, rows)
                is_large = tiling.owners(shelf.boxes[rows]) < 0
                shapes = shelf.geometry(rows, is_large & (owner != tile), window)
                parts.append((shapes, shelf.table(rows), shelf.ids[rows]))
                owned_by.append(np.array([shelf.ids[rows], owner]))
                vertices += len(shapes.xy)
                plan.require_room(vertices, f"what lies in {_spelled(window)}")
        layers.append(catalogue.joined(parts))
        ids, owner = np.hstack(owned_by)
        owners.append(owner[np.argsort(ids)])
    return Surroundings(tile, box, window, layers, owners)


def _spelled(box: np.ndarray) -> str:
    return "the window " + ",".join(f"{side:.7g}" for side in box)
