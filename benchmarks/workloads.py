"""What is measured: each job as dcelkit and as its peers do it, and how the answers compare."""

from dataclasses import dataclass, field

from processes import HERE, MAPSHAPER, PYTHON

WINDOW = "525000,175000,535000,185000"  # central London

Commands = dict[str, list[str]]


@dataclass(frozen=True)
class Workload:
    """Each command lacks its last argument, the output file.

    agreement  a function of agreement.py, and its columns
    slower     peers that are far behind the others, and so run only on request
    """

    name: str
    extension: str
    ours: str
    agreement: str
    peers: Commands
    slower: Commands = field(default_factory=dict)


def peers(job: str, *names: str) -> Commands:
    """For each name, the function NAME_JOB of peers.py, with the arguments that follow it."""
    script = [PYTHON, str(HERE / "peers.py")]
    return {name: [*script, *f"{name.lower()}_{job}".split()] for name in names}


def mapshaper(line: str) -> Commands:
    return {"mapshaper": [MAPSHAPER, *line.split(), "-o"]}


def in_counties(name: str, points: str, others: tuple[str, ...]) -> Workload:
    job = f"locate counties.shp {points}"
    extension = points.rpartition(".")[2]
    return Workload(
        name, extension, job, "tags id FIPS", peers(job, "PyCanopy"), peers(job, *others)
    )


def cities_in(zones: str, options: str = "") -> Workload:
    job = "locate zones.shp cities.csv"
    return Workload(
        f"cities in {zones} {options}".strip(),
        "csv",
        f"locate {zones} cities.csv {options}",
        "tags geonameid zone",
        peers(job, "PyCanopy", "SedonaDB"),
        peers(job, "geopandas", "DuckDB")
        | mapshaper("cities.csv -points x=lon y=lat -join zones.shp"),
    )


def union(a: str, b: str, columns: str) -> Workload:
    files = f"{a}.shp {b}.shp"
    return Workload(
        f"union of {a} and {b}",
        "geojson",
        f"overlay {files}",
        f"areas {columns}",
        mapshaper(f"-i {files} combine-files -union"),
        peers(f"overlay union {files}", "geopandas"),
    )


def intersection(a: str, b: str, columns: str) -> Workload:
    files = f"{a}.shp {b}.shp"
    return Workload(
        f"intersection of {a} and {b}",
        "geojson",
        f"overlay {files} --how intersection",
        f"areas {columns}",
        peers(f"overlay intersection {files}", "geopandas"),
        peers(f"intersection {files}", "DuckDB"),
    )


def simplifying(layer: str) -> Workload:
    return Workload(
        f"simplify {layer} to 10%",
        "geojson",
        f"simplify {layer}.shp --keep 10",
        "detail",
        mapshaper(f"{layer}.shp -simplify 10% keep-shapes"),
    )


WORKLOADS = [
    in_counties("uniform points, CSV", "random.csv", ("SedonaDB", "DuckDB", "geopandas")),
    in_counties("clustered points, CSV", "clustered.csv", ("SedonaDB", "DuckDB", "geopandas")),
    in_counties("uniform points, Parquet", "random.parquet", ("SedonaDB", "DuckDB")),
    in_counties("uniform points, GeoJSON sequence", "random.geojsonl", ()),
    Workload(
        "count of clustered points",
        "csv",
        "count counties.shp clustered.csv",
        "numbers FIPS count",
        peers("count counties.shp clustered.csv FIPS", "PyCanopy"),
        peers("count counties.shp clustered.csv FIPS", "SedonaDB"),
    ),
    cities_in("zones.shp"),
    cities_in("zones.shp", "--no-ids"),
    cities_in("zones.dcel"),
    union("lsoa", "health", "LSOA11CD SICBL22CD"),
    union("counties", "atlas", "FIPS id"),
    intersection("zones", "counties", "zone FIPS"),
    Workload(
        "clip of lsoa by health",
        "geojson",
        "clip lsoa.shp health.shp",
        "areas LSOA11CD",
        mapshaper("lsoa.shp -clip health.shp"),
    ),
    simplifying("zones"),
    simplifying("counties"),
    Workload(
        "10 km window on lsoa.dcel",
        "csv",
        f"traverse lsoa.dcel --window {WINDOW}",
        "members LSOA11CD",
        peers(f"window lsoa.shp {WINDOW}", "geopandas"),
    ),
    Workload(
        "dissolve of catchments4000",
        "geojson",
        "dissolve catchments4000.shp",
        "areas",
        peers("dissolve catchments4000.shp", "geopandas"),
    ),
    intersection("catchments1000", "tracts", "store tract"),
    Workload(
        "apportion from tracts to catchments1000",
        "csv",
        "apportion tracts.shp catchments1000.shp --sum people",
        "numbers store people",
        peers("apportion tracts.shp catchments1000.shp people", "tobler"),
    ),
    intersection("isochrones", "grid", "minutes cell"),
    Workload(
        "check of yards", "csv", "check yards.shp", "faults", peers("check yards.shp", "shapely")
    ),
]
