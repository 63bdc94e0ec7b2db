cimport cython
from libc.math cimport fabs

from dcelkit.support.lists cimport FloatList, IntList
from dcelkit.support.memory cimport prefetch
from dcelkit.topology.heights cimport HeightOrder
from dcelkit.topology.segments cimport SlopeOrder
from dcelkit.topology.status cimport Status
from dcelkit.topology.swaps cimport Swaps

cdef enum:
    REPORT_EVERY = 100000
cdef double GAP

cdef bint follows_gap(const double[:, ::1] xy, Py_ssize_t vertex) noexcept nogil
cpdef Py_ssize_t next_gap(const double[:, ::1] xy, Py_ssize_t vertex) noexcept nogil


@cython.final
cdef class Sweep:
    cdef const double[:, ::1] xy
    cdef const int[::1] first_edge, low, high
    cdef int start, stop
    cdef int[::1] edge_below, arriving, edge
    cdef double[:, ::1] y_range
    cdef Status status
    cdef HeightOrder heights
    cdef SlopeOrder slopes
    cdef Swaps swaps
    cdef readonly IntList touches, crossings, star
    cdef readonly FloatList points
    cdef long long votes, crowd
    cdef double width, spot_x, spot_y, spot_width
    cdef object report
    cdef Py_ssize_t reported_vertex, reported_crossings
    cdef readonly Py_ssize_t reached
    cdef int tell(self, int vertex) except -1 nogil
    cdef inline void look_ahead(self, int vertex) noexcept nogil
    cdef int enter_strip(self) except -1 nogil
    cdef inline int pass_bend(self, int vertex) except -1 nogil
    cdef int pass_vertex(self, int vertex) except -1 nogil
    cdef inline int side(self, int node, int vertex) noexcept nogil
    @cython.locals(under=cython.int, node=cython.int)
    cdef inline int node_under(self, int vertex) noexcept nogil
    cdef inline void place(self, int node, int edge) noexcept nogil
    cdef inline int watch(self, int node, int vertex) except -1 nogil
    cdef int schedule(self, int node, int vertex) except -1 nogil
    cdef int make_swaps(self, int vertex) except -1 nogil
    @cython.locals(is_near=cython.bint)
    cdef int record(self, int a, int b, double x, double y) except -1 nogil
