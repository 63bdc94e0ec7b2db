"""What pandas keeps in a Parquet file's metadata, and not in its columns."""

from contextlib import suppress

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.parquet as pq

# NumPy's name for each frequency of periods, in pandas' present and older spellings.
_UNITS = {"A": "Y", "H": "h", "T": "m", "min": "m", "S": "s", "L": "ms", "U": "us", "N": "ns"}
_UNITS |= {unit: unit for unit in ("Y", "M", "D", "h", "s", "ms", "us", "ns")}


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


def period_frequency(field: pa.Field) -> str | None:
    """Such as 'M' or 'Q-DEC'. Arrow knows the type only once pandas has told it."""
    if getattr(field.type, "extension_name", "") == "pandas.period":
        return str(field.type.freq)
    marks = field.metadata or {}
    with suppress(ValueError, LookupError, TypeError):
        if marks[b"ARROW:extension:name"] == b"pandas.period" and field.type == pa.int64():
            return str(orjson.loads(marks[b"ARROW:extension:metadata"])["freq"])
    return None


def periods_as_text(array: pa.Array, frequency: str) -> pa.Array | None:
    """2024-02 or 2024Q1. None for the likes of weeks and business days."""
    array, unit = getattr(array, "storage", array), frequency.partition("-")[0].lstrip("0123456789")
    counts, null = array.fill_null(0).to_numpy(), array.is_null().to_numpy(zero_copy_only=False)
    if unit == "Q":
        texts = [f"{1970 + count // 4}Q{count % 4 + 1}" for count in counts.tolist()]
    elif unit in _UNITS:
        texts = np.datetime_as_string(counts.view(f"datetime64[{_UNITS[unit]}]")).tolist()
    else:
        return None
    return pa.array(texts, pa.string(), mask=null)
