cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint16_t

from dcelkit.support.lists cimport IntList


@cython.final
cdef class Bands:
    cdef const double[:, ::1] xy, dealt
    cdef const double[::1] floors
    cdef const int64_t[::1] start, vertices
    cdef int64_t[::1] last
    cdef public IntList pairs
    @cython.locals(each=cython.int, south=cython.double, north=cython.double)
    cpdef int search(
        self,
        const int[::1] low,
        const int[::1] high,
        const uint16_t[::1] band,
        const double[::1] reach,
    ) except -1
    @cython.locals(
        enters=cython.double,
        leaves=cython.double,
        is_beside=cython.bint,
        place=int64_t,
        stop=int64_t,
        middle=int64_t,
    )
    cdef int scan(
        self, int band, int edge, int a, int b, double reach, double south, double north
    ) except -1 nogil
