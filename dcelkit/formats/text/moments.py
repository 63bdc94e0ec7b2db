"""Dates and times in the one spelling that columns hold."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time

from dcelkit.features.table import Column, Kind

_TYPES: dict[str, type[date] | type[time]] = {"date": date, "time": time, "datetime": datetime}
_NANOSECONDS = re.compile(r"\.\d{6}0*[1-9]")


def moment_column(texts: Sequence[str | None], kind: Kind) -> Column:
    """From ISO 8601 in any of its forms. If some value is not of this kind, all stay text."""
    parse = _TYPES[kind].fromisoformat
    try:
        spelled = {
            text: text if _NANOSECONDS.search(text) else parse(text).isoformat()
            for text in filter(None, set(texts))
        }
    except ValueError:
        return Column.of(texts, "text")
    return Column.of([spelled.get(text or "") for text in texts], kind)
