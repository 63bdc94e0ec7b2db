"""dcelkit check"""

import json
from collections import Counter

import click

import dcelkit
from dcelkit.cli.options import (
    Reader,
    json_option,
    map_argument,
    reads_maps,
    runs,
    usage_error,
    writes_features,
)
from dcelkit.cli.output import FAULTS_FOUND, LISTED_FAULTS, Output


@click.command()
@map_argument
@json_option
@writes_features
@reads_maps
@runs
def check(map_path: str, as_json: bool, reader: Reader, output: Output) -> int:
    """Find invalid polygons, overlaps and enclosed gaps.

    Also checks the structure itself, and every checksum of a .dcel file. Exits with 3 if there are
    faults; -o writes them as a layer.

    \b
    Example:
      dcelkit check parcels.shp -o faults.geojson
    """
    if as_json and output.format and not output.path:
        raise usage_error("Give --json or -f, not both.", "check map.shp --json")
    output.destination()
    faults = dcelkit.check(reader.read(map_path, "check map.shp"))
    if output.path or output.format:
        output.save(faults, "faults")
    records = faults.table.records()
    counts = Counter(record["kind"] for record in records)
    totals = {"invalid": counts["invalid"], "overlaps": counts["overlap"], "gaps": counts["gap"]}
    if as_json:
        click.echo(json.dumps({**totals, "faults": records}))
    elif output.path or not output.format:
        from dcelkit.cli.tables import show_facts, show_line, show_rows

        show_facts({"structure": "coherent", **totals})
        if records:
            records.sort(key=lambda record: -(record["size"] or 0))
            worst = [[r for r in records if r["kind"] == kind][:LISTED_FAULTS] for kind in counts]
            show_line("", "The largest of each kind:")
            show_rows(list(records[0]), [list(r.values()) for kind in worst for r in kind])
            show_line("", "Save them all with -o faults.geojson; mend them with `dcelkit clean`.")
    return FAULTS_FOUND if records else 0
