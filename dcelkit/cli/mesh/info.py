"""dcelkit mesh info"""

import json

import click

from dcelkit.cli.mesh.options import (
    Source,
    reads_mesh,
)
from dcelkit.cli.options import json_option, runs
from dcelkit.cli.usage import JobCommand

LISTED_COMPONENTS = 20


@click.command(cls=JobCommand)
@json_option
@reads_mesh
@runs
def info(source: Source, as_json: bool) -> None:
    """Count and measure a mesh, and each of its components.

    \b
    Example:
      dcelkit mesh info part.stl --json
    """
    from dcelkit.jobs.meshes import describe

    facts = describe(source.surface())
    if as_json:
        return click.echo(json.dumps(facts, indent=2))
    from dcelkit.cli.tables import show_facts, show_line, show_rows

    parts = facts.pop("by_component")
    bounds = ", ".join(f"{side:.10g}" for side in facts["bounds"] or ()) or "none"
    show_facts(facts | {"bounds": bounds} | ({"volume": "none"} if facts["volume"] is None else {}))
    if len(parts) > 1:
        names = [name for name in parts[0] if name != "components"]
        rows = [[at, *map(part.get, names)] for at, part in enumerate(parts[:LISTED_COMPONENTS])]
        show_line("")
        show_rows(["component", *names], rows)
        if len(parts) > len(rows):
            show_line(f"These are the first {len(rows)}; --json lists them all.")
    return None
