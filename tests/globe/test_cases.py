"""Long edges, seams, poles and periodic longitude, one case at a time."""

import json

import numpy as np
import pyproj
import pytest
import shapely
from awkward import SAMPLES, write_geojson
from globe.ground import GEOD, made, to_crs
from shapely import LineString, MultiPolygon, Point, Polygon, box

import dcelkit
from dcelkit.features.crs import parse_crs
from dcelkit.features.measure import areas
from dcelkit.globe.periodic import outline_lengths
from dcelkit.operations.reproject import reproject, reproject_batches

WORLD = box(-180, -90, 180, 90)
FIJI = MultiPolygon([box(178, -18, 180, -16), box(-180, -17.5, -179, -15)])


def one(map):
    (shape,) = map.geometries
    assert shape.is_valid
    return shape


def boxes(shape):
    return sorted(tuple(np.round(part.bounds, 4).tolist()) for part in shapely.get_parts(shape))


@pytest.mark.parametrize("metres", [0.1, 1, 50])
@pytest.mark.parametrize(
    ("line", "source", "target"),
    [
        ([(-123, 49), (-95, 49)], 4326, 5070),
        ([(-40, -40), (40, 40)], 4326, 3857),  # an S, whose middle is on its chord
        ([(10, 70), (40, 84)], 4326, 6933),  # where the target shrinks the ground
        ([(0, 0), (6e5, 9e5)], 2263, 4326),
    ],
)
def test_a_moved_edge_keeps_to_its_course(line, source, target, metres):
    moved = one(to_crs(made(source, LineString(line)), target, metres))
    along = shapely.get_coordinates(shapely.segmentize(moved, moved.length / 3000))
    back = np.transpose(
        pyproj.Transformer.from_crs(target, source, always_xy=True).transform(*along.T)
    )
    nearest = shapely.get_coordinates(
        shapely.shortest_line(LineString(line), shapely.points(back))
    )[::2]
    to_degrees = pyproj.Transformer.from_crs(source, 4326, always_xy=True).transform
    worst = GEOD.inv(*to_degrees(*back.T), *to_degrees(*nearest.T))[2].max()
    assert metres / 20 < worst < metres * (2.5 if target == 6933 else 1.1)


def test_short_edges_and_densify_0_get_no_vertices():
    assert len(one(to_crs(made(4326, box(-100, 40, -99.99, 40.01)), 5070)).exterior.coords) == 5
    assert len(one(to_crs(made(4326, box(-120, 30, -80, 40)), 5070, 0)).exterior.coords) == 5
    with pytest.raises(dcelkit.DcelkitError, match="densify"):
        to_crs(made(4326, WORLD), 3857, -1)


@pytest.mark.parametrize("size", [40, 0.001])
@pytest.mark.parametrize("valid", [True, False])
def test_a_vertex_on_one_side_of_a_border_opens_no_gap(size, valid):
    tee = [box(0, -1, 1, 0), box(0, 0, 0.3, 1), box(0.3, 0, 1, 1)]
    tee = shapely.transform(tee, lambda xy: xy * (size, size / 4) + (-120, 40))
    source = made(4326, *tee)
    moved = to_crs(source, 5070) if valid else dcelkit.overlay(made(5070, box(0, 0, 1, 1)), source)
    assert len(dcelkit.check(moved)) == 0


def test_vertices_that_differ_by_rounding_become_one(seeds, said):
    for rng in seeds(5):
        border = np.column_stack([rng.uniform(9, 11, 20), np.linspace(40, 50, 20)])
        copy = border + np.spacing(border) * rng.integers(-3, 4, border.shape)
        source = made(4326, Polygon([(0, 45), *border]), Polygon([(20, 45), *copy]))
        dcelkit.write(dcelkit.convert(source), "moved.geojson", to_crs=3035)
        assert len(dcelkit.check(source)) > 0 and len(dcelkit.check("moved.geojson")) == 0
    dcelkit.write(dcelkit.traverse(source), "faces.geojson", to_crs=3035)
    assert "lost their shape" in said()


def test_a_narrow_gap_between_long_edges_stays_open():
    north = Polygon([(-110, 40.000001), (-97.3, 40.000001), (-90, 40.000001), (-90, 41)])
    a, b = to_crs(made(4326, box(-120, 30, -80, 40), north), 5070).geometries
    assert 0.01 < a.distance(b) < 0.12


def test_cleaned_counties_stay_clean(command):
    command(
        "clean", SAMPLES / "counties.shp", "--fill-gaps", "1e30", "--to-crs", 5070, "-o", "c.gpkg"
    )
    command("check", "c.gpkg")


def test_a_tile_is_cut_at_180_and_joined_again():
    tile = box(190e3, 2890e3, 300e3, 3000e3)
    cut = to_crs(made(32601, tile), 4326)
    west, east = boxes(one(cut))
    assert (west[0], east[2]) == (-180, 180) and west[2] < -178 and east[0] > 179
    back = one(to_crs(cut, 32601))
    assert back.geom_type == "Polygon" and back.hausdorff_distance(tile) < 2


@pytest.mark.parametrize("source", [4326, 3857, 8857, 4267])
@pytest.mark.parametrize("target", [3832, 3460, 3031])
def test_fiji_has_no_slit(source, target):
    fiji = made(source, FIJI) if source == 4267 else to_crs(made(4326, FIJI), source)
    joined = one(to_crs(fiji, target))
    assert joined.geom_type == "Polygon" and not joined.interiors


def test_a_terrain_is_cut_only_at_a_seam(tmp_path):
    (tmp_path / "tin.csv").write_text('wkt\n"POLYGON Z ((7e5 0 1, 9e5 0 2, 9e5 1e5 3, 7e5 0 1))"\n')
    tin = dcelkit.read("tin.csv", crs=32660)
    cut, whole = (reproject(tin.features, parse_crs(crs)) for crs in (4326, 3832))
    assert cut.heights is None and len(cut.shapes.path_kind) == 2
    assert whole.heights.tolist() == [[1, 2, 3]] and len(whole.shapes.xy) == 4
    assert not len(dcelkit.overlay(made(4326, box(10, 0, 20, 1)), tin, how="intersection"))
    west = dcelkit.read("tin.csv", crs=32601)
    assert len(dcelkit.overlay(made(4326, box(170, 0, 195, 1)), west, how="intersection")) == 1


@pytest.mark.parametrize("meridian", [150, 180, -180])
@pytest.mark.parametrize("datum", ["+datum=WGS84", "+ellps=intl +towgs84=-87,-98,-121"])
def test_another_prime_meridian_moves_the_seam(meridian, datum):
    crs, seam = f"+proj=longlat +pm={meridian} {datum}", meridian % 360 - 180
    source = made(4326, box(seam - 1, 10, seam + 1, 11), box(80, 0, 100, 1), FIJI)
    moved = to_crs(source, crs)
    assert len(boxes(moved.geometries[0])) == 2
    for each in (moved, to_crs(moved, 4326)):
        assert shapely.area(each.geometries) == pytest.approx([2, 20, 6.5], 1e-3)


def test_rings_around_a_pole():
    square = box(-1e6, -1e6, 1e6, 1e6)
    cap = one(to_crs(made(3031, square), 4326))
    assert cap.bounds[:3] == (-180, -90, 180) and cap.geom_type == "Polygon"
    band = one(to_crs(made(3413, square - box(-1e5, -2e5, 3e5, 1e5)), 4326))
    assert band.bounds[3] < 89.2 and band.geom_type == "Polygon" and not band.interiors
    quarter = one(to_crs(made(3031, box(0, 0, 1e6, 1e6)), 4326))
    assert quarter.bounds[:3] == pytest.approx((0, -90, 90))
    disc = one(to_crs(made(4326, box(-180, -90, 180, -70)), 3031))
    assert disc.geom_type == "Polygon" and not disc.interiors and disc.contains(Point(0, 0))


def test_a_ring_around_both_poles():
    crs = "+proj=aeqd +lat_0=10 +lon_0=20 +datum=WGS84"
    all_but_antipode = one(to_crs(made(crs, Point(0, 0).buffer(19e6)), 4326, 100))
    assert all_but_antipode.bounds == WORLD.bounds
    assert Polygon(all_but_antipode.interiors[0]).contains(Point(-160, -10))


def test_lines_are_cut_and_points_are_not():
    line, point = to_crs(
        made(3832, LineString([(3e6, 0), (4e6, 0)]), Point(4e6, 0)), 4326
    ).geometries
    assert boxes(line) == [(-180, 0, -174.0674, 0), (176.9495, 0, 180, 0)]
    assert boxes(point) == [(-174.0674, 0, -174.0674, 0)]


@pytest.mark.parametrize("shape", [box(170, 60, 180.000002, 70), Point(180.000002, 0)])
def test_a_longitude_just_past_180_stays(shape):
    moved = one(to_crs(made(4326, shape), 3857))
    assert moved.bounds[0] > 18e6 and moved.bounds[2] == pytest.approx(20037508.34, abs=0.5)


def test_a_web_map_that_goes_on_past_180(said):
    beyond = made(3857, box(19e6, 0, 21e6, 1e6))
    assert len(boxes(one(to_crs(beyond, 4326)))) == 2 and not said()
    dcelkit.overlay(beyond, made(4326, WORLD), how="intersection")
    assert "beyond the edge of the world" in said()


def test_a_tile_that_reaches_off_the_globe_is_cut_at_its_rim(said):
    tile = made("+proj=sinu +R=6371007.181", box(-10007554, 6671703, -8895604, 7783653))
    ((west, south, east, north),) = boxes(one(to_crs(tile, 4326)))
    assert (round(west, 3), round(south), round(east), round(north)) == (-180, 60, -160, 64)
    assert "off the globe" in said()


def test_a_grid_whose_cells_are_centred_on_the_poles():
    grid = made(4326, box(-1.25, -91.25, 178.75, 91.25), box(178.75, -91.25, 358.75, 91.25))
    assert dcelkit.locate(grid, [(-100, 40)]).feature_id.tolist() == [1]
    assert shapely.area(to_crs(grid, 8857, 100).geometries).sum() == pytest.approx(5.1006e14, 1e-4)


@pytest.mark.parametrize("crs", [4326, 32601])
def test_a_first_map_that_goes_more_than_once_round(crs):
    wide = made(4326, box(170, 60, 190, 70), box(-179, 15, -155, 25))
    site = to_crs(made(4326, box(-176, 64, -174, 66)), crs)
    assert boxes(one(dcelkit.overlay(wide, site, how="intersection"))) == [(-176, 64, -174, 66)]
    assert boxes(one(dcelkit.clip(wide, site))) == [(-176, 64, -174, 66)]
    assert dcelkit.crosswalk(wide, site).attributes["share_2"] == pytest.approx([1], 1e-4)


def test_a_site_is_apportioned_to_the_world():
    site = dcelkit.build([box(380e3, 5810e3, 400e3, 5830e3)], {"n": [7]}, crs=32633)
    found = dcelkit.apportion(site, made(4326, box(100, -5, 110, 5), box(0, 40, 20, 60)), sum="n")
    assert found.attributes["n"] == [None, pytest.approx(7)]


def test_the_seam_is_no_part_of_a_perimeter():
    joined = made(4326, shapely.union(box(178, -18, 180, -16), box(180, -17.5, 181, -15)))
    cut, whole = (outline_lengths(m.layer.geometry, m.crs) for m in (made(4326, FIJI), joined))
    assert cut == pytest.approx(whole)


def test_mercator_is_cut_at_its_limit(said):
    square = one(to_crs(made(4326, WORLD), 3857))
    assert np.abs(square.bounds) == pytest.approx([20037508.3428] * 4)
    assert said().count("no place for the pole") == 1


@pytest.mark.parametrize(
    ("shape", "crs"),
    [
        (WORLD, 32633),
        (box(100, -5, 110, 5), 32633),
        (box(-175, -55, -165, -45), 3035),  # the far side of the globe from its middle
        (WORLD, 3035),
        (box(60, 0, 120, 10), "+proj=ortho +datum=WGS84"),
    ],
)
def test_what_has_no_place_is_refused_by_name(shape, crs):
    with pytest.raises(dcelkit.DcelkitError, match=r"feature 1 cannot be .* such as EPSG:4326"):
        to_crs(made(4326, box(10, 50, 11, 51), shape), crs)


def test_far_features_are_cut_away_unless_they_must_be_kept():
    site, world = (
        made(32633, box(380e3, 5810e3, 400e3, 5830e3)),
        made(4326, box(100, -5, 110, 5), WORLD),
    )
    assert one(dcelkit.overlay(site, world, how="identity")).equals(one(site))
    with pytest.raises(dcelkit.DcelkitError, match=r"feature 0 .* name this map first"):
        dcelkit.overlay(site, world)
    assert len(dcelkit.overlay(world, site)) == 3


def test_a_far_point_does_not_land_on_the_map():
    move = pyproj.Transformer.from_crs(4326, 5880, always_xy=True)
    lonlat = np.mgrid[-175:180:10, -85:90:10].reshape(2, -1).T.astype(float)
    xy = np.transpose(move.transform(*lonlat.T))
    is_lost = ~(GEOD.inv(*lonlat.T, *move.transform(*xy.T, direction="INVERSE"))[2] < 1000)
    found = dcelkit.locate(made(5880, box(-1e9, -1e9, 1e9, 1e9)), lonlat, crs=4326)
    assert is_lost.any() and ((found.feature_id < 0) == is_lost).all()


@pytest.mark.parametrize("crs", [4326, 3857, 32701])
@pytest.mark.parametrize("count", [1, 3000])
def test_a_far_point_does_not_fold_in_from_any_crs(crs, count):
    swiss = made(2056, box(2480e3, 1070e3, 2840e3, 1300e3))
    far = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(-175.5, -48.2)
    assert (dcelkit.locate(swiss, [far] * count, crs=crs).feature_id == -1).all()


def test_a_point_beyond_the_rim_of_a_web_map_keeps_its_place():
    zone = made(32601, box(0, 0, 1e6, 1e6))
    assert dcelkit.locate(zone, [(20.3e6, 5e5)], crs=3857).feature_id.tolist() == [0]


def test_points_and_maps_meet_however_they_count_longitude():
    east, west = made(4326, box(170, 0, 195, 10)), made(4326, box(-175, 5, -160, 15))
    assert dcelkit.locate(east, [(-170, 5), (190, 5), (550, 5)]).feature_id.tolist() == [0, 0, -1]
    assert dcelkit.locate(west, [(190, 7)]).feature_id.tolist() == [0]
    assert boxes(one(dcelkit.overlay(east, west, how="intersection"))) == [(185, 5, 195, 10)]
    assert boxes(one(dcelkit.overlay(west, east, how="intersection"))) == [(-175, 5, -165, 10)]
    assert dcelkit.locate(east, [(-185, 5)]).feature_id.tolist() == [-1]
    twice = made(4326, box(170, 60, 190, 70), box(-180, -20, -170, -10))
    found = dcelkit.locate(twice, [(-175, 65), (185, -15), (180, -15)])
    assert found.feature_id.tolist() == [0, 1, 1]


def halves(**columns):
    shapes = [
        box(170, 20, 180, 30),
        box(-180, 25, -170, 35),
        box(0, 20, 30, 30),
        box(-180, 5, -9, 20),
    ]
    return dcelkit.build(shapes, columns or None, crs=4326)


@pytest.mark.parametrize("window", [(175, 22, -175, 28), (175, 22, 185, 28), (-185, 22, -175, 28)])
def test_a_window_across_180(window):
    found = dcelkit.traverse(halves(), window=window, clip=True)
    assert sorted((face.feature_id, face.geometry.area) for face in found) == [(0, 30), (1, 15)]
    (whole,) = dcelkit.traverse(made(4326, WORLD), window=window, clip=True)
    assert boxes(whole.geometry) == [(-180, 22, -175, 28), (175, 22, 180, 28)]


def test_a_window_is_inside_out_on_a_projected_map():
    with pytest.raises(dcelkit.DcelkitError, match="inside out"):
        dcelkit.traverse(made(3857, box(0, 0, 1e6, 1e6)), window=(9, 0, 1, 1))


def test_neighbours_and_regions_across_180(said):
    pairs = dcelkit.neighbors(halves()).attributes
    assert (pairs["feature_id"], pairs["neighbor_id"]) == ([0, 1], [1, 0])
    assert pairs["length"] == pytest.approx([GEOD.line_length([0, 0], [25, 30])] * 2)
    assert dcelkit.neighbors(halves(), corners=True).attributes["neighbor_id"] == [1, 3, 0, 0]
    assert len(dcelkit.neighbors(made(4326, FIJI))) == 0
    world = halves(kind=[1, 1, 1, 1])
    region = dcelkit.traverse(world, same="kind", start=(185, 30), across_180=True)
    assert [face.feature_id for face in region] == [1, 0]
    assert "beyond 180" not in said()
    region = dcelkit.traverse(world, same="kind", start=(185, 30))
    assert [face.feature_id for face in region] == [1]
    assert "the region goes on beyond 180" in said()


JUMP = Polygon([(179, 0), (-179, 0), (-179, 2), (179, 2)])


@pytest.mark.parametrize(
    ("shape", "jumps"),
    [
        (JUMP, True),
        (Polygon([(179, 0), (180, 0), (-180, 0), (-179, 1), (-180, 2), (180, 2)]), True),
        (LineString([(179, 0), (-179, 1)]), True),
        (WORLD, False),
        (box(-180, -60, 180, 60), False),
        (LineString([(-180, 0), (180, 0)]), False),
        (Polygon([(-180, -90), (180, -90), (180, -70), (0, -65), (-180, -70)]), False),
    ],
)
def test_a_jump_is_named(said, shape, jumps):
    made(4326, box(0, 0, 1, 1), shape)
    assert bool(said()) == jumps
    assert not jumps or ("feature 1 " in said() and "--wrap" in said())


def test_wrap_takes_the_short_way(command, tmp_path):
    north = Polygon([(-120, 80), (0, 80), (120, 80)])
    holed = Polygon(box(-170, -30, 170, -10).exterior, [box(-175, -25, 175, -15).exterior])
    write_geojson(tmp_path / "j.geojson", [JUMP, north, box(-180, -90, 180, -60), holed])
    done = command("clean", "j.geojson", "--crs", 4326, "--wrap")
    shapes = [shapely.geometry.shape(f["geometry"]) for f in json.loads(done.stdout)["features"]]
    assert "seems to jump" not in done.stderr
    assert boxes(shapes[0]) == [(-180, 0, -179, 2), (179, 0, 180, 2)]
    assert shapes[1].equals(box(-180, 80, 180, 90)) and shapes[2].equals(box(-180, -90, 180, -60))
    assert shapes[3].area == 300


@pytest.mark.parametrize(
    ("source", "shape", "words"),
    [
        ("+proj=longlat +ellps=intl", box(5, 50, 6, 51), "100 m or more"),
        (4267, box(-100, 40, -99, 41), "lacks the grid us_noaa"),
        (27700, box(4e5, 3e5, 5e5, 4e5), None),
        (4269, box(-100, 40, -99, 41), None),
        ("+proj=sinu +R=6371007.181", box(0, 0, 1e5, 1e5), None),
    ],
)
def test_a_doubtful_datum_shift_is_named(said, source, shape, words):
    to_crs(made(source, shape, shape) if words else made(source, shape), 4326)
    assert said().count(words) == 1 if words else not said()


@pytest.mark.parametrize(
    ("source", "is_off"), [(4141, True), (4756, True), (4269, False), (7844, False), (4674, False)]
)
def test_datums_on_grs_80_are_alike_unless_known_to_differ(said, source, is_off):
    to_crs(made(source, Point(35, 32)), 4258)
    assert "100 m or more" in said() if is_off else not said()


@pytest.mark.parametrize("size", [0, 0.001])
@pytest.mark.parametrize("batch", [1000, 40])
def test_one_feature_beyond_the_datum_shift_is_noticed(said, size, batch):
    points = [Point(100 if n == 97 else 10 + n / 100, 50) for n in range(101)]
    layer = made(4230, *(p.buffer(size, 1) if size else p for p in points)).features
    batches = [layer.take(np.arange(101)[n : n + batch]) for n in range(0, 101, batch)]
    list(reproject_batches(batches * 2, parse_crs(4326)))
    assert said().count("100 m or more") == 1


def test_a_sliver_along_a_parallel_has_next_to_no_area():
    steps = [(x, 40 + 1e-12) for x in np.linspace(0.9, 0, 10)]
    sliver = made(4326, Polygon([(0, 40), (0.9, 40), *steps]))
    assert areas(sliver.layer.shapes, sliver.crs) == pytest.approx([0.0085], rel=0.02)


def test_measures_that_cannot_be_trusted(command, tmp_path):
    (tmp_path / "bare.csv").write_text('wkt\n"POLYGON ((-75 42, -74 42, -74 43, -75 42))"\n')
    assert "look like degrees" in command("traverse", "bare.csv", "--area").stderr
    assert "look like degrees" in command("neighbors", "bare.csv").stderr
    assert "look like degrees" in command("info", "bare.csv", "--crs", 3857).stderr
    for crs in (3857, 5070, 32618):
        command("traverse", "bare.csv", "--crs", 4326, "--to-crs", crs, "-o", "m.gpkg")
        notes = command("traverse", "m.gpkg", "--area").stderr
        assert "up to 1.87 times" in notes if crs == 3857 else not notes
    assert "are not degrees" in command("info", "m.gpkg", "--crs", 4326).stderr
    assert "far from where" in command("info", "m.gpkg", "--crs", 27700).stderr
    assert not command("info", "m.gpkg", "--crs", 32617).stderr
