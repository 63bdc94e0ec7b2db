"""Features cover the same ground in every CRS."""

from itertools import pairwise

import numpy as np
import pyproj
import pytest
import shapely
from globe.ground import Ground, assert_same_ground, made, to_crs
from shapely import Polygon, box

import dcelkit

DENSIFY = 20  # metres; the default would only make these slower
LONLAT = "EPSG:4326"
PACIFIC = "+proj=robin +lon_0=155.5 +datum=WGS84"
ROTATED = "+proj=ob_tran +o_proj=longlat +o_lon_p=0 +o_lat_p=39.25 +lon_0=18 +datum=WGS84"
# Each shows the whole globe, but perhaps for a pole.
WORLDS = [
    LONLAT,
    "EPSG:4269",
    "EPSG:3857",
    "EPSG:3832",
    "EPSG:8857",
    "EPSG:8859",
    "EPSG:6933",
    "EPSG:5070",
    "EPSG:3347",
    "EPSG:3031",
    "EPSG:6931",
    "ESRI:54009",
    "ESRI:54052",
    PACIFIC,
    ROTATED,
]
OLD_DATUMS = ("EPSG:27700", "EPSG:27572", "EPSG:2065")
NAD83 = ("EPSG:4269", "EPSG:5070", "EPSG:3347")
# A CRS, a place in it, and how far from that its sites reach, in its units.
SITES = [
    ("EPSG:32633", (13, 52), 3e5),
    ("EPSG:32601", (-180, 26), 2e5),
    ("EPSG:32760", (180, -17), 2e5),
    ("EPSG:5070", (-98, 39), 2e6),
    ("EPSG:3577", (133, -26), 2e6),
    ("EPSG:3338", (-170, 58), 1e6),
    ("EPSG:3031", (0, -90), 2e6),
    ("EPSG:3413", (0, 90), 1e6),
    ("EPSG:3571", (180, 75), 3e6),
    ("EPSG:3035", (10, 52), 2e6),
    ("EPSG:3832", (180, 0), 3e6),
    ("EPSG:3857", (160, 60), 1e6),
    ("EPSG:2193", (174, -41), 8e5),
    ("EPSG:27700", (-2, 54), 1e5),
    ("EPSG:27572", (2, 47), 2e5),
    ("EPSG:2263", (-74, 40.7), 1e5),
    ("EPSG:2065", (15, 50), 5e4),
    (LONLAT, (180, 10), 40),
    (LONLAT, (300, -20), 40),
    (ROTATED, (10, 50), 25),
]


def site(rng, crs, place, reach):
    """Wedges about a point, one with a hole, with long edges."""
    middle = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*place)
    middle = middle + rng.uniform(-0.2, 0.2, 2) * reach
    angles = (np.arange(6) + rng.uniform(0, 0.8, 6)) * np.pi / 3
    rim = middle + reach * rng.uniform(0.5, 1, (6, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    core = Polygon(
        middle + (rim - middle) * 0.6, [middle + (rim - middle) * rng.uniform(0.02, 0.3)]
    )
    inner = np.array(core.exterior.coords)
    return [core, *(Polygon([inner[i], rim[i], rim[(i + 1) % 6], inner[i + 1]]) for i in range(6))]


def world(rng):
    """Boxes that tile the globe, with vertices on only one side of their borders."""
    lats = [-90, *np.sort(rng.uniform(-80, 80, 2)), 90]
    boxes = []
    for south, north in pairwise(lats):
        lons = [-180, *(np.array([-90, 0, 90]) + rng.uniform(-40, 40, 3)), 180]
        boxes += [box(west, south, east, north) for west, east in pairwise(lons)]
    return boxes


def reach_of(crs):
    return 85 if crs in ("EPSG:3857", "EPSG:3832", "EPSG:3347", "EPSG:3031", "EPSG:6931") else 89


@pytest.mark.parametrize(("crs", "place", "reach"), SITES)
def test_a_site_in_a_map_of_the_world(seeds, crs, place, reach):
    for rng in seeds(2, first=SITES.index((crs, place, reach))):
        shapes, target = site(rng, crs, place, reach), str(rng.choice(WORLDS))
        if crs in OLD_DATUMS and target in NAD83:  # PROJ knows no shift between those
            target = LONLAT
        moved = to_crs(made(crs, *shapes), target, DENSIFY)
        assert_same_ground(rng, shapes, crs, moved, 2 * DENSIFY, reach_of(target))
        assert "overlap" not in _faults(moved)


def _faults(map):
    faults = dcelkit.check(map).attributes
    return {kind for kind, size in zip(faults["kind"], faults["size"], strict=True) if size > 1e-3}


@pytest.mark.parametrize("target", WORLDS[1:])
def test_the_world_there_and_back(seeds, target):
    for rng in seeds(1):
        shapes = world(rng)
        moved = to_crs(dcelkit.clean(made(LONLAT, *shapes)), target, 10 * DENSIFY)
        assert_same_ground(rng, shapes, LONLAT, moved, 20 * DENSIFY, reach_of(target))
        assert not _faults(moved)
        back = to_crs(moved, LONLAT, 10 * DENSIFY)
        assert_same_ground(rng, shapes, LONLAT, back, 40 * DENSIFY, reach_of(target))


@pytest.mark.parametrize(("crs", "place", "reach"), SITES)
def test_an_intersection_in_both_orders(seeds, crs, place, reach):
    for rng in seeds(1, first=SITES.index((crs, place, reach))):
        shapes, other = (
            site(rng, crs, place, reach),
            str(rng.choice([LONLAT, "EPSG:8859", PACIFIC])),
        )
        others = to_crs(made(LONLAT, *world(rng)), other, 1e5).geometries
        grounds = Ground(shapes, crs), Ground(others, other)
        lonlat = grounds[0].samples(rng, 2 * DENSIFY)
        lonlat = lonlat[grounds[1].is_sure(lonlat, 2 * DENSIFY)]
        for seam in (-30, -24.5):  # whose long chords stand for the rim of those maps
            lonlat = lonlat[np.abs(lonlat[:, 0] - seam) > 1]
        in_site, in_world = (ground.holds(lonlat) for ground in grounds)
        maps = [made(crs, *shapes), made(other, *others)]
        for way in (1, -1):
            pieces = dcelkit.overlay(*maps[::way], how="intersection", densify=DENSIFY)
            own, theirs = [pieces.attributes[f"feature_id_{n}"] for n in (1, 2)][::way]
            found = Ground(pieces.geometries, pieces.crs).holds(lonlat)
            assert (found == in_site[own] & in_world[theirs]).all()
            assert (found.any(axis=0) == in_site.any(axis=0) & in_world.any(axis=0)).all()
            assert shapely.is_valid(pieces.geometries).all()
