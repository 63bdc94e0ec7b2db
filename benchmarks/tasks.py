"""An intersection in tasks, beside one process and dask-geopandas: `tasks.py [RUN]...`.

The layers of parcels.py are generated when first needed, and stay in the data folder: 100 million
vertices take 1.5 GB there, and 5 GB more while they are intersected.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from processes import DATA, DCELKIT, HERE, PYTHON, WORK, Failed, measure

OUT = WORK / "tasks"
IN_TASKS = ["--scheduler", "local", "--threads", "2", "--memory", "1.5GB"]
# For each run: the millions of vertices in both layers together, and what follows their names.
RUNS = {
    "one-process": (10, ["--how", "intersection", "-o", str(OUT / "all.parquet")]),
    "tasks": (10, ["--how", "intersection", "-o", str(OUT), *IN_TASKS]),
    "dask-geopandas": (10, [str(OUT)]),
    "tasks-100": (100, ["--how", "intersection", "-o", str(OUT), *IN_TASKS]),
}
# In a process of its own, since the peak memory of a child counts that of its parent.
ANSWER = """
import sys, pyarrow.parquet as pq, shapely
files = [pq.ParquetFile(path) for path in sys.argv[2:]]
print(f"{sum(file.metadata.num_rows for file in files):,} rows", end="")
if sys.argv[1] == "10":
    batches = (batch for file in files for batch in file.iter_batches(columns=["geometry"]))
    print(f", {sum(shapely.area(shapely.from_wkb(b[0])).sum() for b in batches):.10g} m2")
"""


def layers(millions: int) -> list[str]:
    folder = DATA / f"parcels{millions}"
    paths = [folder / f"{name}.parquet" for name in ("parcels", "soils")]
    if not all(map(Path.exists, paths)):
        subprocess.run([sys.executable, HERE / "parcels.py", f"{millions}e6", folder], check=True)
    return list(map(str, paths))


def report(name: str) -> str:
    millions, arguments = RUNS[name]
    peer = [PYTHON, str(HERE / "dask_peer.py")]
    program = peer if name == "dask-geopandas" else [DCELKIT, "overlay"]
    shutil.rmtree(OUT, ignore_errors=True)
    OUT.mkdir(parents=True)
    try:
        run = measure([*program, *layers(millions), *arguments])
        answer = measure(
            [sys.executable, "-c", ANSWER, str(millions), *map(str, OUT.glob("*.parquet"))]
        )
    except Failed as error:
        return f"| {name} | {millions} | {error} | | | |"
    finally:
        shutil.rmtree(OUT)
    figures = f"{run.seconds:.1f} | {millions / run.seconds:.2f} | {run.megabytes:,.0f}"
    return f"| {name} | {millions} | {figures} | {answer.output.strip()} |"


if __name__ == "__main__":
    print("| Run | Million vertices | Seconds | Million a second | Largest process, MB | Result |")
    print("| --- " * 6 + "|")
    for chosen in sys.argv[1:] or RUNS:
        print(report(chosen), flush=True)
