"""Result rows of `locate`, put together from text that is already rendered.

`join_rows` could do this from gathered offsets; here the look-ups and the ids need no arrays.
"""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.string cimport memcpy


cdef class Pieces:
    """Piece i is `text[start[i]:stop[i]]`. The two arrays are contiguous int64."""

    def __init__(self, text, start, stop):
        self.text = text
        self.start = start
        self.stop = stop

    cdef inline Py_ssize_t length(self, Py_ssize_t piece) noexcept nogil:
        return self.stop[piece] - self.start[piece]

    cdef inline char* put(self, Py_ssize_t piece, char* out) noexcept nogil:
        cdef Py_ssize_t length = self.length(piece)
        if length:
            memcpy(out, &self.text[self.start[piece]], length)
        return out + length


cdef inline int id_length(int value) noexcept nogil:
    """A negative id is an empty cell. No branch here depends on the usual ids."""
    cdef int length = (value >= 0) + (value >= 10) + (value >= 100) + (value >= 1000)
    value //= 10_000
    while value:
        length += 1
        value //= 10
    return length


cdef inline char* put_id(int value, char separator, char* out) noexcept nogil:
    cdef int at, length = id_length(value)
    cdef unsigned int rest = value
    out[0] = separator
    for at in range(length, 0, -1):
        out[at] = c'0' + rest % 10
        rest //= 10
    return out + length + 1


def answer_rows(
    Pieces rows not None,
    const int[::1] point,
    const int[::1] feature_id,
    const int[::1] face_id,
    Pieces locations not None,
    const int[::1] location,
    Pieces attributes not None,
    char separator,
):
    """A line for each i: `rows[point[i]]`, the two ids, `locations[location[i]]` and
    `attributes[feature_id[i] + 1]`. The last two start with their own separators."""
    cdef Py_ssize_t i, size = 3 * point.shape[0]
    with nogil:
        for i in range(point.shape[0]):
            size += rows.length(point[i]) + id_length(feature_id[i]) + id_length(face_id[i])
            size += locations.length(location[i]) + attributes.length(feature_id[i] + 1)
    cdef bytes lines = PyBytes_FromStringAndSize(NULL, size)
    cdef char* out = PyBytes_AS_STRING(lines)
    with nogil:
        for i in range(point.shape[0]):
            out = rows.put(point[i], out)
            out = put_id(feature_id[i], separator, out)
            out = put_id(face_id[i], separator, out)
            out = locations.put(location[i], out)
            out = attributes.put(feature_id[i] + 1, out)
            out[0] = c'\n'
            out += 1
    return lines
