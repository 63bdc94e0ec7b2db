cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Pieces:
    cdef const unsigned char[::1] text
    cdef const int64_t[::1] start
    cdef const int64_t[::1] stop
    cdef inline Py_ssize_t length(self, Py_ssize_t piece) noexcept nogil
    cdef inline char* put(self, Py_ssize_t piece, char* out) noexcept nogil
