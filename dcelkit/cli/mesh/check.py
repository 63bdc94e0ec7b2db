"""dcelkit mesh check"""

import json
from collections import Counter

import click

from dcelkit.cli.mesh.options import (
    Source,
    reads_mesh,
)
from dcelkit.cli.options import json_option, runs
from dcelkit.cli.output import FAULTS_FOUND, LISTED_FAULTS
from dcelkit.cli.usage import JobCommand


@click.command(cls=JobCommand)
@click.option(
    "--tolerance",
    type=click.FloatRange(0),
    metavar="SHARE",
    help="How far a face may stray from its plane, as a share of its size. Default: 1e-5.",
)
@json_option
@reads_mesh
@runs
def check(source: Source, tolerance: float | None, as_json: bool) -> int:
    """Find faults in references, links, facets and orientation.

    Facets must be planar, polygons simple, and holes inside their boundary. Exits with 3 if there
    are faults. A border is not one.

    \b
    Example:
      dcelkit mesh check part.off
    """
    from dcelkit.jobs.meshes import check_file

    faults = check_file(source.path, tolerance, source.layer)
    counts = Counter(fault.kind for fault in faults)
    if as_json:
        click.echo(json.dumps({"counts": counts, "faults": [vars(fault) for fault in faults]}))
    else:
        from dcelkit.cli.tables import show_line

        for kind, count in counts.items():
            show_line(f"{kind}: {count:,}")
            for fault in [fault for fault in faults if fault.kind == kind][:LISTED_FAULTS]:
                show_line(
                    f"  {'' if fault.face is None else f'face {fault.face}: '}{fault.message}"
                )
        if not faults:
            show_line("No faults.")
        elif max(counts.values()) > LISTED_FAULTS:
            show_line("--json lists them all.")
    return FAULTS_FOUND if faults else 0
