"""Rows of unequal length in one flat array: row i is `flat[start[i]:start[i + 1]]`."""

import numpy as np


def offsets(lengths: np.ndarray | list[int]) -> np.ndarray:
    """The `start` array (int64) for rows of these lengths."""
    start = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=start[1:])
    return start


def owners(start: np.ndarray) -> np.ndarray:
    """The row (int32) of each flat item."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def ranges(first: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`range(first[i], first[i] + lengths[i])` for each i, end to end."""
    start = offsets(lengths)
    return np.arange(start[-1]) + np.repeat(first - start[:-1], lengths)


def take_rows(start: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The `start` array of the chosen rows, and the flat positions of their items."""
    lengths = start[rows + 1] - start[rows]
    return offsets(lengths), ranges(start[rows], lengths)


def group_by(keys: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """For each key below `count`, a row of the positions that hold it, ascending."""
    return offsets(np.bincount(keys, minlength=count)), np.argsort(keys, kind="stable")


def join_rows(start: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a position in `rows` and the flat position of each item of that row."""
    new_start, items = take_rows(start, rows)
    return owners(new_start), items


def distinct(values: np.ndarray) -> np.ndarray:
    """`np.unique` of whole numbers, without its import of numpy.ma, which a short job notices."""
    values = np.sort(values, axis=None)
    return values[np.append(True, values[1:] != values[:-1])[: len(values)]]


def distinct_rows(*columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first position of each distinct row of some columns, in order; and each row's rank."""
    order = np.lexsort(columns[::-1])
    is_new = np.zeros(len(order), bool)
    is_new[:1] = True
    for column in columns:
        is_new[1:] |= column[order[1:]] != column[order[:-1]]
    rank = np.empty(len(order), np.int64)
    rank[order] = np.cumsum(is_new) - 1
    return order[is_new], rank
