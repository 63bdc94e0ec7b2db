cimport cython

from dcelkit.support.lists cimport IntList


@cython.final
cdef class ChainTracer:
    cdef const int[::1] origin
    cdef unsigned char[::1] degree, traced
    cdef int[::1] exits
    cdef IntList vertex, start, first_half
    cdef int follow(self, int half_edge) except -1 nogil
