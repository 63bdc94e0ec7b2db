cimport cython

from dcelkit.support.lists cimport IntList

cdef int FAN


@cython.final
cdef class BoxTree:
    cdef const double[:, ::1] box
    cdef const int[::1] items, level_start
    cdef readonly IntList found
    cpdef int search(self, double x, double y) except -1 nogil
    @cython.locals(row=cython.int)
    cdef int descend(self, int level, int parent, double x, double y) except -1 nogil
