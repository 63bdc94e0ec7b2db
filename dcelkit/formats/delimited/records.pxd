ctypedef const unsigned char[::1] Text
ctypedef unsigned char[::1] Buffer

ctypedef struct Cell:
    Py_ssize_t start  # the content is text[start:stop], without padding or enclosing quotes
    Py_ssize_t stop
    Py_ssize_t end  # where the separator or the line break after it stands
    bint quoted  # quotes in the content are doubled
    bint plain  # the content can be copied to any CSV as it is
