"""A table of sites joined to the catches. Each minimum density is the catch over the area, worked out by hand."""

import io

import pandas as pd
import pytest

import recapture as rc

WIDE = "site,pass1,pass2,pass3\nAsh,40,15,5\nElm,20,8,2\n"
LONG = "site,pass,catch\nAsh,1,40\nAsh,2,15\nAsh,3,5\nElm,1,20\nElm,2,8\nElm,3,2\n"
FISH = "site,pass,length\n" + "".join(
    f"{site},{number},{90 + fish}\n"
    for site, catches in (("Ash", (40, 15, 5)), ("Elm", (20, 8, 2)))
    for number, catch in enumerate(catches, 1)
    for fish in range(catch)
)
AREAS = "site,area\nElm,300\nAsh,200\n"


@pytest.fixture
def run(tmp_path):
    def run(catches, sites, sites_encoding="utf-8", **options):
        (tmp_path / "catches.csv").write_text(catches, encoding="utf-8")
        (tmp_path / "sites.csv").write_text(sites, encoding=sites_encoding)
        return rc.removal(tmp_path / "catches.csv", sites=tmp_path / "sites.csv", **options)

    return run


def densities(result):
    return result.estimates.query("parameter == 'minimum_density'")["estimate"].round(6).tolist()


def said(result, code):
    return " ".join(note.message for note in result.notes if note.code == code)


@pytest.mark.parametrize("catches", [WIDE, LONG, FISH], ids=["wide", "long", "fish"])
@pytest.mark.parametrize(
    "sites",
    [
        AREAS,
        "Station;Surface (m2)\n ELM ;300,0\nash;200,0\n",
        "site,length,width\nAsh,50,4\nElm,100,3\n",
        "id,Name,river,area\n1,Elm,Aire,300\n2,Ash,Aire,200\n",
        "site,area,count,mass,p1,p2,notes\nAsh,200,3,4,1,2,no fish pass here\nElm,300,5,6,2,1,5 died\n",
    ],
)
def test_areas_reach_every_layout(run, catches, sites):
    result = run(catches, sites)
    assert densities(result) == [0.3, 0.1]
    assert set(result.estimates["status"]) == {"ok"}
    assert "sites.csv" in said(result, "sites_joined")


def test_blocks_of_species(run):
    result = run("site,trout1,trout2,eel1,eel2\nAsh,30,10,8,2\nElm,24,6,5,1\n", AREAS)
    assert densities(result) == [0.2, 0.05, 0.1, 0.02]


def test_numbers_as_names():
    catches = {"site": [1, 2], "pass1": [45, 25], "pass2": [15, 5]}
    for sites in (pd.DataFrame({"station": ["2.0", "01"], "area": [300, 200]}), io.StringIO("site,area\n1,200\n2,300")):
        assert densities(rc.removal(catches, sites=sites)) == [0.3, 0.1]


def test_columns_serve_in_options(run):
    sites = "site,river,habitat,wet,area\nAsh,Aire,pool,100,200\nElm,Wharfe,riffle,60,300\n"
    merged = pd.read_csv(io.StringIO(LONG)).merge(pd.read_csv(io.StringIO(sites)))
    assert densities(run(LONG, sites, area="wet")) == [0.6, 0.5]
    for options in ({"capture": "~habitat"}, {"random": "habitat"}):
        options |= {"method": "pooled", "by": "river"}
        pd.testing.assert_frame_equal(run(LONG, sites, **options).estimates, rc.removal(merged, **options).estimates)


def test_the_user_names_the_site_columns(run):
    catches, sites = "k,pass1,pass2\n7,45,15\n8,25,5\n", "area,z\n300,8\n200,7\n"
    with pytest.raises(rc.InputError, match="site=A,B"):
        run(catches, sites)
    assert densities(run(catches, sites, columns="site=k,z")) == [0.3, 0.1]


@pytest.mark.parametrize(
    ("header", "own", "other_header", "other"),
    [
        ("year", (2030, 2031), "Année", (2030, 2031)),
        ("visit", ("spring", "autumn"), "visit", ("Spring", "Autumn")),
        ("date", ("2030-06-20", "2030-09-21"), "date", ("20/06/2030", "20/09/2030")),
        ("date", ("2030-06-20", "2031-06-21"), "year", (2030, 2031)),
        ("river", ("Aire", "Wharfe"), "river", ("Aire", "Wharfe")),
    ],
)
def test_a_site_with_several_rows(run, header, own, other_header, other):
    catches = f"site,{header},pass1,pass2\nAsh,{own[0]},45,15\nAsh,{own[1]},25,5\n"
    assert densities(run(catches, f"site,{other_header},area\nAsh,{other[1]},300\nAsh,{other[0]},200\n")) == [0.3, 0.1]


def test_one_year_is_not_taken_for_another(run):
    with pytest.raises(rc.InputError, match=r"'Ash' \(2031\) has no row"):
        run("site,year,pass1,pass2\nAsh,2030,45,15\nAsh,2031,25,5\n", "site,year,area\nAsh,2030,200\n")


def test_a_site_missing_or_twice(run):
    with pytest.raises(rc.InputError, match=r"catches.csv, row 5.*'Elm' has no row in sites.csv.*'Elms'"):
        run(LONG, "site,area\nAsh,200\nElms,300\n")
    with pytest.raises(rc.InputError, match=r"sites.csv, row 4.*'ash' is listed twice, here and in row 3"):
        run(LONG, AREAS + "ash,250\n")


def test_a_catch_with_no_site_gets_no_area(run):
    result = run(WIDE + ",9,3,1\n", AREAS)
    assert densities(result) == [0.3, 0.1]
    assert "row 4" in said(result, "blank_labels")


def test_a_river_does_not_stand_in_for_a_missing_site(run):
    with pytest.raises(rc.InputError, match="'Ash' has no row"):
        run("river,site,pass1,pass2\nAire,Ash,45,15\n", "river,site,area\nAire,Oak,200\n")


def test_a_bad_cell_is_placed_in_its_own_file(run):
    result = run(LONG, "site,area\nElm,big\nAsh,200\n")
    assert "sites.csv, row 2, column 'area'" in said(result, "measure_unread")
    result = run(LONG, "site,depth\nElm,\nAsh,20\n", method="pooled", capture="~depth")
    assert "sites.csv, row 2, column 'depth'" in said(result, "invalid_counts")
    assert "'Elm'" in said(run(LONG, "site,area\nElm,\nAsh,200\n"), "measure_unread")


def test_a_site_without_catches_is_named_until_the_advice_is_followed(run):
    result = run(WIDE, AREAS + "Oak,100\n")
    assert "'Oak'" in said(result, "sites_without_catches")
    assert densities(result) == [0.3, 0.1]
    result = run(WIDE, AREAS + "Oak,not fished\n")
    assert "'Oak'" in said(result, "not_fished")
    assert not said(result, "sites_without_catches")
    assert densities(run(WIDE + "Oak,0,0,0\n", AREAS + "Oak,100\n")) == [0.3, 0.1, 0]


@pytest.mark.parametrize(
    ("header", "usual", "mark", "fished"),
    [
        ("fished", "yes", "no", False),
        ("status", "ok", "dry", False),
        ("notes", "", "Not fished: too deep", False),
        ("weather", "wet", "dry", True),
        ("notes", "", "dry summer", True),
    ],
)
def test_zeros_at_a_site_not_fished(run, header, usual, mark, fished):
    sites = f"site,area,{header}\nAsh,200,{usual}\nElm,300,{usual}\nOak,100,{mark}\n"
    result = run(LONG + "Oak,1,0\nOak,2,0\n", sites)
    assert densities(result) == ([0.3, 0.1, 0] if fished else [0.3, 0.1])
    assert [note.group["site"] for note in result.notes if note.code == "not_fished"] == ([] if fished else ["Oak"])


def test_animals_at_a_site_not_fished(run):
    result = run(LONG, "site,fished\nAsh,yes\nElm,no\n")
    assert result.estimates.query("parameter == 'abundance'")["status"].tolist() == ["ok", "weak"]


def test_a_column_in_both_tables(run):
    catches = "site,area,crew,pass1,pass2\nAsh,{},Jo,45,15\nElm,300,Al,25,5\n"
    assert densities(run(catches.format("200.0"), AREAS)) == [0.3, 0.1]
    assert densities(run(catches.format(""), "site,surface\nAsh,200\nElm,\n")) == [0.3, 0.1]
    with pytest.raises(rc.InputError, match=r"'100' disagrees with '200' in sites.csv, row 3.*area=sites_area"):
        run(catches.format(100), AREAS)
    assert densities(run(catches.format(100), AREAS, columns="area=sites_area")) == [0.3, 0.1]
    assert densities(run(catches.format(100), AREAS, columns="area=area")) == [0.6, 0.1]
    assert "'Al' disagrees with 'Bo'" in said(run(catches.format(200), "site,crew\nAsh,jo\nElm,Bo\n"), "sites_disagree")


def test_each_file_has_its_own_encoding_and_decimal_mark(run):
    catches = "site,depth,pass1,pass2\nRivière,0.5,45,15\nElm,0.7,25,5\n"
    sites = "site;area;depth2\nRivière;1.200;0,5\nElm;300;0,7\n"
    for options in ({}, {"encoding": "utf-8", "decimal": "point"}):
        assert densities(run(catches, sites, "cp1252", **options)) == [0.05, 0.1]


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, text in sheets.items():
            pd.read_csv(io.StringIO(text)).to_excel(book, sheet_name=name, index=False)
    return path


def test_sheets_of_one_workbook(tmp_path):
    path = workbook(tmp_path / "one.xlsx", Places=AREAS, Fish=LONG)
    assert densities(rc.removal(path, sites=path)) == [0.3, 0.1]
    path = workbook(tmp_path / "two.xlsx", Old="site,area\nAsh,big\nElm,30\n", Places=AREAS, Fish=LONG)
    with pytest.raises(rc.InputError, match=r"'Old' and 'Places'.*sites_sheet"):
        rc.removal(path, sites=path)
    assert densities(rc.removal(path, sites_sheet="places")) == [0.3, 0.1]
    assert "sheet 'Old'), row 2" in said(rc.removal(path, sites_sheet=1), "measure_unread")


def test_the_file_is_named_and_never_written_over(run, tmp_path):
    result = run(WIDE, AREAS)
    with pytest.raises(rc.InputError):
        result.save(tmp_path / "sites.csv")
    assert (tmp_path / "sites.csv").read_text() == AREAS
    result.save(tmp_path / "report.html")
    assert "read from sites.csv" in (tmp_path / "report.html").read_text(encoding="utf-8")
