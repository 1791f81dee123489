import datetime as dt

from recapture.cli.front import CommandLine
from recapture.messages import _, ngettext, setting, speaking

ADVICE = (
    "Give {setting:passes}, {setting:missing={code}}, {setting:c_hat=2} or {setting:insist=True};"
    " or use {command:two-sample}."
)


def test_each_front_writes_a_setting_in_its_own_way():
    assert _(ADVICE, code="not {done}") == (
        'Give passes=, missing="not {done}", c_hat=2 or insist=True; or use `recapture.two_sample`.'
    )
    assert setting("columns", "tag=a", "date=b") == 'columns=["tag=a", "date=b"]'
    with speaking(front=CommandLine()):
        assert _(ADVICE, code="not {done}") == (
            'Give --passes, --missing "not {done}", --c-hat 2 or --insist; or use `recapture two-sample`.'
        )
        assert setting("columns", "tag=a", "date=b") == "--column tag=a --column date=b"


def test_numbers_and_dates_follow_the_language():
    fields = {"mass": 4542.5, "day": dt.date(2031, 6, 3)}
    assert _("{mass:,.1f} on {day}", **fields) == "4,542.5 on 2031-06-03"
    with speaking(language="el"):
        assert _("{mass:,.1f} on {day}", **fields) == "4.542,5 on 3 Ιουν 2031"


def test_plurals():
    assert [ngettext("{count} row", "{count:,} rows", count) for count in (1, 1200)] == ["1 row", "1,200 rows"]
