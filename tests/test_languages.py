"""French and Greek: that their catalogues are whole, and that each front can be asked for them."""

import io
import json
import pickle
import re
from functools import cache
from pathlib import Path
from string import Formatter

import pandas as pd
import pytest
from app_user import Tab
from babel.messages.extract import extract_from_dir
from babel.messages.frontend import parse_mapping_cfg
from babel.messages.pofile import read_po
from support import on_paper, refusal, table

import recapture as rc
from recapture import messages
from recapture.catalogue.analyses import ANALYSES
from recapture.messages import LOCALES, _, speaking

OTHERS = ("fr", "el")
SITES = "site,pass1,pass2,pass3,area|Ash,4000,1800,700,728.5|Elm,3,4,5,100|Oak,9,-1,0,50|1.5,9,3,1,|"
ENGLISH = re.compile(r"\b(the|and|with|were|was|are|from|which|that|this|each|not|than|for|have|its)\b", re.IGNORECASE)


@cache
def source_messages():
    with (Path(__file__).parent.parent / "babel.cfg").open() as file:
        methods, options = parse_mapping_cfg(file)
    return {found[2] for found in extract_from_dir(LOCALES.parent, methods, options)}


@cache
def catalogue(language):
    with (LOCALES / f"{language}.po").open("rb") as file:
        return {own.id: own.string for own in read_po(file, abort_invalid=True) if own.id and not own.fuzzy}


def forms(message):
    return [message] if isinstance(message, str) else list(message)


def fields(text):
    return {(name, form) for _text, name, form, _conversion in Formatter().parse(text) if name is not None}


def mismatched(english, translated):
    """A singular may show the number where the English leaves it out, since in French it also serves 0."""
    english, translated = forms(english), forms(translated)
    if len(english) != len(translated) or not all(translated):
        return True
    allowed = fields(english[0]) | fields(english[-1])
    return fields(translated[-1]) != fields(english[-1]) or not fields(english[0]) <= fields(translated[0]) <= allowed


def test_a_mismatch_is_found():
    assert (
        mismatched("{n:,} rows", "{n} lignes") and mismatched("{setting:by}", "{setting:par}") and mismatched("a", "")
    )
    assert not mismatched(("A row", "{n} rows"), ("{n} ligne", "{n} lignes"))


@pytest.mark.parametrize("language", OTHERS)
def test_no_translation_is_missing_or_spare(language):
    assert len(source_messages()) > 2000
    assert source_messages() - catalogue(language).keys() == set()
    assert catalogue(language).keys() - source_messages() == set()


@pytest.mark.parametrize("language", OTHERS)
def test_settings_keep_their_place_among_analyses(language):
    """The app gives a setting to the analysis that is named just before it."""
    named = re.compile(r"\{(?:setting|command):[^}]*")
    pairs = ((forms(english)[-1], forms(own)[-1]) for english, own in catalogue(language).items())
    assert not [
        own for english, own in pairs if "{command:" in english and named.findall(english) != named.findall(own)
    ]


@pytest.mark.parametrize("language", OTHERS)
def test_each_translation_has_the_fields_of_its_english(language):
    assert [english for english, own in catalogue(language).items() if mismatched(english, own)] == []


@pytest.mark.parametrize(("language", "number"), [("en", "6,5"), ("fr", "6\u202f5"), ("el", "6.5")])
def test_a_result_keeps_its_language_and_its_marks_for_numbers(language, number):
    result = pickle.loads(pickle.dumps(rc.removal(table(SITES), language=language)))
    assert re.search(re.escape(number) + r"\d\d\b|7" + re.escape(number[1]) + r"\d{3}\b", repr(result))
    views = [repr(result), *(note.message for note in result.notes), refusal(result.get, "abundanse")]
    views += [
        repr(rc.plan("removal", abundance=80, language=language)),
        refusal(rc.removal, "no.csv", language=language),
    ]
    assert any(map(ENGLISH.search, views)) == (language == "en")
    with speaking(language=language):
        assert _("Abundance") in " ".join(
            label.get_text() for label in result.plot().findobj(lambda own: hasattr(own, "get_text"))
        )


@pytest.mark.parametrize("language", OTHERS)
@pytest.mark.parametrize("form", ["json", "csv"])
def test_json_and_csv_are_the_same_in_every_language(cli, tmp_path, language, form):
    data = SITES.replace("|", "\n").encode()
    runs = [["removal", "-"], ["plan", "removal", "--abundance", "80"], ["simulate", "removal", "--replicates", "5"]]
    for words in runs:
        english, other = (cli(*words, "--format", form, "--language", own, stdin=data) for own in ("en", language))
        assert english.status == 0 and other.out == english.out
    survey = rc.example("river-survey")
    for own in ("en", language):
        rc.survey(survey, size_classes=[100], language=own).save(tmp_path / f"{own}.{form}")
    assert (tmp_path / f"{language}.{form}").read_bytes() == (tmp_path / f"en.{form}").read_bytes()


def test_json_keeps_its_numbers_when_the_data_have_changed_since(file, tmp_path):
    path = file("pass1,pass2,pass3\n40,18,7\n")
    result = rc.removal(path, language="fr")
    path.write_text("pass1,pass2,pass3\n400,18,7\n")
    result.save(tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text("utf-8"))["estimates"][0]["estimate"] == 69


def test_the_environment_chooses_unless_the_call_does(cli, monkeypatch):
    french = cli("removal", "--catches", "40,18,7", "--language=fr").out
    monkeypatch.setenv("LANG", "fr_FR.UTF-8")
    assert cli("removal", "--catches", "40,18,7").out.count("About 69") == 1
    monkeypatch.setenv("RECAPTURE_LANGUAGE", "fr_CA")
    assert cli("removal", "--catches", "40,18,7").out == french and "About" not in repr(rc.removal([40, 18, 7]))
    assert "About 69" in cli("--language", "en", "removal", "--catches", "40,18,7").out
    assert "About 69" in repr(rc.removal([40, 18, 7], language="en"))
    monkeypatch.setenv("RECAPTURE_LANGUAGE", "de")
    assert "RECAPTURE_LANGUAGE must be en, fr or el" in cli("example").err
    assert "language= must be" in refusal(rc.removal, [40, 18, 7], language="klingon")


@pytest.mark.parametrize("language", OTHERS)
@pytest.mark.parametrize(
    "words",
    [
        "--help",
        "removal --help",
        "remval",
        "removal --cathes 1",
        "show",
        "removal --interval x",
        "removal a b",
        "removal --by",
    ],
)
def test_help_and_misuse_are_translated(cli, language, words):
    done = cli("--language", language, *words.split())
    shown = done.out + done.err
    assert done.status == (0 if "--help" in words else 2) and len(shown) > 40
    assert not ENGLISH.search(shown) and not re.search("Usage:|Error|Commands:|Show ", shown)


@pytest.mark.parametrize("language", OTHERS)
@pytest.mark.parametrize("command", ["survey", "jolly-seber", "spatial"])
def test_a_report_holds_no_english_sentence_but_its_references(command, language, tmp_path):
    analysis = ANALYSES[command]
    getattr(rc, analysis.function)(rc.example(analysis.example), language=language).save(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    prose = on_paper(re.sub(r'<ul class="references.*?">.*?</ul>', "", page, flags=re.DOTALL))
    assert (
        f'<html lang="{language}">' in page
        and len(prose) > 1500
        and not ENGLISH.findall(prose.replace("The Narrows", ""))
    )


def test_the_app_saves_a_csv_that_french_excel_opens(tmp_path):
    tab = Tab(tmp_path, "removal").open("a.csv", SITES.replace("|", "\n"))
    saved, plain = (tab.save(kind)[1] for kind in ("semicolons", "csv"))
    assert saved.startswith("\ufeffrow;site;".encode()) and b";1.5;" in saved
    read = pd.read_csv(io.BytesIO(saved), sep=";", decimal=",")
    pd.testing.assert_frame_equal(read, pd.read_csv(io.BytesIO(plain)))


def test_a_translation_with_a_mistyped_field_gives_way_to_the_english(monkeypatch):
    monkeypatch.setattr(messages.translations("fr"), "gettext", lambda message: "{nom} ?")
    with speaking(language="fr"):
        assert _("Did you mean {name}?", name="x") == "Did you mean x?"


def test_a_reports_counts_are_headed_in_its_language(tmp_path):
    rc.removal([40, 18, 7], area=728, language="fr").save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ">passage 1<" in page and ">surface<" in page and "pass1" not in page
