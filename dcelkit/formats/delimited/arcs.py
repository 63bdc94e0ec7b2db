"""Finding out whether a table has circular arcs, without importing the arc code."""

import io
import os
import re
import sys
from pathlib import Path
from typing import Any

from dcelkit.formats.text.encodings import marked_encoding

_TABLES = (".csv", ".tsv", ".txt", ".wkt")
_HEAD_BYTES = 512


def table_with_arcs(path: str) -> bytes | None:
    """The content of a text table that mentions arcs. Any other input is left to be read."""
    if path == "-":
        # What is read here is put back. A terminal is left for the caller to refuse.
        stream: Any = None if sys.stdin is None or sys.stdin.isatty() else sys.stdin.buffer
        if not hasattr(stream, "peek") or not _may_be_table(stream.peek(_HEAD_BYTES)):
            return None
        data = stream.read()
        sys.stdin = io.TextIOWrapper(io.BufferedReader(io.BytesIO(data)))
    elif path.lower().endswith(_TABLES) and os.path.isfile(path) and os.access(path, os.R_OK):
        data = Path(path).read_bytes()
    else:
        return None
    return data if b"CIRCULARSTRING" in data.replace(b"\0", b"").upper() else None  # also UTF-16


def _may_be_table(head: bytes) -> bool:
    codec = marked_encoding(head)
    text = head[:_HEAD_BYTES].decode(codec or "latin-1", "ignore").lstrip()
    return not re.match(r"[{<]|\[\s*[{[]", text) and "\0" not in text
