"""Moving layers to another CRS."""

from collections.abc import Iterable, Iterator

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.globe import reproject as vertices
from dcelkit.operations.mending import mended


def reproject(layer: Layer, crs: Crs, densify: float = 1.0) -> Layer:
    return next(reproject_batches([layer], crs, densify))


def reproject_batches(batches: Iterable[Layer], crs: Crs, densify: float = 1.0) -> Iterator[Layer]:
    return map(mended, vertices.reproject_batches(batches, crs))
