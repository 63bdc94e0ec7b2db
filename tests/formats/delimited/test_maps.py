import pytest

from dcelkit.formats.delimited.maps import read_wkt_table

ROWS = "name;n;wkt\nTotal;1,5;POINT (0 0)\nb;2;POINT (1 1)\n"


@pytest.mark.parametrize(
    "last",
    ["Total;3,5;", "Grand total:;9", ";3,5;SUM", ";3,5;", "Summe;;-", "All;3,5;", "합계;3,5;"],
)
def test_a_row_of_totals_is_no_feature(last, said):
    table, wkt = read_wkt_table((ROWS + last).encode(), "map.csv", None)
    assert table.columns["name"].tolist() == ["Total", "b"] and len(wkt) == 2
    assert "left out 1 row of totals" in said()


@pytest.mark.parametrize("last", ["c;4;", "c;;", ";4;", "Alle;4;"])
def test_other_rows_without_geometry_are_features(last, said):
    assert read_wkt_table((ROWS + last).encode(), "map.csv", None)[1][2:] == [""]
    assert not said()


@pytest.mark.parametrize(
    ("numbers", "rows", "words"),
    [
        ([10, 30, 5, 45], 3, "left out 1 row"),
        ([10, 30, 40], 3, "kept the last row, 'Sumter'"),
        ([1, 1, 1, 3], 4, "kept the last row"),
        ([0, 7, 7], 3, None),
    ],
)
def test_a_sum_under_any_other_name(numbers, rows, words, said):
    above = "".join(f"a,{n},POINT (0 0)\n" for n in numbers[:-1])
    text = f"name,n,wkt\n{above}Sumter,{numbers[-1]},\n"
    assert len(read_wkt_table(text.encode(), "map.csv", None)[1]) == rows
    assert words in said() if words else not said()
