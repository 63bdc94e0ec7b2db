from libc.stdint cimport int64_t

cdef struct Run:
    const unsigned char* data
    const int64_t* start
    const int64_t* stop
    Py_ssize_t step  # 0 repeats one text in every row
