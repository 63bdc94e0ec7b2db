"""dcelkit plot"""

from importlib.util import find_spec

import click

from dcelkit.cli.options import FILE, Reader, map_argument, reads_maps, runs, usage_error
from dcelkit.support.errors import NotATerrainError, missing_extra


@click.command()
@map_argument
@click.option(
    "-o",
    "--output",
    "path",
    type=FILE,
    required=True,
    metavar="FILE",
    help="The picture to write: .svg or .png",
)
@click.option(
    "--color", "--colour", metavar="FIELD", help="Colour the features by this, with a legend."
)
@click.option(
    "--show",
    type=click.Choice(["order", "trapezoids", "triangles"]),
    metavar="WHAT",
    help="order (of traversal, with its tree of entries), trapezoids or triangles.",
)
@click.option(
    "--over",
    multiple=True,
    type=FILE,
    metavar="FILE",
    help="Points, a trace or faults to draw on top; may repeat.",
)
@reads_maps
@runs
def plot(
    map_path: str,
    path: str,
    color: str | None,
    show: str | None,
    over: tuple[str, ...],
    reader: Reader,
) -> None:
    """Draw a map, a terrain or a mesh.

    \b
    Examples:
      dcelkit plot counties.shp --color state --over airports.csv -o map.png
      dcelkit traverse map.shp --window 0,0,9,9 --clip | dcelkit plot --show order -o order.svg
    """
    example = "plot map.shp -o map.png"
    if not path.lower().endswith((".svg", ".png")):
        raise usage_error("The picture's name must end in .svg or .png.", example)
    if color and show == "order":
        raise usage_error("--show order has its own colours: leave out --color.", example)
    if find_spec("matplotlib") is None:
        raise missing_extra("Drawing", "plot")
    from dcelkit.pictures.plotting import plot_map, plot_solid

    try:
        source = reader.read(map_path, example)
    except NotATerrainError:
        if color or show or over:
            raise
        plot_solid(map_path, path)
    else:
        plot_map(source, path, color, show, over)
