cimport cython
from libc.stdint cimport int64_t

from dcelkit.support.lists cimport FloatList, IntList
from dcelkit.topology.links cimport Links

cdef void _copy_paths(
    const double[:, ::1] xy, const int64_t[::1] start, double[:, ::1] to, const int64_t[::1] target
) except *


@cython.final
cdef class RingTracer:
    cdef Links links
    cdef int[::1] stamp, place
    cdef unsigned char[::1] untraced
    cdef int member
    cdef IntList faces, border, path, rings, ring_start
    cdef IntList path_start, path_kind, feature_start
    cdef FloatList coordinates
    cdef int trace_groups(
        self, const int64_t[::1] groups, const int64_t[::1] start, const int[::1] faces
    ) except -1
    cdef int collect_border(self, int face) except -1 nogil
    cdef int trace_cycle(self, int first) except -1 nogil
    cdef int cut_ring(self, int start) except -1 nogil
    cdef int write_rings(self, bint shells) except -1 nogil
