cimport cython
from libc.stdint cimport uint64_t

from dcelkit.topology.labels cimport Labels

cdef enum:
    NO_SEGMENT = -1
    MERGED = -2


@cython.final
cdef class RunMerger:
    cdef const double[:, ::1] xy
    cdef const uint64_t[:, ::1] bits
    cdef int[::1] label, anchors
    cdef Labels labels
    @cython.locals(point=cython.int)
    cdef Py_ssize_t merge_runs(self, double[:, ::1] kept) except -1
    @cython.locals(mixed=uint64_t)
    cdef inline int earlier_copy(self, int point) noexcept nogil
    cdef inline bint same(self, int a, int b) noexcept nogil
    cdef int follow(self, int point, int other, int step, int other_step) except -1 nogil
    @cython.locals(arriving=cython.int)
    cdef Py_ssize_t compact(self, double[:, ::1] kept) noexcept nogil
