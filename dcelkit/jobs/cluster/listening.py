"""The notes and warnings of tasks: heard on the workers, and said once for the whole job."""

import logging
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from dcelkit.support.messages import LOG, plural

Message = tuple[int, str]

_COUNT = re.compile(
    r"(?<![\w.:/-])(\d[\d,]*) (feature|record|ring|row|(?:CSV )?cell|value|piece|pair|target)s?\b"
)


class Listener(logging.Handler):
    """Collects the messages of the thread that made it."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.thread = threading.get_ident()
        self.messages: list[Message] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self.thread:
            self.messages.append((record.levelno, record.getMessage()))

    def __enter__(self) -> "Listener":
        LOG.setLevel(logging.INFO)
        LOG.addHandler(self)
        return self

    def __exit__(self, *error: object) -> None:
        LOG.removeHandler(self)


@contextmanager
def reworded(change: Callable[[str], str | None]) -> Iterator[None]:
    """Have this thread's messages changed, or left out where `change` gives None."""
    thread = threading.get_ident()

    def is_said(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            record.msg, record.args = change(record.getMessage()), ()
        return record.msg is not None

    LOG.addFilter(is_said)
    try:
        yield
    finally:
        LOG.removeFilter(is_said)


def merged(heard: Iterable[tuple[str, Message]]) -> list[Message]:
    """From pairs of a subject and a message, the first of each kind, with the counts added up."""
    kinds: dict[tuple[str, int, str], list[str]] = {}
    for subject, (level, text) in heard:
        wording = re.sub(r"\(.*?\)|[^a-z]|s\b", "", text)
        kinds.setdefault((subject, level, wording), []).append(text)
    return list(dict.fromkeys((level, _added(texts)) for (_, level, _), texts in kinds.items()))


def _added(texts: list[str]) -> str:
    counts = filter(None, map(_COUNT.search, texts))
    total = sum(int(count[1].replace(",", "")) for count in counts)
    return _COUNT.sub(lambda count: plural(total, count[2]), texts[0], count=1)
