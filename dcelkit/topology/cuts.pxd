cimport cython

from dcelkit.support.sorting cimport Order


cdef class CutOrder(Order):
    cdef const double[:, ::1] points
    cdef double rise
    cdef bint is_steep
    cdef bint before(self, int a, int b) noexcept nogil


cdef int _sort_each(
    CutOrder order,
    const int[::1] edges,
    const double[:, ::1] xy,
    const int[::1] low,
    const int[::1] high,
) except -1


@cython.final
cdef class EdgeMerger:
    cdef const int[::1] old_low, old_high, old_label, new_first, new_high, new_label, new_id
    cdef const unsigned char[::1] is_touched
    cdef int[::1] first_edge, low, high, label
    @cython.locals(count=cython.int, old=cython.int)
    cdef int merge(self) noexcept nogil
