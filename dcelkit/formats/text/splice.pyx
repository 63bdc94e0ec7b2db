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

cdef enum:
    SHORT = 48

cdef extern from "Python.h":
    void Py_SET_SIZE(object, Py_ssize_t)

cdef bytes ALL_FOUR_DIGITS = (48 + np.indices((10,) * 4, np.uint8).reshape(4, -1).T).tobytes()
cdef const char* FOUR_DIGITS = ALL_FOUR_DIGITS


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

    def take(self, rows):
        return Texts(self.data, self.start.take(rows), self.stop.take(rows))

    def tolist(self):
        cdef bytes data = bytes(self.data)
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
    """`count` rows, each made of its text from every part in turn. A part is one of:

    bytes           the same in every row
    Texts           one for each row
    (Texts, index)  `Texts.take(index)`, for int32 indices
    (bytes, ids)    int32 numbers, with these bytes in place of a negative one
    """
    cdef Py_ssize_t row, part, item, size = 0, width = len(parts)
    cdef Run* run
    if count == 0 or width == 0:
        return b""
    cdef unsigned char[::1] store = np.empty(width * sizeof(Run), np.uint8)
    cdef Run* runs = <Run*> &store[0]
    held = [describe(&runs[part], parts[part], count) for part in range(width)]
    with nogil:
        for part in range(width):
            size += measure(&runs[part], count)

    # A copy of a fixed size needs no call. What follows overwrites the excess.
    cdef bytes joined = PyBytes_FromStringAndSize(NULL, size + SHORT)
    cdef char* out = PyBytes_AS_STRING(joined)
    Py_SET_SIZE(joined, size)
    cdef const char* text
    with nogil:
        for row in range(count):
            for part in range(width):
                run = &runs[part]
                item = run.index[row] if run.index else row
                if run.start:
                    text, size = run.data + run.start[item], run.stop[item] - run.start[item]
                elif run.index and item >= 0:
                    out = put_id(out, item)
                    continue
                else:
                    text, size = run.data, run.size
                if size <= SHORT and text + SHORT <= run.end:
                    memcpy(out, text, SHORT)
                else:
                    memcpy(out, text, size)
                out += size
        out[0] = 0
    return joined


cdef object describe(Run* run, part, Py_ssize_t count):
    """Point the run at a part of `join_rows`, and return what must be kept alive."""
    cdef const int64_t[::1] start, stop
    cdef const int[::1] index
    cdef const unsigned char[::1] data
    texts, rows = part if isinstance(part, tuple) else (part, None)
    run.index, run.start, length = NULL, NULL, count
    if isinstance(texts, bytes):
        data, run.size = texts + bytes(SHORT), len(texts)
    else:
        data = texts.data if len(texts.data) else b" "
        start, stop, length = texts.start, texts.stop, len(texts.start)
        run.start, run.stop = &start[0], &stop[0]
    if rows is not None:
        index, length = rows, len(rows)
        run.index = &index[0]
    if length != count:
        raise ValueError("the parts differ in length")
    run.data = <const char*> &data[0]
    run.end = run.data + data.shape[0]
    return data


cdef Py_ssize_t measure(Run* run, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t row, item, size = 0
    if not run.start and not run.index:
        return count * run.size
    for row in range(count):
        item = run.index[row] if run.index else row
        if run.start:
            size += run.stop[item] - run.start[item]
        else:
            size += id_length(item) if item >= 0 else run.size
    return size


cdef inline int id_length(unsigned int value) noexcept nogil:
    """No branch here depends on the usual ids."""
    cdef int length = 1 + (value >= 10) + (value >= 100) + (value >= 1000) + (value >= 10_000)
    value //= 100_000
    while value:
        length += 1
        value //= 10
    return length


cdef inline char* put_id(char* out, unsigned int value) noexcept nogil:
    cdef int length = 4
    if value >= 10_000:
        out = put_id(out, value // 10_000)
        value %= 10_000
    else:
        length = 1 + (value >= 10) + (value >= 100) + (value >= 1000)
    memcpy(out, FOUR_DIGITS + 4 * value + 4 - length, 4)
    return out + length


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
