"""Whether a move has turned a ring inside out: what it covered is then all that it does not."""

import math

import numpy as np

from dcelkit.globe.moving import Move


class Probes:
    """Points spread over the globe, in degrees and where a projection puts them."""

    def __init__(self, move: Move, west: float, count: int = 61) -> None:
        steps = np.arange(count) + 0.5
        lon = west + (steps * 180 * (3 - math.sqrt(5))) % 360
        lonlat = np.column_stack([lon, np.degrees(np.arcsin(2 * steps / count - 1))])
        xy = move.forward(lonlat)
        has_place = move.comes_back(lonlat, xy)
        self.lonlat, self.xy = lonlat[has_place], xy[has_place]

    def disagree(self, ring_in_degrees: np.ndarray, ring_on_map: np.ndarray) -> bool:
        """By majority, since a probe may lie between an edge and its chord."""
        differ = _holds(ring_in_degrees, self.lonlat) != _holds(ring_on_map, self.xy)
        return 2 * int(differ.sum()) > len(differ)


def _holds(ring: np.ndarray, points: np.ndarray) -> np.ndarray:
    from dcelkit.geometry.polygon import Ring

    found, winding_test = np.empty(len(points), np.int8), 1
    Ring(np.ascontiguousarray(ring)).classify(winding_test, np.ascontiguousarray(points), found)
    return found > 0


def share_of_globe(ring: np.ndarray) -> float:
    """Roughly what a ring in degrees encloses; negative if it runs clockwise."""
    lon, lat = np.radians(ring).T
    return float(-np.trapezoid(np.sin(lat), lon) / (4 * math.pi))
