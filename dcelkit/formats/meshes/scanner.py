"""Cutting text into words and numbers, so that readers can work on whole arrays."""

import numpy as np

NEWLINE, RETURN, SPACE, HASH, SLASH = b"\n\r #/"
PLUS, MINUS, POINT, ZERO, NINE, UNDERSCORE = b"+-.09_"


def scan(data: bytes, slashes: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For each word outside `#` comments: its offset, length, line and value, or NaN for none.

    With `slashes`, a number ends at the first `/`.
    """
    text = data
    size = len(data)
    most = 1
    for at in range(size):
        most += text[at] <= SPACE and at + 1 < size and text[at + 1] > SPACE
    starts = np.empty(most, np.int64)
    lengths = np.empty(most, np.int32)
    lines = np.empty(most, np.int32)
    values = np.full(most, np.nan)
    count = 0
    line = 1
    at = 0
    while at < size:
        if text[at] == HASH:
            while at < size and text[at] != NEWLINE and text[at] != RETURN:
                at += 1
        elif text[at] <= SPACE:
            at += 1
            if text[at - 1] == RETURN and not (at < size and text[at] == NEWLINE):
                line += 1
            line += text[at - 1] == NEWLINE
        else:
            start = at
            stop = -1
            numeric = ZERO <= text[at] <= NINE or text[at] == MINUS
            numeric = numeric or text[at] == POINT or text[at] == PLUS
            while at < size and text[at] > SPACE:
                # Microsoft's C library prints 1.#QNAN and -1.#IND, which are not 1 and a comment.
                if text[at] == HASH and not _is_microsofts(data[max(at - 2, 0) : at + 4]):
                    break
                if slashes and stop < 0 and text[at] == SLASH:
                    stop = at
                if text[at] == UNDERSCORE:  # Python would take 1_0 for ten
                    numeric = False
                at += 1
            if numeric:
                values[count] = _number(data[start : at if stop < 0 else stop])
            starts[count] = start
            lengths[count] = at - start
            lines[count] = line
            count += 1
    return (
        np.asarray(starts)[:count],
        np.asarray(lengths)[:count],
        np.asarray(lines)[:count],
        np.asarray(values)[:count],
    )


def _is_microsofts(letters: bytes) -> bool:
    return letters.upper() in (b"1.#QNA", b"1.#SNA", b"1.#IND", b"1.#INF")


def _number(word: bytes) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan
