"""The kernel for a sequence's ordinary lines, held to the standard library's parser."""

import json

import numpy as np

from dcelkit.formats.geojson.point_lines import PointLines

VALUES = [
    None,
    True,
    -0.5,
    1e-7,
    12,
    "",
    'a"\\é\n😀',
    [],
    [1, [{"coordinates": [1, 2]}]],
    {"a": {}},
]


def random_line(rng):
    def shuffled(pairs):
        return dict(pairs[i] for i in rng.permutation(len(pairs)))

    def value():
        return VALUES[rng.integers(len(VALUES))]

    position = rng.normal(size=rng.integers(2, 4)).tolist()
    point = shuffled([("type", "Point"), ("coordinates", position)])
    members = [
        ("type", "Feature"),
        ("geometry", point if rng.random() < 0.9 else None),
        ("properties", shuffled([(key, value()) for key in "aAbé"][: rng.integers(5)])),
        ("id", value()),
    ]
    separators = [(",", ":"), (" , ", " :\t")][rng.integers(2)]
    return json.dumps(shuffled(members[: rng.integers(2, 5)]), separators=separators)


def check(lines):
    """Whether the kernel takes the lines. If so, it must read them rightly."""
    read = PointLines("".join(f"{line}\n" for line in lines).encode(), len(lines)).read()
    if read is not None:
        xy, has_z, columns = read
        features = list(map(json.loads, lines))
        positions = [(f["geometry"] or {}).get("coordinates", [np.nan] * 2) for f in features]
        np.testing.assert_array_equal(xy, [position[:2] for position in positions])
        assert has_z.tolist() == [len(position) == 3 for position in positions]
        rows = [(f.get("properties") or {}) | {None: f.get("id")} for f in features]
        assert set(columns) | {None} == {key for row in rows for key in row}
        for key, texts in columns.items():
            assert list(map(json.loads, texts.tolist()[1:])) == [row.get(key) for row in rows]
    return read is not None


def test_ordinary_lines_are_taken(seeds):
    assert sum(check([random_line(rng) for _ in range(5)]) for rng in seeds(200)) > 190


def test_damaged_lines_are_left_or_read_rightly(seeds):
    for rng in seeds(3000):
        line = random_line(rng)
        at = rng.integers(len(line))
        if '"coordinates"' not in line[max(at - 90, 0) : at]:  # there, +1 and 01 are let pass
            check([line[:at] + rng.choice(["", *'{}[],:"\\0e.-x']) + line[at + rng.integers(2) :]])
