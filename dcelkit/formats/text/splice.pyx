"""Cutting and joining bytes without a Python object for each number or row.

orjson prints whole arrays, with the fewest digits that read back to the same bits. The loops here
only cut its text up and move the pieces.
"""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int64_t
from libc.string cimport memchr, memcpy

import numpy as np
import orjson

from dcelkit.support.ragged import offsets
from dcelkit.support.threads import over_ranges

BYTES_WORTH_A_THREAD = 2**22


class Texts:
    """Text i is `data[start[i]:stop[i]]`. Both arrays are contiguous int64."""

    def __init__(self, data, start, stop):
        self.data = data
        self.start = start
        self.stop = stop

    @staticmethod
    def of(items):
        start = offsets(np.fromiter(map(len, items), np.int64, len(items)))
        return Texts(b"".join(items), start[: len(items)], start[1:])

    def tolist(self):
        cdef bytes data = self.data
        cdef const int64_t[::1] start = self.start, stop = self.stop
        return [data[start[i] : stop[i]] for i in range(start.shape[0])]


cdef bytes printed(values):
    """'[1,2,3]'."""
    return orjson.dumps(np.ascontiguousarray(values).ravel(), option=orjson.OPT_SERIALIZE_NUMPY)


def number_texts(values):
    """Each number or boolean of an array as JSON; what is not finite is `null`."""
    cdef bytes data = printed(values)
    cdef const char* text = data
    cdef Py_ssize_t at, row = 0, size = len(data)
    stops = np.empty(len(values) + 1, np.int64)
    cdef int64_t[::1] stop = stops
    stop[0] = 0
    if len(values):
        with nogil:
            for at in range(1, size):
                stop[row + 1] = at
                row += text[at] == c","
    return Texts(data, stops[: len(values)] + 1, stops[1:])


def join_rows(parts, Py_ssize_t count):
    """`count` rows, each made of its text from every part in turn. Plain bytes go in every row."""
    cdef Py_ssize_t row, index, length, size = 0, width = len(parts)
    cdef const int64_t[::1] start, stop
    cdef Run* run
    if count == 0 or width == 0:
        return b""
    columns = [Texts.of([part]) if isinstance(part, bytes) else part for part in parts]
    cdef unsigned char[::1] store = np.empty(width * sizeof(Run), np.uint8)
    cdef Run* runs = <Run*> &store[0]
    for index, column in enumerate(columns):
        start, stop = column.start, column.stop
        repeats = isinstance(parts[index], bytes)
        if not repeats and start.shape[0] != count:
            raise ValueError("the parts differ in length")
        runs[index] = Run(<bytes> column.data, &start[0], &stop[0], 0 if repeats else 1)
        size += (column.stop - column.start).sum() * (count if repeats else 1)

    cdef bytes joined = PyBytes_FromStringAndSize(NULL, size)
    cdef char* out = PyBytes_AS_STRING(joined)
    with nogil:
        for row in range(count):
            for index in range(width):
                run = &runs[index]
                length = run.stop[row * run.step] - run.start[row * run.step]
                out = put(out, <const char*> run.data + run.start[row * run.step], length)
    return joined


def path_texts(shapes, bytes within, bytes between):
    """The coordinates of each path: `within` parts x from y, and `between` parts the points."""
    cdef bytes data = printed(shapes.xy)
    cdef const int64_t[::1] path_start = shapes.path_start
    cdef Py_ssize_t path, number, paths = path_start.shape[0] - 1
    cdef const char* text = <const char*> data + 1
    cdef const char* end = <const char*> data + len(data) - 1
    cdef const char* comma
    cdef const char* marks[2]
    cdef Py_ssize_t lengths[2]
    marks[0], lengths[0] = between, len(between)
    marks[1], lengths[1] = within, len(within)

    cdef bytes joined = PyBytes_FromStringAndSize(
        NULL, len(data) + len(shapes.xy) * (lengths[0] + lengths[1] - 2) + 1
    )
    cdef char* first = PyBytes_AS_STRING(joined)
    cdef char* out = first
    starts = np.zeros(paths + 1, np.int64)
    cdef int64_t[::1] start = starts
    with nogil:
        for path in range(paths):
            for number in range(2 * (path_start[path + 1] - path_start[path])):
                if number:
                    out = put(out, marks[number & 1], lengths[number & 1])
                comma = <const char*> memchr(text, c",", end - text)
                if comma == NULL:
                    comma = end
                out = put(out, text, comma - text)
                text = comma + 1
            start[path + 1] = out - first
    return Texts(joined, starts[:paths], starts[1:])


cdef inline char* put(char* out, const char* text, Py_ssize_t length) noexcept nogil:
    if length == 1:
        out[0] = text[0]
    else:
        memcpy(out, text, length)
    return out + length


def gather(data, first, lengths):
    """`data[first[i] : first[i] + lengths[i]]` for each i, end to end in a new uint8 array."""
    if len(first) and (min(first.min(), lengths.min()) < 0 or (first + lengths).max() > len(data)):
        raise IndexError("a range lies outside the data")
    first, place = np.ascontiguousarray(first, np.int64), offsets(lengths)
    total = int(place[len(first)])
    gathered = np.empty(total, np.uint8)

    def copy(start, stop):
        copy_ranges(data, first, gathered, place, np.searchsorted(place, start), stop)

    over_ranges(copy, total, BYTES_WORTH_A_THREAD)  # the time goes into faulting pages in
    return gathered


cdef copy_ranges(
    const unsigned char[::1] data,
    const int64_t[::1] first,
    unsigned char[::1] out,
    const int64_t[::1] place,
    Py_ssize_t i,
    Py_ssize_t stop,
):
    """Copy the ranges from the i-th on that start before `out[stop]`."""
    with nogil:
        while place[i] < stop:
            if place[i + 1] > place[i]:
                memcpy(&out[place[i]], &data[first[i]], place[i + 1] - place[i])
            i += 1
