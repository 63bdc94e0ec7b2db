"""What a person sees: help, advice and previews."""

import sys

import pytest
from awkward import SAMPLES, write_geojson
from shapely import box

from dcelkit.cli import console
from dcelkit.cli.help import COMMANDS_BY_JOB
from dcelkit.support.messages import Stage

pytestmark = pytest.mark.usefixtures("maps")


@pytest.fixture
def on_terminal(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("NO_COLOR", "1")
    monkeypatch.setenv("TERM", "dumb")
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(type(stream), "isatty", lambda self: True, raising=False)
    return command


@pytest.mark.parametrize(
    "name", [name for names in COMMANDS_BY_JOB.values() for name in names][:-1]
)
def test_own_options_come_before_the_shared_ones(command, name):
    own, _, shared = command(name, "--help").stdout.partition("Shared options:")
    assert "--threads" in shared and "--threads" not in own


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("disolve a.geojson", "Did you mean `dcelkit dissolve`?"),
        ("union a b", "dcelkit overlay A B"),
        ("intersect a b", "--how intersection"),
        ("erase a b", "--erase"),
        ("sjoin a b", "dcelkit locate"),
        ("filter a", "--where"),
        ("overlay a.geojson b.geojson out.gpkg", "-o out.gpkg"),
        ("convert a.geojson out.gpkg", "-o out.gpkg"),
    ],
)
def test_wrong_usage_gets_advice(command, words, advice):
    assert advice in command(*words.split(), status=2).stderr


def test_an_output_that_cannot_be_written_is_refused_before_the_input_is_read(command):
    assert "nowhere" in command("clean", "missing.shp", "-o", "nowhere/a.gpkg", status=1).stderr


def test_the_preview_shows_the_answer(on_terminal):
    done = on_terminal("locate", SAMPLES / "counties.shp", SAMPLES / "airports.csv")
    assert {"county", "location"} <= set(done.stdout.splitlines()[0].split())


@pytest.mark.parametrize(("name", "options"), [("overlay", ["--area"]), ("crosswalk", [])])
def test_the_preview_shows_something_of_each_map(on_terminal, name, options):
    maps = SAMPLES / "counties.shp", SAMPLES / "rainfall.geojson"
    assert on_terminal(name, *maps, *options).stdout.split()[:2] == ["fips", "zone"]


def test_areas_are_printed_alike_with_their_unit(on_terminal, tmp_path):
    write_geojson(tmp_path / "m.geojson", [box(0, 0, 2000, 1000), box(0, -1, 0.1, 0)])
    words = on_terminal("convert", "m.geojson", "--area").stdout.split()
    assert words[:2] == ["area", "(m²)"] and words[3:5] == ["2,000,000", "<1"]


def test_a_write_ends_with_a_line_on_a_terminal(on_terminal):
    last = on_terminal("clean", "a.geojson", "-o", "c.csv").stderr.splitlines()[-1]
    assert last.startswith("Wrote 3 features to c.csv (")
    assert not on_terminal("clean", "a.geojson", "-o", "c.csv", "-q").stderr


def test_progress_says_how_long_is_left():
    stage = Stage("work", 200)
    stage.done, stage.began = 50, stage.began - 30
    assert console._how_far(stage) == "25%, 1:30 left"


def test_features_under_others_are_named_or_listed(command, tmp_path):
    write_geojson(tmp_path / "m.geojson", [box(0, 0, 9, 9), box(1, 1, 2, 2)])
    line = ["traverse", "m.geojson", "--window", "0,0,3,3", "-f", "csv"]
    assert "1 feature lying under earlier ones: 1. --all" in command(*line).stderr
    done = command(*line, "--all")
    assert sorted(done.stdout.split()[1:]) == ["1,0", "2,0", "2,1"] and not done.stderr


def test_what_has_no_effect_gets_a_note(command):
    assert (
        "window misses the map" in command("traverse", "a.geojson", "--window", "90,0,91,1").stderr
    )
    assert "--densify changes nothing" in command("clean", "a.geojson", "--densify", 5).stderr
    assert "--wrap changes nothing" in command("clean", "a.geojson", "--wrap").stderr
    assert "--area is 0" in command("neighbors", "a.geojson", "--area").stderr
