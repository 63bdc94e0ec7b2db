cimport cython
from libc.stdint cimport int64_t

from dcelkit.geometry.predicates cimport compare_points, orient, segment_meets_box
from dcelkit.support.lists cimport FloatList

cdef int OUTSIDE, INSIDE, COINCIDES, LEAF_EDGES


@cython.final
cdef class Rings:
    cdef const double[:, ::1] xy
    cdef const int64_t[::1] first, stop
    cdef int64_t[::1] tree_of
    cdef FloatList boxes
    cdef Py_ssize_t tree, outer
    cdef double ax, ay, bx, by
    cdef bint odd, along
    @cython.locals(point=Py_ssize_t, relation=int)
    cdef int relate(self, Py_ssize_t inner, Py_ssize_t outer, bint lenient) except -1 nogil
    @cython.locals(nodes=Py_ssize_t)
    cdef int use(self, Py_ssize_t ring) except -1 nogil
    @cython.locals(point=Py_ssize_t, axis=Py_ssize_t, is_leaf=bint, least=double, most=double)
    cdef void divide(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef int side(self, double ax, double ay, double bx, double by) noexcept nogil
    cdef bint is_above(self, Py_ssize_t point) noexcept nogil
    @cython.locals(point=Py_ssize_t, u_is_ahead=bint)
    cdef void cast(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    @cython.locals(point=Py_ssize_t, is_between=bint)
    cdef bint leaves(
        self, Py_ssize_t edge, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop
    ) noexcept nogil
