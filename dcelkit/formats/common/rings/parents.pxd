cimport cython
from libc.stdint cimport int64_t

from dcelkit.formats.common.rings.containment cimport COINCIDES, INSIDE, Rings


@cython.final
cdef class Parents:
    cdef Rings rings
    cdef const double[:, ::1] box
    cdef const double[::1] turn
    cdef const int[::1] feature
    cdef int64_t[::1] items, shell
    cdef double[:, ::1] node_box
    cdef int64_t[:, ::1] node_rings
    cdef Py_ssize_t ring, oldest, below, best
    cpdef shell_of_each(self, bint clockwise_is_shell)
    cdef void divide(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef void search(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    @cython.locals(is_wound_as_hole=bint, other_is_shell=bint)
    cdef int place(self, Py_ssize_t ring) except -1 nogil
