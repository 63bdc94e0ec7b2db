"""dcelkit convert"""

from dataclasses import replace

import click

from dcelkit.cli.options import map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.point_rows import are_points, is_table, save_features
from dcelkit.cli.point_tables import Points, reads_point_tables
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand
from dcelkit.support.messages import note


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
    output.prepare(map_path)
    from dcelkit.api.convert import convert as converted
    from dcelkit.maps.map import Map

    source = reader.read(map_path, "convert map.shp -o map.gpkg", points)
    source = source.keeping(output.fields)
    result = converted(source, mend=mend, label_points=label_points)
    if label_points:  # a point has no measures, so it takes those of its feature
        table = result.table.beside(output.measures(source))
        result = Map(replace(result.features, table=table), traced=True)
        output = replace(output, area=False, length=False)
    if is_table(output) and output.path and not are_points(result):
        note(f"{output.path}: the geometry is left out; --wkt adds it")
    save_features(result, result, output, points, are_new=label_points)
