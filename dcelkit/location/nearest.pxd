cimport cython
from libc.math cimport cos, fabs, floor, hypot, pi, sin, sqrt
from libc.stdint cimport int64_t

from dcelkit.geometry.box_tree cimport FAN, BoxTree
from dcelkit.geometry.predicates cimport compare_points


@cython.final
cdef class NearestSearch:
    cdef const double[:, ::1] xy
    cdef const int64_t[:, ::1] runs
    cdef BoxTree tree
    cdef bint is_round
    cdef double radius, unit, squash, x, y, out, up, best, best_x, best_y
    cdef int feature
    cdef void find_all(
        self, const double[:, ::1] points, double reach, int[::1] features, double[:, ::1] places
    ) noexcept
    @cython.locals(first=cython.int, nearest=cython.int, box=cython.int)
    cdef void visit(self, int level, int parent) noexcept nogil
    cdef void try_run(self, int run) noexcept nogil
    cdef double least_distance(self, int box) noexcept nogil
    cdef double x_near(self, double x) noexcept nogil
    @cython.locals(share=cython.double, stretch=cython.double, near_x=cython.double, near_y=cython.double)
    cdef void try_edge(self, double ax, double ay, double bx, double by, int feature) noexcept nogil
    cdef double distance_to(self, double x, double y) noexcept nogil
    @cython.locals(meridian=cython.double)
    cdef double newton_step(self, double east_by, double y, double dx, double dy) noexcept nogil
    cdef double normal(self, double y) noexcept nogil
    cdef double from_axis(self, double y) noexcept nogil
    cdef double height(self, double y) noexcept nogil
