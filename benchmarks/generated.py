"""Layers made from a recipe. Runs in the peers' environment."""

import geopandas
import numpy as np
import shapely

CENTRE = np.array([500_000.0, 1_500_000.0])  # in the middle of the United States


def _layer(shapes: np.ndarray, key: str, **columns: np.ndarray) -> geopandas.GeoDataFrame:
    ids = {key: np.arange(1, len(shapes) + 1)}
    return geopandas.GeoDataFrame(ids | columns, geometry=shapes, crs=5070)


def _around(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Even angles, and the points of the unit circle at them."""
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return angle, np.column_stack([np.cos(angle), np.sin(angle)])


def _squares(count: int, side: float, inset: float = 0) -> np.ndarray:
    """count x count squares about the centre, each shrunk by `inset` on every side."""
    corner = CENTRE + side * (np.array(list(np.ndindex(count, count))) - count / 2)
    return shapely.box(*(corner + inset).T, *(corner + side - inset).T)


def catchments(count: int) -> geopandas.GeoDataFrame:
    centres = np.random.default_rng(0).normal(CENTRE, 15_000, (count, 2))
    return _layer(shapely.polygons(centres[:, None] + 10_000 * _around(64)[1]), "store")


def tracts() -> geopandas.GeoDataFrame:
    people = np.random.default_rng(0).integers(100, 8000, 40 * 40)
    return _layer(_squares(40, 3000), "tract", people=people)


def isochrones() -> geopandas.GeoDataFrame:
    angle, circle = _around(200)
    outline = circle * (1 + 0.2 * np.sin(5 * angle))[:, None]
    return _layer(shapely.polygons(CENTRE + np.arange(1, 1001)[:, None, None] * outline), "minutes")


def grid() -> geopandas.GeoDataFrame:
    return _layer(_squares(10, 250), "cell")


def yards() -> geopandas.GeoDataFrame:
    return _layer(shapely.difference(_squares(158, 1), _squares(158, 1, 0.25)), "yard")
