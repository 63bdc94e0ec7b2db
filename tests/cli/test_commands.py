"""Every option, through the top-level command."""

import csv
import io
import json

import click
import pytest
import shapely
from awkward import SAMPLES, write_geojson
from shapely import box

import dcelkit
from dcelkit.cli.main import main

pytestmark = pytest.mark.usefixtures("maps")


@pytest.fixture
def table(command):
    """The named columns of a command's CSV, as sorted rows."""

    def run(line, columns):
        rows = csv.DictReader(io.StringIO(command(*line.split(), "-f", "csv").stdout))
        return sorted(",".join(row[name] for name in columns.split(",")) for row in rows)

    return run


@pytest.mark.parametrize(
    ("line", "columns", "expected"),
    [
        ("traverse a.geojson", "face_id,feature_id,name", ["1,0,west", "2,1,east", "3,2,'=frame"]),
        ("traverse a.geojson --raw-text --window 9,0,10,1", "name", ["=frame"]),
        (
            "traverse a.geojson --gaps --area",
            "face_id,feature_id,area",
            ["1,0,16.0", "2,1,16.0", "3,2,8.0", "4,,1.0"],
        ),
        ("traverse a.geojson --same kind --start 4,4 --fields n", "n", ["16", "8"]),
        ("traverse a.geojson --same kind --start 1,1 --window 5,1,6,2", "name", ["east"]),
        (
            "traverse a.geojson --window -1,-1,1,1 --clip --wkt",
            "wkt",
            ["POLYGON ((0.0 0.0,1.0 0.0,1.0 1.0,0.0 1.0,0.0 0.0))"],
        ),
        (
            "traverse a.geojson --report vertices --window 4,0,4,9",
            "x,y,degree",
            ["4.0,0.0,3", "4.0,4.0,3"],
        ),
        (
            "traverse a.geojson --report edges --window 3,1,5,2",
            "left_feature,right_feature",
            ["0,1"],
        ),
        (
            "overlay a.geojson b.geojson --how intersection --area",
            "name_1,name_2,area",
            ["east,bar,2.0", "west,bar,1.0"],
        ),
        (
            "overlay b.geojson a.geojson --how symmetric_difference --area",
            "area",
            ["14.0", "15.0", "8.0"],
        ),
        (
            "overlay b.geojson a.geojson --how identity --min-area 1.5 --area",
            "name_2,area",
            ["east,3.0"],
        ),
        (
            "overlay a.geojson b.geojson b.geojson --how difference --fields n",
            "n,feature_id_3",
            ["1,", "16,", "8,"],
        ),
        ("dissolve a.geojson --by kind --sum n --area", "kind,n,area", [",1,8.0", "1,24,32.0"]),
        ("clean a.geojson --fill-gaps 1 --overlap largest --area", "area", ["16.0", "16.0", "9.0"]),
        ("neighbors a.geojson --corners", "feature_id,neighbor_id,length", ["0,1,4.0", "1,0,4.0"]),
        ("neighbors a.geojson --snap 2.5", "feature_id,neighbor_id", ["0,1", "1,0", "1,2", "2,1"]),
        ("apportion a.geojson b.geojson --sum n --mean kind", "name,n,kind", ["bar,2.5,1.0"]),
        ("dissolve a.geojson --precision -1 --area", "area", ["0.0"]),
    ],
)
def test_results(table, line, columns, expected):
    assert table(line, columns) == expected


def test_the_traversal_begins_at_the_start(command):
    first = command("traverse", "a.geojson", "--start", "10.5,0.5", "-f", "geojsonseq").stdout
    assert json.loads(first.splitlines()[0])["properties"]["name"] == "=frame"


def test_info(command):
    assert json.loads(command("info", "a.geojson", "--json").stdout) == {
        "vertices": 14,
        "edges": 15,
        "faces": 5,
        "components": 3,
        "features": 3,
        "empty": 0,
        "points": 0,
        "bounds": [0, 0, 13, 4],
        "crs": "EPSG:3857",
        "fields": ["name", "kind", "n"],
    }
    assert "name (text), kind (integer)" in command("info", "a.geojson").stdout


def test_check_exits_with_3_and_writes_its_faults(command, tmp_path):
    report = json.loads(command("check", "a.geojson", "--json", "-o", "f.geojson", status=3).stdout)
    assert (report["gaps"], report["faults"][0]["features"]) == (1, [2])
    assert shapely.from_geojson((tmp_path / "f.geojson").read_text()).equals(box(11, 1, 12, 2))
    assert "coherent" in command("check", "b.geojson").stdout


def test_precision_applies_to_the_reprojected_output(command):
    line = ["traverse", SAMPLES / "states.geojson", "--to-crs", "EPSG:5070", "--precision", "-3"]
    states = shapely.get_parts(
        shapely.from_geojson(command(*line, "--window", "-105,37,-100,41").stdout)
    )
    assert not (shapely.get_coordinates(states) % 1000).any()
    assert shapely.coverage_is_valid(states)


@pytest.mark.parametrize("option", [("--to-crs", "EPSG:4326"), ("-f", "geojsonseq")])
def test_a_sliver_stays_valid_when_reprojected(command, tmp_path, option):
    # The long side is straight on the map, and the side of three points bends across it.
    sliver = shapely.Polygon([(0, 0), (9e6, 9e6), (6e6, 6e6 - 1), (3e6, 2e6)])
    write_geojson(tmp_path / "s.geojson", [sliver])
    written = shapely.from_geojson(command("traverse", "s.geojson", *option).stdout)
    assert written.is_valid
    assert written.bounds[2] == pytest.approx(80.848375)


def test_a_crs_can_be_given_for_each_map(table):
    line = "overlay a.geojson b.geojson --how intersection --crs EPSG:3857 --crs EPSG:4326"
    assert table(line, "name_1") == []


def test_a_single_crs_is_for_the_map_that_names_none(command, tmp_path):
    (tmp_path / "bare.csv").write_text('wkt\n"POLYGON ((0 0, 1 0, 0 1, 0 0))"\n')
    done = command("overlay", "bare.csv", "b.geojson", "--how", "intersection", "--crs", "4326")
    assert len(json.loads(done.stdout)["features"]) == 1
    assert "--crs applies to bare.csv\n" in done.stderr


def test_vertices_are_reprojected_in_their_columns_too(table):
    (row,) = table("traverse a.geojson --report vertices --window 8,0,8,0 --to-crs 4326", "x,y")
    assert list(map(float, row.split(","))) == pytest.approx([8 / 111319.49079, 0])


def test_rounding_covers_the_clip_and_tells_of_lost_features(command, table):
    (wkt,) = table("traverse a.geojson --window 0.4,0.4,2.6,2.6 --clip --precision 0 --wkt", "wkt")
    assert shapely.from_wkt(wkt).equals(box(0, 0, 3, 3))
    assert "1 feature with no area left" in command("info", "b.geojson", "--precision", "-1").stderr


def test_an_empty_flatgeobuf_file_reads_back(command):
    command("overlay", "a.geojson", "a.geojson", "--how", "difference", "-o", "none.fgb")
    assert json.loads(command("info", "none.fgb", "--json").stdout)["features"] == 0


@pytest.mark.parametrize("line", ["convert none.geojson", "overlay none.geojson b.geojson"])
def test_an_empty_geojson_file_may_have_had_any_field(command, line):
    command("convert", "a.geojson", "--where", "n > 99", "-o", "none.geojson")
    command(*line.split(), "--fields", "kind", "-f", "csv")
    command(*line.replace("none", "b").split(), "--fields", "kind", status=1)


@pytest.mark.parametrize("line", ["locate a.geojson t.csv", "join a.geojson t.csv --on name"])
def test_columns_of_one_name_are_renamed_with_a_note(command, tmp_path, line):
    (tmp_path / "t.csv").write_text("name,x,y,code,CODE\nwest,1,1,p,q\n")
    done = command(*line.split(), "-f", "csv")
    assert "code,CODE_1" in done.stdout
    assert done.stderr.count("renamed 'CODE' to 'CODE_1'") == 1


def test_a_table_may_end_in_a_markdown_fence(command, tmp_path):
    (tmp_path / "t.csv").write_text('name,wkt\na,"POLYGON ((0 0, 1 0, 1 1, 0 0))"\n```\n')
    assert command("convert", "t.csv", "-f", "csv").stdout.split() == ["name", "a"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("count a.geojson t.csv --by x --by y", "--by is given more than once"),
        ("locate a.geojson t.csv --to-crs 3857", "--to-crs changes nothing"),
        ("check b.geojson --to-crs 3857", "not for this report"),
        ("neighbors a.geojson --to-crs 3857", "--to-crs"),
        ("locate a.geojson t.csv --nearest 2", "1 of 3 points took the nearest feature, and 1"),
        ("dissolve a.geojson --by kind --count", "dissolved 3 features into 2"),
        ("overlay lines.geojson b.geojson --report lines", "cut 1 feature into 2 rows"),
    ],
)
def test_what_is_said(command, tmp_path, line, words):
    (tmp_path / "t.csv").write_text("x,y\n1,1\n-1,1\n50,50\n")
    command("borders", "a.geojson", "--by", "name,kind", "--inner", "-o", "lines.geojson")
    assert words in command(*line.split()).stderr


def test_x_and_y_are_where_the_points_are(command, tmp_path):
    (tmp_path / "t.csv").write_text("x,y\n1.26,2\n")
    done = command("convert", "t.csv", "--precision", "1", "-f", "csv")
    assert done.stdout.split() == ["x_1,y_1,x,y", "1.26,2,1.3,2.0"]
    assert "x is now x_1" in done.stderr


def test_advice_fits_the_fault(command, tmp_path):
    (tmp_path / "t.csv").write_text("E,N\n1,1\n")
    said = command("count", "a.geojson", "t.csv", "--where", "odd = 1", status=1).stderr
    assert said.startswith("error: a.geojson: there is no field 'odd'")
    said = command("crosswalk", "a.geojson", "b.geojson", "--weights", "t.csv", status=1).stderr
    assert "For those options, `convert` the file first" in said


def test_stats_quiet_and_threads(command):
    line = ["overlay", SAMPLES / "counties.shp", SAMPLES / "rainfall.geojson", "--min-area", "1e6"]
    one, three = command(*line, "--threads", "1", "--stats"), command(*line, "--threads", "3", "-q")
    assert one.stdout == three.stdout
    assert "noding:" in one.stderr
    assert "slivers under 1e+06 joined" in one.stderr
    assert three.stderr == ""


def test_a_pipeline(cli):
    pieces = cli("overlay", "a.geojson", "b.geojson").stdout
    found = cli("dissolve", "--by", "name_2", "--area", "-f", "csv", stdin=pieces).stdout
    assert found.split() == ["name_2,area", "bar,3.0", ",37.0"]


@pytest.mark.parametrize("name", ["traverse", "info", "check", "clean", "dissolve", "neighbors"])
@pytest.mark.parametrize("path", ["empty.geojson", "empty.dcel"])
def test_an_empty_map_is_no_error(command, tmp_path, name, path):
    write_geojson(tmp_path / "empty.geojson", [])
    assert "the map is empty" in command("build", "empty.geojson", "-o", "empty.dcel").stderr
    assert command(name, path).stdout


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("info missing.shp", 1, "missing.shp: there is no such file"),
        ("info missing.dcel", 1, "missing.dcel: cannot read it"),
        (
            "dissolve a.geojson --by nmae",
            1,
            "a.geojson: there is no field 'nmae'. Did you mean 'name'?",
        ),
        ("overlay a.geojson b.geojson --fields knd", 1, "Did you mean 'kind'?"),
        ("traverse a.geojson -o no/such/folder.csv", 1, "cannot write it"),
        ("traverse b.geojson -o /dev/full -f csv", 1, "No space left"),
        ("traverse a.geojson --same kind --start 99,99", 1, "no feature is at the start point"),
        ("traverse a.geojson --same kind", 2, "--same needs --start"),
        ("traverse a.geojson --window 1,2,3", 2, "is not W,S,E,N"),
        ("overlay a.geojson", 2, "Example: dcelkit overlay"),
        ("build a.geojson -o a.shp", 2, "must end in .dcel"),
    ],
)
def test_failures_get_one_message(command, line, status, message):
    done = command(*line.split(), status=status)
    assert message in done.stderr
    assert status == 2 or done.stderr.count("\n") == 1


@pytest.mark.parametrize("name", ["a.geojson", "a.dcel"])
def test_an_output_may_be_the_input(command, tmp_path, name):
    command("build", "a.geojson", "-o", "a.dcel")
    command("dissolve", name, "--sum", "n", "-o", name)
    assert dcelkit.read(tmp_path / name).attributes == {"n": [25]}


def leaves(group, path=()):
    for name in group.list_commands(None):
        found = group.get_command(None, name)
        yield from leaves(found, (name,)) if isinstance(found, click.Group) else [(*path, name)]


@pytest.mark.parametrize("path", list(leaves(main)), ids=" ".join)
def test_help_is_short_and_has_an_example(command, path):
    text = command(*path, "--help").stdout
    assert "Example" in text
    assert text.count("\n") <= 60
