from dataclasses import field, replace

import numpy as np
import pytest

from dcelkit.support.ragged import distinct
from dcelkit.support.record import record


@record
class Options:
    size: int
    name: str = field(default="", repr=False)


def test_a_record_spells_its_fields_since_receipts_are_made_of_that():
    assert repr(replace(Options(1, "a"), size=2)) == "Options(size=2)"


@pytest.mark.parametrize("values", [[], [3], [3, 1, 3, -2, 1]])
def test_distinct_is_unique(values):
    assert distinct(np.array(values, int)).tolist() == sorted(set(values))
