cimport cython
from libc.stdint cimport int64_t

cdef enum:
    MOST_KEYS = 256

cdef struct Key:
    const char* text  # with its quotes
    Py_ssize_t size
    int64_t* start
    int64_t* stop


@cython.final
cdef class PointLines:
    cdef bytes data
    cdef const char* text
    cdef const char* at
    cdef const char* name
    cdef Py_ssize_t name_size, rows, room, key_count
    cdef Key keys[MOST_KEYS]
    cdef list spans
    cdef double[:, ::1] xy
    cdef unsigned char[::1] has_z
    cdef int feature(self) except -1 nogil
    cdef int properties(self) except -1 nogil
    cdef int keep_value(self, Py_ssize_t key) except -1 nogil
    cdef int add_key(self, const char* text, Py_ssize_t size) except -1
    cdef bint point(self) noexcept nogil
    cdef bint position(self) noexcept nogil
    cdef bint member(self) noexcept nogil
    cdef bint is_named(self, const char* name) noexcept nogil
    cdef bint word(self, const char* word) noexcept nogil
    cdef bint sign(self, char sign) noexcept nogil
    cdef bint value(self, int depth) noexcept nogil
    cdef bint string(self) noexcept nogil
    cdef bint number(self) noexcept nogil
    cdef Py_ssize_t digits(self) noexcept nogil
