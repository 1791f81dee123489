"""Statements, labels and headers in MARK's .inp files, and the length of the lines that we write."""

import pytest
from support import codes, refusal, text

import recapture as rc
from recapture.readers.options import ReadOptions
from recapture.readers.tables.source import load

LABELS = "glabel(1)=Adult males;\nGLABEL (2) = Females;\n"
RECORDS = "1110 20 11;\n1010 9 7;\n1100 15 22;\n0111 8 12;\n"


def columns(content, name="a.inp", **options):
    return {c.name: c.cells.tolist() for c in load(text(content, name), ReadOptions(**options)).columns}


@pytest.mark.parametrize("name", ["a.inp", "a.txt"])
def test_labels_name_the_groups(name):
    found = columns(LABELS + RECORDS, name)
    assert found["group"] == ["Adult males", "Females"] * 4 and found["freq"][:2] == ["20", "11"]


def test_the_users_groups_come_before_the_labels():
    assert list(columns(LABELS + RECORDS, groups=[("sex", ["m", "f"])])) == ["ch", "freq", "sex"]


def test_groups_with_one_label_stay_apart():
    assert len(set(columns("glabel(1)=Fish; glabel(2)=Fish;\n" + RECORDS)["group"])) == 2


def test_a_further_whole_number_is_a_question():
    content = LABELS + RECORDS.replace(";", " 3;")
    assert "covariates=" in refusal(rc.cjs, text(content, "a.inp"))
    assert set(columns(content, covariates=["age"])["age"]) == {"3"}
    assert set(columns(content.replace(" 3;", " 3.5;"))["covariate1"]) == {"3.5"}


def test_a_whole_input_file():
    content = (
        "proc title Dippers, 1981;\nproc chmatrix occasions=4 groups=2 etype=Live hist=4;\nglabel(1)=Males;\n"
        f"time interval 1 1 1;\n{RECORDS}proc estimate link=Sin;\nmodel={{Phi(.)}};\ngroup=1 Phi rows=3;\n1 1 1;\n"
        "proc stop;\n"
    )
    assert columns(content)["group"] == ["Males", "Group 2"] * 4
    assert "mark_model_ignored" in codes(rc.jolly_seber(text(content, "a.inp")))


def test_uneven_intervals_are_not_passed_over():
    content = f"{LABELS}time interval 1 2 0.5;\n{RECORDS}"
    assert 'intervals="1,2,0.5"' in refusal(rc.cjs, text(content, "a.inp"))
    stated, plain = (rc.cjs(text(file, "a.inp"), intervals="1,2,0.5") for file in (content, LABELS + RECORDS))
    assert stated.estimates.equals(plain.estimates)


@pytest.mark.parametrize(
    ("opening", "words"),
    [
        ("proc chmatrix groups=2 etype=Known;\n", "known_fate"),
        ("proc chmatrix groups=2 etype=Nest;\n", "'Nest'"),
        ("proc chmatrix groups=2 occasions=2;\n", "occasions=2"),
        ("glabel(1)=Males\n", "semicolon"),
        ("nest survival group=1;\n", "nest table"),
    ],
)
def test_statements_that_are_not_harmless(opening, words):
    assert words in refusal(rc.cjs, text(opening + RECORDS, "a.inp"))


@pytest.mark.parametrize(
    "content",
    [
        "ch\tfreq\tsex\n110\t2\tm\n011\t3\tf\n",
        "/* birds */\nch freq sex\n110 2 m;\n011 3 f ; /* late */\n",
        "ch freq sex;\n110 2 m;\n011 3 f;\n",
        '"ch","freq","sex"\n"110",2,"m"\n"011",3,"f"\n',
    ],
)
def test_a_header_names_the_columns(content):
    assert columns(content) == {"ch": ["110", "011"], "freq": ["2", "3"], "sex": ["m", "f"]}


@pytest.mark.parametrize("records", [RECORDS, RECORDS.replace(";", "")])
def test_a_header_over_several_counts_is_a_question(records):
    content = "ch males females\n" + records
    assert 'groups="group=males,females"' in refusal(rc.cjs, text(content, "a.inp"))
    assert columns(content, groups=[("group", ["males", "females"])])["group"] == ["males", "females"] * 4


def test_lines_stay_within_marks_240_characters_and_read_back(tmp_path):
    sites = [f"Λίμνη {number:03}; north" for number in range(149)] + ["Ω long name" * 40]
    data = {"ch": ["110", "011"] * 75, "freq": [2] * 150, "site": sites}
    data |= {f"measurement_{letter}{other}": [0.123456789] * 150 for letter in "abcde" for other in "uvwxyz"}
    rc.convert(data, tmp_path / "a.inp")
    written = (tmp_path / "a.inp").read_bytes()
    assert max(map(len, written.splitlines())) <= 240
    assert columns(written) == {name: list(map(str, cells)) for name, cells in data.items()}


def test_a_history_too_long_for_mark(tmp_path):
    data = ["10" * 125, "01" * 125]
    assert "240" in refusal(rc.convert, data, tmp_path / "a.inp")
    rc.convert(data, tmp_path / "a.inp", allow_loss=True)
    assert columns((tmp_path / "a.inp").read_bytes())["ch"] == data
