cimport cython
from libc.stdint cimport int64_t

from dcelkit.geometry.predicates cimport nudged_side, on_segment
from dcelkit.location.search cimport FACE, NOWHERE, Search
from dcelkit.support.memory cimport prefetch
from dcelkit.topology.links cimport Links

cdef enum:
    BATCH = 128
    FETCHED = 8  # of a leaf's edges: a search often stops before the later ones


cdef inline long long cell_of(double value, double size, double scale) noexcept nogil:
    # floor(value / size), exactly: size is a power of two, and scale is 1 / size.
    cdef long long cell = <long long>(value * scale)
    return cell - (cell * size > value)


cdef class GridSearch(Search):
    cdef Links links
    cdef const int[::1] cells, records
    cdef const int* first_record
    cdef double size, scale
    cdef long long first_column, first_row, rows
    cdef double[::1] sizes
    cdef int64_t[:, ::1] places
    @cython.locals(going=cython.int, point=cython.Py_ssize_t)
    cdef int find_all(
        self, const double[:, ::1] points, unsigned char[::1] hits, int[::1] elements
    ) except -1
    cdef inline int read(self, const int* item) except? -2147483647 nogil
    cdef inline int origin(self, int half_edge) except -2 nogil
    cdef inline int face(self, int half_edge) except -2 nogil
    cdef inline int follow(
        self, int entry, int going, Py_ssize_t point, Py_ssize_t base, double size
    ) noexcept nogil
    @cython.locals(at_leaves=cython.int, size=cython.double)
    cdef int descend(self, const double[:, ::1] points, int[::1] elements, int going) except -1 nogil
    cdef int fetch_edges(self, Py_ssize_t at) except -1 nogil
    cdef int fetch_vertices(self, Py_ssize_t at) except -1 nogil
    cdef int search_leaf(
        self, Py_ssize_t at, double left, double bottom, double x, double y
    ) except -1 nogil


cdef int crosses_row(
    double ax, double ay, double bx, double by, double y, double left, double right
) noexcept nogil
cdef int crosses_column(
    double ax, double ay, double bx, double by, double x, double bottom, double top
) noexcept nogil
