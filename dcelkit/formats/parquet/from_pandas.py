"""What pandas keeps in a Parquet file's metadata, and not in its columns."""

from contextlib import suppress

import orjson
import pyarrow.parquet as pq


def named_range(file: pq.ParquetFile) -> tuple[str, range] | None:
    """An index of evenly spaced integers, if it has a name that no column has."""
    with suppress(ValueError, LookupError, TypeError):
        (index,) = orjson.loads(file.metadata.metadata[b"pandas"])["index_columns"]
        name = index["name"]
        if index["kind"] == "range" and name is not None and name not in file.schema_arrow.names:
            numbers = range(index["start"], index["stop"], index["step"])
            if max(abs(numbers.start), abs(numbers.stop)) < 2**62:
                return str(name), numbers
    return None
