"""The files that go with another, such as a shapefile's .dbf and .prj."""

import os
from pathlib import Path

from dcelkit.formats.text.encodings import marked_encoding


def companion(path: Path, extension: str) -> Path | None:
    """The file beside `path` with the same stem and this extension, in any case."""
    exact = path.with_suffix(extension)
    if exact.is_file():
        return exact
    try:
        others = os.listdir(path.parent)
    except OSError:
        return None
    alike = (other for other in others if other.casefold() == exact.name.casefold())
    found = sorted(alike, key=lambda other: (not other.startswith(path.stem), other))
    return next(filter(Path.is_file, map(path.with_name, found)), None)


def companion_text(path: Path, extension: str) -> str:
    """The text of a small companion, or ''."""
    found = companion(path, extension)
    data = b"" if found is None else found.read_bytes()
    try:
        text = data.decode(marked_encoding(data) or "utf-8")
    except UnicodeError:
        text = data.decode("latin-1")
    return text.replace("\0", "").strip()
