"""dcelkit convert"""

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from dcelkit.cli.options import map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.point_tables import Points, reads_point_tables
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand
from dcelkit.support.messages import note

if TYPE_CHECKING:
    from dcelkit.maps.map import Map


@click.command(cls=JobCommand)
@map_argument
@click.option("--mend", is_flag=True, help="Make each polygon valid by itself.")
@click.option("--label-points", is_flag=True, help="Write a point well inside each feature.")
@writes_features
@reads_maps
@reads_point_tables
@runs
def convert(
    map_path: str, mend: bool, label_points: bool, points: Points, reader: Reader, output: Output
) -> None:
    """Write the same features in another format or CRS.

    Nothing is merged, cut or dropped, and overlaps stay. The map may hold polygons, lines and
    points, or be a table with columns such as lon and lat.

    \b
    Examples:
      dcelkit convert parcels.shp --to-crs EPSG:4326 -o parcels.geojson
      dcelkit convert counties.shp --where "state = 'Texas'" --mend -o texas.gpkg
      dcelkit convert counties.shp --label-points -o labels.csv
    """
    from dcelkit.api.convert import convert as converted
    from dcelkit.maps.map import Map

    output.destination()
    source = reader.read(map_path, "convert map.shp -o map.gpkg", points)
    source = source.keeping(output.fields)
    output.anticipate(source)
    result = converted(source, mend=mend, label_points=label_points)
    if label_points:  # a point has no measures, so it takes those of its feature
        table = result.table.beside(output.measures(source))
        result = Map(replace(result.features, table=table), traced=True)
        output = replace(output, area=False, length=False)
    if (
        output.is_preview
        or not replace(output, area=False, length=False).destination().needs_shapes()
    ):
        return _save_as_table(result, output, points, label_points)
    return output.save(result, "features")


def _save_as_table(result: "Map", output: Output, points: Points, are_labels: bool) -> None:
    """Without --wkt, points can still go into columns, unless the table has them already."""
    import numpy as np

    from dcelkit.features.table import Column, Table
    from dcelkit.formats.common.point_columns import candidates
    from dcelkit.formats.common.points import batch_of
    from dcelkit.geometry.shapes import POINT

    shapes = result.features.geometry
    sizes = np.diff(shapes.path_start[shapes.feature_start])
    if (shapes.path_kind != POINT).any() or (sizes > 1).any():
        if output.path:
            note(f"{output.path}: the geometry is left out; --wkt adds it")
        return output.save(result, "features")
    has_columns = points is not True or candidates(list(result.table.columns), hints=True)
    if has_columns and not (are_labels or output.to_crs):
        return output.save(result, "features")
    (layer,) = output.destination().rows_of(result, with_shapes=True)
    x, y = (Column("real", v, np.isnan(v)) for v in batch_of(layer.geometry, layer.table).xy.T)
    layer = replace(layer, table=layer.table.beside(Table({"x": x, "y": y}, len(layer))))
    return Output(output.path, output.format, raw_text=output.raw_text).save_layers(
        [layer], "points"
    )
