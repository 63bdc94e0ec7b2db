cimport cython
from libc.stdint cimport uint64_t

from dcelkit.geometry.predicates cimport compare_points
from dcelkit.support.memory cimport prefetch
from dcelkit.support.sorting cimport Order


cdef class PointOrder(Order):
    cdef const double[:, ::1] xy
    cdef bint before(self, int a, int b) noexcept nogil


@cython.final
cdef class VertexMerger:
    cdef const double[:, ::1] points
    cdef uint64_t[::1] keys
    cdef int[::1] point_vertex
    cdef double[:, ::1] xy
    cdef double west, scale, span
    cdef int index_bits
    cpdef fill_keys(self, Py_ssize_t start, Py_ssize_t stop)
    cdef inline Py_ssize_t end_of_ties(self, Py_ssize_t place) noexcept nogil
    @cython.locals(first=cython.Py_ssize_t, vertex=cython.Py_ssize_t, ties=cython.Py_ssize_t)
    cpdef number(self, Py_ssize_t start, Py_ssize_t stop)
    cdef inline bint differ(self, int a, int b) noexcept nogil
    cdef void move_back(self, int start, int size, int gap) noexcept


cdef Py_ssize_t _interleave(
    const double[:, ::1] a, const double[:, ::1] b, double[:, ::1] xy, int[::1] a_id, int[::1] b_id
) noexcept nogil
