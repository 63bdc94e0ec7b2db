"""overlay --report lines."""

import numpy as np
import pytest
import shapely
from awkward import built, scribbles, write_geojson
from shapely import box

import dcelkit


def cut(lines, *others, **options):
    result = dcelkit.overlay(built(lines), *map(built, others), report="lines", **options)
    return dict(
        zip(
            zip(*result.attributes.values(), strict=True),
            shapely.to_wkt(result.geometries),
            strict=True,
        )
    )


def test_pieces_keep_their_order_and_direction_and_gain_no_vertex_from_other_lines():
    lines = ["LINESTRING (5 1, 1 1, 1 3, 5 3)", "LINESTRING (3 4, 3 2)"]
    assert cut(lines, [box(0, 0, 2, 4), box(2, 0, 4, 4)]) == {
        (0, 0): "LINESTRING (2 1, 1 1, 1 3, 2 3)",
        (0, 1): "MULTILINESTRING ((4 1, 2 1), (2 3, 4 3))",
        (0, None): "MULTILINESTRING ((5 1, 4 1), (4 3, 5 3))",
        (1, 1): "LINESTRING (3 4, 3 2)",
    }


@pytest.mark.parametrize("line", ["LINESTRING (2 0, 2 2, 4 2)", "LINESTRING (4 2, 2 2, 2 0)"])
def test_a_line_along_a_border_counts_once_for_the_lowest_feature(line):
    assert cut([line], [box(2, 0, 4, 2), box(0, 0, 2, 2)]) == {(0, 0): line}
    assert list(cut([line], [box(0, 0, 2, 2), box(2, 0, 4, 2)])) == [(0, 0), (0, 1)]
    assert cut([line], [box(2, 0, 4, 2)], how="difference") == {}


def test_lengths_agree_with_geos(seeds):
    for rng in seeds(25):
        lines = shapely.linestrings(rng.uniform(-1, 9, (4, 5, 2)))
        areas = built(scribbles(rng, 9, lines=False))
        result = dcelkit.overlay(built(lines), areas, report="lines", how="intersection")
        found = np.zeros((len(lines), len(areas)))
        found[tuple(result.attributes.values())] = shapely.length(result.geometries)
        expected = shapely.length(shapely.intersection(lines[:, None], areas.geometries))
        assert found == pytest.approx(np.nan_to_num(expected))


@pytest.mark.parametrize("precision", [None, 0])
def test_a_line_within_one_feature_stays_one_line_however_it_runs(seeds, precision):
    for rng in seeds(40):
        lines = shapely.linestrings(rng.integers(0, 6, (5, 6, 2)))
        found = cut(lines, [box(-1, -1, 9, 9)], precision=precision)
        assert (
            list(found.values()) == shapely.to_wkt(shapely.remove_repeated_points(lines)).tolist()
        )


def test_nothing_in_common_gives_no_rows():
    assert cut(["LINESTRING (5 5, 6 6)"], [box(0, 0, 1, 1)], how="intersection") == {}
    assert cut([], [box(0, 0, 1, 1)]) == {}
    assert list(cut(["LINESTRING (5 5, 6 6)"], [])) == [(0, None)]


def test_the_command_reports_lines_or_points_to_them(command, tmp_path):
    write_geojson(tmp_path / "r.geojson", [shapely.LineString([(-1, 1), (9, 1)])], road=["A1"])
    write_geojson(tmp_path / "d.geojson", [box(0, 0, 4, 4)], district=["west"])
    options = ["--how", "intersection", "--length", "-f", "csv"]
    done = command("overlay", "r.geojson", "d.geojson", "--report", "lines", *options)
    assert done.stdout.split() == [
        "feature_id_1,feature_id_2,road,district,length",
        "0,0,A1,west,4.0",
    ]
    assert "--report lines" in command("overlay", "r.geojson", "d.geojson", *options).stderr
    refused = command("overlay", "d.geojson", "r.geojson", "--report", "lines", status=1)
    assert "d.geojson: it has no lines" in refused.stderr
