"""Finding circular arcs in a table, and turning them into segments.

Nothing of the arc code is imported until one is found.
"""

import io
import os
import re
import sys
from pathlib import Path
from typing import Any

from dcelkit.formats.text.encodings import marked_encoding
from dcelkit.geometry.shapes import Shapes
from dcelkit.support.messages import note, plural

_CURVED = re.compile(r"CIRCULARSTRING|CURVE|MULTISURFACE", re.IGNORECASE)
_TABLES = (".csv", ".tsv", ".txt", ".wkt")
_HEAD_BYTES = 512


def has_curves(wkts: list[str]) -> bool:
    return any(map(_CURVED.search, wkts))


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
    return not text.startswith(("{", "[", "<")) and "\0" not in text


def curves_to_shapes(wkts: list[str], name: str) -> Shapes:
    """Rows of WKT, with segments in place of arcs. Neighbours get the same segments."""
    from dcelkit.arcs.paths import DEGREES_PER_SEGMENT, straightened
    from dcelkit.formats.wkt.curves import parse_curves

    features = parse_curves(wkts, name)
    arcs = sum(c.turn != 0 for feature in features for path in feature for c in path.curves)
    if arcs:
        note(
            f"{name}: turned {plural(arcs, 'arc')} into segments of {DEGREES_PER_SEGMENT} degree "
            "or less, the same on both sides"
        )
    return straightened(features)
