"""Lifting the coordinates out of GeoJSON text, so that no parser makes objects of them.

What is left is the skeleton: a JSON array of the text's top-level values, with the same lines, in
which each well-formed `coordinates` array (a block) has become its number, from 1. All else is
copied, faults included, for a real parser to judge.
"""

from cpython.conversion cimport PyOS_string_to_double
from libc.math cimport NAN
from libc.string cimport memchr, memcpy, strncmp

from dcelkit.formats.text.decimals cimport read_decimal

import numpy as np

from dcelkit.formats.text.decimals import POINT

cdef enum:
    NESTING_LIMIT = 200
    MALFORMED = -1
    RECORD_SEPARATOR = 0x1E

MOST_NESTING = NESTING_LIMIT
cdef int DECIMAL_POINT = POINT


cdef Py_ssize_t count_arrays(const char* at, const char* end) noexcept nogil:
    cdef Py_ssize_t count = 0
    while True:
        at = <const char*> memchr(at, c"[", end - at)
        if at == NULL:
            return count
        at += 1
        count += 1


cdef class Scanner:
    """Scans UTF-8 `data`. The zero byte that ends every bytes object stops each inner loop."""

    def __init__(self, bytes data not None):
        self.data = data
        self.at = data
        self.end = self.at + len(data)
        cdef Py_ssize_t arrays = 1 + count_arrays(self.at, self.end)
        # At worst "{}" gains a comma. Pages that are never written cost nothing.
        self.out = np.empty(2 * len(data) + 2, np.int8)
        self.xy = np.empty((arrays, 2))
        self.z = np.empty(arrays)
        self.path_start = np.zeros(arrays, np.int64)
        self.path_leads = np.zeros(arrays, np.uint8)
        self.block_start = np.zeros(arrays + 1, np.int64)
        self.block_depth = np.zeros(arrays, np.uint8)
        self.blocks = 1  # block 0 is empty
        with nogil:
            self.scan()

    def skeleton(self):
        return (&self.out[0])[: self.size]

    def points_read(self):
        """xy, and z (NaN where missing) if any position has one."""
        z = np.asarray(self.z)[: self.points] if self.has_z else None
        return np.asarray(self.xy)[: self.points], z

    def paths_read(self):
        """Where each path starts among the points, and whether it is first in its array."""
        start = np.asarray(self.path_start)[: self.paths + 1]
        return start, np.asarray(self.path_leads)[: self.paths].view(bool)

    def blocks_read(self):
        """Where each block starts among the paths, and its depth: 0 if empty, 1 for a position."""
        start = np.asarray(self.block_start)[: self.blocks + 1]
        return start, np.asarray(self.block_depth)[: self.blocks]

    cdef void scan(self) noexcept nogil:
        cdef int depth = 0
        cdef int properties_depth = NESTING_LIMIT  # anything deeper is the user's own
        cdef Py_ssize_t digits = 0
        cdef bint follows_value = False, is_coordinates = False, is_properties = False
        cdef const char* start
        cdef char character
        self.put(c"[")
        while self.at < self.end:
            start = self.at
            character = start[0]
            self.at += 1
            digits = digits + 1 if c"0" <= character <= c"9" else 0
            if digits == 19 and self.out[self.size - 19] != c".":
                self.has_long_integer = True
            if character == c'"':
                self.skip_string()
                self.copy(start)
                is_coordinates = strncmp(start, b'"coordinates"', 13) == 0
                is_properties = strncmp(start, b'"properties"', 12) == 0
                continue
            if character == c"{" or character == c"[":
                if depth == 0 and follows_value:
                    self.put(c",")
                depth += 1
                if depth > NESTING_LIMIT:
                    self.too_deep = True
                    return
            elif character == c"}" or character == c"]":
                depth -= 1
                follows_value = True
                if depth < properties_depth:
                    properties_depth = NESTING_LIMIT
            elif depth == 0 and (character == RECORD_SEPARATOR or character == c","):
                character = c" "
            self.put(character)
            if character == c":" and depth <= properties_depth:
                properties_depth = depth if is_properties else NESTING_LIMIT
                if is_coordinates:
                    self.lift()
                is_coordinates = is_properties = False
        self.put(c"]")

    cdef void copy(self, const char* start) noexcept nogil:
        memcpy(&self.out[self.size], start, self.at - start)
        self.size += self.at - start

    cdef inline void put(self, char character) noexcept nogil:
        self.out[self.size] = character
        self.size += 1

    cdef void skip_string(self) noexcept nogil:
        while self.at < self.end and self.at[0] != c'"':
            self.at += 2 if self.at[0] == c"\\" else 1
        self.at = min(self.at + 1, self.end)

    cdef inline void skip_space(self) noexcept nogil:
        while self.at[0] in b" \n\r\t":
            self.newlines += self.at[0] == c"\n"
            self.at += 1

    cdef void lift(self) noexcept nogil:
        """Read the value that follows as a block, or else leave it unread."""
        cdef const char* start = self.at
        cdef Py_ssize_t points = self.points, paths = self.paths, unit = 1
        self.newlines = 0
        self.skip_space()
        if c"0" <= self.at[0] <= c"9":
            self.put(c"-")  # so that it cannot pass for a block's number
            return
        cdef int depth = self.array(1) if self.at[0] == c"[" else MALFORMED
        if depth == MALFORMED:
            self.at, self.points, self.paths = start, points, paths
            return
        if depth == 1:
            self.end_path()
        while unit * 10 <= self.blocks:
            unit *= 10
        while unit:
            self.put(c"0" + self.blocks // unit % 10)
            unit //= 10
        self.put(c" ")
        for _ in range(self.newlines):
            self.put(c"\n")
        self.block_depth[self.blocks] = depth
        self.blocks += 1
        self.block_start[self.blocks] = self.paths

    cdef int array(self, int level) noexcept nogil:
        """Read from "[" to "]", and return the depth of the nesting."""
        cdef int inner, depth = 0
        cdef Py_ssize_t first_path = self.paths
        self.at += 1
        self.skip_space()
        if self.at[0] != c"[" and self.at[0] != c"]":
            return self.position()
        while self.at[0] == c"[":
            inner = self.array(level + 1) if level < 4 else MALFORMED
            if inner == MALFORMED or (inner and depth and inner + 1 != depth):
                return MALFORMED
            if inner:
                depth = inner + 1
            self.skip_space()
            if self.at[0] != c",":
                break
            self.at += 1
            self.skip_space()
        if self.at[0] != c"]":
            return MALFORMED
        self.at += 1
        if depth == 2:
            self.end_path()
        elif depth == 3:
            self.path_leads[first_path] = True
        return depth

    cdef int position(self) noexcept nogil:
        cdef double values[4]
        cdef int count = 0
        cdef Py_ssize_t point
        while True:
            if not self.number(&values[min(count, 3)]):
                return MALFORMED
            count = min(count + 1, 4)
            self.skip_space()
            if self.at[0] != c",":
                break
            self.at += 1
            self.skip_space()
        if self.at[0] != c"]" or count < 2:
            return MALFORMED
        self.at += 1
        self.xy[self.points, 0], self.xy[self.points, 1] = values[0], values[1]
        if count > 2 and not self.has_z:
            self.has_z = True
            for point in range(self.points):
                self.z[point] = NAN
        if self.has_z:
            self.z[self.points] = values[2] if count > 2 else NAN
        self.has_m |= count > 3
        self.points += 1
        return 1

    cdef inline bint number(self, double* value) noexcept nogil:
        """Read a number. Writers put NaN, Infinity or null for one that is not finite."""
        cdef const unsigned char* text = <const unsigned char*> self.at
        cdef Py_ssize_t length = read_decimal(text, 0, DECIMAL_POINT, value)
        if length >= 0:
            self.at += length
            return True
        cdef const char* word = self.at + (self.at[0] == c"-")
        cdef char* after
        if c"0" <= word[0] <= c"9" or not strncmp(word, b"NaN", 3) or not strncmp(word, b"Inf", 3):
            with gil:
                value[0] = PyOS_string_to_double(self.at, &after, NULL)
            self.at = after
            return True
        if strncmp(self.at, b"null", 4) == 0:
            value[0] = NAN
            self.at += 4
            return True
        return False

    cdef inline void end_path(self) noexcept nogil:
        self.path_leads[self.paths] = False
        self.paths += 1
        self.path_start[self.paths] = self.points
