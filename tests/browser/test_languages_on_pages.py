import pytest
from app_user import Tab

from recapture.browser.paging import Paging, label_order
from recapture.messages import speaking

FISH = "site,date,pass,length\n" + "".join(
    f"A,2026-09-03,{turn},{length}\n" for length in (60, 120) for turn in (1, 1, 1, 1, 1, 2, 2, 3)
)


def arranged(cells, **asked):
    return [cells[place] for place in Paging(**asked).rows([cells], lambda column: label_order)]


def test_sorting_and_filtering_ignore_accents():
    cells = ["Zone aval", "Érables", "Foron", "Βρύση", "Άνω"]
    assert arranged(cells, sort=0) == ["Érables", "Foron", "Zone aval", "Άνω", "Βρύση"]
    assert arranged(cells, filter="erab") == arranged(cells, filter="ÉRAB") == ["Érables"]
    assert arranged(cells, filter="ΒΡΥΣΗ") == ["Βρύση"]


@pytest.mark.parametrize(
    ("language", "dates"),
    [("fr", ["31 déc. 2025", "20 août 2026", "3 sept. 2026"]), ("el", ["31 Δεκ 2025", "20 Αυγ 2026", "3 Σεπ 2026"])],
)
def test_written_dates_sort_by_the_calendar(language, dates):
    with speaking(language=language):
        assert arranged(dates[::-1], sort=0) == dates


def test_one_bound_of_size_classes_takes_a_decimal_comma(tmp_path):
    tab = Tab(tmp_path).open("a.csv", FISH).act("analyse", value="removal")
    tab.set(size_classes="110,5").answer()
    assert list(tab.outcome.groups.keys["size_class"]) == ["under 110.5", "110.5 and over"]


def test_dates_that_label_groups_follow_the_language(tmp_path):
    with speaking(language="fr"):
        tab = Tab(tmp_path).open("a.csv", FISH + "B,2026-09-07,1,80\n").act("analyse", value="removal")
        tab.answer()
    assert "7 sept. 2026" in tab.slots["results"] and "2026-09" not in tab.slots["results"]


def test_a_refusal_that_opens_with_a_setting_has_a_capital(tmp_path):
    with speaking(language="fr"):
        tab = Tab(tmp_path).open("a.csv", FISH).act("analyse", value="removal")
        assert tab.set(size_classes="150 100").answer().startswith("Le réglage")
