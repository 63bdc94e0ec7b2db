cimport cython
from libc.math cimport fabs

from dcelkit.geometry.box_tree cimport BoxTree
from dcelkit.geometry.predicates cimport on_segment, orient, segment_meets_box
from dcelkit.operations.chains.shortcuts cimport Gauge
from dcelkit.support.lists cimport FloatList, IntList

cdef double SLACK, UNDERFLOW
cdef int NONE


@cython.final
cdef class Untangler:
    cdef Gauge gauge
    cdef const double[:, ::1] xy
    cdef IntList first, last, cut, half, near, entry_point, entry_before, waiting
    cdef FloatList reach
    @cython.locals(boxes='double[:, ::1]', tree=BoxTree, axis=cython.int)
    cpdef int run(
        self, const long long[::1] firsts, const long long[::1] lasts, const long long[::1] points
    ) except -1
    @cython.locals(axis=cython.int)
    cdef bint add(self, int first, int last, int depth) except -1 nogil
    cdef int offer(self, int shortcut, int point, int depth) except -1 nogil
    cdef int offer_to_halves(self, int shortcut, int point, int depth) except -1 nogil
    @cython.locals(ax=cython.double, ay=cython.double, inside=cython.bint)
    cdef bint sweeps(self, int first, int last, double x, double y) noexcept nogil
    cdef int divide(self, int shortcut, int depth) except -1 nogil
