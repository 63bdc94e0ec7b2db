cimport cython
from libc.math cimport fabs

from dcelkit.geometry.predicates cimport on_segment, orient
from dcelkit.location.grid cimport BATCH, cell_of, crosses_column, crosses_row
from dcelkit.support.lists cimport IntList
from dcelkit.support.memory cimport prefetch

cdef enum:
    RING, WINDING, FIRST, STOP, RUN


@cython.final
cdef class RingSearch:
    cdef const double[:, ::1] xy
    cdef const int[::1] records, feature, shell
    cdef int[::1] entries, going
    cdef double[::1] sizes
    cdef object is_stray
    cdef double west, south, east, north, size, x, y, left, bottom, margin
    cdef long long first_column, first_row, rows
    cdef IntList rings, windings, spokes, found
    cdef bint all_features, is_close
    cdef readonly IntList close
    cdef readonly long long steps, tests, overlapped
    @cython.locals(owners=IntList)
    cpdef tuple run(self, const double[:, ::1] points, bint all_features)
    @cython.locals(going=cython.int, i=cython.Py_ssize_t, size=cython.double)
    cdef void descend(self, const double[:, ::1] points, Py_ssize_t start, Py_ssize_t count) noexcept nogil
    @cython.locals(stop=cython.Py_ssize_t, is_within=cython.bint)
    cdef int search_leaf(self, Py_ssize_t at, double size) except -1 nogil
    @cython.locals(a=cython.Py_ssize_t, winding=cython.int)
    cdef int follow(self, Py_ssize_t at) except -1 nogil
    cdef bint grazes(self, double ax, double ay, double bx, double by) noexcept nogil
    cdef bint is_needle(self, int a, int b) noexcept nogil
    cdef int add_spoke(self, int end, int sign) except -1 nogil
    @cython.locals(shell=cython.int, is_inside=cython.bint)
    cdef int covers(self) except -1 nogil
    cdef int touches(self) except -1 nogil
    @cython.locals(a_is_early=cython.bint, b_is_early=cython.bint)
    cdef int turns(self, int a, int b) noexcept nogil
