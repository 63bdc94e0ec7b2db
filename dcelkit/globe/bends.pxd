cimport cython
from libc.math cimport INFINITY as inf, fabs


@cython.locals(column=cython.int, row=cython.int, bend=cython.double)
cpdef void bend_each(
    const double[:, ::1] xy,
    const int[::1] a,
    const int[::1] b,
    const double[:, ::1] grid,
    const double[:, :, ::1] cells,
    double[:, ::1] found,
) noexcept
