import numpy as np
import pytest

from dcelkit.features.table import Column
from dcelkit.operations.quantities import numbers
from dcelkit.support.errors import InputError


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["3400,5", "1.200", "1,200", " 7 "], [3400.5, 1200, 1.2, 7]),
        (["1,200", "2.5", "1.200"], [1200, 2.5, 1.2]),
        (["1,200", "1,200,000"], [1200, 1_200_000]),
        (["1\u202f200,5", "\u22123", "1'000", "1e3", ""], [1200.5, -3, 1000, 1000.0, None]),
        ([str(2**70), None], [2**70, None]),
        ([1.5, float("nan")], [1.5, None]),
        ([1, "2", float("nan")], [1, 2, None]),
    ],
)
def test_numbers_as_typed(cells, values, said):
    found = numbers(Column.of(cells), "n", "map")
    assert [(v, type(v)) for v in found] == [(v, type(v)) for v in values]
    assert not said()


def test_ways_to_say_that_there_is_no_value(said):
    cells = ["NaN", "n/a", "#N/A", "NULL", "-", "1.#QNAN", "", "4"]
    assert numbers(Column.of(cells), "n", "map") == [None] * 7 + [4]
    assert "took 6 cells such as 'NaN' for no value" in said()


@pytest.mark.parametrize(
    ("cell", "cause"), [("1,200", "decimals or thousands"), ("12 km", "has '12 km'"), ([1], "has")]
)
def test_refusals_name_the_feature_and_the_cause(cell, cause):
    with pytest.raises(InputError, match=f"feature 9.*{cause}"):
        numbers(Column.of(["5", cell]), "n", "map", np.array([3, 9]))
