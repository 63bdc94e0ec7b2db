cimport cython

from dcelkit.support.lists cimport IntList
from dcelkit.support.sorting cimport Order


@cython.final
cdef class Labels:
    cdef readonly int path_count
    cdef IntList terms, stack, uses
    cdef Order order
    cdef int sorted(self, int label) except -1 nogil
    cdef int[::1] recent
    cdef int add(self, int a, int b) except -1 nogil
    cdef int expand(self, int label, IntList uses) except -1 nogil
