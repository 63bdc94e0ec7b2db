cimport cython
from libc.math cimport hypot
from libc.stdint cimport int64_t

cdef enum:
    LEAF_EDGES = 8
    TRIES = 5


@cython.final
cdef class DiscFinder:
    cdef const double[:, ::1] ends
    cdef const int64_t[::1] start
    cdef double[:, ::1] boxes
    cdef double[::1] shares
    cdef int64_t first, stop, edge, best_edge
    cdef double x, y, nx, ny, radius, most, best, best_share
    @cython.locals(found="double[::1]")
    cpdef widths(self)
    @cython.locals(step=int64_t)
    cdef double largest_radius(self, int64_t first, int64_t stop) noexcept nogil
    cdef void try_disc(self, int64_t edge, double share) noexcept nogil
    cdef inline bint is_promising(self) noexcept nogil
    @cython.locals(is_leaf=bint, least=double, most=double)
    cdef void divide(self, int64_t node, int64_t start, int64_t stop) noexcept nogil
    cdef inline double clearance(self, int64_t node) noexcept nogil
    cdef void shrink(self, int64_t node, int64_t start, int64_t stop) noexcept nogil
    cdef void shrink_from(self, int64_t edge) noexcept nogil
