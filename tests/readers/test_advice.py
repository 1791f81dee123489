"""A message names its settings as the user's front does, and either form works when it is copied."""

import json

import pytest
from support import advice, typed_advice

import recapture as rc
from recapture.catalogue.options import flag_of

CLIPS = "run,recap,Fin clip|" + "1,,X|" * 40 + "1,,|" * 10 + "2,R,|" * 15 + "2,,|" * 30
RECAPTURES = "pass,recap|" + "1,|" * 50 + "2,R|" * 15 + "2,|" * 30


def table(file, rows):
    return file(rows.replace("|", "\n"))


def said_in_python(command, path):
    try:
        return " ".join(note.message for note in getattr(rc, command.replace("-", "_"))(path).notes)
    except rc.InputError as error:
        return str(error)


def said_on_the_command_line(cli, command, path):
    done = cli(command, path, "--format", "json")
    return done.err if done.status else " ".join(note["message"] for note in json.loads(done.out)["notes"])


def assert_same_estimates(done, result):
    assert done.status == 0, done.err
    typed = [row["estimate"] for row in json.loads(done.out)["estimates"]]
    assert typed == pytest.approx(result.estimates.estimate.tolist())


@pytest.mark.parametrize(
    ("command", "rows", "keyword", "expected"),
    [
        ("removal", "Eff 1,Eff 2,Eff 3|40,18,7", "columns", "catch=Eff 1,Eff 2,Eff 3"),
        ("removal", "pass1,pass2,third|40,18,7", "columns", "catch=pass1,pass2,third"),
        ("removal", "p1,p2,p3,p4|40,18,7,not done yet", "missing", "not done yet"),
        ("removal", "pass,catch|1,40|2,18|3,7|0,5", "missing", 0),
        ("removal", "Wetted area,Site area,p1,p2,p3|9,8,40,18,7", "columns", "area=Wetted area"),
        ("removal", "pass,No. kept|1,40|2,18|3,7", "columns", "catch=No. kept"),
        ("removal", "pass,catch|1,40.5|2,18.2|3,7.1", "method", "leslie"),
        ("two-sample", CLIPS, "columns", "ignore=Fin clip"),
        ("two-sample", "site,ch,freq|A,11,9|A,10,20|A,01,15|B,11,8|B,10,9|B,01,7", "by", "site"),
        (
            "schnabel",
            "occasion,caught,recaptured,marked|1,40,0,40|2,50,9,41|3,45,15,30",
            "columns",
            "newly_marked=marked",
        ),
    ],
)
def test_advice_is_followed_in_python_and_on_the_command_line(cli, file, command, rows, keyword, expected):
    path = table(file, rows)
    message = said_in_python(command, path)
    keywords = advice(message, keyword)[0]
    assert keywords == {keyword: expected} and "--" not in message
    words = typed_advice(said_on_the_command_line(cli, command, path), flag_of(keyword))[0]
    result = getattr(rc, command.replace("-", "_"))(path, **keywords)
    assert_same_estimates(cli(command, path, *words, "--format", "json"), result)


def test_advice_for_another_analysis_is_followed_on_the_command_line(cli, file):
    path = table(file, RECAPTURES)
    message = said_on_the_command_line(cli, "removal", path)
    assert "`recapture two-sample`" in message and "`recapture.two_sample`" in said_in_python("removal", path)
    occasion, recaptured, _ = typed_advice(message, "--column")
    done = cli("two-sample", path, *occasion, *recaptured, "--format", "json")
    assert_same_estimates(done, rc.two_sample([50, 45, 15]))
