cimport cython
from libc.math cimport fabs

from dcelkit.geometry.predicates cimport segment_meets_box
from dcelkit.location.grid cimport cell_of, crosses_column, crosses_row
from dcelkit.location.rings cimport FIRST, RING, RUN, STOP, WINDING
from dcelkit.support.lists cimport IntList

cdef int DEEPEST


@cython.final
cdef class RingGridBuilder:
    cdef const double[:, ::1] xy, boxes
    cdef const int[::1] feature, shell
    cdef int[::1] last, changes
    cdef IntList records, stack, pieces
    cdef double finest, size
    cdef long long column, row, columns, rows, west, south, east, north
    cdef int ring, leaf_edges
    @cython.locals(first=cython.Py_ssize_t, split=cython.int)
    cdef int fill(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t entries, int depth) except -1 nogil
    cdef bint fills_cell(self, Py_ssize_t run) noexcept nogil
    @cython.locals(total=cython.Py_ssize_t, piece=cython.Py_ssize_t, part=cython.int, winding=cython.int)
    cdef int distribute(self, Py_ssize_t start, Py_ssize_t stop) except -1 nogil
    @cython.locals(column=cython.longlong, row=cython.longlong, end=cython.Py_ssize_t)
    cdef int cut(self, Py_ssize_t first, Py_ssize_t stop) except -1 nogil
    cdef void frame(self, double west, double south, double east, double north) noexcept nogil
    cdef int spread(
        self, Py_ssize_t edge, long long west, long long south, long long east, long long north
    ) except -1 nogil
    @cython.locals(run=cython.int)
    cdef int enter(self, long long cell, int first, int stop) except -1 nogil
    cdef int wind(self, int winding) except -1 nogil
    @cython.locals(split=cython.int, edges=cython.longlong, run=cython.Py_ssize_t, length=cython.double, area=cython.double)
    cdef int choose_split(self, Py_ssize_t start, Py_ssize_t stop, double size) noexcept nogil
