cimport cython
from libc.stdint cimport int64_t

from dcelkit.formats.common.rings.containment cimport COINCIDES, INSIDE, Rings
from dcelkit.formats.common.rings.ring_map cimport RingMap

cdef Py_ssize_t MAP_COST


@cython.final
cdef class Parents:
    cdef Rings rings
    cdef const double[:, ::1] box
    cdef const double[::1] turn
    cdef const int[::1] feature
    cdef int64_t[::1] items, shell
    cdef double[:, ::1] node_box
    cdef int64_t[:, ::1] node_rings
    cdef readonly unsigned char[::1] sticks_out
    cdef double[::1] wanted
    cdef Py_ssize_t oldest, end, below, best, patience
    cdef RingMap map
    cdef bint is_mapped
    cpdef shell_of_each(self, bint clockwise_is_shell)
    cdef void divide(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef void search(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    @cython.locals(is_wound_as_hole=bint, other_is_shell=bint)
    cdef Py_ssize_t place(self, Py_ssize_t ring) except -2 nogil
    @cython.locals(is_proper_shell=bint)
    cdef int place_sticking_out(self, Py_ssize_t ring, Py_ssize_t parent) except -1 nogil
    cdef void enter_feature(self, Py_ssize_t ring) noexcept nogil
    cdef Py_ssize_t candidate(self, Py_ssize_t ring, Py_ssize_t below) except -2 nogil
    cdef inline bint holds_wanted(self, const double[:, ::1] boxes, Py_ssize_t row) noexcept nogil
