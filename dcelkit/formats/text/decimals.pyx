"""Decimal text to the nearest double, without the GIL and whatever the locale.

What cannot be rounded with certainty here is declined, and left to Python's `float`.
"""

from libc.math cimport fma
from libc.stdint cimport int64_t, uint64_t

cdef enum:
    POINT_BIT = 1
    COMMA_BIT = 2
    LAST_EXACT_POWER = 22
    MOST_DIGITS = 19

# The decimal marks to accept; they may be combined.
POINT = POINT_BIT
COMMA = COMMA_BIT

cdef uint64_t ROOM_FOR_A_DIGIT = 10**18
cdef uint64_t LAST_EXACT_INTEGER = 2**53
cdef double[LAST_EXACT_POWER + 1] POWERS = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]


cdef inline bint is_digit(unsigned char c) noexcept nogil:
    return <unsigned char>(c - c'0') < 10


cdef inline Py_ssize_t append_digits(
    const unsigned char* text, Py_ssize_t at, uint64_t* digits
) noexcept nogil:
    cdef uint64_t digit
    while (digit := text[at] - <uint64_t>c'0') < 10:
        digits[0] = digits[0] * 10 + digit
        at += 1
    return at


cdef bint divide_long(uint64_t digits, bint cut, double power, double* value) noexcept nogil:
    """Round digits / power, where `digits` is beyond 2**53 and, if `cut`, up to 1 too small.

    The remainder of a rounded division is exact under fma, and so is what the conversion to double
    lost. Their sum is below 2**13, so `slack` covers the two roundings still to come. If both ends
    of that interval round to one double, so does the true quotient.
    """
    cdef double slack = 1e-9
    cdef double high = <double>digits
    cdef double quotient = high / power
    cdef double remainder = fma(-quotient, power, high) + <int64_t>(digits - <uint64_t>high)
    value[0] = quotient + (remainder - slack) / power
    return value[0] == quotient + (remainder + cut + slack) / power


cdef Py_ssize_t read_decimal(
    const unsigned char* text, Py_ssize_t at, int marks, double* value
) noexcept nogil:
    """Read the number at `at` and return where it ends, or -1. A sentinel must end `text`."""
    cdef bint negative = text[at] == c'-', cut = False
    cdef uint64_t digits = 0
    cdef Py_ssize_t scale = 0, exponent = 0, first, mark, place, count, sign
    first = at + (negative | (text[at] == c'+'))
    at = mark = append_digits(text, first, &digits)
    if (text[at] == c'.' and marks & POINT_BIT) or (text[at] == c',' and marks & COMMA_BIT):
        at = append_digits(text, mark + 1, &digits)
        scale = mark + 1 - at
    count = mark - first - scale
    if count == 0:
        return -1
    if count > MOST_DIGITS:  # they may have overflowed, so take only those that have room
        digits = scale = 0
        for place in range(first, at):
            if place != mark and digits < ROOM_FOR_A_DIGIT:
                digits = digits * 10 + (text[place] - c'0')
                scale -= place > mark
            elif place < mark:
                return -1
            else:
                cut |= place > mark
    if text[at] == c'e' or text[at] == c'E':
        at += 1
        sign = -1 if text[at] == c'-' else 1
        at += text[at] == c'-' or text[at] == c'+'
        first = at
        while is_digit(text[at]) and at < first + 3:
            exponent = exponent * 10 + (text[at] - c'0')
            at += 1
        if at == first or is_digit(text[at]):
            return -1
        scale += sign * exponent
    if not -LAST_EXACT_POWER <= scale <= LAST_EXACT_POWER:
        return -1
    if digits <= LAST_EXACT_INTEGER:  # both operands are exact, so the result rounds once
        value[0] = <int64_t>digits / POWERS[-scale] if scale <= 0 else digits * POWERS[scale]
    elif scale > 0 or not divide_long(digits, cut, POWERS[-scale], value):
        return -1
    if negative:
        value[0] = -value[0]
    return at
