"""`dcelkit locate` from file to file."""

import csv
import io
import json
import logging
import os
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import click
import numpy as np
import pyproj
import pytest

import dcelkit
from dcelkit.formats.text import streams
from dcelkit.support.errors import InputError, OutputError
from dcelkit.support.messages import STAGES

POINTS = "id,lon,lat\n007,10.250,51\nb,11.75,51\nc,11,51\nd,10,50\ne,0,0\nf,,51\n"


def save(content, name="points.csv"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def columns(text, *names, separator=","):
    rows = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator)
    return [tuple(row[name] for name in names) for row in rows]


def random_points(count):
    xy = np.random.default_rng(0).uniform((9.5, 49.5), (12.5, 53.5), (count, 2)).tolist()
    return "id,lon,lat\n" + "".join(f"{n},{x!r},{y!r}\n" for n, (x, y) in enumerate(xy))


def test_a_row_for_each_point(locate, caplog):
    text = locate(save(POINTS))
    assert text.startswith("id,lon,lat,feature_id,face_id,location,zone,code\n007,10.250,51,0,")
    assert text.endswith("\ne,0,0,,0,outside,,\nf,,51,,,invalid,,\n")
    assert columns(text, "feature_id", "location", "zone", "code")[:4] == [
        ("0", "face", "West", "01"),
        ("1", "face", "East, far", "02"),
        ("0", "edge", "West", "01"),
        ("0", "vertex", "West", "01"),
    ]
    assert "points.csv: 1 row (row 6) marked invalid" in caplog.text


def test_all_features(locate):
    text = locate(save("x,y\n11,51.75\n0,0\n,1\n10.25,51\n"), "--all")
    assert columns(text, "x", "feature_id") == [
        *(("11", feature) for feature in "012"),
        *[("0", ""), ("", ""), ("10.25", "0")],
    ]


def test_dialects_give_the_same_bytes(locate):
    messy = "Title\r\n" + POINTS.replace(",", " ; ").replace("\n", "\r\n;;\r\n").replace("b", '"b"')
    assert locate(save(messy.encode("utf-16"))) == locate(save(POINTS))


@pytest.mark.parametrize("options", [[], ["--all"], ["--raw-text"]])
def test_the_fast_path_writes_what_the_general_one_does(locate, options):
    save('n;lon;lat\n"a\nb";10,75;51°45\'N\n=1;11;51;more\nx,"y";-10.5 W;\n+1 2;11,5\n\t;1;2\n')
    fast = csv.reader(io.StringIO(locate("points.csv", *options)))
    general = csv.reader(io.StringIO(locate("points.csv", "--wkt", *options)))
    assert list(fast) == [row[:-1] for row in general]


@pytest.mark.parametrize("options", [[], ["--all"], ["--inside"], ["--fields", ""]])
@pytest.mark.parametrize("last", ["10.2,51", "11,51", "11.2,51.7", "north,"])
def test_many_points_get_the_rows_that_each_would_alone(locate, options, last):
    rows = ["10.1,50.5", "11.9,51", "0,0", "11,52.5"] * 3 + [last]
    alone = [locate(save(f"x,y\n{row}\n"), *options).splitlines()[1:] for row in rows]
    together = locate(save("x,y\n" + "\n".join(rows)), *options).splitlines()[1:]
    assert together == [line for lines in alone for line in lines]


def test_formulas_are_guarded_and_counted(locate, caplog):
    cells = ["=1+1", "@x", "-cmd", "+é", "-1e5", "+44 20", "-"]
    save("=n,x,y\n" + "".join(f"{cell},11,52.5\n" for cell in cells))
    guarded = ["'" + cell for cell in cells[:4]] + cells[4:]
    assert columns(locate("points.csv"), "'=n", "zone") == [(c, "'=Middle") for c in guarded]
    assert "apostrophe before 12 CSV cells" in caplog.text
    raw = locate("points.csv", "--raw-text")
    assert columns(raw, "=n", "zone") == [(cell, "=Middle") for cell in cells]


def test_ragged_rows_are_kept_and_reported(locate, caplog):
    text = locate(save("a,x,y,n\n1,10.25,51\n2,10.25,51,so, long\n3,4,10.25,51,z\n"))
    assert columns(text, "n", "zone") == [("", "West"), ("so,long", "West"), ("51,z", "")]
    assert "(row 2) with more cells" in caplog.text
    assert "(row 3) marked invalid, since the cells do not match" in caplog.text


def test_chained_commands_keep_every_column(locate):
    locate(save(POINTS), "-o", "points.csv")
    header = locate("points.csv", "--fields", "ZONE").splitlines()[0]
    assert header.endswith(",location,zone,code,feature_id_1,face_id_1,location_1,zone_1")


def test_tsv(locate):
    locate(save('n,x,y\n"a,b",11.75,51\n"c\td",0,0\n'), "-o", "out.tsv")
    text = Path("out.tsv").read_text()
    assert text.splitlines()[1].startswith("a,b\t11.75\t51\t1\t")
    assert columns(text, "n", "zone", separator="\t") == [("a,b", "East, far"), ("c\td", "")]


def test_several_inputs_are_matched_by_name(locate):
    save("id,lon,lat\na,10.25,51\n", "1.csv")
    save("LAT;Lon;extra\n51;11.75;z\n", "2.csv")
    text = locate("?.csv", "--fields", "code")
    assert columns(text, "id", "lon", "extra", "code") == [
        ("a", "10.25", "", "01"),
        ("", "11.75", "z", "02"),
    ]


def test_typed_points(locate):
    text = locate("--point", "10.25,51", "--point", "-1.5,2.5", "--fields", "")
    assert text.splitlines()[0] == "x,y,feature_id,face_id,location"
    assert columns(text, "x", "location") == [("10.25", "face"), ("-1.5", "outside")]


@pytest.mark.parametrize("output", ["out.csv", "out.geojson", "out.gpkg", "out.parquet"])
def test_a_header_alone_gives_an_empty_result(locate, output):
    import geopandas
    import pandas

    locate(save("x,y\n"), "-o", output)
    read = {".csv": pandas.read_csv, ".parquet": pandas.read_parquet}
    assert len(read.get(Path(output).suffix, geopandas.read_file)(output)) == 0


def test_points_are_reprojected(locate, caplog):
    x, y = pyproj.Transformer.from_crs(4326, 25832, always_xy=True).transform(11.75, 51)
    text = locate(save(f"easting,northing\n{x},{y}\n"), "--points-crs", "EPSG:25832")
    assert columns(text, "easting", "code") == [(str(x), "02")]
    assert "reprojected from EPSG:25832 to the map's EPSG:4326" in caplog.text


def test_longitudes_on_a_projected_map(locate, caplog):
    metres = ["--crs", "EPSG:3857"]  # the same numbers, now a few metres from Null Island
    save("lon,lat\n0.000105,0.000458\n0,95\n")
    assert columns(locate("points.csv", *metres), "location", "code") == [
        ("face", "02"),
        ("invalid", ""),
    ]
    assert "cannot be transformed" in caplog.text
    first = json.loads(locate("points.csv", *metres, "-f", "geojsonseq").splitlines()[0])
    assert first["geometry"]["coordinates"] == [0.000105, 0.000458]


def test_geojson_output(locate):
    features = json.loads(locate(save(POINTS), "-f", "geojson", "--precision", 0))["features"]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [10, 51]}
    assert (features[0]["properties"]["id"], features[0]["properties"]["code"]) == ("007", "01")
    assert (features[5]["geometry"], features[5]["properties"]["face_id"]) == (None, None)


def test_output_in_another_crs(locate):
    import geopandas

    locate(save(POINTS), "--to-crs", "EPSG:3857", "-o", "out.gpkg")
    frame = geopandas.read_file("out.gpkg")
    assert (frame.crs.to_epsg(), frame["zone"][1]) == (3857, "East, far")
    assert frame.geometry[3].x == pytest.approx(1113194.9079)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("lon,lat\n51,10.25\n51.5,11\n", [], "look swapped"),
        ("x,y\n600000,5650000\n", [], "not degrees, so they are in another CRS"),
        ("lon,lat\n-100,40\n", [], "span -100,40,-100,40 and the map 10,50,12,53"),
        ("x,y\n-100,40\n", ["--crs", "EPSG:3857"], "--points-crs EPSG:4326"),
    ],
)
def test_the_likely_cause_of_missing_the_map(locate, caplog, content, options, cause):
    locate(save(content), *options)
    (warning,) = [r.message for r in caplog.records if r.levelno == logging.WARNING]
    assert "fell outside" in warning
    assert cause in warning


def test_area_is_the_features(locate):
    text = locate("--point", "10.25,51", "--point", "0,0", "--crs", "EPSG:3857", "--area")
    assert columns(text, "area") == [("2.0",), ("",)]


def test_terrain_heights(locate):
    triangle = {"type": "Polygon", "coordinates": [[[0, 0, 0], [4, 0, 8], [0, 4, 0], [0, 0, 0]]]}
    text = locate(save("x,y\n1,1\n9,9\n"), map=save(json.dumps(triangle), "hill.geojson"))
    assert columns(text, "location", "z") == [("face", "2.0"), ("outside", "")]


def test_attributes_are_rendered_as_features_are_hit(locate, tiny_chunks):
    cells = "".join(f'n{n},"POLYGON (({n} 0, {n + 1} 0, {n} 1, {n} 0))"\n' for n in range(50))
    order = [(7 * n) % 50 for n in range(80)]
    save("x,y\n" + "".join(f"{n}.25,0.25\n" for n in order))
    text = locate("points.csv", map=save("name,wkt\n" + cells, "map.csv"))
    assert columns(text, "name") == [(f"n{n}",) for n in order]


def test_threads_and_blocks_do_not_change_the_bytes(locate, monkeypatch):
    expected = locate(save(random_points(20_000)), "--threads", 1)
    monkeypatch.setattr(streams, "CHUNK_BYTES", 10_007)
    assert locate("points.csv", "--threads", 4) == expected
    assert columns(expected, "id") == [(str(n),) for n in range(20_000)]


def test_memory_does_not_grow_with_the_points(locate, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK_BYTES", 1 << 16)
    peaks = []
    for rows in (1, 20_000, 400_000):  # the first run pays for the imports
        save("x,y\n" + "10.25,51.125\n" * rows)
        tracemalloc.start()
        locate("points.csv", "-o", "out.csv", "--threads", 1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_trace(locate):
    locate(save(POINTS), "--walk", "celestial", "--trace", "walks.geojson")
    walks = json.loads(Path("walks.geojson").read_text())["features"]
    assert [walk["properties"]["point"] for walk in walks] == list(range(6))
    assert walks[1]["geometry"]["coordinates"][-1] == [11.75, 51]


@pytest.mark.parametrize(
    "options",
    [
        ["--x", "lon"],
        ["--trace", "t.geojson"],
        ["--walk", "straight", "--method", "ray"],
        ["--point", "1"],
        ["--scheduler", "local"],
        ["-", "-"],
    ],
)
def test_wrong_usage(locate, options):
    with pytest.raises(click.UsageError):
        locate(save(POINTS), *options)


def test_a_late_fault_leaves_the_output_untouched(locate):
    save("old", "out.csv")
    with pytest.raises(InputError, match="line 5002: a quote"):
        locate(save(random_points(5000) + '"a,1,2\n'), "-o", "out.csv")
    assert Path("out.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["out.csv", "points.csv", "zones.geojson"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk(locate):
    with pytest.raises(OutputError, match="No space left"):
        locate(save(POINTS), "-o", "/dev/full")


def test_stats_and_a_piped_map(cli, zones):
    done = cli(
        "locate", "-", save(POINTS), "--walk", "celestial", "--stats", stdin=Path(zones).read_text()
    )
    assert columns(done.stdout, "zone")[0] == ("West",)
    for figure in ("points: 6", "points per second", "steps per point", "tests per point", "index"):
        assert figure in done.stderr


def test_one_message_for_bad_input(cli, zones):
    done = cli("locate", zones, stdin="a,b\n1,2\n", status=1)
    assert (done.stdout, done.stderr.count("standard input: no coordinate columns")) == ("", 1)


@pytest.mark.parametrize(
    ("header", "line", "options"),
    [
        (b"lon,lat\n", b"10.25,51\n", []),
        (b"", b'{"type":"Point","coordinates":[10.25,51]}\n', ["-f", "geojsonseq"]),
    ],
)
def test_a_slow_pipe_is_answered_line_by_line(zones, header, line, options):
    command = [sys.executable, "-m", "dcelkit", "locate", zones, "--threads", "2", *options]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        watchdog = threading.Timer(30, process.kill)  # else a wait for more input would never end
        watchdog.start()
        process.stdin.write(header + line)
        if header:
            assert process.stdout.readline().startswith(b"lon,lat,feature_id")
        for _ in range(3):
            assert b"West" in process.stdout.readline()
            process.stdin.write(line)
        process.stdout.close()  # and a closed pipe is quiet
        process.stdin.close()
        assert process.stderr.read() == b""
        watchdog.cancel()


def test_a_stored_map_needs_no_heavy_library(cli, zones):
    cli("build", zones, "-o", "zones.dcel")
    timed = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    log = cli("locate", "zones.dcel", save(POINTS), env=timed).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "numpy" in imported
    assert not imported & {"pyproj", "fiona", "shapely", "pyarrow", "distributed", "rich"}


@pytest.mark.parametrize("options", [[], ["--all"], ["--wkt"], ["--precision", 1], ["--inside"]])
def test_without_ids_the_other_columns_are_the_same(locate, options):
    save(random_points(300) + POINTS.partition("\n")[2])
    full = list(csv.reader(io.StringIO(locate("points.csv", *options))))
    short = list(csv.reader(io.StringIO(locate("points.csv", "--no-ids", *options))))
    assert short == [row[:3] + row[6:] for row in full]


def test_points_without_columns_or_ids(locate):
    save('{"type":"Point","coordinates":[10.25,51]}\n', "points.geojsonl")
    assert locate("points.geojsonl", "--no-ids", "-f", "csv") == "zone,code\nWest,01\n"


@pytest.mark.parametrize("options", [[], ["--wkt"]])
def test_nearest_and_inside(locate, caplog, options):
    save("lon,lat\n10.25,51\n12.01,51\n0,0\n,\n,1\n")
    text = locate("points.csv", "--nearest", 1000, "--inside", *options)
    assert text.startswith("lon,lat,feature_id,face_id,location,distance,zone,code")
    assert columns(text, "location", "code") == [("face", "01"), ("near", "02")]
    assert [float(d) for (d,) in columns(text, "distance")] == pytest.approx([0, 701.98], abs=0.01)
    assert "left out 2 of 4 points" in caplog.text


def test_the_extent_of_points_outside_is_whole_and_in_one_crs(locate, caplog, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK_BYTES", 1 << 12)
    locate(save("lon,lat\n" + "-100,40\n" * 20_000 + "-90,45\n"), "--crs", "EPSG:3857")
    assert "In EPSG:4326 they span -100,40,-90,45 and the map 8.983153e-05,0.000449" in caplog.text


def test_progress_is_the_fraction_of_the_bytes_that_is_done(zones, monkeypatch):
    monkeypatch.setattr(streams, "HEAD_BYTES", 1 << 12)
    monkeypatch.setattr(streams, "CHUNK_BYTES", 1 << 12)
    files = [save("x,y\n" + "10.25,51\n" * rows, f"{rows}.csv") for rows in (1000, 9000)]
    done = []

    def watch(layers, format, own_columns):
        for layer in layers:
            assert STAGES[-1].done / STAGES[-1].total == pytest.approx(sum(done) / 10_000, abs=0.01)
            done.append(len(layer))

    dcelkit.locate_files(dcelkit.read(zones), files, watch)
    assert sum(done) == 10_000


@pytest.mark.parametrize("options", [[], ["--all"], ["--no-ids", "--inside"], ["--nearest", 2000]])
@pytest.mark.parametrize("format", ["geojson", "geojsonseq"])
def test_the_fast_json_is_the_general_one(locate, format, options):
    save(POINTS.replace("id,", "zone,") + "g,12.01,51\n")
    fast = locate("points.csv", "-f", format, *options)
    assert fast == locate("points.csv", "-f", format, "--to-crs", 4326, *options)
