"""Error cells, formulas, merged cells and hidden sheets in each format. 40, 18, 7 are the Redon's catches: 69 trout."""

import datetime as dt
import io
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from python_calamine import CalamineWorkbook
from support import codes, refusal, text, values

import recapture as rc
from recapture.readers.cells import cell_errors, vocabulary
from recapture.readers.options import ReadOptions
from recapture.readers.tables.source import load
from recapture.readers.tables.typed import as_text

ERROR_CODES = {"#NULL!": 0, "#DIV/0!": 7, "#VALUE!": 15, "#REF!": 23, "#NAME?": 29, "#NUM!": 36, "#N/A": 42}
HEADER = ["p1", "p2", "p3"]
USUAL = (
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
)
STRICT = ("http://purl.oclc.org/ooxml/spreadsheetml/main", "http://purl.oclc.org/ooxml/officeDocument/relationships")


def archive(name, parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as book:
        for part, content in parts.items():
            book.writestr(part, content)
    return text(stream.getvalue(), name)


def relationships(kind, targets, base=USUAL[1]):
    items = "".join(f'<Relationship Id="r{i}" Type="{base}/{kind}" Target="{to}"/>' for i, to in enumerate(targets))
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{items}</Relationships>'
    )


def is_error(cell):
    return str(cell).startswith("#")


def xlsx(sheets, hidden=(), spaces=USUAL, prologue=""):
    """As no spreadsheet writes it: prefixes, no references, parts elsewhere and in reverse order, absolute targets."""

    def cell(value):
        if str(value).startswith("<"):
            return value
        if is_error(value):
            return f'<x:c t="e"><x:f t="shared" si="0"/><x:v>{value}</x:v></x:c>'
        if isinstance(value, str):
            return f'<x:c t="inlineStr"><x:is><x:r><x:t>{value}</x:t></x:r><x:rPh><x:t>?</x:t></x:rPh></x:is></x:c>'
        return f"<x:c><x:v>{value}</x:v></x:c>"

    names = [f"/tabs/sheet{len(sheets) - i}.xml" for i in range(len(sheets))]
    tabs = "".join(
        f'<x:sheet name="{name}" state="{"veryHidden" if name in hidden else "visible"}" y:id="r{i}"/>'
        for i, name in enumerate(sheets)
    )
    declared = f'xmlns:x="{spaces[0]}" xmlns:y="{spaces[1]}"'
    parts = {
        "_rels/.rels": relationships("officeDocument", ["book/main.xml"], spaces[1]),
        "book/main.xml": f"<x:workbook {declared}><x:sheets>{tabs}</x:sheets></x:workbook>",
        "book/_rels/main.xml.rels": relationships("worksheet", names, spaces[1]),
    }
    for name, rows in zip(names, sheets.values()):
        body = "".join(f"<x:row>{''.join(map(cell, row))}</x:row>" for row in rows)
        parts[name[1:]] = f"{prologue}<x:worksheet {declared}><x:sheetData>{body}</x:sheetData></x:worksheet>"
    return archive("a.xlsm", parts)


def strict_xlsx(sheets, hidden=()):
    return xlsx(sheets, hidden, STRICT)


def ods(sheets, hidden=(), repeats=1):
    """`repeats` repeats each sheet's last row."""

    def cell(value):
        if str(value).startswith("<"):
            return value
        if is_error(value):
            kind = 't:formula="of:=X" o:value-type="string" o:string-value="" c:value-type="error"'
        else:
            kind = 'o:value-type="string"' if isinstance(value, str) else f'o:value-type="float" o:value="{value}"'
        comment = "<o:annotation><p:p>checked</p:p></o:annotation>"
        return f"<t:table-cell {kind}>{comment}<p:p>{value}</p:p></t:table-cell>"

    def table(name, rows):
        counts = [*[1] * (len(rows) - 1), repeats]
        body = "".join(
            f'<t:table-row t:number-rows-repeated="{count}">{"".join(map(cell, row))}</t:table-row>'
            for row, count in zip(rows, counts)
        )
        blank = '<t:table-row t:number-rows-repeated="1048000"><t:table-cell t:number-columns-repeated="16384"/>'
        return f'<t:table t:name="{name}" t:style-name="{name in hidden}">{body}{blank}</t:table-row></t:table>'

    spaces = {"o": "office", "t": "table", "p": "text", "s": "style"}
    declared = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for k, name in spaces.items())
    declared += ' xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    style = '<s:style s:name="True"><s:table-properties t:display="false"/></s:style>'
    tables = "".join(table(name, rows) for name, rows in sheets.items())
    return archive("a.ods", {"content.xml": f"<o:document-content {declared}>{style}{tables}</o:document-content>"})


def xls(sheets, hidden=()):
    book, stream = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                if is_error(value):
                    sheet.row(i).set_cell_error(j, ERROR_CODES[value])
                else:
                    sheet.write(i, j, value)
    book.save(stream)
    return text(stream.getvalue(), "a.xls")


def xlsb(sheets, hidden=()):
    """The least that [MS-XLSB] asks for."""

    def record(kind, body=b""):
        return bytes([kind, len(body)] if kind < 128 else [kind & 127 | 128, kind >> 7, len(body)]) + body

    def wide(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<II", column, 0)
        if is_error(value):
            return record(11, place + bytes([ERROR_CODES[value]]) + bytes(10))
        return record(6, place + wide(value)) if isinstance(value, str) else record(5, place + struct.pack("<d", value))

    names = [f"worksheets/sheet{i}.bin" for i in range(len(sheets))]
    tabs = [struct.pack("<II", name in hidden, i) + wide(f"r{i}") + wide(name) for i, name in enumerate(sheets)]
    parts = {
        "_rels/.rels": relationships("officeDocument", ["xl/workbook.bin"]),
        "xl/workbook.bin": b"".join([*(record(156, tab) for tab in tabs), record(144), record(132)]),
        "xl/_rels/workbook.bin.rels": relationships("worksheet", names),
    }
    for name, rows in zip(names, sheets.values()):
        body = b"".join(
            record(0, struct.pack("<I", i) + bytes(13)) + b"".join(cell(*pair) for pair in enumerate(row))
            for i, row in enumerate(rows)
        )
        parts[f"xl/{name}"] = record(129) + record(148, bytes(16)) + record(145) + body + record(146) + record(130)
    return archive("a.xlsb", parts)


each_format = pytest.mark.parametrize("book", [xlsx, strict_xlsx, ods, xls, xlsb])


@each_format
@pytest.mark.parametrize("error", ERROR_CODES)
def test_an_error_cell_is_never_a_pass_not_made(book, error):
    message = refusal(rc.removal, book({"Notes": [["Rain"]], "Data": [HEADER, [40, 18, error]]}))
    assert "row 2, column 'p3'" in message and error in message


@pytest.mark.parametrize("book", [xlsx, ods])
@pytest.mark.parametrize(("error", "shown"), [("#SPILL!", "#SPILL!"), ("#NEW!", "#ERROR!")])
def test_newer_errors(book, error, shown):
    assert shown in refusal(rc.removal, book({"Data": [HEADER, [40, 18, error]]}))


@pytest.mark.parametrize("error", [*ERROR_CODES, "#CALC!", "Err:502", "#WERT!", "#NEW!", ""])
def test_every_error_is_explained_and_is_no_missing_mark(error):
    spelt = cell_errors.spelling(error)
    assert "error" in cell_errors.explain(spelt) and spelt not in vocabulary.missing_marks()


@pytest.mark.parametrize("cell", ["", "7", "#123", "#N/A", "Pass #", "#"])
def test_an_ordinary_cell_is_no_error(cell):
    assert cell_errors.explain(cell) is None


@each_format
def test_errors_elsewhere_cost_nothing(book):
    data = [[*HEADER, "ratio"], [40, 18, 7, "#DIV/0!"], ["", "", "", "#DIV/0!"], ["", "", "", "#N/A"]]
    result = rc.removal(book({"Sums": [["#REF!", "#REF!", "#REF!"]] * 2, "Data": data}))
    assert values(result) == [69] and values(result, column="status") == ["ok"]


@each_format
def test_a_row_of_nothing_but_errors_is_not_dropped(book):
    assert "#REF!" in refusal(rc.jolly_seber, book({"Data": [["ch"], ["110"], ["011"], ["#REF!"]]}))


@pytest.mark.parametrize(
    ("book", "cell"),
    [
        (xlsx, '<x:c t="str"><x:f>IF(F2="","",F2)</x:f><x:v/></x:c>'),
        (ods, '<t:table-cell t:formula="of:=X"><p:p/></t:table-cell>'),
        (ods, '<t:table-cell t:formula="of:=X" o:value-type="string" o:string-value=""/>'),
        (xls, xlwt.Formula('IF(F2="";"";F2)')),
    ],
)
def test_a_formula_that_gives_empty_text_is_a_blank(book, cell):
    assert values(rc.removal(book({"Data": [HEADER, [77, 37, cell]]}))) == values(rc.removal([77, 37]))


def cells(file):
    return [column.cells.tolist() for column in load(file, ReadOptions()).columns]


@pytest.mark.parametrize(
    ("book", "cell"),
    [
        (xlsx, "<x:c><x:f>3+4</x:f></x:c>"),
        (xlsx, '<x:c><x:f t="shared" si="0"/><x:v/></x:c>'),
        (ods, '<t:table-cell t:formula="of:=3+4"/>'),
        (xls, xlwt.Formula("3+4")),
    ],
)
def test_a_formula_never_calculated(book, cell):
    assert cells(book({"Data": [HEADER, [40, 18, cell]]}))[2] == [cell_errors.NOT_CALCULATED]


def test_an_array_formula_never_calculated_covers_its_area():
    rows = [HEADER, [40, 18, '<x:c><x:f t="array" ref="C2:C3">F2:F3</x:f></x:c>'], [9, 4]]
    assert cells(xlsx({"Data": rows}))[2] == [cell_errors.NOT_CALCULATED] * 2


@pytest.mark.parametrize(("results", "read"), [((0, 0), [cell_errors.NOT_CALCULATED] * 2), ((7, 0), ["7", "0"])])
def test_a_placeholder_zero_is_told_from_a_true_one(tmp_path, results, read):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for row, result in enumerate(results, 1):
            sheet.write_row(row, 0, [40, 18])
            sheet.write_formula(row, 2, "=F1", None, result)
    assert cells(tmp_path / "a.xlsx")[2] == read


def test_a_calculated_zero_is_a_zero():
    assert cells(xlsx({"Data": [HEADER, [40, 18, "<x:c><x:f>F1</x:f><x:v>0</x:v></x:c>"]]}))[2] == ["0"]


def test_a_chart_sheet_keeps_its_place_among_the_tabs(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Data!$A$2:$C$2"})
        book.add_chartsheet().set_chart(chart)
        sheet = book.add_worksheet("Data")
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, [40, 18])
        sheet.write_formula(1, 2, "=1/0", None, "#DIV/0!")
    assert "#DIV/0!" in refusal(rc.removal, tmp_path / "a.xlsx")
    assert "#DIV/0!" in refusal(rc.removal, tmp_path / "a.xlsx", sheet=2)


@pytest.mark.parametrize("epoch", [dt.datetime(1899, 12, 30), dt.datetime(1904, 1, 1)])
def test_typed_cells_agree_with_calamine(tmp_path, epoch):
    moment = dt.datetime(2021, 9, 14, 10, 30, 5)
    row = [moment, moment.date(), moment.time(), dt.timedelta(hours=30), True, 0.1 + 0.2, -3, 0, 1e20, "0110", "é<", 12]
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append([f"c{letter}" for letter in "abcdefghijkl"])
    book.active.append(row)
    book.active["L2"].number_format = '[Red]0.0\\ "days"'
    book.save(tmp_path / "a.xlsx")
    expected = CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_index(0).to_python()[1]
    assert cells(tmp_path / "a.xlsx") == [[as_text(value)] for value in expected]


def test_merged_and_repeated_cells_in_ods():
    merged = '<t:table-cell t:number-rows-spanned="3" o:value-type="string"><p:p>Mill<p:s/>Leat</p:p></t:table-cell>'
    covered = "<t:covered-table-cell/>"
    twice = '<t:table-cell t:number-columns-repeated="2" o:value-type="float" o:value="2"/>'
    rows = [["site", "pass", "catch"], [merged, 1, 40], [covered, twice], [covered, 3, 7], ["B", 1, 5]]
    site, _, catch = cells(ods({"Data": rows}, repeats=2))
    assert site == ["Mill Leat"] * 3 + ["B"] * 2 and catch == ["40", "2", "7", "5", "5"]


def test_ods_repeats_are_held_to_the_limits():
    assert "cells in a sheet" in refusal(rc.removal, ods({"Data": [HEADER, [40, 18, 7]]}, repeats=10**12))


def test_entities_are_refused():
    book = xlsx({"Data": [HEADER, [40, 18, "&seven;"]]}, prologue='<!DOCTYPE a [<!ENTITY seven "7">]>')
    assert "damaged" in refusal(rc.removal, book)


@each_format
def test_a_hidden_sheet_is_never_preferred(book):
    old, new = [["site", "area", *HEADER], ["A", 9, 9, 4, 1]], [HEADER, [40, 18, 7]]
    assert values(rc.removal(book({"Old": old, "New": new}, ["Old"]))) == [69]
    notes = {"Old": new, "Notes": [["Fished in rain"]]}
    assert "hidden ('Old'). Choose a sheet with sheet=" in refusal(rc.removal, book(notes, ["Old"]))
    assert values(rc.removal(book(notes, ["Old"]), sheet="Old")) == [69]
    assert "hidden_sheet" in codes(rc.removal(book(notes, ["Old"]), sheet=1))
    assert "hidden_sheet" in codes(rc.removal(book({"Old": new, "Empty": []}, ["Old"])))


def test_an_xls_whose_sectors_run_in_a_circle():
    data = bytearray(xls({"Data": [HEADER, [40, 18, 7]]}).getvalue())
    allocation_table = 512 * (1 + struct.unpack_from("<I", data, 76)[0])
    struct.pack_into("<I", data, allocation_table, 0)
    with pytest.raises(rc.InputError):
        load(text(bytes(data[: allocation_table + 512]), "a.xls"), ReadOptions())
