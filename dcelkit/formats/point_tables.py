"""A table with columns of coordinates as a layer of points, for commands that take any features."""

from dataclasses import replace

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Table
from dcelkit.formats.common.finishing import LARGEST_COORDINATE
from dcelkit.formats.common.points import CsvStyle, ReadOptions
from dcelkit.formats.delimited.maps import NoGeometryError
from dcelkit.formats.delimited.points import DelimitedSource
from dcelkit.formats.reading import read_layer
from dcelkit.formats.text.streams import Stream
from dcelkit.geometry.shapes import POINT, Shapes
from dcelkit.support.examples import first_few
from dcelkit.support.messages import plural, warn
from dcelkit.support.ragged import offsets


def read_layer_or_table(
    path: str, *, layer: str | None = None, encoding: str | None = None, crs: Crs | None = None
) -> Layer:
    """All the features of a map; or a point for each row of a table that has no geometry."""
    try:
        return read_layer(path, layer=layer, encoding=encoding, crs=crs, points=None)
    except NoGeometryError as error:
        stream = Stream(error.content, "standard input" if path == "-" else path)
    stream.decode(encoding, "--encoding")
    return _whole(DelimitedSource(stream, ReadOptions(crs=crs), crs))


def _whole(source: DelimitedSource) -> Layer:
    batches = [load() for load in source.loaders(CsvStyle())]
    xy = np.concatenate([np.empty((0, 2)), *(batch.xy for batch in batches)])
    tables = [batch.table() for batch in batches]
    table = (
        Table.concatenate(tables) if tables else source.table_of(np.empty((0, len(source.columns))))
    )
    is_usable = (np.abs(xy) <= LARGEST_COORDINATE).all(axis=1)
    if len(unusable := np.flatnonzero(~is_usable)):
        warn(
            f"{source.name}: {plural(len(unusable), 'feature')} without usable coordinates, "
            f"and so without geometry: {first_few(unusable)}"
        )
    shapes = replace(Shapes.uniform(xy[is_usable, None], POINT), feature_start=offsets(is_usable))
    return Layer(shapes, table, source.crs, source.name)
