cimport cython

from dcelkit.support.lists cimport IntList
from dcelkit.topology.feature_sets cimport SetMaker
from dcelkit.topology.labels cimport Labels


@cython.final
cdef class Coverer:
    cdef Labels labels
    cdef const int[::1] parent, entry_label, path_feature, shell_of
    cdef int[::1] first_child, sibling, winding, open_holes, open_polygons, did_cover
    cdef int[::1] face_cover, face_feature
    cdef unsigned char[::1] hole_state
    cdef IntList uses, changed
    cdef SetMaker sets
    @cython.locals(visited=cython.int)
    cdef int walk(self, progress) except -1 nogil
    @cython.locals(was_inside=cython.bint, covered=cython.bint, covers=cython.bint)
    cdef int cross(self, int label) except -1 nogil
    cdef void note_holes(self) noexcept nogil
    cdef int update_cover(self, int cover) except -2147483647 nogil
