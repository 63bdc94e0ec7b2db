"""The words of a text file, and errors that name their line."""

from functools import cached_property

import numpy as np

from dcelkit.formats.meshes.scanner import scan
from dcelkit.formats.text.encodings import marked_encoding
from dcelkit.support.errors import InputError
from dcelkit.support.messages import printable

MEND = "Mend the file there, or export it again"


class MissingVertexError(InputError):
    """A face names a vertex that the file lacks. To `mesh check`, that is a fault."""


def plain_text(data: bytes) -> bytes:
    """`data` without a byte-order mark or a DOS end mark, and with one byte for each ASCII sign."""
    codec = marked_encoding(data[:4])
    return (data.decode(codec, "replace").encode() if codec else data).removesuffix(b"\x1a")


class Words:
    """Words outside `#` comments, known by their position.

    start, length  where each lies in the text
    line           its line, from 1
    value          its number, or NaN
    """

    def __init__(self, text: bytes, name: str, slashes: bool = False) -> None:
        self.name = name
        self._bytes = np.frombuffer(text, np.uint8)
        if (offset := text.find(b"\0")) >= 0:
            raise InputError(
                f"{name}: offset {offset}: binary data where text should be. "
                "Check that the name fits the format, and export it as ASCII"
            )
        self.start, self.length, self.line, self.value = scan(text, slashes)

    def __len__(self) -> int:
        return len(self.start)

    def text(self, at: int) -> str:
        if at >= len(self):
            return ""
        word = self._bytes[self.start[at] : self.start[at] + self.length[at]]
        return word.tobytes().decode(errors="replace")

    def spell(self, at: np.ndarray, word: str) -> np.ndarray:
        """Which of these words are `word`, which is in lower case, ignoring case."""
        matches = self.length[at] == len(word)
        for place, letter in enumerate(word.encode()):
            matches &= self._bytes.take(self.start[at] + place, mode="clip") | 32 == letter | 32
        return matches

    @cached_property
    def line_start(self) -> np.ndarray:
        """The first word of each line that has one, and then the number of words."""
        return np.r_[np.flatnonzero(np.diff(self.line, prepend=0)), len(self)]

    def line_end(self, at: np.ndarray | int) -> np.ndarray:
        """The position after the last word on the same line."""
        return self.line_start[np.searchsorted(self.line_start[:-1], at, "right")]

    def error(
        self, at: int, cause: str, remedy: str = MEND, kind: type[InputError] = InputError
    ) -> InputError:
        line = self.line[min(at, len(self) - 1)] if len(self) else 1
        return kind(f"{self.name}: line {line}: {cause}. {remedy}")

    def unexpected(self, at: int, wanted: str) -> InputError:
        found = f"'{printable(self.text(at)[:30])}'" if at < len(self) else "the end of the file"
        return self.error(at, f"expected {wanted}, found {found}")

    def expect(self, good: np.ndarray, at: np.ndarray, wanted: str) -> None:
        if not good.all():
            raise self.unexpected(int(at[~good].min()), wanted)

    def refuse(self, bad: np.ndarray, at: np.ndarray, cause: str) -> None:
        if bad.any():
            raise self.error(int(at[bad].min()), cause)

    def block(self, first: int, rows: int, width: int, what: str) -> np.ndarray:
        """(rows, width): the positions from `first` on, which must exist."""
        if first + rows * width > len(self):
            cause = f"the file ends after {(len(self) - first) // width:,} of {rows:,} {what}"
            raise self.error(len(self), cause, "If it was cut short, copy or export it again")
        return np.arange(first, first + rows * width).reshape(rows, width)

    def numbers(self, at: np.ndarray, wanted: str = "a number") -> np.ndarray:
        values = self.value[at]
        self.expect(np.isfinite(values), at, wanted)
        return values

    def integers(self, at: np.ndarray, wanted: str) -> np.ndarray:
        values = self.value[at]
        self.expect((np.abs(values) < 2**53) & (values == np.floor(values)), at, wanted)
        return values.astype(np.int64)

    def count(self, at: int, what: str) -> int:
        if at >= len(self) or self.value[at] < 0:
            raise self.unexpected(at, f"the number of {what}")
        return int(self.integers(np.array([at]), f"the number of {what}")[0])

    def check_vertices(self, vertices: np.ndarray, at: np.ndarray, count: int, first: int) -> None:
        """`vertices` count from 0; the file's own numbers count from `first`."""
        missing = (vertices < 0) | (vertices >= count)
        if missing.any():
            word = int(at[missing].min())
            cause = (
                f"there is no vertex {self.value[word]:.0f}: "
                f"the file has {count:,}, numbered from {first}"
            )
            raise self.error(word, cause, kind=MissingVertexError)

    def colors(self, at: np.ndarray, widths: np.ndarray) -> np.ndarray:
        """int16 (n, 4), from runs of 3 or 4 words: whole numbers to 255, or fractions to 1."""
        channels = at[:, None] + np.minimum(np.arange(4), widths[:, None] - 1)
        values = self.numbers(channels, "a colour")
        self.expect((values >= 0) & (values <= 255), channels, "a colour from 0 to 1 or to 255")
        is_fraction = values.max(1) <= 1
        if not is_fraction.all():  # beside 255, a bare 1 is dark
            is_fraction &= (self.length[channels] > 1).any(1)
        values = np.where(is_fraction[:, None], 255 * values, values)
        values[widths == 3, 3] = 255
        return np.rint(values).astype(np.int16)
