"""Generating two layers of any size, a strip at a time: `parcels.py VERTICES FOLDER`.

Each is a coverage of cells with winding borders, far smaller in a city than in the desert around
it, and three flood zones that lie over much of it. The flood zones have the same number of vertices
whatever the size of the layers. The features are in no spatial order but that of the strips.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dcelkit.features.crs import parse_crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.writing import write_layers
from dcelkit.geometry.shapes import SHELL, Shapes

SIDE = 500_000.0  # metres
ZONES, ZONE_VERTICES = 3, 100_000
STRIP_VERTICES = 1_000_000
# For each layer: the edges on a side of a cell, and by how many degrees it is turned.
LAYERS = {"parcels": (10, 0), "soils": (16, 20)}


def placed(u: np.ndarray, v: np.ndarray, cells: int, turn: float) -> np.ndarray:
    """Where points of a square grid go. Cells that share a grid point share its place exactly."""
    u, v = u + 0.1 * np.sin(7 * v + u), v + 0.1 * np.sin(7 * u + v)
    x, y = (np.sinh(4 * (2 * axis / cells - 1)) / np.sinh(4) * SIDE / 2 for axis in (u, v))
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    return np.stack([cos * x - sin * y, sin * x + cos * y + 1.5e6], axis=-1).round(4)


def coverage(vertices: int, edges: int, turn: float) -> Iterator[np.ndarray]:
    cells = round((vertices / (4 * edges + 1)) ** 0.5)
    up, still = np.arange(edges), np.zeros(edges, int)
    across = np.concatenate([up, still + edges, edges - up, still, [0]])
    along = np.concatenate([still, up, still + edges, edges - up, [0]])
    random, step = np.random.default_rng(edges), STRIP_VERTICES // len(along)
    for first in range(0, cells**2, step):
        chosen = random.permutation(np.arange(first, min(first + step, cells**2)))
        row, column = np.divmod(chosen[:, None], cells)
        yield placed((column * edges + across) / edges, (row * edges + along) / edges, cells, turn)


def flood_zones(vertices: int, turn: float) -> np.ndarray:
    angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)[np.arange(vertices + 1) % vertices]
    zone = np.arange(ZONES)[:, None]
    radius = SIDE / 6 * (1 + 0.3 * np.sin(5 * angle + zone) + 0.01 * np.sin(300 * angle))
    middle = SIDE / 6 * np.exp(1j * (np.radians(3 * turn) + 2 * np.pi * zone / ZONES))
    points = middle + radius * np.exp(1j * angle) + 1.5e6j
    return np.stack([points.real, points.imag], axis=-1)


def batches(name: str, vertices: int) -> Iterator[Layer]:
    edges, turn = LAYERS[name]
    zone_vertices, first = min(ZONE_VERTICES, vertices // 10), 0
    cells = coverage(vertices - ZONES * zone_vertices, edges, turn)
    for group in (cells, [flood_zones(zone_vertices, turn)]):
        for rings in group:
            numbers = first + np.arange(len(rings))
            columns = {
                f"{name[0]}_code": Column.of([f"{name[0]}{number:08}" for number in numbers]),
                f"{name[0]}_value": Column("real", numbers % 1000 / 10),
            }
            yield Layer(Shapes.uniform(rings, SHELL), Table(columns, len(rings)), parse_crs(5070))
            first += len(rings)


if __name__ == "__main__":
    folder = Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    for layer in LAYERS:
        write_layers(batches(layer, int(float(sys.argv[1])) // 2), str(folder / f"{layer}.parquet"))
