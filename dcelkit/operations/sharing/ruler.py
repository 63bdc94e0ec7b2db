"""True areas, also in a projection that distorts them."""

from dataclasses import dataclass

import numpy as np

from dcelkit.features.crs import Crs, parse_crs
from dcelkit.features.measure import areas
from dcelkit.geometry.shapes import Shapes
from dcelkit.globe.moving import transformer
from dcelkit.support.errors import InputError
from dcelkit.support.messages import note, spelled

# A projection counts as true to area if its scale varies less than this over the map.
MOST_DISTORTION = 1.01


@dataclass(frozen=True)
class Ruler:
    """Measures the areas of shapes in `crs`: as they are, or on the ellipsoid of `geographic`."""

    crs: Crs | None
    geographic: Crs | None = None

    @staticmethod
    def suited_to(xy: np.ndarray, crs: Crs | None) -> "Ruler":
        """One that gives true areas around these points."""
        if crs is None or crs.is_geographic or not len(xy) or not crs.to_pyproj().is_projected:
            return Ruler(crs)
        import pyproj

        geographic = parse_crs(crs.to_pyproj().geodetic_crs)
        sample = transformer(crs, geographic)(xy[:: 1 + len(xy) // 1000])
        scale = np.asarray(pyproj.Proj(crs.to_pyproj()).get_factors(*sample.T).areal_scale)
        if not np.inf > scale.max() > MOST_DISTORTION * scale.min():
            return Ruler(crs)
        note(f"{crs.label()} distorts area here, so areas are measured on the ellipsoid")
        return Ruler(crs, geographic)

    def areas(self, shapes: Shapes) -> np.ndarray:
        if self.crs is None or self.geographic is None:
            return areas(shapes, self.crs)
        xy = transformer(self.crs, self.geographic)(shapes.xy)
        if not np.isfinite(xy).all():
            place = spelled(shapes.xy[np.argmin(np.isfinite(xy).all(axis=1))])
            raise InputError(
                f"the point {place} has no place on the globe in {self.crs.label()}, so true "
                "areas cannot be measured. Give the right CRS with --crs."
            )
        return areas(shapes.moved_to(xy), self.geographic)
