cimport cython

from dcelkit.geometry.predicates cimport orient
from dcelkit.support.memory cimport prefetch
from dcelkit.support.sorting cimport Order
from dcelkit.topology.labels cimport Labels


cdef class SlopeOrder(Order):
    cdef const double[:, ::1] xy
    cdef const int[:] high
    cdef int vertex
    cdef bint before(self, int a, int b) noexcept nogil


@cython.final
cdef class SegmentMerger:
    cdef const int[::1] source, target, label
    cdef int[::1] first_edge, low, high, edge_label
    cdef int[:, ::1] segments
    cdef SlopeOrder order
    cdef Labels labels
    cdef int first_sum
    cdef void bucket(self) noexcept nogil
    @cython.locals(i=cython.Py_ssize_t, is_unsorted=cython.bint)
    cdef Py_ssize_t merge(self) except -1 nogil
