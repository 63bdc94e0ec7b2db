"""`locate` and `count` with --scheduler, with real worker processes on loopback."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas
import psutil
import pyproj
import pytest
import shapely
from distributed import Client

import dcelkit
from dcelkit.jobs.cluster import points
from dcelkit.support.errors import InputError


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
    return {name: Path("out", name).stat().st_mtime_ns for name in parts()}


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


def test_an_input_is_not_overwritten(locate, stored):
    pattern = make_inputs("csv", files=1)
    with pytest.raises(InputError, match="would be overwritten"):
        locate(pattern, "-o", "points", "--scheduler", "local", map=stored)


@pytest.mark.parametrize("changed", [".dbf", ".prj", ".cpg", "-wal"])
def test_a_rerun_sees_a_change_beside_the_input(locate, save, stored, scheduler, changed):
    path = save("p.gpkg" if changed == "-wal" else "p.shp", [shapely.Point(10.5, 51)], 4326)
    on_cluster = [path, "-o", "out", "-f", "csv", "--scheduler", scheduler]
    locate(*on_cluster, map=stored)
    before = parts()
    with closing(sqlite3.connect("p.gpkg", isolation_level=None)) as database:
        if changed == "-wal":
            for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):  # the index's triggers
                database.create_function(f"ST_{name}", 1, lambda _: 0)
            database.execute("pragma journal_mode = wal")
            locate(*on_cluster, map=stored)
            database.execute("update p set p = 'other'")
        elif changed == ".dbf":
            Path("p.dbf").write_bytes(Path("p.dbf").read_bytes().replace("é0".encode(), b"new"))
        else:
            text = {".cpg": "1252", ".prj": pyproj.CRS(3857).to_wkt("WKT1_ESRI")}[changed]
            Path(f"p{changed}").write_text(text)
        locate(*on_cluster, map=stored)
        assert parts() != before
        assert parts() == {"p.csv": locate(path, "-f", "csv", map=stored).encode()}


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(points, "PIECE_BYTES", 100_000)


def large_table(rows=40_000):
    """Over 2 MB, with line breaks in cells, and nothing but ASCII until near its end."""
    xy = np.random.default_rng(0).uniform((9.5, 49.5), (12.5, 53.5), (rows, 2))
    frame = pandas.DataFrame(xy, columns=["lon", "lat"]).assign(fare=np.arange(rows) / 8)
    frame["note"] = 'two "lines":\n11,51,0,end'
    frame.loc[rows - 9 :, "note"] = "Grüße aus Köln, schöne Straße"
    frame.loc[rows - 20, "lon"] = None
    return frame


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_pieces_of_text_make_one_file(locate, scheduler, small_pieces, said, caplog, encoding):
    text = "A title\r\n" + large_table().to_csv(index=False, sep=";", lineterminator="\r\n")
    Path("big.csv").write_bytes(text.encode(encoding))
    locate("big.csv", "-o", "one.csv", "--inside")
    expected = sorted(said().replace("big.csv", os.path.abspath("big.csv")).splitlines())
    caplog.clear()
    locate("big.csv", "-o", "many.csv", "--inside", "--scheduler", scheduler)
    assert Path("many.csv").read_bytes() == Path("one.csv").read_bytes()
    assert sorted(said().splitlines()) == expected
    assert not list(Path().glob(".*"))


def test_pieces_of_a_file_that_has_shrunk_are_removed(locate, scheduler, small_pieces):
    large_table().to_csv("big.csv", index=False)
    locate("big.csv", "-o", "out", "--no-ids", "--scheduler", scheduler)
    assert sorted(parts())[:2] == ["big-00000.csv", "big-00001.csv"]
    large_table(50).to_csv("big.csv", index=False)
    locate("big.csv", "-o", "out", "--no-ids", "--scheduler", scheduler)
    assert parts() == {"big.csv": locate("big.csv", "--no-ids").encode()}


@pytest.mark.parametrize("extension", ["parquet", "geojson", "geojsonl"])
def test_row_groups_make_one_file(locate, scheduler, small_pieces, extension):
    large_table(6000).to_parquet("big.parquet", row_group_size=1000)
    locate("big.parquet", "-o", f"one.{extension}")
    locate("big.parquet", "-o", f"many.{extension}", "--scheduler", scheduler)
    if extension == "parquet":
        assert pandas.read_parquet("many.parquet").equals(pandas.read_parquet("one.parquet"))
    else:
        assert Path(f"many.{extension}").read_bytes() == Path(f"one.{extension}").read_bytes()


def test_unlike_inputs_make_no_file(locate, scheduler):
    Path("a.csv").write_text("x,y\n11,51\n")
    Path("b.csv").write_text("y,x\n51,11\n")
    with pytest.raises(InputError, match="differ in their columns"):
        locate("a.csv", "b.csv", "-o", "out.csv", "--scheduler", scheduler)
    assert not Path("out.csv").exists()


def test_count(command, zones, scheduler, small_pieces):
    large_table(6000).to_parquet("big.parquet", row_group_size=1000)
    arguments = ["count", zones, "big.parquet", "--sum", "fare", "--by", "note", "--all", "-o"]
    command(*arguments, "one.geojson")
    done = command(*arguments, "many.geojson", "--scheduler", scheduler, "--stats")
    assert Path("many.geojson").read_bytes() == Path("one.geojson").read_bytes()
    assert int(done.stderr.rpartition("tasks: ")[2]) > 2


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
