"""The ordinary lines of a GeoJSON sequence of points, read without an object for each value.

This takes only strict JSON, and only Features with a Point or no geometry. At anything else it
gives up, and leaves the block to the general reader. Each method reads one thing and the spaces
after it, and tells whether it could. The zero byte that ends every bytes object stops each loop.
"""

from libc.math cimport NAN
from libc.string cimport memcmp, strlen

from dcelkit.formats.text.decimals cimport read_decimal

import json

import numpy as np

from dcelkit.formats.text.decimals import POINT
from dcelkit.formats.text.splice import Texts

cdef int DECIMAL_POINT = POINT

cdef enum:
    DEEPEST = 50
    LONGEST_INTEGER = 18
    TYPE = 1
    GEOMETRY = 2
    PROPERTIES = 4


cdef class PointLines:
    def __init__(self, block, Py_ssize_t lines):
        self.data = b"null" + block  # for a property that a feature lacks
        self.text = self.data
        self.at = self.text + 4
        self.room = lines + 1
        self.xy = np.empty((self.room, 2))
        self.has_z = np.zeros(self.room, np.uint8)
        self.spans = []
        self.add_key(NULL, 0)  # the feature's own id

    def read(self):
        """xy; whether each point has a z; and for each key a null and then its values. Or None."""
        cdef const char* end = self.text + len(self.data)
        cdef bint is_read = True
        with nogil:
            while True:
                while self.at[0] in b"\n\r\x1e \t":
                    self.at += 1
                if self.at == end:
                    break
                if not (is_read := self.rows < self.room and self.feature()):
                    break
                self.rows += 1
        if not is_read:
            return None
        names = [json.loads(self.keys[k].text[: self.keys[k].size]) for k in range(1, self.key_count)]
        columns = {
            name: Texts(self.data, *spans[:, : self.rows + 1])
            for name, spans in zip([None, *names], self.spans)
        }
        if len(columns) < self.key_count:  # a key is spelled in two ways
            return None
        if not columns[None].start.any():
            del columns[None]
        return np.asarray(self.xy)[: self.rows], np.asarray(self.has_z)[: self.rows], columns

    cdef int feature(self) except -1 nogil:
        cdef int seen = 0, part
        cdef bint is_read
        if not self.sign(c"{"):
            return False
        while self.member():
            part = 0
            if self.is_named(b'"type"'):
                part, is_read = TYPE, self.word(b'"Feature"')
            elif self.is_named(b'"geometry"'):
                self.xy[self.rows, 0] = self.xy[self.rows, 1] = NAN
                part, is_read = GEOMETRY, self.word(b"null") or self.point()
            elif self.is_named(b'"properties"'):
                part, is_read = PROPERTIES, self.word(b"null") or self.properties()
            elif self.is_named(b'"id"'):
                is_read = self.keep_value(0)
            else:
                is_read = self.is_named(b'"bbox"') and self.value(0)
            if not is_read or seen & part:
                return False
            seen |= part
            if not self.sign(c","):
                return seen | PROPERTIES == TYPE | GEOMETRY | PROPERTIES and self.sign(c"}")
        return False

    cdef int properties(self) except -1 nogil:
        cdef Py_ssize_t key = 0, tried
        if not self.sign(c"{"):
            return False
        if self.sign(c"}"):
            return True
        while self.member():
            for tried in range(self.key_count):  # most often it is the next
                key = key + 1 if key + 1 < self.key_count else 0
                if self.keys[key].size == self.name_size:
                    if memcmp(self.keys[key].text, self.name, self.name_size) == 0:
                        break
            else:
                key = self.key_count
                if key == MOST_KEYS:
                    return False
                with gil:
                    self.add_key(self.name, self.name_size)
            if not self.keep_value(key):
                return False
            if not self.sign(c","):
                return self.sign(c"}")
        return False

    cdef int keep_value(self, Py_ssize_t key) except -1 nogil:
        cdef Py_ssize_t start = self.at - self.text, stop
        if not self.value(0):
            return False
        stop = self.at - self.text
        while self.text[stop - 1] in b" \t":
            stop -= 1
        self.keys[key].start[self.rows + 1], self.keys[key].stop[self.rows + 1] = start, stop
        return True

    cdef int add_key(self, const char* text, Py_ssize_t size) except -1:
        spans = np.empty((2, self.room + 1), np.int64)
        spans[0], spans[1] = 0, 4
        cdef int64_t[:, ::1] view = spans
        self.spans.append(spans)
        self.keys[self.key_count] = Key(text, size, &view[0, 0], &view[1, 0])
        self.key_count += 1
        return 0

    cdef bint point(self) noexcept nogil:
        cdef int seen = 0
        if not self.sign(c"{"):
            return False
        while self.member():
            if self.is_named(b'"type"') and self.word(b'"Point"'):
                seen |= TYPE
            elif self.is_named(b'"coordinates"') and self.position():
                seen |= GEOMETRY
            else:
                return False
            if not self.sign(c","):
                return seen == TYPE | GEOMETRY and self.sign(c"}")
        return False

    cdef bint position(self) noexcept nogil:
        cdef double z
        cdef Py_ssize_t axis, size
        for axis in range(3):
            if not self.sign(c"," if axis else c"["):
                return axis == 2 and self.sign(c"]")
            size = read_decimal(
                <const unsigned char*> self.at,
                0,
                DECIMAL_POINT,
                &self.xy[self.rows, axis] if axis < 2 else &z,
            )
            if size < 0:
                return False
            self.at += size
            self.word(b"")
        self.has_z[self.rows] = True
        return self.sign(c"]")

    cdef inline bint member(self) noexcept nogil:
        """Read up to a member's value, and set `name`."""
        self.name = self.at
        if not self.string():
            return False
        self.name_size = self.at - self.name
        return self.word(b"") and self.sign(c":")

    cdef inline bint is_named(self, const char* name) noexcept nogil:
        return <size_t> self.name_size == strlen(name) and not memcmp(self.name, name, strlen(name))

    cdef inline bint word(self, const char* word) noexcept nogil:
        cdef const char* at = self.at
        while word[0]:
            if at[0] != word[0]:
                return False
            at, word = at + 1, word + 1
        while at[0] in b" \t":
            at += 1
        self.at = at
        return True

    cdef inline bint sign(self, char sign) noexcept nogil:
        if self.at[0] != sign:
            return False
        self.at += 1
        return self.word(b"")

    cdef bint value(self, int depth) noexcept nogil:
        cdef char first = self.at[0]
        cdef char closing = c"}" if first == c"{" else c"]"
        if first == c'"':
            return self.string() and self.word(b"")
        if first != c"{" and first != c"[":
            return self.word(b"null") or self.word(b"true") or self.word(b"false") or self.number()
        self.sign(first)
        if self.sign(closing):
            return True
        while depth < DEEPEST and (first == c"[" or self.member()) and self.value(depth + 1):
            if not self.sign(c","):
                return self.sign(closing)
        return False

    cdef inline bint string(self) noexcept nogil:
        """This alone leaves the spaces after it."""
        cdef const unsigned char* at = <const unsigned char*> self.at
        cdef int digit
        if at[0] != c'"':
            return False
        at += 1
        while at[0] != c'"':
            if at[0] < 0x20:
                return False
            if at[0] == c"\\":
                at += 1
                if at[0] == c"u":
                    for digit in range(4):
                        at += 1
                        if at[0] not in b"0123456789abcdefABCDEF":
                            return False
                elif at[0] not in b'"\\/bfnrt':
                    return False
            at += 1
        self.at = <const char*> at + 1
        return True

    cdef inline bint number(self) noexcept nogil:
        self.at += self.at[0] == c"-"
        cdef bint starts_with_zero = self.at[0] == c"0"
        if not 0 < self.digits() <= (1 if starts_with_zero else LONGEST_INTEGER):
            return False
        if self.at[0] == c".":
            self.at += 1
            if not self.digits():
                return False
        if self.at[0] in b"eE":
            self.at += 1 + (self.at[1] in b"+-")
            if not 0 < self.digits() <= 2:
                return False
        return self.word(b"")

    cdef inline Py_ssize_t digits(self) noexcept nogil:
        cdef Py_ssize_t count = 0
        while c"0" <= self.at[count] <= c"9":
            count += 1
        self.at += count
        return count
