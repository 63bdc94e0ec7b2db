from dcelkit.support.lists cimport FloatList, IntList
from dcelkit.support.sorting cimport Order

cdef enum:
    NODE, LOWER, UPPER, NEXT, SWAP


cdef class Swaps(Order):
    cdef int[::1] due
    cdef IntList fields, batch
    cdef FloatList points
    cdef int spent, node, lower, upper
    cdef double x, y
    cdef int add(
        self, int vertex, int node, int lower, int upper, double x, double y
    ) except -1 nogil
    cdef bint take(self, int vertex) noexcept nogil
    cdef bint before(self, int a, int b) noexcept nogil
    cdef int settle(self, int vertex, int[::1] edge, int[::1] above) except -1 nogil
