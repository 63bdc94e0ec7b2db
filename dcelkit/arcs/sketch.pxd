cimport cython
from libc.math cimport INFINITY, M_PI, atan2, fabs, floor, hypot, tan
from libc.stdint cimport int64_t

from dcelkit.support.lists cimport IntList

cdef double SLACK, TINY
cdef int DEEPEST


@cython.final
cdef class Sketch:
    cdef const double[:, ::1] start, tangent
    cdef const int[::1] turn
    cdef double to_start, to_end, right, within, error
    cdef readonly double least, most
    cdef double half_angle(self, int h) noexcept nogil
    @cython.locals(is_minor=bint)
    cdef void place(self, int h, double x, double y) noexcept nogil
    cpdef void bound(self, int h, double x, double y) noexcept nogil
    @cython.locals(is_beyond=bint)
    cdef double clearance(self, int h, double x, double y) noexcept nogil
    @cython.locals(reach=double)
    cpdef near(self, double x, double y, const int64_t[::1] edges)
    @cython.locals(boxes_meet=bint)
    cpdef doubtful_pairs(self, const int64_t[::1] order, const double[:, ::1] boxes)
    cpdef bint are_apart(self, int a, int b) noexcept nogil
    cdef bint wedges_are_apart(self, int g, int h) noexcept nogil
    cdef bint misses(self, int h, int other) noexcept nogil
    cdef bint piece_misses(
        self, double x, double y, double u, double v, double angle, int other, int depth
    ) noexcept nogil
