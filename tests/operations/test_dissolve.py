"""The attributes of a dissolve."""

import pytest
from awkward import built, write_geojson
from shapely import box

import dcelkit


def row_of(**attributes):
    count = len(next(iter(attributes.values())))
    return built([box(x, 0, x + 1, 1) for x in range(count)], attributes)


def test_each_statistic_skips_nulls():
    made = row_of(k=["a", "a", "a", "b"], n=[None, 7, 2, None])
    result = dcelkit.dissolve(
        made, by="k", count=True, sum="n", mean="n", min="n", max="n", first="n"
    )
    assert result.attributes == {
        "k": ["a", "b"],
        "count": [3, 1],
        "n": [9, None],
        "n_mean": [4.5, None],
        "n_min": [2, None],
        "n_max": [7, None],
        "n_first": [7, None],
    }


def test_text_is_compared_as_numbers_only_if_it_all_is(said):
    made = row_of(code=["10", "", "09"], name=["b", "a", None], mixed=["10", "9", "x"])
    assert dcelkit.dissolve(made, min="code,name").attributes == {
        "code_min": ["09"],
        "name_min": ["a"],
    }
    assert said() == "the geometries: dissolved 3 features into 1"
    assert dcelkit.dissolve(made, min="mixed").attributes == {"mixed_min": ["10"]}
    assert "compared as text" in said()


def test_commas_part_fields_unless_one_has_that_name(command, tmp_path):
    squares = [box(x, 0, x + 1, 1) for x in range(3)]
    write_geojson(tmp_path / "m.geojson", squares, a=[1, 1, 1], b=[1, 2, 1], **{"b,a": [5, 5, 5]})

    def rows(*options):
        return command("dissolve", "m.geojson", "--count", "-f", "csv", *options).stdout.split()

    assert rows("--by", "a,b") == ["a,b,count", "1,1,2", "1,2,1"]
    assert rows("--by", "b,a", "--mean", "a", "--min", "b", "--max", "b", "--first", "b") == [
        '"b,a",count,a_mean,b_min,b_max,b_first',
        "5,3,1.0,1,2,1",
    ]


@pytest.mark.parametrize("extension", ["geojson", "shp"])
def test_a_sum_of_values_that_an_overlay_repeated_is_warned_of(said, extension):
    counties = built([box(0, 0, 2, 1), box(2, 0, 4, 1)], {"people": [10, 1]}, crs=3857)
    zones = built([box(0, 0, 1, 1), box(1, 0, 5, 1)], {"zone": ["a", "b"]}, crs=3857)
    dcelkit.write(dcelkit.overlay(counties, zones), f"pieces.{extension}")
    dcelkit.dissolve(f"pieces.{extension}", by="zone", sum="people")
    assert "come to 21 instead of 11" in said()


def test_sums_of_pieces_own_values_are_not(said):
    pieces = row_of(feature_id_1=[0, 0, 1], feature_id_2=[0, 1, 1], area=[1, 2, 3])
    uncut = row_of(feature_id_1=[0, 1, 2], feature_id_2=[0, 0, 0], homes=[1, 1, 1])
    dcelkit.dissolve(pieces, sum="area")
    dcelkit.dissolve(uncut, sum="homes")
    assert not said()


@pytest.mark.parametrize("cut", [1, 3])
def test_repeats_are_traced_through_two_overlays(said, cut):
    counties = built([box(0, 0, 2, 1), box(2, 0, 4, 1)], {"people": [10, 1]}, crs=3857)
    zones, wards = (built([box(0, 0, x, 1), box(x, 0, 5, 1)], {}, crs=3857) for x in (1, cut))
    dcelkit.dissolve(dcelkit.overlay(dcelkit.overlay(counties, zones), wards), sum="people")
    assert "instead of 11." in said()


def test_an_empty_selection_gives_an_empty_result():
    dcelkit.write(dcelkit.build([]), "none.geojson")
    empty = dcelkit.read("none.geojson", where="people > 1")
    result = dcelkit.dissolve(empty, by="zone", sum="people", max="people")
    assert result.attributes == {"zone": [], "people": [], "people_max": []}
    assert len(dcelkit.join(empty, {"zone": ["a"]}, on="zone")) == 0
