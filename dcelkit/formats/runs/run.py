"""What the formats' runs have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from dcelkit.formats.common.draft import Draft
from dcelkit.support.errors import InputError

# What a feature costs besides its bytes in the file.
FEATURE_BYTES = 200


@dataclass(frozen=True)
class Run(ABC):
    """`count` features of the file at `path`, from position `first` on."""

    path: Path
    name: str
    first: int
    count: int

    @abstractmethod
    def drafts(self) -> Iterator[Draft]:
        """The features in order, in one draft or more."""


def divided(features: Iterable[tuple[int, int]], most: int) -> Iterator[tuple[int, int, int, int]]:
    """From each feature's key and bytes, runs of about `most` bytes, at least one.

    A run is its first position, its count, its first key and its last.
    """
    first = count = size = first_key = key = 0
    for key, own_size in features:
        if not count:
            first_key = key
        count += 1
        size += own_size + FEATURE_BYTES
        if size >= most:
            yield first, count, first_key, key
            first, count, size = first + count, 0, 0
    if count or not first:
        yield first, count, first_key, key


def unsuitable(name: str, cause: str, options: str = "") -> InputError:
    import shlex

    copy = shlex.quote(f"{Path(name).name.partition('.')[0]}-copy.gpkg")
    return InputError(
        f"{name}: {cause}. Make a file that workers can read in parts: "
        f"dcelkit convert {shlex.quote(name)}{options} -o {copy}"
    )
