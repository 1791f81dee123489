"""Ditto marks, trailing remarks, and files that are not text. 40, 18, 7 are the Redon's catches: 69 trout."""

import gzip
import io
import zipfile

import openpyxl
import pytest
from support import codes, note, refusal, text, values

import recapture as rc
from recapture.readers.options import ReadOptions
from recapture.readers.tables.source import load

each_separator = pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", ", "])


def rows(content, **options):
    table = load(text(content), ReadOptions(**options))
    return [table.names, *map(list, zip(*(column.cells for column in table.columns)))]


def joined(table, separator):
    return "".join(separator.join(row) + "\n" for row in table)


@each_separator
@pytest.mark.parametrize("mark", ['"', "''", "〃", "”"])
@pytest.mark.parametrize("dittoed", [[0], [3], [0, 1], [0, 3], [0, 1, 3]])
@pytest.mark.parametrize("passes", [2, 3])
def test_a_ditto_mark_is_the_value_above(separator, mark, dittoed, passes):
    full = [["site", "crew", "pass", "area"], *(["A", "JB", str(i + 1), "90"] for i in range(passes))]
    typed = [*full[:2], *([mark if i in dittoed else cell for i, cell in enumerate(row)] for row in full[2:])]
    assert rows(joined(typed, separator)) == full


def test_ditto_marks_get_a_note_and_swallow_no_short_row():
    result = rc.removal(text('site,note,p1,p2,p3\nA,"wet, cold",9,4,1\nB,",30,10\nC,",40,18,7\n'), by="site")
    assert values(result, column="site") == ["A", "B", "C"] and values(result)[2] == 69
    assert "rows 3 and 4" in note(result, "ditto_marks")


def test_ditto_marks_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["site", "pass", "catch"], ["A", 1, 40], ['"', 2, 18], ['"', 3, 7]]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert values(rc.removal(tmp_path / "a.xlsx", by="site")) == [69]


@pytest.mark.parametrize(
    ("cell", "read"),
    [('","', ","), ('", wet"', ", wet"), ('"\nwet"', "wet"), ('"wet,\n"', "wet,"), ('" "', ""), ('5"', '5"')],
)
def test_other_quotation_marks_are_no_dittos(cell, read):
    assert [row[1] for row in rows(f"site,note,p1,p2\nA,dry,9,4\nB,{cell},40,18\n")] == ["note", "dry", read]


def test_two_apostrophes_may_be_a_blank():
    content = "p1,p2,p3\n40,18,7\n77,37,''\n"
    assert rows(content)[2][2] == "''"
    assert values(rc.removal(text(content), missing="''"))[1:] == values(rc.removal([77, 37]))


@pytest.mark.parametrize(
    ("body", "row"),
    [('",x,40,18,7\nB,y,9,4,1\n', 2), ('A,x,40,18,7\n",",9,4\n', 3), ('A,"wet,40,18\nB,"dry,9,4,1\n', 2)],
)
def test_a_quotation_mark_of_doubtful_meaning_is_refused(body, row):
    message = refusal(rc.removal, text("site,note,p1,p2,p3\n" + body))
    assert f"row {row}" in message and "quotation mark" in message


@each_separator
@pytest.mark.parametrize("remark", ["  # windy", " # windy, cold; wet", "# 2 nets", " #windy", ' # a 5" net'])
@pytest.mark.parametrize("lines", [[1], [1, 2]])
def test_a_trailing_remark_is_left_out(separator, remark, lines):
    table = [["site", "p1", "p2", "p3"], ["A", "40", "18", "7"], ["B", "9", "4", "1"]]
    content = "".join(separator.join(row) + (remark if i in lines else "") + "\n" for i, row in enumerate(table))
    assert rows(content) == table


@each_separator
@pytest.mark.parametrize("ending", ["", "  # windy", "{}# windy"])
def test_a_remark_after_the_header(separator, ending):
    content = f"p1{separator}p2{separator}p3  # the catches, by pass\n40{separator}18{separator}7" + ending.format(
        separator
    )
    if ending.startswith("{"):
        content += f"\n40{separator}18{separator}7"
    result = rc.removal(text(content))
    assert values(result)[0] == 69 and "trailing_remarks" in codes(result)


@pytest.mark.parametrize("line", ["77,37 # too dark, stopped", "77,37, # too dark"])
def test_a_remark_after_a_short_row(line):
    assert rows(f"p1,p2,p3\n40,18,7\n{line}\n")[2] == ["77", "37", ""]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    "table",
    [
        [["site", "Pass #", "catch"], ["Site #2", "1", "#N/A"]],
        [["site", "# caught", "# recaptured"], ["Site # 2", "40", "7"]],
        [["occasion", "Tag #"], ["1", "#123"], ["2", "# 124"], ["2", "#ABC"]],
        [["pass", "catch", "site"], ["1", "40", "Site #2"], ["1", "9", "Net # 3"], ["1", "9", "Site # North"]],
        [["site", "note", "catch"], ["A", "net # torn", "40"], ["B", "dry", "9"]],
    ],
)
def test_a_number_sign_is_no_remark(separator, table):
    assert rows(joined(table, separator)) == table


def test_number_signs_between_spaces():
    table = [["occasion", "tag", "mass"], ["1", "#123", "#N/A"], ["2", "#abc", "4"]]
    assert rows(joined(table, " ")) == table


def test_quotation_marks_keep_a_number_sign_and_convert_writes_them(tmp_path):
    rc.convert(text('ch,freq,net\n110,2,"7 # torn"\n011,1,new\n'), tmp_path / "a.csv")
    assert rows((tmp_path / "a.csv").read_text())[1] == ["110", "2", "7 # torn"]


def zipped(part, content="x"):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(part, content)
    return stream.getvalue()


KINDS = {
    "PNG picture": b"\x89PNG\r\n\x1a\n\x00\x00",
    "JPEG picture": b"\xff\xd8\xff\xe0\x00\x10JFIF",
    "HEIC": b"\x00\x00\x00\x18ftypheic",
    "PDF": b"%PDF-1.7\n1 0 obj",
    "Word document": zipped("word/document.xml"),
    "a Word": b"\xd0\xcf\x11\xe0" + "WordDocument\0".encode("utf-16-le"),
    "without the password": b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le"),
    "OpenDocument text": zipped("mimetype", "application/vnd.oasis.opendocument.text"),
    "a zip archive": zipped("survey.csv"),
    "gzip archive": gzip.compress(b"p1,p2\n40,18\n"),
    "R data": gzip.compress(b"RDX3\nX\n\x00\x00\x00\x03"),
    "SQLite": b"SQLite format 3\x00",
    "Access": b"\x00\x01\x00\x00Standard ACE DB\x00",
    "web page": b"<html>\n<table>",
}


@pytest.mark.parametrize("kind", KINDS)
def test_another_kind_of_file_is_called_what_it_is(kind):
    assert kind in refusal(rc.removal, text(KINDS[kind]))


@pytest.mark.parametrize("name", ["BMI", "PAR1", "GIF", "PK", "RDX"])
def test_a_header_like_a_signature_is_text(name):
    assert values(rc.removal(text(f"{name},p1,p2,p3\nA,40,18,7\n"))) == [69]
