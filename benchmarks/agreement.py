"""Whether two outputs give the same answer: `agreement.py FUNCTION OURS THEIRS COLUMN...`.

Prints 'yes', or 'NO' and the difference.
"""

import json
import sys

import numpy as np
import polars
import shapely


def _table(path: str, *columns: str) -> polars.DataFrame:
    """The columns as text, with '' for null."""
    if path.endswith(".csv"):
        rows = polars.scan_csv(path, infer_schema=False)
    elif path.endswith(".parquet"):
        rows = polars.scan_parquet(path)
    else:
        rows = polars.scan_ndjson(path).select("properties").unnest("properties")
    return rows.select(polars.col(columns).cast(str).fill_null("")).collect()


def _features(path: str) -> tuple[list[dict], np.ndarray]:
    """The properties and the shapes of a GeoJSON file."""
    with open(path, "rb") as file:
        features = [f for f in json.load(file)["features"] if f["geometry"]]
    shapes = shapely.from_geojson([json.dumps(f["geometry"]) for f in features])
    return [f["properties"] for f in features], shapes


def _compare_totals(mine: polars.DataFrame, other: polars.DataFrame, what: str) -> str:
    """The sum of `value` for each `key`, to within a ten-thousandth of the whole."""
    both = polars.concat([mine, other.with_columns(-polars.col("value"))])
    share = both.group_by("key").sum()["value"].abs().sum() / mine["value"].sum()
    return "yes" if share < 1e-4 else f"NO: {share:.3%} of the {what} differs"


def tags(ours: str, theirs: str, key: str, value: str) -> str:
    """Each point has a tag that they give it, or none where they give none.

    They may have several rows for a point in an overlap, and no row for a point outside.
    """
    mine, other = (_table(path, key, value) for path in (ours, theirs))
    if lost := len(other.join(mine, key, "anti")):
        return f"NO: {lost:,} points are missing"
    unmatched = mine.join(other, [key, value], "anti")
    outside = unmatched.filter(polars.col(value) == "").join(other, key, "anti")
    different = len(unmatched) - len(outside)
    return f"NO: {different:,} of {len(mine):,} points differ" if different else "yes"


def members(ours: str, theirs: str, column: str) -> str:
    mine, other = (set(_table(path, column)[column]) for path in (ours, theirs))
    return "yes" if mine and mine == other else f"NO: {len(mine ^ other)} features differ"


def numbers(ours: str, theirs: str, key: str, column: str) -> str:
    value = polars.col(column).cast(float, strict=False)
    mine, other = (_table(p, key, column).select(key=key, value=value) for p in (ours, theirs))
    return _compare_totals(mine, other, "total")


def areas(ours: str, theirs: str, *columns: str) -> str:
    """The area of each combination of values."""
    tables = []
    for properties, shapes in map(_features, (ours, theirs)):
        keys = [str([row[column] or None for column in columns]) for row in properties]
        tables.append(polars.DataFrame({"key": keys, "value": shapely.area(shapes)}))
    return _compare_totals(*tables, "area")


def detail(ours: str, theirs: str) -> str:
    """Simplified maps have the same features. Gives their vertices if those differ by a tenth."""
    mine, other = (_features(path)[1] for path in (ours, theirs))
    if len(mine) != len(other):
        return f"NO: {len(mine):,} features against {len(other):,}"
    kept, others_kept = (shapely.count_coordinates(shapes) for shapes in (mine, other))
    alike = abs(kept / others_kept - 1) < 0.1
    return "yes" if alike else f"the same features; {kept:,} vertices against {others_kept:,}"


def faults(ours: str, theirs: str) -> str:
    """As many invalid polygons, and overlaps in both or in neither."""
    kinds = (_table(path, "kind")["kind"].to_list() for path in (ours, theirs))
    mine, other = ((found.count("invalid"), "overlap" in found) for found in kinds)
    return "yes" if mine == other else f"NO: invalid and overlapping: {mine} against {other}"


if __name__ == "__main__":
    print(globals()[sys.argv[1]](*sys.argv[2:]))
