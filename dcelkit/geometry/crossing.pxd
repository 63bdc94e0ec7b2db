from libc.math cimport INFINITY, fabs, nextafter

from dcelkit.geometry.exact cimport Number, gap, mark, minus, number, plus, ratio, release, times
from dcelkit.geometry.predicates cimport PRODUCT_ERROR, UNDERFLOW, exact_cross

cimport cython


@cython.final
cdef class Crossing:
    cdef readonly double x, y
    cdef readonly int x_excess, y_excess
    cdef int excess
    cpdef void find(
        self, double ax, double ay, double bx, double by, double cx, double cy, double dx, double dy
    ) noexcept nogil
    cdef bint estimate(
        self, double ax, double ay, double bx, double by, double cx, double cy, double dx, double dy
    ) noexcept nogil
    @cython.locals(is_certain=cython.bint)
    cdef inline double rounded_sum(self, double start, double way, double error) noexcept nogil
    cdef double nearest(self, Number numerator, Number denominator) noexcept nogil
    cpdef int compare(self, double x, double y) noexcept nogil
