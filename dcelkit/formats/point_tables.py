"""A table with columns of coordinates as a layer of points, for commands that take any features."""

import numpy as np

from dcelkit.features.crs import Crs
from dcelkit.features.layer import Layer
from dcelkit.features.table import Column, Table
from dcelkit.formats.common.finishing import LARGEST_COORDINATE
from dcelkit.formats.common.no_geometry import NoGeometryError
from dcelkit.formats.reading import read_layer
from dcelkit.support.examples import first_few
from dcelkit.support.messages import note, plural, warn


def read_layer_or_table(
    path: str,
    *,
    layer: str | None = None,
    encoding: str | None = None,
    crs: Crs | None = None,
    columns: tuple[str, str] | None = None,
) -> Layer:
    """All the features of a map; or a point for each row of a table that has no geometry.

    `columns` are those of x and y, if their names do not tell.
    """
    try:
        found = read_layer(path, layer=layer, encoding=encoding, crs=crs, points=None)
    except NoGeometryError as error:
        if error.content is None and path == "-":
            raise
        return _points(path, error.content, encoding, crs, columns)
    if columns:
        note(f"{found.name}: --x and --y have no effect, since it has geometry")
    return found


def _points(
    path: str,
    content: str | bytes | None,
    encoding: str | None,
    crs: Crs | None,
    columns: tuple[str, str] | None,
) -> Layer:
    from dcelkit.formats.common.points import ReadOptions, point_shapes
    from dcelkit.formats.delimited.points import DelimitedSource
    from dcelkit.formats.reading_points import open_points
    from dcelkit.formats.text.streams import Stream

    x, y = columns or (None, None)
    options = ReadOptions(x, y, crs)
    if content is None:
        source = open_points(path, options, crs)
    else:
        stream = Stream(content, "standard input" if path == "-" else path)
        stream.decode(encoding, "--encoding")
        source = DelimitedSource(stream, options, crs)
    batches = [load() for load in source.loaders(None)]
    no_rows = Table({name: Column.of([]) for name in source.columns}, 0)
    table = Table.concatenate([batch.table() for batch in batches] or [no_rows])
    xy = np.concatenate([np.empty((0, 2)), *(batch.xy for batch in batches)])
    is_usable = (np.abs(xy) <= LARGEST_COORDINATE).all(axis=1)
    if len(unusable := np.flatnonzero(~is_usable)):
        warn(
            f"{source.name}: {plural(len(unusable), 'feature')} without usable coordinates, "
            f"and so without geometry: {first_few(unusable)}"
        )
    xy[unusable] = np.nan
    return Layer(point_shapes(xy), table, source.crs, source.name)
