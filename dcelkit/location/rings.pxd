cimport cython

from dcelkit.geometry.predicates cimport on_segment, orient
from dcelkit.location.grid cimport cell_of, crosses_column, crosses_row
from dcelkit.support.lists cimport IntList

cdef enum:
    RING, WINDING, FIRST, STOP, RUN


@cython.final
cdef class RingSearch:
    cdef const double[:, ::1] xy
    cdef const int[::1] cells, records, feature, shell
    cdef object is_stray
    cdef double west, south, east, north, size, x, y, left, bottom
    cdef long long first_column, first_row, rows
    cdef IntList rings, windings, spokes, found
    cdef bint all_features
    cdef readonly long long steps, tests, overlapped
    @cython.locals(owners=IntList)
    cpdef tuple run(self, const double[:, ::1] points, bint all_features)
    @cython.locals(size=cython.double, scale=cython.double, at=cython.Py_ssize_t, stop=cython.Py_ssize_t, is_within=cython.bint)
    cdef int find(self) except -1 nogil
    @cython.locals(a=cython.Py_ssize_t, winding=cython.int)
    cdef int follow(self, Py_ssize_t at) except -1 nogil
    cdef int add_spoke(self, int end, int sign) except -1 nogil
    @cython.locals(shell=cython.int, is_inside=cython.bint)
    cdef int covers(self) except -1 nogil
    cdef int touches(self) except -1 nogil
    @cython.locals(a_is_early=cython.bint, b_is_early=cython.bint)
    cdef int turns(self, int a, int b) noexcept nogil
