"""dcelkit traverse"""

from typing import TYPE_CHECKING

import click

import dcelkit
from dcelkit.cli.options import Numbers, map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error
from dcelkit.support.messages import note

if TYPE_CHECKING:
    from dcelkit.geometry.shapes import Box


@click.command(cls=JobCommand)
@map_argument
@click.option(
    "--report",
    type=click.Choice(["faces", "edges", "vertices"]),
    default="faces",
    metavar="WHAT",
    help="faces (the default), edges or vertices.",
)
@click.option(
    "--window", type=Numbers("W,S,E,N"), help="Only what meets this rectangle, in the map's CRS."
)
@click.option("--clip", is_flag=True, help="Cut the geometry to the window.")
@click.option(
    "--same", metavar="FIELD", help="Only the connected region with the value at --start."
)
@click.option("--start", type=Numbers("X,Y"), help="The point to start from, in the map's CRS.")
@click.option("--across-180", is_flag=True, help="Let the region go on beyond 180 degrees.")
@click.option("--gaps", is_flag=True, help="Also report enclosed faces that no feature covers.")
@click.option(
    "--all", "all_features", is_flag=True, help="A row for each feature that covers a face."
)
@writes_features
@reads_maps
@runs
def traverse(
    map_path: str,
    report: str,
    window: "Box | None",
    clip: bool,
    same: str | None,
    start: tuple[float, float] | None,
    across_180: bool,
    gaps: bool,
    all_features: bool,
    reader: Reader,
    output: Output,
) -> None:
    """Report each face, edge or vertex of a map once.

    \b
    Examples:
      dcelkit traverse counties.shp -o faces.geojson
      dcelkit traverse counties.dcel --window -100,35,-95,40 -f csv
      dcelkit traverse counties.shp --same state --start -97.7,30.3
    """
    if clip and not window:
        raise usage_error("--clip needs --window.", "traverse map.shp --window 0,0,10,10 --clip")
    if same is not None and not start:
        raise usage_error(
            "--same needs --start.", "traverse map.shp --same state --start -97.7,30.3"
        )
    if window and window[1] > window[3]:
        raise _inside_out()
    from dcelkit.formats.delimited.arcs import table_with_arcs

    output.destination()
    if table := table_with_arcs(map_path):
        from dcelkit.cli.curves import read_arcs, save_arcs

        if window and window[0] > window[2]:
            raise _inside_out()
        if across_180:
            note("--across-180 changes nothing for a map with arcs")
        arcs = read_arcs(table, map_path, clip, all_features, reader, output)
        rows = arcs.traverse(
            report=report, window=window, same=same, start=start, gaps=gaps, fields=output.fields
        )
        return save_arcs(rows, report, output)
    source = reader.read(map_path, "traverse map.shp").keeping(output.fields)
    if window and window[0] > window[2] and not (source.crs and source.crs.is_geographic):
        raise _inside_out()
    if output.fields and report != "faces":
        note(f"--fields changes nothing, since {report} have no attributes. `borders` gives them")
    found = dcelkit.traverse(
        source,
        report=report,
        window=window,
        clip=clip,
        same=same,
        start=start,
        gaps=gaps,
        all_features=all_features,
        across_180=across_180,
    )
    return output.save(found, report)


def _inside_out() -> click.UsageError:
    return usage_error(
        "--window is inside out: give W,S,E,N.", "traverse map.shp --window 0,0,10,10"
    )
