"""dcelkit info"""

import json

import click

import dcelkit
from dcelkit.cli.options import json_option, map_argument, reads_maps, runs
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand


@click.command(cls=JobCommand)
@map_argument
@json_option
@reads_maps
@runs
def info(map_path: str, as_json: bool, reader: Reader) -> None:
    """Count a map's parts, and show its bounds, CRS and fields.

    \b
    Example:
      dcelkit info counties.shp --json
    """
    source = reader.read(map_path, "info map.shp")
    facts = dcelkit.info(source)
    if as_json:
        return click.echo(json.dumps(facts, indent=2))
    from dcelkit.cli.tables import show_facts

    fields = [f"{name} ({column.kind})" for name, column in source.table.columns.items()]
    readable = {
        "bounds": ", ".join(f"{side:.10g}" for side in facts["bounds"] or ()) or "none",
        "crs": source.crs.label() if source.crs else "unknown",
        "fields": ", ".join(fields) or "none",
    }
    return show_facts(
        {
            name: value
            for name, value in (facts | readable).items()
            if value or name not in ("empty", "points")
        }
    )
