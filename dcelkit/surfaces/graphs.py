"""Kernels that know ids but no geometry: numbering and chaining."""

import cython
import numpy as np

MIXER = 0x9E3779B97F4A7C15  # 2**64 divided by the golden ratio


def number_rows(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct rows of a 2-D int64 array in order of appearance.

    Gives the number of each row, and the first row with each number; both int32.
    """
    count = rows.shape[0]
    width = rows.shape[1]
    bits = int(count + count // 2 + 1).bit_length()
    numbers = np.empty(count, np.int32)
    firsts = np.empty(count, np.int32)
    number = numbers
    first = firsts
    table = np.full(cython.cast(cython.Py_ssize_t, 1) << bits, -1, np.int32)
    mask = table.shape[0] - 1
    distinct = 0
    for row in range(count):
        mixed = 0
        for column in range(width):
            mixed ^= rows[row, column]
            mixed = (mixed ^ (mixed >> 32)) * MIXER
        slot = mixed >> (64 - bits)
        while table[slot] >= 0 and not _same_row(rows, row, first[table[slot]]):
            slot = (slot + 1) & mask
        if table[slot] < 0:
            table[slot] = distinct
            first[distinct] = row
            distinct += 1
        number[row] = table[slot]
    return numbers, firsts[:distinct]


def _same_row(rows: np.ndarray, a: int, b: int) -> bool:
    for column in range(rows.shape[1]):
        if rows[a, column] != rows[b, column]:
            return False
    return True


def chain(end_node: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """String segments into paths. Segment s runs from `end_node[2 * s]` to `end_node[2 * s + 1]`.

    Gives the `start` array of the paths, and their points as positions in `end_node`. A closed
    path ends at its first node. A path runs the way its first segment does, where it can.
    """
    order = np.argsort(end_node, kind="stable").astype(np.int32)
    nodes = end_node[order]
    rank = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    second = np.flatnonzero(rank % 2)
    partner = np.full(len(nodes), -1, np.int32)
    partner[order[second]], partner[order[second - 1]] = order[second - 1], order[second]
    loose = np.flatnonzero(partner < 0)
    seeds = np.r_[loose[loose % 2 == 0], loose[loose % 2 == 1], np.arange(0, len(nodes), 2)]
    start = np.zeros(len(nodes) // 2 + 1, np.int64)
    points = np.empty(len(nodes), np.int32)
    paths = _follow(partner, seeds.astype(np.int32), start, points)
    return start[: paths + 1], points[: start[paths]]


def _follow(partner: np.ndarray, seeds: np.ndarray, start: np.ndarray, points: np.ndarray) -> int:
    used = np.zeros(partner.shape[0] // 2, np.uint8)
    paths = 0
    size = 0
    for seed in range(seeds.shape[0]):
        end = seeds[seed]
        if used[end >> 1]:
            continue
        points[size] = end
        size += 1
        while end >= 0 and not used[end >> 1]:
            used[end >> 1] = 1
            points[size] = end ^ 1
            size += 1
            end = partner[end ^ 1]
        paths += 1
        start[paths] = size
    return paths
