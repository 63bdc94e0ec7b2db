from libc.stdint cimport int64_t

cdef struct Run:
    const char* data
    const char* end
    const int64_t* start  # NULL for `size` bytes that are the same in every row
    const int64_t* stop
    const int* index  # NULL for the row itself
    Py_ssize_t size
