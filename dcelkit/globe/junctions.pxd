from dcelkit.geometry.point_tree cimport PointTree
from dcelkit.support.lists cimport IntList


cdef int _search(
    PointTree tree, const int[::1] low, const int[::1] high, const double[::1] reach, IntList pairs
) except -1
