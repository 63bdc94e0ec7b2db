import pytest

from dcelkit.formats.delimited.maps import read_wkt_table

ROWS = "name;n;wkt\nTotal;1,5;POINT (0 0)\nb;2;POINT (1 1)\n"


@pytest.mark.parametrize("last", ["Total;3,5;", "Grand total:;9", ";3,5;SUM", ";3,5;", "Summe;;-"])
def test_a_row_of_totals_is_no_feature(last, said):
    table, wkt = read_wkt_table((ROWS + last).encode(), "map.csv", None)
    assert table.columns["name"].tolist() == ["Total", "b"] and len(wkt) == 2
    assert "left out 1 row of totals" in said()


@pytest.mark.parametrize("last", ["c;3,5;", ";4;", "Sumter;3,5;"])
def test_other_rows_without_geometry_are_features(last, said):
    assert read_wkt_table((ROWS + last).encode(), "map.csv", None)[1][2:] == [""]
    assert not said()
