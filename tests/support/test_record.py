from dataclasses import field, replace

from dcelkit.support.record import record


@record
class Options:
    size: int
    name: str = field(default="", repr=False)


def test_a_record_spells_its_fields_since_receipts_are_made_of_that():
    assert repr(replace(Options(1, "a"), size=2)) == "Options(size=2)"
