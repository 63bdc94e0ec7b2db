import gzip
import tracemalloc

import pytest

from dcelkit.formats.common import archives
from dcelkit.support.errors import InputError


def test_gzip_is_counted_before_it_is_kept(monkeypatch):
    monkeypatch.setattr(archives, "_UNPACKED_ON_TRUST", 1000)
    monkeypatch.setattr(archives, "MOST_UNPACKED_BYTES", 2**26)
    content = bytes(range(256)) * 4096
    member = gzip.compress(content)
    assert archives.gunzip(member * 2, "a.gz") == content * 2
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="which is the limit"):
            archives.gunzip(member * 65, "a.gz")
        assert tracemalloc.get_traced_memory()[1] < 2**25
    finally:
        tracemalloc.stop()
