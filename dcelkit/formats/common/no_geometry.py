"""The error for a table that is no map, from which a reader of points can take over."""

from dcelkit.support.errors import InputError


class NoGeometryError(InputError):
    """`content` is that of delimited text, which may have come through a pipe or an archive."""

    def __init__(self, message: str, content: str | bytes | None = None) -> None:
        super().__init__(message)
        self.content = content
