cimport cython
from libc.stdint cimport int64_t, uint32_t


@cython.final
cdef class Scanner:
    cdef const unsigned char* at
    cdef const unsigned char* end
    cdef bint swapped
    cdef double[:, ::1] xy
    cdef double[::1] z
    cdef int64_t[::1] path_start
    cdef unsigned char[::1] path_kind
    cdef Py_ssize_t points, paths
    cdef readonly bint has_z, has_m, has_surface, has_curve
    cdef readonly object feature_start, faulty
    cdef bint geometry(self, int depth) noexcept nogil
    cdef bint path(self, int kind, uint32_t count, bint has_z, bint has_m) noexcept nogil
    cdef bint integer(self, uint32_t* value) noexcept nogil
    cdef inline void load(self, void* value, int size) noexcept nogil
