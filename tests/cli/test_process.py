"""What only a real process shows: signals, pipes, terminals and imports."""

import contextlib
import os
import pty
import re
import signal
import subprocess
import sys

import numpy as np
import pytest
import shapely
from awkward import SAMPLES, write_geojson

pytestmark = pytest.mark.usefixtures("maps")

DCELKIT = [sys.executable, "-m", "dcelkit"]


def on_terminal(folder, *arguments, until=None, **variables):
    """What a person would see, and the exit status. Ctrl-C is pressed once `until` is seen."""
    screen, device = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100", "NO_COLOR": "", **variables}
    streams = {"stdin": device, "stdout": device, "stderr": device}
    process = subprocess.Popen([*DCELKIT, *arguments], cwd=folder, env=environment, **streams)
    os.close(device)
    seen = b""
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as stream:
        while chunk := stream.read(4096):
            seen += chunk
            if until and until in seen:
                process.send_signal(signal.SIGINT)
    return seen.decode(), process.wait()


def test_a_terminal_gets_a_table_with_text_escaped(tmp_path):
    write_geojson(tmp_path / "odd.geojson", [shapely.box(0, 0, 1, 1)], name=["\x1b[2J[bold]x"])
    seen, status = on_terminal(tmp_path, "traverse", "odd.geojson")
    assert status == 0
    assert "\\x1b[2J[bold]x" in seen
    assert "Faces: 1." in seen
    assert "Save with -o" in seen


def test_no_color_is_honoured(tmp_path):
    assert "\x1b[31m" in on_terminal(tmp_path, "info", "missing.shp")[0]
    plain = on_terminal(tmp_path, "info", "missing.shp", NO_COLOR="1")[0]
    # On a busy machine the progress bar shows, and moves the cursor.
    assert "error:" in plain and not re.search(r"\x1b\[[\d;]*m", plain)


@pytest.mark.parametrize("line", ["traverse", "locate a.geojson", "overlay a.geojson -"])
def test_no_command_waits_on_a_terminal(tmp_path, line):
    seen, status = on_terminal(tmp_path, *line.split())
    assert status == 2
    assert "Example: dcelkit" in seen


def test_long_work_shows_its_stage_and_ctrl_c_leaves_no_file(tmp_path):
    points = np.random.default_rng(0).uniform((-70, 30), (-68, 45), (400_000, 2))
    np.savetxt(tmp_path / "p.csv", points, "%.4f", ",", header="x,y", comments="")
    before = sorted(os.listdir(tmp_path))
    line = ["locate", SAMPLES / "counties.shp", "p.csv", "--method", "ray", "-o", "out.csv"]
    seen, status = on_terminal(tmp_path, *line, until=b"locating")
    assert status == 130
    assert "Traceback" not in seen
    assert sorted(os.listdir(tmp_path)) == before


def test_a_closed_pipe_is_quiet():
    line = [*DCELKIT, "traverse", SAMPLES / "states.geojson"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(100)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize(("name", "status"), [("check", 3), ("info", 0)])
def test_a_closed_pipe_does_not_change_the_status_of_a_report(name, status):
    line = [*DCELKIT, name, SAMPLES / "counties.shp", "-q"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", status)


def imports(cli, *arguments):
    lines = cli(*arguments, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines}


def test_only_what_is_used_is_imported(cli):
    heavy = {"fiona", "pyproj", "shapely", "rich", "matplotlib", "dcelkit.topology.builder"}
    found = imports(cli, "--help")
    assert "click" in found
    assert not found & {"numpy", *heavy}
    cli("build", "a.geojson", "-o", "a.dcel")
    assert not imports(cli, "traverse", "a.dcel", "--window", "0,0,1,1", "-f", "csv") & heavy
    assert not imports(cli, "locate", "a.dcel", "--point", "1,1") & heavy


@pytest.mark.parametrize("crs", ["EPSG:27700", "+proj=laea +lat_0=7 +lon_0=11 +ellps=GRS80"])
def test_the_code_of_a_prj_file_is_looked_up_aside(cli, tmp_path, crs):
    cli("convert", "a.geojson", "--crs", crs, "-o", "a.shp")
    (tmp_path / "pyproj.py").write_text("raise SystemExit('a file among the data was run')")
    line = [sys.executable, "-P", "-X", "importtime", "-m", "dcelkit", "dissolve", "a.shp"]
    alone, helped = (
        subprocess.run([*line, "--threads", count], capture_output=True, text=True, check=True)
        for count in "12"
    )
    assert helped.stdout == alone.stdout
    assert ("EPSG::27700" if crs.startswith("EPSG") else "PROJCS") in helped.stdout
    assert "pyproj" in alone.stderr
    assert "pyproj" not in helped.stderr


def test_version_and_completion(cli):
    assert cli("--version").stdout.startswith("dcelkit 0.")
    typed = {
        "_DCELKIT_COMPLETE": "bash_complete",
        "COMP_WORDS": "dcelkit overlay --how inter",
        "COMP_CWORD": "3",
    }
    assert cli(env={**os.environ, **typed}).stdout.strip() == "plain,intersection"
