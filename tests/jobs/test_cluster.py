"""`locate --scheduler`, with real worker processes on loopback."""

import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas
import psutil
import pytest
from distributed import Client

import dcelkit
from dcelkit.jobs.cluster import local_cluster
from dcelkit.support.errors import InputError


@pytest.fixture(scope="module")
def scheduler():
    with local_cluster(2) as address:
        yield address


@pytest.fixture
def stored(zones):
    dcelkit.write(dcelkit.read(zones), "zones.dcel")
    return "zones.dcel"


def make_inputs(extension, files=3, rows=200):
    os.makedirs("points", exist_ok=True)
    for n in range(files):
        xy = np.random.default_rng(n).uniform((9.5, 49.5), (12.5, 53.5), (rows, 2))
        frame = pandas.DataFrame(xy, columns=["lon", "lat"])
        getattr(frame, f"to_{extension}")(f"points/{n}.{extension}", index=False)
    return f"points/*.{extension}"


def parts():
    return {path.name: path.read_bytes() for path in Path("out").glob("[!.]*")}


def alone(locate, stored, *options):
    """What one process makes of each input."""
    made = {}
    for path in Path("points").iterdir():
        locate(path, "-o", f"alone{path.suffix}", *options, map=stored)
        made[path.name] = Path(f"alone{path.suffix}").read_bytes()
    return made


def stamps():
    return {name: Path("out", name).stat().st_ino for name in parts()}


@pytest.mark.parametrize("extension", ["csv", "parquet"])
def test_parts_equal_the_single_process_result(locate, stored, scheduler, extension):
    locate(make_inputs(extension), "-o", "out", "--scheduler", scheduler, "--all", map=stored)
    assert parts() == alone(locate, stored, "--all")


def test_a_local_cluster(cli, locate, stored):
    pattern = make_inputs("csv", files=1)
    Path("points/swapped.csv").write_text("lon,lat\n51,11\n")
    done = cli("locate", stored, pattern, "-o", "out", "--scheduler", "local", "--threads", 1)
    assert parts() == alone(locate, stored)
    assert "swapped.csv: 1 of 1 point fell outside" in done.stderr


def test_only_loopback_is_listened_on(scheduler):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [socket for process in processes for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}


def test_a_rerun_redoes_only_what_changed(locate, zones, stored, scheduler):
    def redone(*options):
        before = stamps()
        locate("points/*.csv", "-o", "out", "--scheduler", scheduler, *options, map=stored)
        return sorted(name for name, stamp in stamps().items() if before.get(name) != stamp)

    make_inputs("csv")
    everything = ["0.csv", "1.csv", "2.csv"]
    assert redone() == everything
    assert redone() == []
    Path("points/0.csv").write_text("x,y\n11,51\n")
    Path("out/2.csv").write_text("cut")
    assert redone() == ["0.csv", "2.csv"]
    assert redone("--all") == everything
    Path(zones).write_text(Path(zones).read_text().replace("West", "Left"))
    dcelkit.write(dcelkit.read(zones), stored)
    assert redone("--all") == everything
    assert parts() == alone(locate, stored, "--all")


def test_a_faulty_input_does_not_stop_the_others(locate, stored, scheduler):
    pattern = make_inputs("csv")
    Path("points/1.csv").write_text('x,y\n1,2\n"3,4\n')
    with pytest.raises(InputError, match=r"1\.csv: line 3: .*1 of 3 parts failed"):
        locate(pattern, "-o", "out", "--scheduler", scheduler, map=stored)
    assert sorted(parts()) == ["0.csv", "2.csv"]


def test_inputs_of_one_name_and_parts_of_other_runs(locate, stored, scheduler, caplog):
    make_inputs("csv", files=1)
    shutil.copytree("points", "more")
    on_cluster = ["-o", "out", "--scheduler", scheduler]
    locate("points/0.csv", "more/0.csv", *on_cluster, map=stored)
    locate("points/0.csv", *on_cluster, "-f", "geojsonseq", map=stored)
    assert sorted(parts()) == ["0.geojsonl", "more-0.csv", "points-0.csv"]
    assert "also holds 2 parts of other input" in caplog.text


def test_refusals(locate, zones, stored):
    pattern = make_inputs("csv", files=1)
    with pytest.raises(InputError, match="dcelkit build"):
        locate(pattern, "-o", "out", "--scheduler", "local", map=zones)
    with pytest.raises(InputError, match="would be overwritten"):
        locate(pattern, "-o", "points", "--scheduler", "local", map=stored)


def make_slow_inputs(files, rows):
    """Degrees and minutes are slow to read, which leaves time to strike."""
    os.mkdir("points")
    for n in range(files):
        Path(f"points/{n}.csv").write_text("lon,lat\n" + f"10°1{n}'E,51°N\n" * rows, "utf-8")


def test_ctrl_c_leaves_no_worker_and_no_part(stored):
    make_slow_inputs(1, 1_000_000)
    arguments = ["locate", stored, "points/0.csv", "-o", "out", "--scheduler", "local"]
    with subprocess.Popen([sys.executable, "-m", "dcelkit", *arguments]) as command:
        while command.poll() is None and not any(Path("out").glob(".dcelkit-*/0.csv")):
            time.sleep(0.01)
        children = psutil.Process(command.pid).children()
        command.send_signal(signal.SIGINT)
    assert (command.returncode, os.listdir("out")) == (130, [".receipts"])
    _, left = psutil.wait_procs(children, timeout=2)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)


def test_a_worker_killed_while_it_writes(locate, stored, scheduler):
    make_slow_inputs(4, 10_000)
    with Client(scheduler, set_as_default=False) as client:
        workers = [psutil.Process(pid) for pid in client.run(os.getpid).values()]

    def kill_a_writer():
        while not finished:
            for worker in workers:
                if any(".dcelkit-" in file.path for file in worker.open_files()):
                    worker.kill()
                    return True
            time.sleep(0.002)
        return False

    finished = False
    with ThreadPoolExecutor(1) as pool:
        killed = pool.submit(kill_a_writer)
        try:
            locate("points/*.csv", "-o", "out", "--scheduler", scheduler, map=stored)
        finally:
            finished = True
    assert killed.result()
    assert parts() == alone(locate, stored)
    assert [path.name for path in Path("out").glob(".*")] == [".receipts"]
