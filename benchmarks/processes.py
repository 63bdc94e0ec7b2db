"""Timing whole processes. This stays small: a child's peak memory counts its parent's."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
WORK = HERE / "work"
DATA = WORK / "data"
DCELKIT = str(Path(sys.executable).with_name("dcelkit"))
PYTHON = str(WORK / "peers" / "bin" / "python")
MAPSHAPER = str(WORK / "node_modules" / ".bin" / "mapshaper")
FAULTS_FOUND = 3  # the exit status of a `dcelkit check` that did its job


class Failed(Exception):
    """A process is missing, or did not end well."""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str


def measure(command: list[str]) -> Run:
    """Run in the data folder."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        try:
            process = subprocess.Popen(command, cwd=DATA, stdout=output, stderr=errors)
        except FileNotFoundError:
            raise Failed("missing") from None
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if process.returncode not in (0, FAULTS_FOUND if command[0] == DCELKIT else 0):
            last_words = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise Failed(f"fails: {last_words[:70]}")
        megabytes = usage.ru_maxrss / 1e6 * (1 if sys.platform == "darwin" else 1024)
        return Run(seconds, megabytes, output.read().decode())
