from dcelkit.geometry.crossing cimport Crossing
from dcelkit.geometry.predicates cimport orient
from dcelkit.support.sorting cimport Order


cdef class HeightOrder(Order):
    cdef const double[:, ::1] xy
    cdef const int[::1] low, high
    cdef Crossing crossing
    cdef int vertex
    cdef int side(self, int edge, int vertex) noexcept nogil
    cdef int final_order(self, int a, int b) noexcept nogil
    cdef void cross(self, int a, int b) noexcept nogil
    cdef bint before(self, int a, int b) noexcept nogil
