"""Takes WKB apart into flat arrays: either byte order, with ISO's or PostGIS's marks for Z and M.

A geometry is a byte for the byte order, a type, and then a point, a count of points, a count of
rings that each count their points, or a count of whole geometries.
"""

cimport cython
from libc.math cimport NAN, isnan
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

import sys

import numpy as np

from dcelkit.geometry import shapes

cdef int SHELL = shapes.SHELL, HOLE = shapes.HOLE, LINE = shapes.LINE, POINT = shapes.POINT
cdef unsigned char NATIVE_ORDER = sys.byteorder == "little"

cdef enum:
    WKB_POINT = 1
    WKB_LINE = 2
    WKB_POLYGON = 3
    WKB_COLLECTION = 7
    WKB_POLYHEDRAL = 15
    WKB_TIN = 16
    WKB_TRIANGLE = 17
    MOST_DEPTH = 64


@cython.final
cdef class Scanner:
    """Feature i is `data[start[i]:stop[i]]`. If that is empty or `faulty`, it gets no paths."""

    def __init__(
        self, const unsigned char[::1] data, const int64_t[::1] start, const int64_t[::1] stop
    ):
        cdef Py_ssize_t row, points, paths, size = 0, count = start.shape[0]
        for row in range(count):
            if not 0 <= start[row] <= stop[row] <= data.shape[0]:
                raise IndexError("a range lies outside the data")
            size += stop[row] - start[row]
        # A point takes 16 bytes or more, and a path 20. Untouched pages cost nothing.
        self.xy, self.z = np.empty((size // 16, 2)), np.empty(size // 16)
        self.path_start = np.zeros(size // 20 + 1, np.int64)
        self.path_kind = np.empty(size // 20, np.uint8)
        self.feature_start, self.faulty = np.zeros(count + 1, np.int64), np.zeros(count, bool)
        cdef int64_t[::1] feature_start = self.feature_start
        cdef unsigned char[::1] faulty = self.faulty.view(np.uint8)
        with nogil:
            for row in range(count):
                if stop[row] > start[row]:
                    self.at = &data[start[row]]
                    self.end = self.at + (stop[row] - start[row])
                    points, paths = self.points, self.paths
                    if not self.geometry(0):
                        faulty[row] = True
                        self.points, self.paths = points, paths
                feature_start[row + 1] = self.paths

    def points_read(self):
        """xy, and z if any point has one."""
        z = np.asarray(self.z)[: self.points] if self.has_z else None
        return np.asarray(self.xy)[: self.points], z

    def paths_read(self):
        """`path_start` and `path_kind`, as in Shapes."""
        start, kind = np.asarray(self.path_start), np.asarray(self.path_kind)
        return start[: self.paths + 1], kind[: self.paths]

    cdef bint geometry(self, int depth) noexcept nogil:
        cdef uint32_t code, count, points, item
        cdef int kind = SHELL
        if depth > MOST_DEPTH or self.at == self.end or self.at[0] > 1:
            return False
        self.swapped = self.at[0] != NATIVE_ORDER
        self.at += 1
        if not self.integer(&code):
            return False
        if code >> 29 & 1 and not self.integer(&item):  # an SRID
            return False
        cdef uint32_t thousands = (code & 0xFFFFFFF) // 1000, form = (code & 0xFFFFFFF) % 1000
        cdef bint has_z = (code >> 31 | thousands) & 1, has_m = (code >> 30 | thousands >> 1) & 1
        if thousands > 3 or not WKB_POINT <= form <= WKB_TRIANGLE:
            return False
        if WKB_COLLECTION < form < WKB_POLYHEDRAL:
            self.has_curve = True
            return False
        if form == WKB_POINT:
            return self.path(POINT, 1, has_z, has_m)
        if not self.integer(&count):
            return False
        if form == WKB_LINE:
            return self.path(LINE, count, has_z, has_m)
        self.has_surface |= form == WKB_POLYHEDRAL or form == WKB_TIN
        for item in range(count):
            if form == WKB_POLYGON or form == WKB_TRIANGLE:
                if not (self.integer(&points) and self.path(kind, points, has_z, has_m)):
                    return False
                if points:
                    kind = HOLE
            elif not self.geometry(depth + 1):
                return False
        return True

    cdef bint path(self, int kind, uint32_t count, bint has_z, bint has_m) noexcept nogil:
        cdef Py_ssize_t point, first = self.points
        if <int64_t> count * 8 * (2 + has_z + has_m) > self.end - self.at:
            return False
        if count and has_z and not self.has_z:
            self.has_z = True
            for point in range(first):
                self.z[point] = NAN
        for point in range(first, first + count):
            self.load(&self.xy[point, 0], 8)
            self.load(&self.xy[point, 1], 8)
            if has_z:
                self.load(&self.z[point], 8)
            elif self.has_z:
                self.z[point] = NAN
            self.at += 8 * has_m
        # An empty point is spelled NaN NaN.
        if count and not (kind == POINT and isnan(self.xy[first, 0]) and isnan(self.xy[first, 1])):
            self.has_m |= has_m
            self.points += count
            self.path_kind[self.paths] = kind
            self.paths += 1
            self.path_start[self.paths] = self.points
        return True

    cdef bint integer(self, uint32_t* value) noexcept nogil:
        if self.end - self.at < 4:
            return False
        self.load(value, 4)
        return True

    cdef inline void load(self, void* value, int size) noexcept nogil:
        cdef int byte
        if self.swapped:
            for byte in range(size):
                (<unsigned char*> value)[byte] = self.at[size - 1 - byte]
        else:
            memcpy(value, self.at, size)
        self.at += size
