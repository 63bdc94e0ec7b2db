from collections import Counter

import numpy as np
import pytest
import shapely
from awkward import SAMPLES, built, tiles
from coasts import coverage
from shapely import LineString, box

import dcelkit
from dcelkit.api.borders import borders
from dcelkit.support.errors import InputError


def rows(result):
    return list(zip(*result.attributes.values(), strict=True))


def totals(result, left="left_feature", right="right_feature"):
    found, columns = Counter(), result.attributes
    for a, b, length in zip(columns[left], columns[right], columns["length"], strict=True):
        found[a, b] += length
    return found


def test_two_squares():
    found = borders(built([box(1, 0, 2, 1), box(0, 0, 1, 1)], {"name": ["east", "west"]}))
    assert list(found.attributes) == [
        *("left_feature", "right_feature", "left_name", "right_name", "length")
    ]
    assert rows(found) == [
        (0, None, "east", None, 3),
        (0, 1, "east", "west", 1),
        (1, None, "west", None, 3),
    ]
    assert found.geometries[1].wkt == "LINESTRING (1 1, 1 0)"


def test_lines_are_whole_and_have_their_features_on_either_side(seeds):
    for rng in seeds(25):
        faces = coverage(rng)
        zone = rng.integers(0, 4, len(faces)).tolist()
        found = borders(built(faces, {"zone": zone}), by="zone")
        zones = {z: shapely.union_all(np.array(faces)[np.equal(zone, z)]) for z in set(zone)}
        outlines = shapely.union_all([each.boundary for each in zones.values()])
        whole = shapely.get_parts(shapely.line_merge(outlines))
        assert len(found) == len(whole)
        assert shapely.MultiLineString(list(found.geometries)).equals(outlines)
        for line, (first, _, left, right, length) in zip(
            found.geometries, rows(found), strict=True
        ):
            assert (first, length) == (zone.index(left), pytest.approx(line.length))
            a, b = np.array(line.coords[:2])
            for side, value in ((1e-7, left), (-1e-7, right)):
                beside = (a + b) / 2 + side * (b - a)[::-1] * (-1, 1)
                holders = [z for z, each in zones.items() if shapely.contains_xy(each, *beside)]
                assert holders == [value] * (value is not None)


def test_an_overlap_belongs_to_the_first_feature(seeds, said):
    for rng in seeds(20):
        shapes = [shape for shape in tiles(rng, 4) if shape.area]
        own = [
            shape - shapely.union_all([LineString(), *shapes[:i]]) for i, shape in enumerate(shapes)
        ]
        around = Counter()
        for (left, right), length in totals(borders(built(shapes))).items():
            around.update({left: length, right: length})
        assert [around[i] for i in range(len(own))] == pytest.approx(shapely.length(own))
    assert "counted as part of the feature that comes first in the file" in said()


def test_inner_and_outer_part_the_borders(seeds):
    for rng in seeds(5):
        map = built(coverage(rng))
        inner, outer = rows(borders(map, inner=True)), rows(borders(map, outer=True))
        assert inner == [row for row in rows(borders(map)) if row[1] is not None]
        assert outer == [row for row in rows(borders(map)) if row[1] is None]
        assert rows(borders(map, inner=True, outer=True)) == rows(borders(map))


def test_null_is_a_value_and_lines_part_nothing():
    shapes = [box(0, 0, 1, 1), box(1, 0, 2, 1), box(2, 0, 3, 1), LineString([(-1, 0.5), (4, 0.5)])]
    found = borders(built(shapes, {"kind": ["a", None, None, "b"]}), by="kind")
    assert rows(found) == [(0, None, "a", None, 3), (0, 1, "a", None, 1), (1, None, None, None, 5)]


def test_real_states_agree_with_geopandas():
    import geopandas

    found = borders(dcelkit.read(SAMPLES / "counties.shp"), by="state", inner=True)
    lengths = totals(found, "left_state", "right_state")
    assert len(lengths) == 107
    states = geopandas.read_file(SAMPLES / "states.geojson").set_index("state")
    for (a, b), length in list(lengths.items())[::5]:
        shared = states.geometry[a].boundary & states.geometry[b].boundary
        assert length == pytest.approx(states.crs.get_geod().geometry_length(shared), rel=1e-3)


@pytest.mark.parametrize("west", [-180, 0])
def test_the_seam_and_the_poles_are_no_borders(west):
    east = west + 360
    cap, fiji = box(west, -90, east, -80), box(east - 2, 0, east, 2) | box(west, 0, west + 2, 2)
    shapes = [
        cap,
        fiji,
        box(east - 1, 10, east, 14),
        box(west, 11, west + 1, 12),
        box(west, 12, west + 1, 16),
    ]
    map = built(shapes, {"zone": list("abccd")}, crs=4326)

    def on_seam(found):
        lines = zip(found.geometries, rows(found), strict=True)
        return {row[:2]: line.coords[:] for line, row in lines if line.bounds[0] == line.bounds[2]}

    found = borders(map)
    assert found.geometries[0].coords[:] == [(east, -80), (west, -80)]
    assert (
        sum(g.length for g, row in zip(found.geometries, rows(found), strict=True) if row[0] == 1)
        == 12
    )
    assert on_seam(found) == {
        (2, None): [(east, 10), (east, 11)],
        (2, 3): [(east, 11), (east, 12)],
        (2, 4): [(east, 12), (east, 14)],
        (4, None): [(west, 16), (west, 14)],
    }
    assert set(on_seam(borders(map, by="zone", inner=True))) == {(2, 4)}


def test_nothing_and_only_lines():
    assert len(borders(built([]))) == 0
    with pytest.raises(InputError, match="only lines"):
        borders(built([LineString([(0, 0), (1, 1)])]))


def test_the_command(command, maps):
    done = command("borders", "a.geojson", "--inner", "--fields", "name", "-f", "csv")
    assert done.stdout.split() == [
        "left_feature,right_feature,left_name,right_name,length",
        "0,1,west,east,4.0",
    ]
    assert not done.stderr
    done = command("borders", "a.geojson", "--by", "kind", "--outer", "-f", "csv")
    assert done.stdout.split()[1:] == ["0,,1,,24.0", "2,,,,12.0", "2,,,,4.0"]
    command("borders", "a.geojson", "--by", "kind", "--fields", "name", status=2)
