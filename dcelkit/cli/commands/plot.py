"""dcelkit plot"""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from dcelkit.cli.options import FILE, Numbers, map_argument, reads_maps, runs
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error
from dcelkit.support.errors import InputError, NotATerrainError, missing_extra

EXAMPLE = "plot map.shp -o map.png"


@click.command(cls=JobCommand)
@map_argument
@click.option(
    "-o",
    "--output",
    "path",
    type=FILE,
    required=True,
    metavar="FILE",
    help="The picture to write: .png, .svg or .pdf",
)
@click.option(
    "--color", "--colour", metavar="FIELD", help="Colour the features by this, with a legend."
)
@click.option(
    "--palette", metavar="NAME", help="A matplotlib colour map, such as Blues; or red,#fc0,green."
)
@click.option("--classes", type=int, metavar="N", help="How many colours numbers get. Default: 8.")
@click.option(
    "--breaks", metavar="HOW", help="quantile (the default), equal, natural, or such as 1,5,10."
)
@click.option("--categorical", is_flag=True, help="Give each number a colour of its own.")
@click.option("--label", metavar="FIELD", help="Write this on each feature, where it fits.")
@click.option("--title", metavar="TEXT", help="Write this above the map.")
@click.option(
    "--over",
    multiple=True,
    type=FILE,
    metavar="FILE",
    help="Points, lines, outlines or faults to draw on top; may repeat.",
)
@click.option(
    "--window",
    type=Numbers("W,S,E,N"),
    metavar="W,S,E,N",
    help="Show only this rectangle, given in the map's CRS.",
)
@click.option("--to-crs", metavar="CRS", help="Draw in this CRS.")
@click.option(
    "--size",
    default="auto",
    metavar="WxH",
    help="In pixels, or such as 16x10cm or 8x5in. A width alone will do.",
)
@click.option("--scale-bar/--no-scale-bar", default=True, help="Default: one, if the CRS is known.")
@click.option(
    "--show",
    type=click.Choice(["order", "trapezoids", "triangles"]),
    metavar="WHAT",
    help="order (of traversal, with its tree of entries), trapezoids or triangles.",
)
@reads_maps
@runs
def plot(
    map_path: str,
    path: str,
    title: str | None,
    size: str,
    scale_bar: bool,
    reader: Reader,
    **options: Any,
) -> None:
    """Draw a map, a terrain or a mesh.

    \b
    Examples:
      dcelkit plot states.geojson --color population --label state --to-crs 5070 -o map.pdf
      dcelkit plot counties.shp --window -98,30,-94,33 --over airports.csv -o map.png
    """
    format = Path(path).suffix[1:].lower()
    if format not in ("png", "svg", "pdf"):
        raise usage_error("The picture's name must end in .png, .svg or .pdf.", EXAMPLE)
    if options["color"] and options["show"] == "order":
        raise usage_error("--show order has its own colours: leave out --color.", EXAMPLE)
    if find_spec("matplotlib") is None:
        raise missing_extra("Drawing", "plot")
    from dcelkit.api.plot import plot
    from dcelkit.formats.common.atomic import require_writable, send
    from dcelkit.pictures import page, plotting
    from dcelkit.pictures.colors import Scheme

    try:
        page_size = page.Size.of(size)
        Scheme(*(options[name] for name in ("palette", "classes", "breaks", "categorical")))
    except InputError as error:
        raise usage_error(str(error), EXAMPLE) from None
    require_writable(path)
    axes = page.new_axes()
    with page.reporting_glyphs(format):
        try:
            source = reader.read(map_path, EXAMPLE, points=True)
        except NotATerrainError:
            if any(options.values()):
                raise
            from dcelkit.pictures.solids import draw_solid

            plotting.finish(draw_solid(axes, map_path), title, page_size)
        else:
            options |= {"title": title, "size": size, "scale_bar": scale_bar}
            plot(source, densify=reader.densify, ax=axes, **options)
        send(iter([page.rendered(axes, format)]), path)
