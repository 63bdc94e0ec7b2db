"""dcelkit check"""

import json
from collections import Counter
from typing import TYPE_CHECKING

import click

import dcelkit
from dcelkit.cli.options import json_option, map_argument, reads_maps, runs, writes_features
from dcelkit.cli.output import FAULTS_FOUND, LISTED_FAULTS, Output
from dcelkit.cli.reader import Reader
from dcelkit.cli.usage import JobCommand, usage_error
from dcelkit.support.messages import note, plural, spelled

if TYPE_CHECKING:
    from dcelkit.features.table import Table

NOUNS = {"invalid": "invalid polygon", "overlap": "overlap", "gap": "gap"}
LISTED_FEATURES = 3  # of a fault


@click.command(cls=JobCommand)
@map_argument
@json_option
@writes_features
@reads_maps
@runs
def check(map_path: str, as_json: bool, reader: Reader, output: Output) -> int:
    """Find invalid polygons, overlaps and enclosed gaps.

    Also checks the structure itself, and every checksum of a .dcel file. Exits with 3 if there are
    faults; -o writes them as a layer. --fields names the features of each fault.

    \b
    Example:
      dcelkit check parcels.shp --fields parcel_id -o faults.geojson
    """
    if as_json and output.format and not output.path:
        raise usage_error("Give --json or -f, not both.", "check map.shp --json")
    output.destination()
    faults = dcelkit.check(reader.read(map_path, "check map.shp"), fields=output.fields)
    if output.path or output.format:
        output.save(faults, "faults")
    elif output.to_crs:
        note("--to-crs is for the faults that -o or -f writes, and not for this report")
    counts = Counter(faults.table.columns["kind"].tolist())
    if as_json:
        totals = {
            "invalid": counts["invalid"],
            "overlaps": counts["overlap"],
            "gaps": counts["gap"],
        }
        click.echo(json.dumps({**totals, "faults": faults.table.records()}))
    elif output.path or not output.format:
        _show(faults.table, counts, is_saved=bool(output.path))
    return FAULTS_FOUND if counts else 0


def _show(faults: "Table", counts: Counter[str], is_saved: bool) -> None:
    from dcelkit.cli.tables import show_line

    found = ", ".join(plural(counts[kind], noun) for kind, noun in NOUNS.items())
    show_line(f"{'Faults' if counts else 'No faults'}: {found}.", "The structure is coherent.")
    for kind in counts:
        _show_worst(faults, kind)
    if counts:
        saving = "" if is_saved else "Save them all with -o faults.geojson. "
        show_line("", f"{saving}Mend them with `dcelkit clean`.")


def _show_worst(faults: "Table", kind: str) -> None:
    import numpy as np

    from dcelkit.cli.tables import show_line, show_rows

    rows = np.flatnonzero(faults.columns["kind"].arrays()[0] == kind)
    rows = rows[np.argsort(-faults.columns["size"].arrays()[0][rows], kind="stable")]
    records = faults.take(rows[:LISTED_FAULTS]).records()
    everything = list(faults.columns)
    lists = ["features", *everything[everything.index("unit") + 1 :]]
    for record in records:
        for name in lists:
            more = len(record[name]) - LISTED_FEATURES
            listed = ", ".join(map(str, record[name][:LISTED_FEATURES]))
            record[name] = f"{listed} +{more:,}" if more > 0 else listed
    title = f"{NOUNS[kind].capitalize()}s"
    if len(rows) > len(records):
        title += f", the {'first' if kind == 'invalid' else 'largest'} {len(records)}"
    if kind == "invalid":  # a reason is too long for a table's cell
        show_line("", f"{title} (feature: reason):")
        for record in records:
            feature, *names = (record[name] for name in lists)
            named = f" ({', '.join(names)})" if names else ""
            place = spelled((record["x"], record["y"]))
            show_line(f"{feature}{named}: {record['reason']}, at {place}")
        return
    unit = records[0]["unit"]
    measures = {"size": unit, "width": unit[:-1]} if kind == "gap" else {"size": unit}
    show_line("", f"{title}:")
    show_rows(
        [*(f"{name} ({its})" for name, its in measures.items()), *lists, "x", "y"],
        [[record[name] for name in (*measures, *lists, "x", "y")] for record in records],
    )
