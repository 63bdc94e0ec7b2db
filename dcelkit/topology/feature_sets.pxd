cimport cython

from dcelkit.support.lists cimport IntList
from dcelkit.support.pages cimport Pages

cdef enum:
    LOWER, HIGHER, KEY, COUNT, NODE
cdef enum:
    EMPTY = -1
    FAILED = -2147483647


@cython.final
cdef class SetMaker:
    cdef readonly IntList nodes
    cdef int[::1] table
    cdef int field(self, int set, int field) noexcept nogil
    cdef int least(self, int set) noexcept nogil
    @cython.locals(bit=cython.int)
    cdef int toggle(self, int set, int feature) except FAILED nogil
    cdef int pair(self, int lower, int higher, int key) except FAILED nogil
    @cython.locals(slot=cython.Py_ssize_t, mixed=cython.ulonglong)
    cdef Py_ssize_t slot_of(self, int lower, int higher) noexcept nogil
    cdef int grow_table(self) except -1


@cython.final
cdef class SetReader:
    cdef const int[:, ::1] nodes
    cdef Pages pages
    cdef bint in_file
    cdef int first, stop
    cdef IntList found
    cpdef members(self, const int[::1] sets, const int[::1] others)
    cpdef hold(self, const int[::1] sets, const int[::1] features)
    cpdef counts(self, const int[::1] sets)
    cdef int field(self, int set, int field) except FAILED nogil
    cdef int bit(self, int set) except -1 nogil
    cdef bint misses_range(self, int set) except -1 nogil
    cdef int subtract(self, int set, int other) except -1 nogil
    cdef int last_before(self, int set, int bound) except FAILED nogil
    cdef int count(self, int set) except -1 nogil
