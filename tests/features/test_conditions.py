import numpy as np
import pytest

from dcelkit.features.conditions import matching_rows
from dcelkit.features.table import Column, Table
from dcelkit.support.errors import InputError

TABLE = Table(
    {
        "state": Column.of(["Texas", "O'Hio", None, "texas"]),
        "pop": Column.of([99, 200_000, None, 100_001]),
        "typed": Column.of(["99", "200000", "n/a", "100001"]),
        "tonnes": Column.of(["3400,5", "1.200", "", "7"]),
        "zip": Column.of(["01067", "1067", "99999", "02000"]),
        "open": Column.of([True, False, None, True]),
        "shut": Column.of(["FALSE", "TRUE", "", "FALSE"]),
        "day": Column.of(["2020-01-31", "2020-02-01", None, "2021-01-01"], "date"),
        "seen": Column.of(["2020-01-31T10:00:00Z", "2020-01-31T12:00:00Z", None, None], "datetime"),
        'the "Größe"': Column.of([1.5, float("nan"), 2.5, None]),
        "Öl": Column.of(["Ähre", "b", "NA", "d"]),
        "tags": Column.of([{"a": 1}, {"a": 2}, 2**70, None]),
        "sold": Column.of(["2020/01/31", "2020/02/01", "", "2021/01/01"]),
        "lent": Column.of(["31/01/2020", "01/02/2020", "", "01/01/2021"]),
        "rowid": Column.of([7, 7, 8, 8]),
        "mixed": Column.of(["5", "many", "20", "3"]),
        "remark": Column.of(["", None, "a", "b"]),
        "wards": Column.of(["101,102", "103,104", "5", ""]),
        "code": Column.of(["1067", "01067", "99999", "300"]),
    },
    4,
)


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("state = 'Texas'", [0]),
        ("STATE like 'tex%' and \"Pop\" > 1e5", [3]),
        ("state = 'O''Hio' -- not \"this\"", [1]),
        ("state is null or state = '\"pop\"'", [2]),
        ("pop > (select avg(pop) from map)", [1]),
        ("typed > 1e5", [1, 3]),
        ("typed between 90 and 100 or typed is null", [0, 2]),
        ("typed in (99.0, 5)", [0]),
        ("typed = 'n/a'", [2]),
        ("typed = pop", [0, 1, 3]),
        ("tonnes * 2 = 6801 or tonnes = 1200", [0, 1]),
        ("zip = '01067'", [0]),
        ("zip = 1067", [0, 1]),
        ("zip like '0%'", [0, 3]),
        ("zip > 5000", [2]),
        ("open", [0, 3]),
        ("open = false", [1]),
        ("open = 'True'", [0, 3]),
        ("shut", [1]),
        ("shut = 'FALSE'", [0, 3]),
        ("day >= '2020/02/01'", [1, 3]),
        ("sold < '2020-02-02'", [0, 1]),
        ("lent = '31/01/2020'", [0]),
        ("day < '2021'", [0, 1]),
        ("strftime('%m', day) = '01'", [0, 3]),
        ("seen > '2020-01-31 11:00'", [1]),
        ("seen = '2020-01-31T11:00+01:00'", [0]),
        ('"the ""größe""" > 0', [0, 2]),
        ("lower(öl) = 'ähre' or [öl] = 'NA'", [0, 2]),
        ("json_extract(tags, '$.a') = 2", [1]),
        ("rowid = 8 and feature_id < 3", [2]),
        ("1 = 0", []),
        ("typed > 5 and mixed <> '5'", [1, 3]),
        ("typed > 100 and state <> '99'", [1, 3]),
        ("typed > 5 or typed = '5'", [0, 1, 3]),
        ("coalesce(typed, 0) > 100", [1, 3]),
        ("ifnull(nullif(typed, ''), 0) > 100", [1, 3]),
        ("tonnes <> '' and coalesce(tonnes, 0) > 8", [0, 1]),
        ("not tonnes <> ''", [2]),
        ("coalesce(typed, 0) > 100 or typed like 'x%'", [1, 3]),
        ("typed = '99' or coalesce(typed, 0) > 100", [0, 1, 3]),
        ("zip like '0%' and coalesce(zip, 0) > 5000", []),
        ("max(tonnes, 8) > 2000", [0]),
        ("iif(mixed = '5', typed, 0) > 100", []),
        ("coalesce(zip, '') = '1067'", [1]),
        ("zip between '01000' and '02000'", [0, 3]),
        ("length(zip) = 5 and typed < 100", [0]),
        ("lent is null", [2]),
        ("lent is not null and lent <> '01/01/2021'", [0, 1]),
        ("lent <> '01/01/2021'", [0, 1, 2]),
        ("coalesce(lent, 'never') = 'never'", [2]),
        ("remark is null", [1]),
        ("tonnes like '%,%' and tonnes > 5", [0]),
        ("shut like 'false' and upper(shut) = 'FALSE'", [0, 3]),
        ("wards = '101,102'", [0]),
        ("zip = code", [2]),
        ("not (zip <> code)", [2]),
        ("zip <= code", [0, 1, 2]),
        ("öl like 'ä%'", [0]),
        ("öl not like 'ä!%' escape '!' and pop like '9%'", [0]),
    ],
)
def test_rows(condition, rows, said):
    assert matching_rows(TABLE, condition, "map").tolist() == rows
    assert not said()


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("stat = 'Texas'", "no field 'stat'. Did you mean 'state'. Choices: state, pop"),
        ("\"stat\" <> 'Texas'", "no field 'stat'"),
        ('state = "Texas"', "single quotes"),
        ("pop >", "syntax error"),
        ("", "syntax error"),
        ("state = 'Texas", "unrecognized token"),
        ("1); drop table map; --", "cannot be used"),
        ("(with recursive c(n) as (select 1 union select 2 from c) select 1 from c)", "authorized"),
    ],
)
def test_refusals(condition, cause):
    with pytest.raises(InputError, match=f"^map: .*{cause}"):
        matching_rows(TABLE, condition, "map")


@pytest.mark.parametrize(
    "condition", ["mixed > 4", "lent > '2020-06-01'", "day > 2020-01-31", "day > '31/01/2020'"]
)
def test_unlike_things_are_not_compared_in_silence(condition, said):
    matching_rows(TABLE, condition, "map")
    assert "as text, since they are not both" in said()


def test_an_ambiguous_comma_is_refused():
    with pytest.raises(InputError, match="decimals or thousands"):
        matching_rows(Table({"n": Column.of(["1,200", "5"])}, 2), "n > 2", "map")


def test_only_the_fields_named_are_loaded():
    table = Table({"a": Column.of([1, 2]), "b": None, "ab": None}, 2)
    assert matching_rows(table, "a = 2 or 'b' = 'ab'", "map").tolist() == [1]
    assert matching_rows(table, "feature_id = 5", "map", np.array([5, 9])).tolist() == [0]
