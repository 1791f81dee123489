"""Encodings, separators, numbers, and the rows round a table."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import codes, refusal, text, values

import recapture as rc
from recapture import limits
from recapture.readers.tables import delimited

CLEAN = "site,area,pass1,pass2,pass3\nPré,728.5,40,18,7\nMill,1200,1010,120,20\n"


def answers(content, **options):
    result = rc.removal(text(content), **options)
    return values(result), values(result, "density"), values(result, column="site")


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1 200").replace("1010", "1\u202f010"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200").replace("1010", "1.010"),
        CLEAN.replace("1200", '"1,200"').replace("1010", '"1,010"'),
        CLEAN.replace("728.5", '"728,5"'),
        CLEAN.replace("728.5", "728.5 m²").replace(",40,", ",40.0,"),
        CLEAN.replace("é", "e\u0301"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Survey of 2021, upper reaches\n\nOperator,J\nDate,2021-05-01\n" + CLEAN,
        "# exported 2021, by hand\n" + CLEAN.replace("\nMill", "\n# second day\n,,,,\nMill") + "\nSource: field book\n",
        CLEAN + "Total,,1050,138,27\n",
        CLEAN + ",,1050,138,27\n",
        CLEAN.replace("\nMill", "\nsite,area,pass1,pass2,pass3\nMill"),
        CLEAN.replace("\nPré", "\n,(m2),-,-,-\nPré"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\nPré", "\n1,Pré").replace("\nMill", "\n2,Mill"),
        CLEAN.replace("pass1,pass2,pass3", "Pass,,\n,,1,2,3"),
        CLEAN.replace("site,area,pass1,pass2,pass3", ",,Catch,,\nsite,area,1,2,3"),
        *(
            CLEAN.replace("area,pass1,pass2,pass3", header)
            for header in (
                "AREA,P1,P2,P3",
                "Surface (m²),Passage 1,Passage 2,Passage 3",
                "area_m2,1,2,3",
                "Area,first,second,third",
                "aire,1er passage,2ème passage,3ème passage",
                "Επιφάνεια,1ο πέρασμα,2ο πέρασμα,3ο πέρασμα",
                "area,Run #1,Run #2,Run #3",
            )
        ),
    ],
)
def test_an_ordinary_file_gives_the_clean_result(content):
    assert answers(content) == answers(CLEAN)


@pytest.mark.parametrize("encoding", ["cp1253", "utf-16", "utf-8"])
def test_greek(encoding):
    content = "Χρόνος\tΣυλλήψεις\tΕπανασυλλήψεις\nΕβδ. 10\t30\t10\nΕβδ. 9\t20\t0\nΣύνολο\t50\t10\n"
    result = rc.schnabel(text(content.encode(encoding)))
    assert values(result) == [60]
    assert "totals_row_skipped" in codes(result)


def test_a_site_named_like_a_total_is_kept():
    assert values(rc.removal(text(CLEAN + "Somme,100,9,4,1\n")), column="site") == ["Pré", "Mill", "Somme"]


@pytest.mark.parametrize(
    ("blank", "options"), [("", {}), ("NA", {}), ("-", {}), ("-9", {"missing": -9}), ("x", {"missing": "x,y"})]
)
def test_marks_for_a_pass_not_made(blank, options):
    assert values(rc.removal(text(f"p1,p2,p3\n77,37,{blank}\n"), **options)) == values(rc.removal([77, 37]))


def test_no_header():
    assert "no header" in refusal(rc.removal, text("A,40,18,7\nB,9,4,1\n"))
    assert values(rc.removal(text("A,40,18,7\nB,9,4,1\n"), columns="catch=2,3,4")) == [69, 14]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("area;p1;p2\n1,250;40;18\n", ["row 2", "'area'", 'decimal="comma"']),
        ("p1,p2,p3\n40,,7\n", ["row 2", "'p2'", "Type 0"]),
        ("p1,p2,p3\n40,l8,7\n", ["row 2", "'p2'", "'l8'"]),
        ("site,p1,p2\nA,40,18\nB,1,200,90\n", ["row 3", "more cells"]),
        ('site,p1,p2\n"A,40,18\nB,9,4\n"C,3,1\n', ["row 2", "quotation mark"]),
        ("area,surface,p1,p2\n1,2,40,18\n", ["'area' and 'surface'", 'columns="area=area"']),
        ("p1,p2,run1,run2\n1,2,40,18\n", ["'p1,p2' or 'run1,run2'"]),
        ("pass1,pass2,pas3\n40,18,7\n", ["'pas3'"]),
        ("pass1,pass3\n40,7\n", ["not numbered"]),
        ("site,p1,p2\n", ["no rows"]),
        ("", ["no table"]),
    ],
)
def test_an_ambiguous_file_names_the_cause(content, words):
    message = refusal(rc.removal, text(content))
    assert message.startswith("data.csv")
    assert all(word in message for word in words), message


def test_options_settle_it():
    content = "area;p1;p2;p3\n1,250;40;18;7\n"
    assert values(rc.removal(text(content), decimal="comma"), "density") == [pytest.approx(69 / 1.25)]
    assert values(rc.removal(text(content), decimal="point"), "density") == [pytest.approx(69 / 1250)]
    two = "area,surface,p1,p2,p3\n1,2,40,18,7\n"
    assert values(rc.removal(text(two), columns={"area": "Surface"}), "density") == [34.5]
    assert values(rc.removal(text(two), columns="area="), "density") == []


def test_a_misspelt_column_gets_the_nearest():
    assert "Did you mean 'site'?" in refusal(rc.removal, text(CLEAN), by="sit")


def test_the_output_says_which_column_played_which_role():
    assert "catch: pass1, pass2 and pass3; area: area" in " ".join(repr(rc.removal(text(CLEAN))).split())


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "OCCASIONS"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert "past the limit of 2" in refusal(rc.removal, text(CLEAN))


@given(st.lists(st.lists(st.text("ab é€1 '=", max_size=20), min_size=3, max_size=3), min_size=1, max_size=9))
def test_the_quick_way_to_split_agrees_with_the_general_one(monkeypatch, rows):
    content, found = "".join(";".join(row) + "\n" for row in rows), []
    for threshold in (0, 10**9):
        monkeypatch.setattr(delimited, "_LONG_TEXT", threshold)
        found.append([column.cells.tolist() for column in delimited.split(content, ";", "a.csv")])
    monkeypatch.setattr(delimited, "_split_plain", lambda text, separator: None)
    assert found[0] == found[1] == [column.cells.tolist() for column in delimited.split(content, ";", "a.csv")]
    monkeypatch.undo()


PIECES = [
    *',;\t \n"#/*-.:',
    "\n",
    "0",
    "1",
    "12",
    "0110",
    "A",
    "pass1",
    "pass2",
    "pass",
    "ch",
    "freq",
    "tag",
    "date",
    "caught",
    "recaptured",
    "last_1",
    "H:",
    "é",
    "Total",
]


@settings(max_examples=300)
@given(
    st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join),
    st.sampled_from(["a.csv", "a.inp", "a.JOL", "a.MIG", "a.xlsx"]),
    st.sampled_from([rc.removal, rc.jolly_seber, rc.schnabel, rc.show]),
)
def test_arbitrary_bytes_give_a_result_or_an_input_error(content, name, function):
    try:
        outcome = repr(function(text(content, name)))
    except rc.InputError as error:
        outcome = str(error)
    assert len(outcome) > 20


def test_commas_in_names_and_between_them():
    content = "size, m2;a;b;c\n100;40;18;7\n"
    for columns in ({"area": "size, m2", "catch": "a,b,c"}, ["area=size, m2", "catch=a,b,c"]):
        assert values(rc.removal(text(content), columns=columns), "density") == [pytest.approx(0.69)]
    assert values(rc.removal(catches="400 180 100")) == values(rc.removal([400, 180, 100]))


@pytest.mark.parametrize("spoilt", [b"\xe9", b"\x00"])
def test_bytes_that_are_no_text_have_their_row(spoilt):
    with pytest.raises(rc.InputError) as caught:
        rc.removal(text(b"site,p1,p2\nA,40,18\nB" + spoilt + b",30,10\n"), encoding="utf-8")
    assert caught.value.row == 3
