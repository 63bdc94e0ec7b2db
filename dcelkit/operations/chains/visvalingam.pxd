cimport cython
from libc.math cimport INFINITY, cos, fabs, sqrt

cdef double FLATNESS, JUST_OVER_ONE


@cython.final
cdef class Eliminator:
    cdef const double[:, ::1] xy
    cdef const long long[::1] start
    cdef double radians
    cdef double[::1] area, weight, shrink
    cdef int[::1] before, after
    cdef int first
    @cython.locals(point=cython.int, reached=cython.double)
    cdef void eliminate(self, int last) noexcept nogil
    cdef inline void reweigh(self, int point, double reached) noexcept nogil
    cdef inline double triangle(self, int point) noexcept nogil
