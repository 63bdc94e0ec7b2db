cdef Py_ssize_t read_decimal(
    const unsigned char* text, Py_ssize_t at, int marks, double* value
) noexcept nogil
