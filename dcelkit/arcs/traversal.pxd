cimport cython

from dcelkit.arcs.sketch cimport Sketch
from dcelkit.traversal.loop cimport Traversal


cdef class ArcTraversal(Traversal):
    cdef Sketch sketch
    cdef object exact_nearness
    cdef const int[::1] origin, face, rank, nexts, prevs, loop_next, loop_prev
    cdef const unsigned char[::1] inside
    cdef int start_face, nominee
    cdef double x, y, least, most
    cdef inline bint is_inside(self, int half_edge) noexcept
    cdef inline bint is_border(self, int half_edge) noexcept
    cpdef int next(self, int half_edge) except -1
    cpdef int prev(self, int half_edge) except -1
    cdef int round_border(self, int half_edge, bint forward) noexcept
    @cython.locals(other=cython.int, ahead=cython.int, has_earlier=bint)
    cpdef bint reports_vertex(self, int half_edge) except -1
    cpdef bint nominate(self, int half_edge) except -1
    cpdef bint beats_nominee(self, int half_edge) except -1
