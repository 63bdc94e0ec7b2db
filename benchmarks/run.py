"""Every workload from file to file, beside its peers, as a Markdown table.

The first run installs the peers and downloads the data into benchmarks/work.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from processes import DCELKIT, HERE, PYTHON, WORK, Failed, Run, measure
from workloads import WORKLOADS, Commands, Workload

FOR_THE_DATA = "geopandas polars timezonefinder==9.0.0 timezonefinder-data==3.2026.3.post1"
PEERS = [
    "pycanopy==0.4.*",
    "tobler==0.13.*",
    "dask-geopandas distributed",
    "sedonadb geoarrow-pyarrow",
    "duckdb==1.5.5 duckdb-extensions==1.5.5 duckdb-extension-spatial==1.5.5",
]
SLOW = 15  # seconds; a peer that takes longer is run only once


def set_up() -> None:
    installed, wanted = WORK / "installed", "\n".join([FOR_THE_DATA, *PEERS])
    if not installed.exists() or installed.read_text() != wanted:
        subprocess.run([sys.executable, "-m", "venv", WORK / "peers"], check=True)
        install = [PYTHON, "-m", "pip", "install", "--quiet"]
        subprocess.run([*install, *FOR_THE_DATA.split()], check=True)
        # A peer that will not install shows in the table.
        for packages in PEERS:
            subprocess.run([*install, *packages.split()], check=False)
        subprocess.run(["npm", "install", "--silent", "--prefix", WORK, "mapshaper"], check=False)
        installed.write_text(wanted)
    subprocess.run([PYTHON, HERE / "prepare.py"], check=True, stdout=sys.stderr)


def take_turns(commands: Commands, rounds: int) -> tuple[dict[str, list[Run]], dict[str, Failed]]:
    """Each tool's runs, or its failure. Taking turns lets the machine's load fall on all alike."""
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    failures: dict[str, Failed] = {}
    for _ in range(rounds):
        for name, command in commands.items():
            if name in failures or any(run.seconds > SLOW for run in runs[name]):
                continue
            Path(command[-1]).unlink(missing_ok=True)
            try:
                runs[name].append(measure(command))
            except Failed as failure:
                failures[name] = failure
                if name == "dcelkit":
                    return {name: []}, failures
    return runs, failures


def compare(workload: Workload, peers: Commands, rounds: int, folder: str) -> bool:
    """Print the workload's rows, and tell whether dcelkit did the job."""
    words = workload.ours.split()
    for built in (word for word in words if word.endswith(".dcel")):
        measure([DCELKIT, "build", built.replace(".dcel", ".shp"), "-o", built])
    commands = {"dcelkit": [DCELKIT, *words, "-o"], **peers}
    output = {name: f"{folder}/{name}.{workload.extension}" for name in commands}
    runs, failures = take_turns({n: [*c, output[n]] for n, c in commands.items()}, rounds)

    def seconds(name: str) -> float:
        return statistics.median(run.seconds for run in runs[name])

    def verdict(name: str) -> str:
        check, *columns = workload.agreement.split()
        line = [PYTHON, str(HERE / "agreement.py"), check, output["dcelkit"], output[name]]
        try:
            return measure([*line, *columns]).output.strip()
        except Failed as failure:
            return f"NO: the comparison {failure}"

    for name in runs:
        cells = [workload.name if name == "dcelkit" else "", name]
        if name in failures:
            cells += ["", "", "", str(failures[name])]
        else:
            cells += [f"{seconds(name):.2f}", f"{max(run.megabytes for run in runs[name]):,.0f}"]
            ratio = seconds(name) / seconds("dcelkit")
            cells += ["", ""] if name == "dcelkit" else [f"{ratio:.1f}", verdict(name)]
        print(f"| {' | '.join(cells)} |", flush=True)
    return "dcelkit" not in failures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run the workloads with one of these in the name")
    parser.add_argument("--runs", type=int, default=3, help="rounds; the median counts")
    parser.add_argument(
        "--peers", choices=["fastest", "all", "none"], default="fastest", help="who else runs"
    )
    arguments = parser.parse_args()
    chosen = [w for w in WORKLOADS if any(word in w.name for word in arguments.words or [""])]
    if not chosen:
        parser.error("the workloads are:\n  " + "\n  ".join(w.name for w in WORKLOADS))
    set_up()
    print("| Workload | Tool | Seconds | Peak MB | Times dcelkit's | Same answer |")
    print("| --- | --- | ---: | ---: | ---: | --- |")
    all_done = True
    for workload in chosen:
        peers = {"fastest": workload.peers, "all": workload.peers | workload.slower, "none": {}}
        with tempfile.TemporaryDirectory(dir=WORK) as folder:
            all_done &= compare(workload, peers[arguments.peers], arguments.runs, folder)
    sys.exit(0 if all_done else 1)


if __name__ == "__main__":
    main()
