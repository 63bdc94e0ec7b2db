"""How far each of many segments may bend, looked up in a survey's cells."""

import cython
import numpy as np

if not cython.compiled:
    from math import fabs, inf


def bend_each(
    xy: np.ndarray,
    a: np.ndarray,
    b: np.ndarray,
    grid: np.ndarray,
    cells: np.ndarray,
    found: np.ndarray,
) -> None:
    """`grid` has the corner of the first cell, and a cell's size. `cells` have the bends along x,
    across and along y, and one more value. `found` gets a row of bends, and a row of that value.
    """
    with cython.nogil:
        for i in range(a.shape[0]):
            x, y = xy[a[i], 0], xy[a[i], 1]
            column = min(
                max(cython.cast(cython.int, (x - grid[0, 0]) / grid[1, 0]), 0), cells.shape[0] - 1
            )
            row = min(
                max(cython.cast(cython.int, (y - grid[0, 1]) / grid[1, 1]), 0), cells.shape[1] - 1
            )
            dx, dy = fabs(xy[b[i], 0] - x) / grid[1, 0], fabs(xy[b[i], 1] - y) / grid[1, 1]
            bend = (cells[column, row, 0] * dx + 2 * cells[column, row, 1] * dy) * dx
            bend += cells[column, row, 2] * dy * dy
            found[0, i] = bend if dx <= 1 and dy <= 1 and bend == bend else inf
            found[1, i] = cells[column, row, 3]
