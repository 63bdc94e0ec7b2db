import gzip
import pickle
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
import shapely
from awkward import SAMPLES, built

import dcelkit
from dcelkit.support.pages import PAGE_BYTES, Pages

pytestmark = pytest.mark.usefixtures("maps")

VERSION_1 = Path(__file__).with_name("version-1.dcel")


@pytest.mark.parametrize(
    "line",
    [
        "traverse {}",
        "traverse {} --window -100,35,-95,40 --clip --area",
        "traverse {} --same state --start -97.7,30.3 --report vertices",
        "locate {} {samples}/airports.csv --all",
        "locate {} {samples}/airports.csv --walk celestial",
        "overlay {} {samples}/rainfall.geojson",
        "dissolve {} --by state",
        "info {} --json",
        "check {} --json",
    ],
)
def test_a_built_file_gives_what_its_source_gives(command, line):
    command("build", SAMPLES / "counties.shp", "-o", "m.dcel")
    status = 3 * line.startswith("check")
    results = [
        command(
            *(word.format(path, samples=SAMPLES) for word in line.split()), status=status
        ).stdout
        for path in (SAMPLES / "counties.shp", "m.dcel")
    ]
    assert results[0] == results[1]


def test_a_version_1_file_opens_whole():
    opened = dcelkit.read(VERSION_1)
    assert opened.attributes == {
        "name": ["Zürich", None, "01067"],
        "count": [2**62, None, -1],
        "share": [0.1, 2.5, None],
        "open": [True, False, None],
        "day": ["2020-02-29", None, None],
        "tags": [{"a": [1]}, 2**70, None],
    }
    assert dcelkit.info(opened)["crs"] == "EPSG:27700"
    assert shapely.area(opened.geometries[:2]).tolist() == [12, 4]
    assert dcelkit.locate(opened, [(0.5, 0.5), (2, 2), (4.5, 1)]).feature_id.tolist() == [0, -1, 1]
    assert [face.face_id for face in dcelkit.traverse(opened, gaps=True)] == [1, 3, 4, 2]
    assert dcelkit.check(opened).attributes["kind"] == ["overlap", "gap"]


def test_options_of_the_build_stay_with_their_own_map(command, tmp_path):
    command("build", "a.geojson", "--snap", "2.5", "-o", "m.dcel")
    assert (
        command("traverse", "m.dcel").stdout
        == command("traverse", "a.geojson", "--snap", "2.5").stdout
    )
    command("build", "a.geojson", "--snap", "2.5", "--to-crs", "4326", "-o", "moved.dcel")
    assert dcelkit.read(tmp_path / "moved.dcel").dcel.component_count == 1

    dcelkit.write(built([shapely.box(0, 0, 4.4, 4.4)], precision=np.int64(0)), tmp_path / "r.dcel")
    rounded = pickle.loads(pickle.dumps(dcelkit.read(tmp_path / "r.dcel")))
    pieces = dcelkit.overlay(built([shapely.box(3.75, 0, 9, 0.25)]), rounded, how="intersection")
    assert shapely.area(pieces.geometries).tolist() == [0.0625]


def test_it_can_be_piped_in(cli, tmp_path):
    assert "Zürich" in cli("traverse", "-f", "csv", stdin=VERSION_1.read_bytes()).stdout


def test_a_packed_file_is_refused_with_the_remedy(tmp_path):
    packed = tmp_path / "map.dcel.gz"
    packed.write_bytes(gzip.compress(VERSION_1.read_bytes()))
    with pytest.raises(dcelkit.DcelkitError, match=r"map\.dcel\.gz: a \.dcel file .* Unpack"):
        dcelkit.read(packed)


def squares(path, side):
    x, y = np.array(list(np.ndindex(side, side))).T
    names = [f"square {i} of many" for i in range(side * side)]
    dcelkit.write(built(shapely.box(x, y, x + 1, y + 1), {"name": names, "odd": x % 2}), path)


def test_a_small_window_reads_little_of_the_file(tmp_path):
    squares(tmp_path / "m.dcel", 200)
    opened = dcelkit.read(tmp_path / "m.dcel")
    assert len(list(dcelkit.traverse(opened, window=(50.5, 50.5, 53.5, 53.5)))) == 16
    assert 0 < opened.dcel.pages.verified_bytes() < (tmp_path / "m.dcel").stat().st_size / 30


def answers(path):
    opened = dcelkit.read(path)
    yield lambda: [
        (f.attributes, f.geometry) for f in dcelkit.traverse(opened, window=(3, 3, 5, 4))
    ]
    yield lambda: list(dcelkit.traverse(opened, report="vertices", same="odd", start=(9.5, 9)))
    yield lambda: dcelkit.locate(
        opened, [(2, 2), (7.5, 3.25), (15.1, 8)], all_features=True
    ).feature_id.tolist()
    yield lambda: dcelkit.locate(opened, [(7.5, 3.25)], method="slab").face_id.tolist()


def test_damage_gives_the_right_answer_or_an_error_and_check_always_finds_it(tmp_path, seeds):
    path = tmp_path / "m.dcel"
    squares(path, 24)
    sound, expected = path.read_bytes(), [answer() for answer in answers(path)]
    outcomes = set()
    for number, rng in enumerate(seeds(150)):
        damaged = bytearray(sound)
        place = rng.integers(len(sound) if number % 5 else 3000)
        damaged[place] ^= rng.integers(1, 256)
        path = tmp_path / f"{number}.dcel"
        path.write_bytes(damaged if number % 10 else sound[:place])
        try:
            for answer, right in zip(answers(path), expected, strict=True):
                assert answer() == right
            outcomes.add("right")
        except dcelkit.DcelkitError as error:
            assert str(error).startswith(f"{path}: ")
            outcomes.add("refused")
        with pytest.raises(dcelkit.DcelkitError):
            dcelkit.check(dcelkit.read(path))
        path.unlink()
    assert outcomes == {"right", "refused"}


@pytest.mark.parametrize("tail", [1, 15, 16, 17, 64, PAGE_BYTES])
def test_a_page_has_the_checksum_that_zlib_gives(tail):
    data = np.random.default_rng(tail).integers(256, size=PAGE_BYTES + tail, dtype=np.uint8)
    checksums = np.array([zlib.crc32(data[:PAGE_BYTES]), zlib.crc32(data[PAGE_BYTES:])], np.uint32)
    Pages(data, checksums, "whole").verify_all()
    data[-1] ^= 1
    with pytest.raises(dcelkit.DcelkitError, match="checksum at byte 4096 is wrong"):
        Pages(data, checksums, "changed").verify_all()


def test_a_newer_file_is_refused(command, tmp_path):
    content = VERSION_1.read_bytes()
    (tmp_path / "new.dcel").write_bytes(content[:8] + b"\x63" + content[9:])
    assert "new.dcel: its format version is 99" in command("info", "new.dcel", status=1).stderr


def test_several_processes_read_one_read_only_file(command, tmp_path):
    path = tmp_path / "m.dcel"
    squares(path, 60)
    path.chmod(0o444)
    before = path.read_bytes()
    line = [sys.executable, "-m", "dcelkit", "traverse", path]
    readers = [subprocess.Popen(line, stdout=subprocess.PIPE, text=True) for _ in range(4)]
    assert {reader.communicate()[0] for reader in readers} == {command("traverse", path).stdout}
    assert path.read_bytes() == before
