import pytest
from app_user import Tab

from recapture.browser.paging import Paging, label_order
from recapture.browser.settings import offered, with_points
from recapture.errors import InputError
from recapture.messages import speaking

AREA = next(option for option in offered("removal") if option.name == "area")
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


@pytest.mark.parametrize(
    ("language", "typed", "read"),
    [
        ("fr", "1 500", "1500"),
        ("fr", "1\u202f500,5 m2", "1500.5 m2"),
        ("fr", "1.500", "1.500"),
        ("el", "0.125", "0.125"),
    ],
)
def test_a_number_is_typed_as_the_language_writes_it(language, typed, read):
    with speaking(language=language):
        assert with_points(AREA, typed) == read


@pytest.mark.parametrize(("typed", "decimal"), [("1.500", "1.50"), ("1,500", "1.50"), ("1.234", "1.2340")])
def test_a_point_may_part_thousands_in_greek(typed, decimal):
    with speaking(language="el"):
        with pytest.raises(InputError, match=f"{decimal} "):
            with_points(AREA, typed)
        assert with_points(AREA, decimal) == decimal
