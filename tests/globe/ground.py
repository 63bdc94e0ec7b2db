"""The truth about a layer: move points with pyproj, and test them in the layer's own CRS."""

import numpy as np
import pyproj
import shapely

import dcelkit
from dcelkit.features.crs import parse_crs
from dcelkit.maps.map import Map
from dcelkit.operations.reproject import reproject

GEOD = pyproj.Geod(ellps="WGS84")


def to_crs(map, crs, densify=1.0):
    return Map(reproject(map.valid_layer, parse_crs(crs), densify), traced=True)


def made(crs, *shapes, **options):
    return dcelkit.build(shapes, crs=crs, **options)


class Ground:
    def __init__(self, shapes, crs):
        self.shapes, crs = np.array(shapes, object), pyproj.CRS(crs)
        shapely.prepare(self.shapes)
        self.move = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
        self.turns = [0, 360, -360] if crs.is_geographic else [0]

    def holds(self, lonlat):
        """(features, points)"""
        x, y = self.move.transform(*lonlat.T)
        with np.errstate(invalid="ignore"):
            back = self.move.transform(x, y, direction="INVERSE")
            has_place = GEOD.inv(*lonlat.T, *back)[2] < 1000
        held = [shapely.contains_xy(self.shapes[:, None], x + turn, y) for turn in self.turns]
        return np.any(held, axis=0) & has_place

    def is_sure(self, lonlat, metres):
        """Whether a point is so far from all borders."""
        ones, here = np.ones(len(lonlat)), self.holds(lonlat)
        around = (GEOD.fwd(*lonlat.T, way * ones, metres * ones)[:2] for way in range(0, 360, 60))
        return np.all([(self.holds(np.transpose(p)) == here).all(axis=0) for p in around], axis=0)

    def samples(self, rng, metres, count=150):
        """Points in the layer's box, a few times `metres` from its borders, and anywhere."""
        low, high = shapely.total_bounds(self.shapes).reshape(2, 2)
        borders = rng.choice(shapely.boundary(self.shapes), count)
        on = shapely.line_interpolate_point(borders, rng.random(count), normalized=True)
        xy = np.vstack([shapely.get_coordinates(on), rng.uniform(low, high, (count, 2))])
        lonlat = np.transpose(self.move.transform(*xy.T, direction="INVERSE"))
        lonlat = lonlat[np.abs(lonlat[:, 1]) <= 90]
        ways, far = rng.uniform(0, 360, len(lonlat)), np.full(len(lonlat), 4 * metres)
        near = np.transpose(GEOD.fwd(*lonlat.T, ways, far)[:2])
        lonlat = np.vstack([near, rng.uniform((-180, -90), (180, 90), (count, 2))])
        return lonlat[self.is_sure(lonlat, metres)]


def assert_same_ground(rng, shapes, crs, moved, metres=3, latitude=89):
    before, after = Ground(shapes, crs), Ground(moved.geometries, moved.crs)
    assert all(shape is None or shape.is_valid for shape in moved.geometries)
    lonlat = before.samples(rng, metres)
    lonlat = lonlat[np.abs(lonlat[:, 1]) < latitude]
    wrong = (before.holds(lonlat) != after.holds(lonlat)).any(axis=0)
    assert not wrong.any(), lonlat[wrong][:5]
    assert before.holds(lonlat).any()
