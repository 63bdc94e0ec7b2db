import json
from collections import Counter

import numpy as np
import pyproj
import pytest
import shapely
from awkward import NAMED, SAMPLES, built, near_degenerate_pair, scribbles, tiles
from coasts import coverage, wanders
from shapely import LineString, Point, Polygon, box

import dcelkit
from dcelkit.api.simplify import simplify
from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.geometry.shapes import LINE, Shapes
from dcelkit.maps.map import Map
from dcelkit.support.errors import InputError
from dcelkit.support.threads import set_thread_count


def layout(map):
    """Each pair of covers that meet along an edge, the number of regions of each, and of rings."""
    dcel = Map(map.valid_layer).dcel
    face, feature = dcel.covers(np.arange(dcel.face_count))
    cover = [(f == 0, *feature[face == f].tolist()) for f in range(dcel.face_count)]
    pairs = {frozenset((cover[a], cover[b])) for a, b in dcel.edge_faces().tolist()}
    rings = Counter(zip(cover, np.diff(dcel.face_cycle).tolist(), strict=True))
    return pairs, rings


def outlines(map):
    return [g if g is None or "Polygon" not in g.geom_type else g.boundary for g in map.geometries]


def assert_promises(before, after, tolerance=None):
    assert layout(after) == layout(before)
    assert all(g is None or g.is_valid or not g.length for g in after.geometries)
    for old, new in zip(outlines(before), outlines(after), strict=True):
        assert (old is None) == (new is None)
        if old is not None and tolerance is not None:
            assert shapely.hausdorff_distance(old, new, densify=0.25) <= tolerance * (1 + 1e-9)


def vertices(map):
    return Map(map.valid_layer).dcel.vertex_count


def random_setting(rng, scale=1.0):
    if rng.random() < 0.5:
        return {"keep": rng.choice([0, 5, 20, 60])}
    return {"tolerance": scale * 10 ** rng.uniform(-1.5, 1.5)}


def test_coverages_with_islands_close_to_borders(seeds):
    shrunk = []
    for rng in seeds(60):
        before, setting = built(coverage(rng)), random_setting(rng)
        after = simplify(before, **setting)
        assert_promises(before, after, setting.get("tolerance"))
        assert shapely.coverage_is_valid(after.geometries)
        shrunk.append(vertices(after) / vertices(before))
    assert np.median(shrunk) < 0.6


def test_dirty_maps_and_lines_that_cross(seeds):
    for rng in seeds(250):
        make = [lambda rng: scribbles(rng, 12), tiles, wanders][rng.integers(3)]
        before, setting = built(make(rng)), random_setting(rng)
        if make is wanders:  # elsewhere, lines pass through crossings, which rounding tells apart
            assert_promises(before, simplify(before, **setting), setting.get("tolerance"))
            continue
        polygons = built([g for g in before.geometries if g is not None and g.area])
        assert_promises(polygons, simplify(polygons, **setting), setting.get("tolerance"))


def test_borders_that_all_but_coincide(seeds):
    for rng in seeds(100):
        first, second = near_degenerate_pair(rng)
        before = built([Polygon(ring) for ring in first + second])
        assert layout(simplify(before, keep=0)) == layout(before)


@pytest.mark.parametrize("name", NAMED)
def test_no_tolerance_moves_nothing(name):
    wkts, areas = NAMED[name]
    before = built(wkts)
    after = simplify(before, tolerance=0)
    assert [g.area if g else 0 for g in after.geometries] == pytest.approx(areas)
    for old, new in zip(before.geometries, after.geometries, strict=True):
        assert old is new is None or shapely.equals(old, new)


def test_a_line_keeps_its_ends_direction_and_turns():
    lines = [
        "LINESTRING (9 0, 6 0.1, 3 0, 0 0)",
        "LINESTRING (0 5, 4 5, 8 5, 8 5, 2 5)",
        "LINESTRING (-3 5, 0 5, 4 5, 8 5, 11 5)",
        "LINESTRING (22 1, 21 2, 20 1, 20.5 0.5, 21 0, 22 1)",
    ]
    assert [g.wkt for g in simplify(built(lines), tolerance=0.5).geometries] == [
        "LINESTRING (9 0, 0 0)",
        "LINESTRING (0 5, 2 5, 8 5, 2 5)",
        "LINESTRING (-3 5, 0 5, 2 5, 8 5, 11 5)",
        "LINESTRING (22 1, 21 2, 20 1, 21 0, 22 1)",
    ]


def test_a_line_alone_is_that_of_douglas_and_peucker(seeds):
    for rng in seeds(20):
        line = LineString(np.column_stack([np.arange(200), rng.normal(size=200).cumsum()]))
        (found,) = simplify(built([line]), tolerance=2).geometries
        assert found == line.simplify(2, preserve_topology=False)


def test_keeping_a_share_is_as_close_as_always_taking_out_the_least_triangle(seeds):
    def by_the_paper(xy, count):
        while len(xy) > count:
            (ax, ay), (bx, by) = (xy[:-2] - xy[1:-1]).T, (xy[2:] - xy[1:-1]).T
            cosine = (ax * bx + ay * by) / np.hypot(ax, ay) / np.hypot(bx, by)
            xy = np.delete(xy, np.argmin(abs(ax * by - ay * bx) * (1 - 0.7 * cosine)) + 1, axis=0)
        return xy

    x = np.arange(1002.0)
    curves = [rng.normal(size=len(x)).cumsum() for rng in seeds(4)]
    for y in [*curves, x**2 / 999, (999 - x) ** 3 / 1e6, 50 * np.sin(x / 40)]:
        xy = np.column_stack([x, y])
        ours = simplify(built([LineString(xy)]), keep=10).features.geometry.xy
        errors = [abs(np.interp(x, *kept.T) - y).sum() for kept in (ours, by_the_paper(xy, 102))]
        assert len(ours) == 102
        assert errors[0] < 1.15 * errors[1]


def test_a_zigzag_is_no_deeper_than_the_stack():
    xy = np.column_stack([np.arange(300_000), np.arange(300_000) % 2]).astype(float)
    zigzag = Map(Layer(Shapes.uniform(xy[None], LINE), Table({}, 1)))
    assert len(simplify(zigzag, tolerance=0.1).features.geometry.xy) == 300_000


def test_points_stay_on_their_side(tmp_path):
    shapes = [Polygon([(0, 0), (10, 0), (10, 9), (5, 10), (0, 9)]), Point(5, 9.5), Point(5, -1)]
    features = [{"type": "Feature", "geometry": g.__geo_interface__} for g in shapes]
    (tmp_path / "m.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    found = simplify(dcelkit.read("m.json", crs=3857), tolerance=2).geometries
    assert all(shapely.equals(found, shapes))
    assert simplify(built(shapes[:1]), tolerance=2).geometries[0].equals(box(0, 0, 10, 9))


@pytest.mark.parametrize("latitude", [0, 45, -70, 85])
def test_the_tolerance_is_in_metres_on_the_globe(latitude):
    geod = pyproj.Geod(ellps="WGS84")
    for along, across in ((0, 90), (90, 0)):
        middle = geod.fwd(10, latitude, along, 500)[:2]
        end = (2 * middle[0] - 10, 2 * middle[1] - latitude)
        line = built(
            [LineString([(10, latitude), geod.fwd(*middle, across, 100)[:2], end])], crs=4326
        )
        assert [vertices(simplify(line, tolerance=metres)) for metres in (99.9, 102)] == [3, 2]


@pytest.mark.parametrize(("west", "east"), [(-180, 180), (0, 360)])
def test_features_that_meet_along_the_seam_stay_matched(west, east):
    def half(seam, way):
        return Polygon(
            [(seam + way * x, y) for x, y in [(0, 0), (1, -5), (9, -5), (9, 9), (1, 9), (0, 1)]]
        )

    bay = [(0, 20), (0.01, 21), (0, 22), (5, 21)]
    before = [half(west, 1), half(east, -1), Polygon([(west + x, y) for x, y in bay])]
    after = simplify(built(before, crs=4326), keep=0).geometries
    for old, new, seam in zip(before, after, (west, east, west), strict=True):
        meridian = LineString([(seam, -90), (seam, 90)])
        assert (new & meridian).equals(old & meridian)


def test_metres_need_longitudes_and_latitudes():
    mislabelled = built([Point(5e5, 5e6).buffer(100)], crs=4326)
    assert vertices(simplify(mislabelled, keep=0)) == 3
    with pytest.raises(InputError, match="Give the right CRS"):
        simplify(mislabelled, tolerance=1)


def test_a_pile_of_features_that_gains_vertices_gets_a_warning(said):
    simplify(built([box(i, -i, i + 9, 9 - i) for i in range(9)]), keep=10)
    assert "the result has more vertices" in said()


def test_the_share_kept_and_the_note_when_it_is_too_small(said):
    disc = built([Point(0, 0).buffer(1, quad_segs=250)])
    assert vertices(simplify(disc, keep=10)) == 101
    assert vertices(simplify(disc, keep=100)) == 1000
    assert not said()
    assert vertices(simplify(disc, keep=0)) == 3
    assert "kept 0.2% of the vertices, not 0%" in said()


@pytest.mark.parametrize("setting", [{"keep": 10}, {"tolerance": 20_000}])
def test_real_counties_have_no_new_fault_with_any_number_of_threads(setting):
    def faults(counties):
        found = dcelkit.check(counties).attributes
        return Counter(zip(found["kind"], map(tuple, found["features"]), strict=True))

    before = Map(dcelkit.read(SAMPLES / "counties.shp").valid_layer)
    results = []
    for threads in (1, 3):
        set_thread_count(threads)
        results.append(simplify(before, **setting))
    set_thread_count(None)
    assert faults(results[0]) == faults(before)
    assert results[0].attributes == before.attributes
    assert vertices(results[0]) < 0.4 * vertices(before)
    assert np.array_equal(*(each.features.geometry.xy for each in results))


def test_real_states_move_no_further_than_the_tolerance():
    before = dcelkit.read(SAMPLES / "states.geojson")
    after = simplify(before, tolerance=10_000)
    distances = []
    for old, new in zip(before.geometries[::4], after.geometries[::4], strict=True):
        local = pyproj.Proj(proj="aeqd", lon_0=old.centroid.x, lat_0=old.centroid.y)
        moved = shapely.transform(
            shapely.segmentize([old.boundary, new.boundary], 0.05), local, interleaved=False
        )
        distances.append(shapely.hausdorff_distance(*moved))
    assert 9_000 < max(distances) < 10_020  # the projection stretches a little


def test_a_map_is_simplified_in_the_crs_that_it_is_written_in(command):
    command("simplify", SAMPLES / "states.geojson", "--keep", 10, "--to-crs", 5070, "-o", "s.gpkg")
    assert vertices(dcelkit.read("s.gpkg")) < 0.25 * vertices(
        dcelkit.read(SAMPLES / "states.geojson")
    )
    in_feet = built([LineString([(1e6, 2e5), (1.001e6, 2.001e5), (1.002e6, 2e5)])], crs=2263)
    for crs in (4326, 32618):
        found = [simplify(in_feet, tolerance=feet, to_crs=crs) for feet in (98, 102)]
        assert [vertices(each) for each in found] == [3, 2]


def test_the_command(command, maps):
    done = command(
        "simplify", "a.geojson", "--keep", "100%", "--fields", "name", "--area", "-f", "csv"
    )
    assert done.stdout.split() == ["name,area", "west,16.0", "east,16.0", "'=frame,8.0"]
    assert "either" in command("simplify", "a.geojson", status=2).stderr
    assert (
        "either" in command("simplify", "a.geojson", "--keep", 1, "--tolerance", 1, status=2).stderr
    )


@pytest.mark.parametrize(
    "setting",
    [{}, {"keep": 101}, {"keep": float("nan")}, {"tolerance": -1}, {"keep": 1, "tolerance": 1}],
)
def test_bad_settings_are_refused(setting):
    with pytest.raises(InputError):
        simplify(built([box(0, 0, 1, 1)]), **setting)


def test_an_island_that_is_rounded_away_is_noted(said):
    islands = shapely.MultiPolygon([shapely.box(0, 0, 5, 5), shapely.box(7, 7, 7.1, 7.1)])
    dcelkit.simplify(dcelkit.build([islands], precision=0), keep=50)
    assert "leaving 1 of 2" in said()
