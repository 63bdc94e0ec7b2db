from itertools import combinations

import numpy as np
import pytest

from dcelkit.pictures.classes import classify, spelled
from dcelkit.pictures.palettes import distinct, unlike


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (1.74163e8, "174 million"),
        (-2.5e9, "-2.5 billion"),
        (999_999_999, "1 billion"),
        (585_501, "585,501"),
        (999_999, "1 million"),
        (1234.56, "1,235"),
        (100, "100"),
        (0.1 + 0.2, "0.3"),
        (0.00001234, "0.0000123"),
        (-0.0, "0"),
        (6.02e23, "6.02 \N{MULTIPLICATION SIGN} 10^23"),
    ],
)
def test_numbers_read_as_people_write_them(number, text):
    assert spelled(number) == text


@pytest.mark.parametrize(
    ("values", "breaks", "labels"),
    [
        ([1990, 1995, 2010, 2020], "quantile", ["1990 to 1995", "2010 to 2020"]),
        ([1.0001, 1.0002, 1.0003, 1.0004], "quantile", ["1.0001 to 1.0002", "1.0003 to 1.0004"]),
        ([5_000_001, 5_000_002], "natural", ["5,000,001", "5,000,002"]),
        ([1, 2, 3, 100], "natural", ["1 to 3", "100"]),
        ([0] * 9 + [1, 2], "quantile", ["0", "1 to 2"]),
        ([1, 2] + [7] * 9, "quantile", ["1 to 2", "7"]),
        ([3, 3], "equal", ["3"]),
        ([1990, 2005], "equal", ["1990 to under 1998", "1998 to 2005"]),
        ([0, 2_008_000], "equal", ["0 to under 1 million", "1 million to 2.01 million"]),
        (
            [0, 5],
            np.array([0, 1.2345, 10]),
            [None, "0 to under 1.2345", "1.2345 to under 10", None],
        ),
    ],
)
def test_labels(values, breaks, labels):
    assert classify(np.array(values), breaks, 2).labels == labels


def test_quantiles_are_even_and_natural_breaks_are_the_best_there_are(seeds):
    def variance(values, cuts):
        return sum(
            part.var() * len(part) for part in np.split(values, np.searchsorted(values, cuts))
        )

    for rng in seeds(10):
        values = np.sort(rng.lognormal(size=14))
        sizes = np.bincount(np.searchsorted(classify(values, "quantile", 4).cuts, values, "right"))
        assert sorted(sizes) == [3, 3, 4, 4]
        best = min(variance(values, cuts) for cuts in combinations(values[1:], 3))
        assert variance(values, classify(values, "natural", 4).cuts) == pytest.approx(best)


@pytest.mark.parametrize("count", [1, 18, 19, 41, 60, 61, 3000, 100_000])
def test_no_colour_comes_twice(count):
    assert len(np.unique((distinct(None, count) * 255).round(), axis=0)) == count


def test_equal_intervals_are_cut_at_the_numbers_that_the_legend_prints(seeds):
    tenths = np.arange(11) / 10
    assert classify(tenths, "equal", 10).cuts.tolist() == tenths[1:-1].tolist()
    for rng in seeds(20):
        values = rng.normal(rng.normal(0, 50), 10.0 ** rng.integers(-4, 4), 5)
        classes = classify(values, "equal", 7)
        ends = [
            text.replace(",", "").replace("under ", "").split(" to ") for text in classes.labels
        ]
        ends = np.array(ends, float)
        assert [low for low, _ in ends[1:]] == classes.cuts.tolist()
        assert ends[0][0] <= values.min() <= values.max() <= ends[-1][1]
        assert np.diff(ends).ravel() == pytest.approx(np.ptp(values) / 7, rel=0.02)


def test_no_value_looks_like_no_class():
    greys = np.linspace(0.1, 0.95, 9).repeat(3).reshape(-1, 3)
    assert unlike(np.empty((0, 3))).tolist() == [0.8] * 3
    assert np.abs(unlike(greys) - greys).max(axis=1).min() > 0.1
