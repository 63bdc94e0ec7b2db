"""What one task leaves for another: a pickle whose arrays are mapped, and read only where used."""

import mmap
import pickle
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from dcelkit.formats.common.atomic import whole_file

_ALIGNMENT = 8


def store(value: object, path: Path) -> None:
    """The file has the number of its sections and their sizes, the pickle, and then the arrays."""
    buffers: list[pickle.PickleBuffer] = []
    head = pickle.dumps(value, 5, buffer_callback=buffers.append)
    sections = [memoryview(head), *(buffer.raw() for buffer in buffers)]
    with whole_file(path) as file:
        file.write(np.array([len(sections), *map(len, sections)], "<i8").tobytes())
        for section in sections:
            file.write(section)
            file.write(bytes(-len(section) % _ALIGNMENT))


def fetch(path: Path) -> Any:
    with open(path, "rb") as file:
        data = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
    count = int.from_bytes(data[:8], "little")
    sizes = np.frombuffer(data, "<i8", count, 8).tolist()
    starts = accumulate((size + -size % _ALIGNMENT for size in sizes), initial=8 + 8 * count)
    head, *buffers = (
        data[start : start + size] for start, size in zip(starts, sizes, strict=False)
    )
    return pickle.loads(head, buffers=buffers)
