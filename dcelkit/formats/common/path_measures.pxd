cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t


@cython.locals(path=Py_ssize_t, point=Py_ssize_t, area=double, within=bint)
cpdef Py_ssize_t measure_paths(
    const double[:, ::1] xy,
    const int64_t[::1] path_start,
    double limit,
    double[:, ::1] box,
    double[::1] signed_area,
    Py_ssize_t start,
    Py_ssize_t stop,
) noexcept
