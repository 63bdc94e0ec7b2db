"""The input and output options, through the command."""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import shapely
from formats.samples import TWO_SQUARES, collection, feature, polygon, shapefile, values

from dcelkit.formats.reading import read_layer


def test_to_crs_fields_area_and_wkt(cli):
    text = json.dumps(feature(polygon(), {"name": "a", "other": 1}))
    options = ["--to-crs", "EPSG:3857", "--fields", "name", "--area", "--wkt", "-f", "csv"]
    (row,) = csv.DictReader(io.StringIO(cli("traverse", *options, stdin=text).stdout))
    assert list(row) == ["face_id", "feature_id", "name", "area", "wkt"]
    assert float(row["area"]) == pytest.approx(12_308_778_361, 1e-4)
    assert shapely.from_wkt(row["wkt"]).bounds == pytest.approx((0, 0, 111319.49, 111325.14))


def test_an_unknown_field_gets_a_suggestion(cli):
    done = cli("traverse", "--fields", "nmae", stdin=TWO_SQUARES, status=1)
    assert "Did you mean 'name'?" in done.stderr and not done.stdout


def test_a_cut_input_leaves_the_output_untouched(cli):
    os.truncate(shapefile(), 150)
    Path("out.gpkg").write_text("old")
    done = cli("traverse", "map.shp", "-o", "out.gpkg", status=1)
    assert "map.shp: feature 0" in done.stderr and Path("out.gpkg").read_text() == "old"


def test_an_output_that_is_also_the_input(cli):
    cli("traverse", shapefile(), "--crs", "27700", "-o", "map.shp")
    layer = read_layer("map.shp")
    assert sorted(values(layer)) == ["a", "b"] and layer.crs.label() == "EPSG:27700"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_standard_output_that_is_closed_or_full():
    Path("map.json").write_text(json.dumps(collection(feature(polygon()))))
    command = [sys.executable, "-m", "dcelkit", "traverse", "map.json"]
    source, sink = os.pipe()
    os.close(source)
    with open(sink, "wb") as closed, open("/dev/full", "wb") as full:
        quiet, failed = (
            subprocess.run(command, stdout=stream, stderr=subprocess.PIPE, text=True)
            for stream in (closed, full)
        )
    assert quiet.stderr == ""
    assert failed.returncode == 1 and "No space left" in failed.stderr
    assert len(failed.stderr.splitlines()) == 1
