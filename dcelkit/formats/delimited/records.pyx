"""Records and cells of delimited UTF-8 text.

The grammar is RFC 4180's, loosened. A record ends at CR or LF, so CRLF leaves an empty record,
and those are skipped. Spaces and tabs around a cell are padding. A quote means something only at
the start of a cell, and `"Big" Joe` is taken as typed. When the separator is a space, any run of
padding separates. Text must end with a line break, which is the sentinel of every inner loop.
"""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport NAN
from libc.stdint cimport int64_t
from libc.string cimport memchr, memcpy

from dcelkit.formats.text.decimals cimport read_decimal

import numpy as np

from dcelkit.formats.text.decimals import COMMA, POINT

cdef int ONLY_POINT = POINT, ONLY_COMMA = COMMA

cdef enum:
    SHORT = 32


cdef inline bint is_break(unsigned char c) noexcept nogil:
    return c == c'\n' or c == c'\r'


cdef inline bint is_padding(unsigned char c, unsigned char separator) noexcept nogil:
    return c == c' ' or (c == c'\t' and separator != c'\t')


cdef inline bint ends_cell(unsigned char c, unsigned char separator) noexcept nogil:
    return c == separator or is_break(c) or (c == c'\t' and separator == c' ')


cdef inline Py_ssize_t skip_padding(
    Text text, Py_ssize_t at, unsigned char separator
) noexcept nogil:
    while is_padding(text[at], separator):
        at += 1
    return at


cdef inline Py_ssize_t next_quote(Text text, Py_ssize_t at) noexcept nogil:
    """The first quote from `at` on, or else the length of the text."""
    cdef const unsigned char* found = NULL
    if at < text.shape[0]:
        found = <const unsigned char*>memchr(&text[at], c'"', text.shape[0] - at)
    return found - &text[0] if found else text.shape[0]


cdef inline Py_ssize_t closing_quote(Text text, Py_ssize_t opening) noexcept nogil:
    cdef Py_ssize_t at = next_quote(text, opening + 1)
    while at + 1 < text.shape[0] and text[at + 1] == c'"':
        at = next_quote(text, at + 2)
    return at


cdef inline void read_cell(
    Text text, Py_ssize_t at, unsigned char separator, Cell* cell
) noexcept nogil:
    cdef Py_ssize_t closing
    cdef unsigned char c
    at = cell.start = skip_padding(text, at, separator)
    cell.quoted = False
    cell.plain = text[at] != c'"'
    if not cell.plain and (closing := closing_quote(text, at)) < text.shape[0]:
        at = closing + 1
        cell.end = at if separator == c' ' else skip_padding(text, at, separator)
        if ends_cell(text[cell.end], separator):
            cell.start += 1
            cell.stop = closing
            cell.quoted = True
            return
    while True:
        c = text[at]
        if c <= c',' or c == separator:  # digits and letters pass with this one test
            if ends_cell(c, separator):
                break
            if c == c'"' or c == c',' or c == c'\t':
                cell.plain = False
        at += 1
    cell.end = at
    while at > cell.start and is_padding(text[at - 1], separator):
        at -= 1
    cell.stop = at


cdef int check_sentinel(Text text) except -1:
    if not text.shape[0] or not is_break(text[text.shape[0] - 1]):
        raise ValueError("the text must end with a line break")
    return 0


cdef Py_ssize_t after_last_break(Text text, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    """The position after the last line break in text[start:stop], or 0."""
    while stop > start and not is_break(text[stop - 1]):
        stop -= 1
    return stop if stop > start else 0


def whole_records(Text text, unsigned char separator):
    """Where the last whole record ends, and the position of a stray quote or -1.

    A quote is stray if it takes in a line break and then closes in the middle of a cell: it would
    swallow rows. The text may end anywhere.
    """
    cdef Py_ssize_t size = text.shape[0], at = 0, end = 0, stray = -1, quote, before, after
    with nogil:
        while at < size:
            quote = before = next_quote(text, at)
            end = max(end, after_last_break(text, at, quote))
            at = quote + 1
            if quote == size:
                break
            while before and separator != c' ' and is_padding(text[before - 1], separator):
                before -= 1
            if before and not ends_cell(text[before - 1], separator):
                continue
            at = after = closing_quote(text, quote) + 1
            while after < size and separator != c' ' and is_padding(text[after], separator):
                after += 1
            if after < size and not ends_cell(text[after], separator):
                if after_last_break(text, quote, at):
                    stray = quote
                    break
    return end, stray


cdef str content_of(const unsigned char* text, Cell* cell):
    content = PyUnicode_DecodeUTF8(<char*>text + cell.start, cell.stop - cell.start, NULL)
    return content.replace('""', '"') if cell.quoted else content


def read_record(Text text, Py_ssize_t at, unsigned char separator):
    """The cells of the record that starts at `at`, and where the next one starts."""
    cdef Cell cell
    check_sentinel(text)
    cells = []
    while True:
        read_cell(text, at, separator, &cell)
        cells.append(content_of(&text[0], &cell))
        at = cell.end + 1
        if is_break(text[cell.end]):
            return cells, at


cdef Py_ssize_t find_cell(
    Text text, Py_ssize_t at, unsigned char separator, Py_ssize_t wanted, Cell* found
) noexcept nogil:
    """Find a cell of the next record that has any content, and return where that record ends."""
    cdef Py_ssize_t column = 0
    cdef bint is_filled = False
    cdef Cell cell
    found[0] = Cell(at, at, at, False, True)
    while True:
        read_cell(text, at, separator, &cell)
        if column == wanted:
            found[0] = cell
        is_filled |= cell.stop > cell.start
        at = cell.end + 1
        column += 1
        if is_break(text[cell.end]):
            if is_filled:
                return at
            column = 0


def read_column(Text text, unsigned char separator, Py_ssize_t column, Py_ssize_t rows):
    """One cell of each of the `rows` records that `scan` has found."""
    cdef Py_ssize_t at = 0, _
    cdef Cell cell
    cells = []
    for _ in range(rows):
        at = find_cell(text, at, separator, column, &cell)
        cells.append(content_of(&text[0], &cell))
    return cells


def read_numbers(Text text, unsigned char separator, Py_ssize_t column, Py_ssize_t rows, int marks):
    """`read_column` for plain numbers: float64, NaN for any other cell; whether none has a fraction
    or an exponent; and the row and the content of each other cell that is not empty.
    """
    cdef Py_ssize_t at = 0, row, end
    cdef bint are_whole = True, is_whole
    cdef Cell cell
    values_array = np.empty(rows)
    cdef double[::1] values = values_array
    others = {}
    with nogil:
        for row in range(rows):
            at = find_cell(text, at, separator, column, &cell)
            is_whole = read_decimal(&text[0], cell.start, 0, &values[row]) == cell.stop
            for end in range(cell.start, cell.stop if is_whole else cell.start):
                is_whole &= text[end] <= c'9'
            if is_whole and cell.stop - cell.start <= 15:
                continue
            if not is_whole and read_decimal(&text[0], cell.start, marks, &values[row]) == cell.stop:
                are_whole = False
                continue
            values[row] = NAN
            if cell.stop > cell.start:
                with gil:
                    others[row] = content_of(&text[0], &cell)
    return values_array, are_whole, others


def read_cells(Text text, unsigned char separator, Py_ssize_t width):
    """The first `width` cells of each record that has any content, in one flat list."""
    cdef Py_ssize_t at = 0, column
    cdef bint is_filled
    cdef Cell cell
    check_sentinel(text)
    cells = []
    while at < text.shape[0]:
        column = 0
        is_filled = False
        while column == 0 or not is_break(text[cell.end]):
            read_cell(text, at, separator, &cell)
            if column < width:
                cells.append(content_of(&text[0], &cell))
            is_filled |= cell.stop > cell.start
            column += 1
            at = cell.end + 1
        if not is_filled:
            del cells[len(cells) - min(column, width) :]
        elif column < width:
            cells += [""] * (width - column)
    return cells


cdef inline Py_ssize_t copy_cell(
    Text text, Cell* cell, unsigned char separator, Buffer out, Py_ssize_t size
) noexcept nogil:
    """Append the cell to out[:size], in quotes only if it needs them, and return the new size."""
    cdef Py_ssize_t at, length = cell.stop - cell.start
    cdef bint enclosed = False
    if not cell.plain:
        for at in range(cell.start, cell.stop):
            enclosed |= text[at] == separator or text[at] == c'"' or is_break(text[at])
    if not enclosed:
        out[size + length] = 0  # lets a bounds check see the end of the copy
        if length <= SHORT and cell.start + SHORT < text.shape[0] and size + SHORT < out.shape[0]:
            memcpy(&out[size], &text[cell.start], SHORT)  # a fixed size needs no call
        else:
            memcpy(&out[size], &text[cell.start], length)
        return size + length
    out[size] = c'"'
    for at in range(cell.start, cell.stop):
        size += 1
        out[size] = text[at]
        if text[at] == c'"' and not cell.quoted:
            size += 1
            out[size] = c'"'
    out[size + 1] = c'"'
    return size + 2


cdef inline bint may_be_formula(Text text, Cell* cell) noexcept nogil:
    cdef unsigned char first = text[cell.start]
    cdef Py_ssize_t at
    cdef double unused
    if first == c'+' or first == c'-':
        for at in range(cell.start, cell.stop):
            if text[at] >= c'A':
                return read_decimal(&text[0], cell.start, ONLY_POINT, &unused) != cell.stop
    return first == c'=' or first == c'@'


cdef inline bint holds_digit(Text text, Cell* cell) noexcept nogil:
    """Whether it may: there are digits beyond ASCII."""
    cdef Py_ssize_t at
    for at in range(cell.start, cell.stop):
        if c'0' <= text[at] <= c'9' or text[at] > 127:
            return True
    return False


cdef bint read_wkt_point(Text text, Cell* cell, double* xy) noexcept nogil:
    """Read `POINT (x y)`, as programs write it."""
    cdef Py_ssize_t at = cell.start
    cdef const char* keyword = "POINT"
    for at in range(5):
        if text[cell.start + at] != keyword[at]:
            return False
    at = cell.start + 5 + (text[cell.start + 5] == c' ')
    if text[at] != c'(':
        return False
    at = read_decimal(&text[0], at + 1, ONLY_POINT, &xy[0])
    if at < 0 or text[at] != c' ':
        return False
    at = read_decimal(&text[0], at + 1, ONLY_POINT, &xy[1])
    return at == cell.stop - 1 and text[at] == c')'


def scan(
    Text text,
    unsigned char separator,
    Py_ssize_t width,
    Py_ssize_t padded_width,
    Py_ssize_t x_column,
    Py_ssize_t y_column,
    int marks,
    unsigned char new_separator,
):
    """Rewrite whole records as CSV rows of `width` cells, and read their coordinates.

    An ordinary record may run on with empty cells up to `padded_width`. If the two columns are the
    same, it holds WKT. Records without content are skipped. If `new_separator` is 0, the rows
    are not wanted, and are left empty. Returns:

    rows       uint8: the rows end to end, without line breaks
    row_start  int64 (n + 1)
    xy         float64 (n, 2), NaN where there is no number
    odd        int64 (m, 2): row and position in `text` of each record that needs a closer look:
               an unusual coordinate, a possible formula, or cells that may have shifted
    """
    check_sentinel(text)
    codes = np.asarray(text)
    cdef Py_ssize_t most_rows = np.count_nonzero(codes == 10)
    if memchr(&text[0], c'\r', text.shape[0]):
        most_rows += np.count_nonzero(codes == 13)
    cdef Py_ssize_t copied = width if new_separator else 0
    rows_array = np.empty(3 * text.shape[0] + (most_rows + 1) * width if copied else 0, np.uint8)
    start_array = np.empty(most_rows + 1, np.int64)
    xy_array = np.empty((most_rows + 1, 2))
    odd_array = np.empty((most_rows, 2), np.int64)
    cdef Buffer rows = rows_array
    cdef int64_t[::1] row_start = start_array
    cdef double[:, ::1] xy = xy_array
    cdef int64_t[:, ::1] odd = odd_array
    cdef Py_ssize_t at = 0, size = 0, row = 0, odd_count = 0, record, column, filled, end, _
    # Where commas separate, a number with a decimal comma is in quotes or needs them.
    cdef int bare_marks = marks & ~ONLY_COMMA if c',' in (separator, new_separator) else marks
    cdef bint is_odd, is_number
    cdef double* coordinate
    cdef Cell cell
    row_start[0] = 0
    with nogil:
        while at < text.shape[0]:
            if is_break(text[at]):
                at += 1
                continue
            record = at
            column = filled = 0
            is_odd = False
            xy[row, 0] = xy[row, 1] = NAN
            while True:
                is_number = False
                if (column == x_column) != (column == y_column):
                    # Nearly always the cell is a bare number, and one pass finds its end too.
                    coordinate = &xy[row, <Py_ssize_t>(column == y_column)]
                    end = read_decimal(&text[0], at, bare_marks, coordinate)
                    is_number = end >= 0 and ends_cell(text[end], separator)
                    if is_number:
                        cell = Cell(at, end, end, False, True)
                    else:
                        read_cell(text, at, separator, &cell)
                        end = read_decimal(&text[0], cell.start, marks, coordinate)
                        is_number = end == cell.stop
                        if not is_number:
                            coordinate[0] = NAN
                            is_odd |= holds_digit(text, &cell)
                else:
                    read_cell(text, at, separator, &cell)
                    if column == x_column and not read_wkt_point(text, &cell, &xy[row, 0]):
                        xy[row, 0] = xy[row, 1] = NAN
                        is_odd |= holds_digit(text, &cell)
                if column < copied:
                    size = copy_cell(text, &cell, new_separator, rows, size)
                    rows[size] = new_separator
                    size += 1
                column += 1
                if cell.stop > cell.start:
                    filled = column
                    is_odd |= copied > 0 and not is_number and may_be_formula(text, &cell)
                at = cell.end + 1
                if is_break(text[cell.end]):
                    break
            if not filled:
                size = row_start[row]
                continue
            for _ in range(column, copied):
                rows[size] = new_separator
                size += 1
            is_odd |= filled > width or column > padded_width
            if is_odd or (filled < width and separator == c' '):
                odd[odd_count, 0] = row
                odd[odd_count, 1] = record
                odd_count += 1
            size -= copied > 0
            row += 1
            row_start[row] = size
    return rows_array[:size], start_array[: row + 1], xy_array[:row], odd_array[:odd_count]
