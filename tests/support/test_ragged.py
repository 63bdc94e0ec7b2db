import numpy as np
import pytest

from dcelkit.support.ragged import distinct


@pytest.mark.parametrize("values", [[], [3], [3, 1, 3, -2, 1]])
def test_distinct_is_unique(values):
    assert distinct(np.array(values, int)).tolist() == sorted(set(values))
