cimport cython
from libc.stdint cimport int64_t

from dcelkit.topology.feature_sets cimport SetReader


@cython.final
cdef class RingMap:
    cdef const int[::1] sets
    cdef const int64_t[::1] start
    cdef SetReader reader
    cdef Py_ssize_t last_around(self, Py_ssize_t ring, Py_ssize_t below) except -2 nogil
