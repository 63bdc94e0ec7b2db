"""The hand-written parsers, against Python's own, and under seeded fuzzing."""

import csv
import gzip
import io
import math
import random
from decimal import Decimal, localcontext

import numpy as np
import pytest

from dcelkit.formats.delimited.dialect import records
from dcelkit.formats.delimited.records import read_cells, scan, whole_records
from dcelkit.formats.text.decimals import POINT
from dcelkit.support.errors import InputError

COMMA = ord(",")


def spelled_numbers(rng, count):
    for _ in range(count):
        value = rng.uniform(-1, 1) * 10 ** rng.randint(-3, 8)
        yield from (repr(value), f"{value:.6f}", f"{value:.18e}", f"{value:.25f}")
        with localcontext(prec=100):  # as near as can be to halfway between two doubles
            halfway = (Decimal(value) + Decimal(math.nextafter(value, math.inf))) / 2
        yield from (f"{halfway:f}", f"{halfway:.18e}", f"{halfway:.17e}")


def test_numbers_are_correctly_rounded(read_points):
    hard = [
        "9007199254740993",
        "9007199254740992.5",
        "1e23",
        "4.9e-324",
        "-0.0",
        ".5",
        "5.",
        "9" * 30,
        "18446744073709551617",
        "1844674407370955161.7",
        "1.8446744073709551617",
        "0" * 22 + "12.5",
        "0." + "0" * 20 + "1",
    ]
    cells = [*hard, *spelled_numbers(random.Random(1), 3000)]
    xy, _, _ = read_points("x,y\n" + "".join(f"{cell},0\n" for cell in cells))
    assert [x.hex() for x, _ in xy] == [float(cell).hex() for cell in cells]


def test_seventeen_digits_stay_in_the_kernel():
    xy = np.random.default_rng(2).uniform(1, 180, (5000, 2))
    text = "".join(f"{x!r},{-y!r}\n" for x, y in xy.tolist()).encode()
    _, _, parsed, odd = scan(text, COMMA, 2, 2, 0, 1, POINT, COMMA)
    assert (parsed == xy * (1, -1)).all()
    assert not len(odd)


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_what_the_csv_module_writes_is_read_back(read_points, tiny_chunks, separator, quoting):
    rng = random.Random(3)
    texts = [
        "".join(rng.choices('aé,;|\t "\r\n', k=rng.randrange(6))).strip(" \t") for _ in range(300)
    ]
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, quoting=quoting)
    writer.writerows([("x", "text", "y"), *((n, text, -n) for n, text in enumerate(texts))])
    xy, rows, _ = read_points(file.getvalue())
    assert xy == [(n, -n) for n in range(300)]
    assert [row["text"] for row in rows] == texts


def test_the_cutter_the_splitter_and_the_scanner_agree_on_any_text():
    rng = random.Random(4)
    pieces = [*'"",;  \t\r\n\n-+.e159=é', "POINT (", ")", '""']
    for _ in range(5000):
        separator, width = rng.choice(b",;\t "), rng.randint(2, 4)
        text = "".join(rng.choices(pieces, k=rng.randrange(40))).encode() + b"\n"
        end, _ = whole_records(text, separator)
        if not end:
            continue
        expected = list(records(text[:end], separator))
        cut, _ = whole_records(text[: rng.randint(0, end)], separator)
        assert [*records(text[:cut], separator), *records(text[cut:end], separator)] == expected
        columns = rng.randrange(width), rng.randrange(width)
        rows, start, _, _ = scan(text[:end], separator, width, width, *columns, POINT, COMMA)
        lines = [row.tobytes().decode() for row in np.split(rows, start[1:])[:-1]]
        fitted = [(row + [""] * width)[:width] for row in expected]
        assert list(csv.reader(lines)) == fitted
        assert read_cells(text[:end], separator, width) == [cell for row in fitted for cell in row]


SEEDS = [
    b'Title\nid;lon;lat\n"a;b";8,5;47\xc2\xb030\'N\n;;\nb;-1e3;2\n',
    b"wkt,n\nPOINT (1 2),a\nSRID=4326;POINT(3 4),b\n",
    "x\ty\n1 234,5\t2\n".encode("utf-16"),
    b"1.5 2.5\n3 4\n",
    gzip.compress(b"x,y\n1,2\n", mtime=0),
    b'{"type":"Feature","properties":{"a":1},"geometry":{"type":"Point","coordinates":[1,2]}}\n'
    * 2,
]


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_damaged_files_are_read_or_refused(read_points, seed):
    rng = random.Random(seed)
    for _ in range(250):
        content = bytearray(SEEDS[seed])
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content))
            content[at : at + rng.randrange(3)] = rng.choices(
                SEEDS[0] + b'\0"\r#', k=rng.randrange(3)
            )
        try:
            xy, rows, _ = read_points(bytes(content), fallback_encoding="cp1252")
        except InputError as error:
            assert str(error).startswith("points.csv")
        else:
            assert len(xy) == len(rows)
