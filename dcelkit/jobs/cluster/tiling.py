"""Cutting the plane into tiles of equal work, by halving a sample of the vertices."""

import numpy as np

from dcelkit.support.record import record

# A cut this far between two samples is unlikely to pass through a vertex.
_BETWEEN = (3 - 5**0.5) / 2
# Beyond each of its sides, a tile reaches over this much more work.
_REACH_SHARE = 1 / 6


@record
class Tiling:
    """A k-d tree. A node's child is another node, or ~t for tile t. Node 0 is the root.

    axis, cut  of each node: its children lie below and above this coordinate
    children   int (nodes, 2)
    boxes      float64 (tiles, 4)
    reaches    float64 (tiles, 4): a box around each tile, within which it owns features whole
    """

    axis: np.ndarray
    cut: np.ndarray
    children: np.ndarray
    boxes: np.ndarray
    reaches: np.ndarray

    def __len__(self) -> int:
        return len(self.boxes)

    @staticmethod
    def of(sample: np.ndarray, bounds: np.ndarray, per_tile: int) -> "Tiling":
        """Tiles around `bounds`, with up to `per_tile` of the points `sample` in each."""
        nodes: list[list[float]] = []
        boxes: list[np.ndarray] = []
        held: list[np.ndarray] = []

        def divide(points: np.ndarray, box: np.ndarray) -> int:
            found = _cut(points, -(-len(points) // per_tile))
            if found is None:
                boxes.append(box)
                held.append(points)
                return ~(len(boxes) - 1)
            axis, cut = found
            node, below, above = len(nodes), box.copy(), box.copy()
            below[axis + 2] = above[axis] = cut
            nodes.append([axis, cut])
            is_below = points[:, axis] < cut
            nodes[node] += [divide(points[is_below], below), divide(points[~is_below], above)]
            return node

        divide(sample, widened(bounds, 0.01))
        tree, tiles = np.array(nodes).reshape(-1, 4), np.array(boxes)
        reaches = np.array([_reach(box, tiles, held, per_tile) for box in tiles])
        return Tiling(tree[:, 0].astype(int), tree[:, 1], tree[:, 2:].astype(int), tiles, reaches)

    def homes(self, boxes: np.ndarray) -> np.ndarray:
        """The tile that holds the middle of each box."""
        middle = (boxes[:, :2] + boxes[:, 2:]) / 2
        place = np.full(len(boxes), 0 if len(self.cut) else ~0)
        while len(rows := np.flatnonzero(place >= 0)):
            node = place[rows]
            is_above = middle[rows, self.axis[node]] >= self.cut[node]
            place[rows] = self.children[node, is_above.astype(int)]
        return ~place

    def owners(self, boxes: np.ndarray) -> np.ndarray:
        """The home of each box; or -1 if it is large, which is to be beyond its home's reach."""
        homes = self.homes(boxes)
        reach = self.reaches[homes]
        fits = (boxes[:, :2] >= reach[:, :2]) & (boxes[:, 2:] <= reach[:, 2:])
        return np.where(fits.all(axis=1), homes, -1)


def _cut(points: np.ndarray, tiles: int) -> tuple[int, float] | None:
    """An axis and a coordinate that leave half of the tiles on either side."""
    if tiles < 2:
        return None
    low, high = np.quantile(points, [0.1, 0.9], axis=0)
    for axis in np.argsort(low - high, kind="stable").tolist():
        values = np.sort(points[:, axis])
        cuts = values[:-1] + _BETWEEN * np.diff(values)
        places = np.flatnonzero((values[:-1] < cuts) & (cuts < values[1:]))
        if len(places):
            wanted = len(values) * (tiles // 2) / tiles - 1
            return axis, float(cuts[places[np.abs(places - wanted).argmin()]])
    return None


def _reach(box: np.ndarray, tiles: np.ndarray, held: list[np.ndarray], per_tile: int) -> np.ndarray:
    reach = widened(box, 0.5)
    near = np.concatenate([held[tile] for tile in np.flatnonzero(meeting(tiles, reach))])
    near = near[meeting(np.tile(near, 2), reach)]
    most = int(per_tile * _REACH_SHARE)
    for side, outward in enumerate((-1, -1, 1, 1)):
        values = outward * near[:, side % 2]
        beyond = np.sort(values[values > outward * box[side]])
        if len(beyond) > most:
            reach[side] = outward * beyond[most]
    return reach


def widened(box: np.ndarray, share: float) -> np.ndarray:
    """With a margin of this share of its size, and of a little at least."""
    margin = np.maximum(share * (box[2:] - box[:2]), 1024 * np.spacing(np.abs(box).max()))
    return np.concatenate([box[:2] - margin, box[2:] + margin])


def meeting(boxes: np.ndarray, box: np.ndarray) -> np.ndarray:
    """Which of the closed boxes meet `box`. A box of NaN meets nothing."""
    west, south, east, north = boxes.T
    return (west <= box[2]) & (east >= box[0]) & (south <= box[3]) & (north >= box[1])


def around(boxes: np.ndarray) -> np.ndarray:
    """The box around boxes, passing over those of NaN. It is NaN if there is no other."""
    low = np.fmin.reduce(boxes[:, :2], initial=np.nan)
    return np.concatenate([low, np.fmax.reduce(boxes[:, 2:], initial=np.nan)])
