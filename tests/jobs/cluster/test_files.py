"""Reading maps in runs, writing parts, running again, and what is refused."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import geopandas
import numpy as np
import psutil
import pytest
import shapely
from distributed import Client

import dcelkit
from dcelkit.cli import cluster as options
from dcelkit.jobs.cluster.workers import Resources
from dcelkit.support import budget
from dcelkit.support.errors import DcelkitError


@pytest.fixture
def pair(save, cells):
    rng = np.random.default_rng(0)
    return [save("a.gpkg", cells(rng, 60)), save("b.gpkg", cells(rng, 30))]


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.parquet", "indexed.fgb"])
def test_each_format_in_runs(cluster, save, cells, assert_same, said, caplog, name):
    shapes, mask = cells(np.random.default_rng(1)), save("b.shp", [shapely.box(20, 20, 70, 70)])
    if name == "indexed.fgb":
        geopandas.GeoDataFrame({"a_n": range(len(shapes))}, geometry=shapes, crs=5070).to_file(name)
    else:
        save(name, [*shapes[:90], None, *shapes[90:]])
    where = "a_n % 3 > 0 and feature_id > 50"
    expected = dcelkit.overlay(dcelkit.read(name, where=where), mask, how="identity")
    notes = sorted(said().splitlines())
    caplog.clear()
    cluster.overlay(name, mask, output="out.gpkg", how="identity", where=[where, ""])
    assert sorted(said().splitlines()) == notes
    assert_same("out.gpkg", expected)


def test_one_encoding_is_guessed_for_all_runs(cluster, save, assert_same):
    words = ["Я"] * 90 + ["Москва, столица России и крупнейший город страны"] * 10
    boxes = shapely.box(np.arange(100), 0, np.arange(100) + 1, 1)
    geopandas.GeoDataFrame({"w": words}, geometry=boxes, crs=5070).to_file(
        "a.shp", encoding="cp1251"
    )
    os.remove("a.cpg")
    cluster.overlay("a.shp", save("b.shp", boxes[:1]), output="out.gpkg", fields="w")
    assert sorted(dcelkit.read("out.gpkg").attributes["w"]) == sorted(words)


def test_a_fault_is_named_by_its_place_in_the_file(cluster, save):
    boxes = list(shapely.box(np.arange(100), 0, np.arange(100) + 1, 1))
    boxes[77] = shapely.box(0, 0, 1e200, 1)
    with pytest.raises(DcelkitError, match=r"a\.gpkg: feature 77: "):
        cluster.overlay(save("a.gpkg", boxes), save("b.gpkg", boxes[:1]), output="out.gpkg")
    assert not Path("out.gpkg").exists()


def test_output_options(cluster, pair, assert_same):
    cluster.overlay(*pair, output="out.gpkg", fields="b", area=True, to_crs=4326, output_layer="x")
    found = geopandas.read_file("out.gpkg", layer="x")
    assert list(found.columns) == ["feature_id_1", "feature_id_2", "b", "area", "geometry"]
    assert found.crs.to_epsg() == 4326
    assert found["area"].sum() == pytest.approx(
        shapely.area(dcelkit.overlay(*pair).geometries).sum()
    )


def test_an_empty_result_has_its_columns(cluster, save, pair):
    far = save("far.gpkg", [shapely.box(500, 500, 501, 501)])
    assert cluster.overlay(pair[0], far, output="out.csv", how="intersection") == 0
    assert Path("out.csv").read_text() == "feature_id_1,feature_id_2,a_n,a,f_n,f\n"


def test_points_that_lose_their_place_in_a_table_are_noted(cluster, save, said):
    maps = save("a.shp", [shapely.Point(1, 1)]), save("b.shp", [shapely.box(0, 0, 2, 2)])
    cluster.clip(*maps, output="out.gpkg")
    assert "no coordinates" not in said()
    cluster.clip(*maps, output="out.csv")
    assert "the rows have no coordinates. --wkt adds them" in said()


def test_a_folder_of_parquet_parts_is_a_map_and_is_not_overwritten(command, scheduler, pair):
    options = ["--scheduler", scheduler, "-o", "parts"]
    command("clip", *pair, "-f", "parquet", *options)
    assert "overwritten" in command("crosswalk", "parts", pair[1], *options, status=1).stderr
    assert len(dcelkit.read("parts")) == len(dcelkit.clip(*pair))


def test_a_rerun_makes_only_what_is_missing_and_leaves_no_old_part(cluster, save, pair):
    def redone():
        before = {part: part.stat().st_mtime_ns for part in Path("out").glob("part-*")}
        rows = cluster.overlay(*pair, output="out")
        parts = sorted(Path("out").glob("part-*"))
        assert sum(len(dcelkit.read(part)) for part in parts) == rows == len(dcelkit.overlay(*pair))
        return [part.name for part in parts if before.get(part) != part.stat().st_mtime_ns]

    assert len(redone()) > 2
    assert redone() == []
    os.remove("out/part-00001.gpkg")
    assert redone() == ["part-00001.gpkg"]
    assert not Path("out/.receipts/scratch").exists()
    for path in pair:
        os.remove(path)
        save(path, [shapely.box(0, 0, 1, 1)])
    assert redone() == ["part-00000.gpkg"]


def test_the_same_bytes_from_a_local_worker(command, cluster, scheduler, pair):
    arguments = ["overlay", *pair, "--memory", "1GB", "--threads", 1, "--scheduler"]
    command(*arguments, scheduler, "-o", "two.geojson")
    command(*arguments, "local", "-o", "one.geojson")
    assert Path("one.geojson").read_bytes() == Path("two.geojson").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("overlay a.gpkg b.gpkg --snap 1", 2, "--snap cannot run in tasks"),
        ("overlay a.gpkg b.gpkg --min-area 1", 2, "--min-area cannot run in tasks"),
        ("clip a.gpkg b.gpkg --precision 0 --to-crs 4326", 2, "rounded together"),
        ("crosswalk a.gpkg b.gpkg --weights b.gpkg", 2, "--weights cannot run in tasks"),
        ("clip b.gpkg", 2, "needs the maps as files"),
        ("overlay a.gpkg zones.geojson", 1, "dcelkit convert zones.geojson -o zones-copy.gpkg"),
        ("overlay a.gpkg b.gpkg --crs 5070 --crs 3857", 1, "convert b.gpkg --to-crs EPSG:5070"),
        ("overlay a.gpkg b.gpkg --report lines", 1, "no lines to report"),
        ("overlay a.gpkg b.gpkg --fields c", 1, "no field 'c'"),
        ("apportion a.gpkg b.gpkg --sum c", 1, "no field 'c'"),
        ("overlay a.gpkg b.gpkg --where (select(1))", 1, "subquery"),
        ("overlay a.gpkg b.gpkg --memory 1.5", 1, "a worker needs"),
    ],
)
def test_refusals_leave_nothing(command, scheduler, pair, zones, arguments, status, words):
    before = set(os.listdir())
    done = command(*arguments.split(), "--scheduler", scheduler, "-o", "out.gpkg", status=status)
    assert words in done.stderr
    assert set(os.listdir()) == before


def test_a_worker_that_lacks_a_module_fails_the_job(cluster, scheduler, pair):
    module = "dcelkit.jobs.cluster.surveying"
    with Client(scheduler, set_as_default=False) as client:
        client.wait_for_workers(2)
        client.run(
            exec, f"import sys, {module} as m; sys.hidden, sys.modules[m.__name__] = m, None", {}
        )
        try:
            with pytest.raises(DcelkitError, match="Check that the workers have dcelkit"):
                cluster.overlay(*pair, output="out.gpkg")
        finally:
            client.run(exec, f"import sys; sys.modules['{module}'] = sys.hidden", {})


def test_sizes():
    sizes = [Resources.of("local", size).memory for size in ("1.5GB", "1 GiB", "800m", 10**9)]
    assert sizes == [1_500_000_000, 2**30, 800_000_000, 10**9]


@pytest.mark.parametrize(("room", "status", "words"), [(5e4, 1, "needs"), (5e5, 0, "take about")])
def test_a_job_that_will_not_fit_names_the_option(command, save, monkeypatch, room, status, words):
    disc = save("a.shp", [shapely.Point(0, 0).buffer(1, quad_segs=1000)])
    for module in (budget, options):
        monkeypatch.setattr(module, "available_memory", lambda: int(room))
    said = command("overlay", disc, disc, "-o", "out.csv", status=status).stderr
    assert words in said
    assert "--scheduler local" in said


@pytest.fixture
def slow_pair(save):
    x, y = np.mgrid[:60, :60].reshape(2, -1)
    discs = shapely.buffer(shapely.points(x, y), 0.4, quad_segs=8)
    return [save("a.shp", discs), save("b.shp", shapely.box(x, y, x + 1, y + 1))]


def started(*arguments):
    """The command, once it has finished a tile and has more to do."""
    command = subprocess.Popen(
        [sys.executable, "-m", "dcelkit", *arguments], stderr=subprocess.PIPE
    )
    while command.poll() is None and not any(Path().glob(".out*/.receipts/part-*.json")):
        time.sleep(0.005)
    return command


def test_a_killed_worker_costs_only_its_task(scheduler, slow_pair, assert_same):
    with Client(scheduler, set_as_default=False) as client:
        client.wait_for_workers(2)
        victim = min(client.run(os.getpid).values())
    arguments = ["overlay", *slow_pair, "--how", "intersection", "--memory", "250MB"]
    with started(*arguments, "--scheduler", scheduler, "-o", "out.gpkg") as command:
        assert not Path("out.gpkg").exists()
        os.kill(victim, signal.SIGKILL)
        assert (command.communicate()[1], command.returncode) == (b"", 0)
    assert_same("out.gpkg", dcelkit.overlay(*slow_pair, how="intersection"))


def test_ctrl_c_leaves_no_process_and_a_rerun_goes_on(command, scheduler, slow_pair, monkeypatch):
    os.mkdir("tmp")
    monkeypatch.setenv("TMPDIR", os.path.abspath("tmp"))
    arguments = ["overlay", *slow_pair, "--memory", "250MB", "-o", "out.gpkg", "--scheduler"]
    with started(*arguments, "local", "--threads", "1") as first:
        children = psutil.Process(first.pid).children(recursive=True)
        first.send_signal(signal.SIGINT)
        assert (first.communicate()[1], first.returncode) == (b"", 130)
    _, left = psutil.wait_procs(children, timeout=2)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)
    assert os.listdir("tmp") == []
    assert not Path("out.gpkg").exists()
    assert "already finished" in command(*arguments, scheduler).stderr
    assert len(dcelkit.read("out.gpkg")) == len(dcelkit.overlay(*slow_pair))
    assert not list(Path().glob(".*"))
