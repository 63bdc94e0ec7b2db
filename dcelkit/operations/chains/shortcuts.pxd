cimport cython
from libc.math cimport cos, fabs, sqrt

cdef int DEEPEST
cdef double LEAST_SHRINK


@cython.final
cdef class Gauge:
    cdef const double[:, ::1] xy
    cdef const double[::1] rank
    cdef unsigned char[::1] kept
    cdef double tolerance, radians, distance, shrink
    cpdef void refine_between(self, const long long[::1] points)
    cdef void refine(self, int first, int last, int depth) noexcept nogil
    @cython.locals(best=cython.int, first=cython.int, point=cython.int, most=cython.double)
    cpdef void keep_farthest(self, const long long[::1] firsts, const long long[::1] lasts)
    @cython.locals(cut=cython.int, margin=cython.int, point=cython.int)
    cdef int measure(self, int first, int last, int depth) noexcept nogil
    @cython.locals(south=cython.double, north=cython.double)
    cdef double shrink_along(self, int first, int last) noexcept nogil
    @cython.locals(x=cython.double, y=cython.double, scale=cython.double, most=cython.double)
    cdef int farthest(self, int first, int last, int start, int stop) noexcept nogil
