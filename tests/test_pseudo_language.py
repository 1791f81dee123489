"""In a made-up language that spells every message in Greek letters, any Latin word left was never translated."""

import gettext
import html
import io
import json
import re
import string

import openpyxl
import pytest
from app_user import Tab
from matplotlib.text import Text
from support import refusal, text

import recapture as rc
from recapture import messages
from recapture.analyses.result import Result
from recapture.browser import pages
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.designs import DESIGNS
from recapture.catalogue.examples import EXAMPLES
from recapture.catalogue.references import papers
from recapture.errors import listed
from recapture.notes import wordings

GREEK = "αβψδεφγηιξκλμνοπϊρστθωςχυζ"
LETTERS = str.maketrans(string.ascii_letters, GREEK + GREEK.upper())
NAMES_OF_PROGRAMS = {"powershell", "macos", "linux", "python", "png", "svg", "pdf", "data", "csv"}
FIELD_OR_MARKUP = re.compile(r"(\{(?:[^{}]|\{[^{}]*\})*\}|<[^<>]*>|&\w+;)")


class Pseudo(gettext.NullTranslations):
    def gettext(self, message):
        parts = FIELD_OR_MARKUP.split(message)
        parts[::2] = [part.translate(LETTERS) for part in parts[::2]]
        return "".join(parts)

    def ngettext(self, singular, plural, count):
        return self.gettext(singular if count == 1 else plural)


class Marked(messages.Front):
    """Settings and commands are typed in English in any language, so they are kept out of the count."""

    def setting(self, key, values):
        return "§"

    def command(self, name):
        return "§"


@pytest.fixture(autouse=True)
def pseudo_language(monkeypatch):
    monkeypatch.setattr(messages, "translations", lambda language: Pseudo())
    with messages.speaking(language="el", front=Marked()):
        yield


def words(content):
    """Shorter runs of letters are symbols, such as N, p and SE."""
    return {word.lower() for word in re.findall(r"[A-Za-z]{3,}", content)}


def keys_of(value):
    if isinstance(value, dict):
        return [*value, *keys_of(list(value.values()))]
    return [key for item in value for key in keys_of(item)] if isinstance(value, list) else []


def fixed_names(result, folder):
    """The fields of JSON and CSV, and the values that programs test."""
    result.save(folder / "results.json")
    names = keys_of(json.loads((folder / "results.json").read_text("utf-8")))
    # A workbook has a sheet for notes, with their fields, even where there are none.
    names += ["code", "message"]
    for table in (result.estimates, result.tests, result.models, result.coefficients, result.histories):
        names += [*table.columns, *table.select_dtypes(exclude="number").to_numpy().ravel()]
    return words(" ".join(map(str, [*names, *(note.code for note in result.notes)])))


def without_citations(content):
    content = " ".join(content.split())
    known = papers() | {key: paper for analysis in ANALYSES.values() for key, paper in analysis.papers.items()}
    cited = [key.replace(" and ", " and ".translate(LETTERS)) for key in known]
    for citation in (*known.values(), *known, *cited):
        content = content.replace(citation, " ").replace(listed(citation.split(" and ", 1)), " ")
    return content


def page_text(page):
    """What is read or spoken of some HTML, without what is there to be typed."""
    page = re.sub(r"<(style|script|code|pre)\b.*?</\1>", " ", page, flags=re.DOTALL)
    spoken = re.findall(r'\b(?:alt|title|aria-label|placeholder|data-too-large)="([^"]*)"', page)
    return html.unescape(" ".join([re.sub(r"<[^>]*>", " ", page), *spoken]))


def report_text(result, folder):
    result.save(folder / "report.html")
    return page_text((folder / "report.html").read_text("utf-8"))


def workbook_text(result, folder):
    result.save(folder / "results.xlsx")
    book = openpyxl.load_workbook(io.BytesIO((folder / "results.xlsx").read_bytes()))
    cells = [cell for sheet in book for row in sheet.values for cell in row if isinstance(cell, str)]
    to_type = ("recapture ", "import ", "rc.", "recapture.")
    return " ".join([*book.sheetnames, *(cell for cell in cells if not cell.startswith(to_type))])


def figure_text(result):
    labels = " ".join(label.get_text() for label in result.plot().findobj(Text))
    return labels.replace("\\mathdefault", "")


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_no_english_is_left_in_results(example, tmp_path):
    result = getattr(rc, ANALYSES[example.command].function)(example.path)
    own = words(f"recapture {example.path.name} {example.path.read_text('utf-8')} utf")
    allowed = own | fixed_names(result, tmp_path)
    views = {
        "terminal": repr(result),
        "report": report_text(result, tmp_path),
        "workbook": workbook_text(result, tmp_path),
        "figure": figure_text(result),
    }
    left = {view: sorted(words(without_citations(content)) - allowed) for view, content in views.items()}
    assert not any(left.values()), left


@pytest.mark.parametrize("analysis", [rc.removal, rc.survey])
def test_size_classes_follow_the_language_except_in_data(analysis, tmp_path):
    passes = [1] * 6 + [2] * 3 + [3]
    rows = [f"{site},{turn},{length}\n" for site in "ABC" for length in (60, 120, 210, "") for turn in passes]
    result = analysis(text("site,pass,length\n" + "".join(rows)), size_classes=[110.5, 200])
    report = report_text(result, tmp_path)
    # Formulas and their terms are not translated.
    workbook = re.sub(r"~size_class|size_class\[.*?]", "", workbook_text(result, tmp_path))
    for content in (repr(result), report, workbook, figure_text(result)):
        assert not re.search(r"under|and over|not measured|size_class|110\.5", content)
    assert "110,5" in report and "110,5" in workbook
    assert "110,5· 200" in report
    assert "110.5 to under 200" in set(result.estimates["size_class"])


@pytest.mark.parametrize(
    ("function", "content", "name", "options"),
    [
        (rc.removal, b"\x89PNG", "a.csv", {}),
        (rc.removal, b"PK\x03\x04", "a.xlsx", {}),
        (rc.removal, "p1,p2\n", "a.csv", {}),
        (rc.removal, 'p1,p2\n9,3\n"8,2\n7,1\n', "a.csv", {}),
        (rc.removal, 'site,p1,p2\n",9,3\nA,8,2\n', "a.csv", {}),
        (rc.removal, "p1,p2\n9,3\n", "a.csv", {"level": 95}),
        (rc.removal, "p1,p2\n9,3\n", "a.csv", {"alpha": 0}),
        (rc.removal, "p1,p2\n9,3\n", "a.csv", {"encoding": "x"}),
        (rc.jolly_seber, "5000 0", "a.jol", {}),
        (rc.jolly_seber, "3 0 1", "a.jol", {}),
        (rc.cjs, "101 1 2;\n110 3 4;\n", "a.inp", {}),
        (rc.removal, "p1,p2\n9,-3\n", "a.csv", {}),
        (rc.removal, "p1,p2\n9,3\n", "a.csv", {"by": "x"}),
        (rc.two_sample, "marked,caught,recaptured\n5,9,7\n", "a.csv", {}),
    ],
)
def test_no_english_is_left_in_refusals(function, content, name, options):
    message = refusal(function, text(content, name), **options)
    assert not message.isascii()
    assert words(message) <= words(f"{name} {content}"), message


def test_a_refused_formula_keeps_only_the_names_of_functions():
    message = refusal(rc.cjs, text("ch\n101\n110\n"), survival="~(")
    assert not message.isascii()
    assert words(message) <= {"factor", "log", "exp", "sqrt", "abs", "scale", "poly"}, message


def test_no_english_is_left_in_briefs_or_a_tables_remarks():
    for note in wordings().values():
        assert not words(note.brief)
    note = rc.removal(text("site,p1,p2\nA,9,3\nB,8,2\nTotal,17,5\n")).notes[0]
    assert note.code == "totals_row_skipped" and not words(note.message)


def english_in(*parts):
    """An option of a menu with no `value` is a setting's own value, which is not translated."""
    page = re.sub(r"<option(?: selected| )?>[^<]*</option>", " ", " ".join(parts))
    return words(without_citations(page_text(page))) - {"recapture"}


def test_no_english_is_left_on_the_apps_first_page(tmp_path):
    shell = pages.render("shell.html", most_bytes=1)
    scripts_messages = re.findall(r'data-\w+="([^"]*)"', shell)
    assert scripts_messages
    tab = Tab(tmp_path, "removal", Marked()).type(1, "pass1", "9")
    tab.act("copy", study=tab.study.id).act("bin", study=tab.study.id)
    shown = [tab.go(route).page.replace(str(tmp_path), "") for route in ("start", "studies")]
    allowed = {"csv"} | words(" ".join([*messages.LANGUAGES.values(), pages.LANGUAGE_COOKIE]))
    assert not english_in(shell, *scripts_messages, *shown, tab.open("a.csv", "p1,p2\n9,3").page) - allowed


@pytest.mark.parametrize("command", ANALYSES)
def test_no_english_is_left_on_a_studys_page(command, tmp_path):
    tab = Tab(tmp_path / "studies", command, Marked())
    tab.answer()
    formulas = words(" ".join(parameter.default for parameter in ANALYSES[command].modelled.values()))
    assert not english_in(tab.page) - formulas - words(" ".join(tab.sheet.header))

    tab.act("example", command=command).answer()
    example = EXAMPLES[ANALYSES[command].example].path
    allowed = words(f"{example.name} {example.read_text('utf-8')}") | words(" ".join(tab.sheet.header))
    allowed |= formulas | fixed_names(Result(tab.outcome), tmp_path)
    assert not english_in(tab.page) - allowed - NAMES_OF_PROGRAMS


@pytest.mark.parametrize("design", DESIGNS)
def test_no_english_is_left_on_the_planning_page(design, tmp_path):
    tab = Tab(tmp_path, f"plan/{design}", Marked())
    assert not english_in(tab.page, *tab.work("plan", design=design, values={"abundance": "100"})["slots"].values())


def test_results_take_the_languages_decimal_mark(tmp_path):
    result = rc.removal({"pass1": [40], "pass2": [18], "pass3": [7], "area": [120.5]})
    for content in (repr(result), report_text(result, tmp_path).replace(rc.__version__, "")):
        assert re.search(r"0,\d{3}", content)
        assert not re.search(r"\d\.\d", without_citations(content))
