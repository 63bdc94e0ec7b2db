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
@cython.locals(found="int[::1]")
cpdef renumbered_ends(const int[::1] ends, const int[::1] new_id, more)
