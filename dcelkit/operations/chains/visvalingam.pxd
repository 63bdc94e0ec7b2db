cimport cython
from libc.math cimport INFINITY, cos, fabs, sqrt

cdef double FLATNESS, JUST_OVER_ONE


@cython.final
cdef class Eliminator:
    cdef const double[:, ::1] xy
    cdef const long long[::1] start
    cdef double radians
    cdef double[::1] area, key, shrink
    cdef int[::1] before, after, heap, place
    cdef int first, size
    @cython.locals(point=cython.int, reached=cython.double)
    cdef void eliminate(self, int last) noexcept nogil
    cdef inline double triangle(self, int point) noexcept nogil
    @cython.locals(child=cython.int)
    cdef inline void settle(self, int place, int point, double key) noexcept nogil
    @cython.locals(parent=cython.int)
    cdef inline void rise(self, int place, int point, double key) noexcept nogil
    cdef inline void put(self, int place, int point, double key) noexcept nogil
