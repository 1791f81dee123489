"""Ordinary layouts that no header list foresees, and options that reshape them."""

import re

import pandas as pd
import polars as pl
import pytest
from support import advice, codes, note, refusal, table, values

import recapture as rc


@pytest.mark.parametrize(
    "rows",
    [
        "pass,catch,notes,|1,40,,|2,18,,26|3,7,,",
        "pass,catch,,|1,40,,|2,18,26,|3,7,,|,,,99",
        "pass,catch|1,40|2,18,,26|3,7",
        "I,II,III|40,18,7",
        "catch,effort|40,2|18,2|7,2",
        "date,catch,effort|2031-06-03,7,2|2031-06-01,40,2|2031-06-02,18,2",
        "date,catch,effort|30-Dec,40,2|31-Dec,18,2|2-Jan,7,2",
        "week,catch,effort|3,40,2|4,18,2|7,7,2",
        "Method,catch|Depletion Pass 1,40|Depletion Pass 2,18|Depletion Pass 3,7",
        "pass,catch|Pass 1 of 3,40|Pass 2 of 3,18|Pass 3 of 3,7",
        "pass,catch|2. Durchgang,18|1. Durchgang,40|3. Durchgang,7",
    ],
)
def test_the_redon_catches(rows):
    found = rc.removal(table(rows)).get("abundance")
    assert (found.estimate, found.status) == (69, "ok")


@pytest.mark.parametrize(
    "rows", ["year,catch,effort|2029,40,2|2030,18,2|2031,7,2", "Bach,catch,effort|Ash,40,2|Elm,18,2|Fir,7,2"]
)
def test_rows_that_may_not_be_passes(rows):
    assert values(rc.removal(table(rows)), column="status") == ["weak"]


def test_catch_by_weight():
    rows = "day,catch,effort|1,50.5,10|2,40.4,10|3,32.3,10|4,25.9,10|5,20.7,10|6,16.5,10"
    option = advice(refusal(rc.removal, table(rows)), "method")[0]
    assert values(rc.removal(table(rows), **option)) == [pytest.approx(252.5, abs=0.3)]
    assert set(rc.removal(table(rows), method="all").estimates.method) == {"leslie", "delury", "delury-effort"}
    assert rc.removal(table(rows), **option).plot().axes[0].get_ylabel() == "Amount"
    assert "by weight" in refusal(rc.removal, table("pass,catch (kg)|1,40|2,18|3,7"))


@pytest.mark.parametrize(
    "header",
    [
        "unit,char1,char2,char3,dace1,dace2,dace3",
        "unit,char pass 1,char pass 2,char pass 3,dace pass 1,dace pass 2,dace pass 3",
        "unit,P1_char,P2_char,P3_char,P1_dace,P2_dace,P3_dace",
        "unit,char,,,dace,,|,1,2,3,1,2,3",
        ",char,,,dace,,|unit,P1,P2,P3,P1,P2,P3",
        "unit,char,,,dace,,|,Pass 1,Pass 2,Pass 3,Pass 1,Pass 2,Pass 3",
    ],
)
@pytest.mark.parametrize("by", [None, "unit", "unit,species"])
def test_a_block_of_passes_for_each_species(header, by):
    result = rc.removal(table(f"{header}|11,40,18,7,9,3,1|12,9,3,x,40,18,7"), by=by)
    assert result.get("abundance", unit=11, species="char").estimate == 69
    assert result.get("abundance", unit=12, species="dace").estimate == 69
    assert re.search("column '[^']*(char[^']*3|3_char)'", note(result, "invalid_counts"))


@pytest.mark.parametrize(
    "rows",
    [
        "date,n,m,R|3-Jun,30,0,30|4-Jun,28,4,27|5-Jun,35,9,35",
        "i,n_i,m_i,R_i|1,30,0,30|2,28,4,27|3,35,9,",
        "N,M,R|30,0,0|28,30,4|35,53,9",
        "n,m,M|30,0,0|28,4,30|35,9,53",
        "Ct,Rt,Mt|30,0,0|28,4,30|35,9,53",
        "date,caught,recaptured,released|13/12,30,0,30|3/1,35,9,35|20/12,28,4,27",
    ],
)
def test_textbook_letters_and_dates_without_a_year(rows):
    assert values(rc.schnabel(table(rows))) == [pytest.approx((28 * 30 + 35 * 53) / 13)]


HISTORIES = ["1100", "1010", "0110", "1111", "0101", "0011", "1000", "0100", "1110", "0111"]
EXPECTED = values(rc.jolly_seber(HISTORIES))


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("id,date1,date2,date3,date4,sex|", "{i},{cells},{odd}", {}),
        ("Frühling,Sommer,Herbst,Winter,male|", "{cells},{odd}", {}),
        ("a,b,c,d|", "{cells}", {}),
        ("marking,recap1,recap2,recap3|", "{cells}", {}),
        ("early May,late May,June,July|", "{cells}", {}),
        ("April,Mei,June,July|", "{cells}", {}),
        ("", "{cells}", {}),
        ("", "A{i},{cells}", {}),
        ("", "{history} F", {}),
        ("bird,enc|", "b{i},{history}", {}),
        ("a,b,c,d,e,f|", "{odd},{cells},{odd}", {"columns": "history=b:e"}),
        ("a,b,c,d,e,f|", "{odd},{cells},{odd}", {"columns": "history=2-5"}),
        ("", "{odd},{cells},{odd}", {"columns": {"history": "2..3,4:5"}}),
    ],
)
def test_any_run_of_captures(header, row, options):
    rows = [row.format(i=i, odd=i % 2, history=history, cells=",".join(history)) for i, history in enumerate(HISTORIES)]
    assert values(rc.jolly_seber(table(header + "|".join(rows)), **options)) == EXPECTED


def log(labels, header="tag,date"):
    rows = [
        f"A{i},{label}" for i, history in enumerate(HISTORIES) for label, seen in zip(labels, history) if seen == "1"
    ]
    return pd.read_csv(table("|".join([header, *rows])), dtype=str)


@pytest.mark.parametrize("name", ["OriginalTagID", "tagnumber", "Turtle", "Ring_No_Left"])
def test_longer_names_for_the_tag(name):
    result = rc.jolly_seber(log("1234", f"{name},session").assign(**{"tag colour": "red"}))
    assert values(result) == EXPECTED and name in note(result, "role_from_values")


WINTERS = ["2030-12-20", "2031-01-15", "2031-12-20", "2032-06-30"]


def test_years_and_months_from_dates():
    two = pd.concat([log([f"{year}-06-{day}" for day in (11, 12, 13, 14)]) for year in (2030, 2031)])
    assert values(rc.jolly_seber(two, by="year"), column="year") == [2030, 2030, 2031, 2031]
    assert values(rc.jolly_seber(two, by="month")) == EXPECTED * 2
    assert values(rc.schnabel(log(WINTERS), by="year", year_starts="07-01"), column="year") == ["2030/31", "2031/32"]


def test_a_year_that_starts_in_july():
    assert values(rc.two_sample(log(WINTERS), pool="year", year_starts="07-01")) == values(rc.two_sample([9, 7, 6]))
    assert "07-01" in refusal(rc.two_sample, log(WINTERS), pool="year", year_starts="31-07")


def test_dated_columns_are_pooled():
    days = ["2031-03-03", "2031-03-05", "2031-05-03", "2031-07-04"]
    wide = pd.DataFrame(map(list, HISTORIES), columns=days)
    pooled = values(rc.cjs(log(days), pool="month"), "survival")
    assert values(rc.cjs(wide, pool="month"), "survival") == pytest.approx(pooled)
    assert values(rc.cjs(wide, pool="month", columns="history=1:4"), "survival") == pytest.approx(pooled)
    assert "pool= needs dates" in refusal(rc.cjs, HISTORIES, pool="month")


SEASONS = ["spring", "flood", "autumn", "ice"]


def test_an_ordered_category_keeps_its_order():
    data = log(SEASONS, "tag,session").sort_values("session")
    ordered = data.assign(session=pd.Categorical(data.session, SEASONS, ordered=True))
    assert values(rc.jolly_seber(ordered)) == EXPECTED
    as_enum = pl.DataFrame(data.to_dict("list"), schema_overrides={"session": pl.Enum(SEASONS)})
    assert values(rc.jolly_seber(as_enum)) == EXPECTED
    sizes = pd.Categorical(["large", "small"] * 5, ["small", "large"], ordered=True)
    assert values(rc.cjs({"ch": pd.Series(HISTORIES), "size": sizes}, survival="~size"), "survival", "size") == [
        "small",
        "large",
    ]
    wide = pd.DataFrame({"size": sizes[:2], "area": [1, 2], "p1": [40, 9], "p2": [18, 3], "p3": [7, 0]})
    assert values(rc.removal(wide, by="size"), "density") == [6, 69]


@pytest.mark.parametrize(
    "rows",
    [
        "site,p1,p2|A,40,18|B,NA,NA",
        "site,p1,p2|A,40,18|B,dry,",
        "site,pass,catch|A,1,40|A,2,18|B,1,NA",
        "site,pass,catch|A,1,40|A,2,18|B,,not fished",
        "site,species,pass,notes|A,eel,1,|A,eel,2,|B,,,dry",
    ],
)
def test_a_site_that_was_not_fished_is_no_mistake(rows):
    result = rc.removal(table(rows))
    assert values(result, column="notes")[1] == "not_fished"
    assert "mistake" not in repr(result)
    assert "not fished" in result.plot(site="B").axes[0].texts[0].get_text()


def test_a_site_that_was_not_fished_survives_conversion(tmp_path):
    rc.convert(table("site,p1,p2|A,40,18|B,,"), tmp_path / "a.csv")
    assert "not_fished" in codes(rc.removal(tmp_path / "a.csv"))


def test_fish_that_were_left_out_are_not_nothing_caught():
    result = rc.removal(table("site,pass,length|A,1,90|A,1,95|A,2,80|B,net,70"))
    assert "none_caught" not in codes(result) and values(result, column="status")[1] == "not_estimable"


def test_an_empty_second_run_gives_a_minimum():
    result = rc.two_sample(table("site,run,recap|A,1,|A,1,|A,2,R|B,1,|B,1,|B,1,|C,2,"), by="site")
    assert values(result, column="lower")[1:] == [3, 1] and "invalid_counts" not in codes(result)
    assert values(rc.two_sample(table("run,recap,notes|1,,|1,,|2,,no fish")), column="lower") == [2]


@pytest.mark.parametrize("area", ["about 700", "0", "-9"])
def test_a_bad_area_costs_the_density_alone(area):
    result = rc.removal(table(f"site,area,p1,p2,p3|A,{area},40,18,7|B,100,40,18,7"))
    assert (values(result), values(result, "density")) == ([69, 69], [pytest.approx(0.69)])
    assert "row 2, column 'area'" in note(result, "measure_unread")


def test_a_visit_may_go_on_next_morning():
    rows = "date,pass,catch|2022-06-01,1,40|2022-06-01,2,18|2022-06-02,3,7|2023-06-02,1,9|2023-06-02,2,3"
    assert values(rc.removal(table(rows)), "total_catch") == [65, 12]


@pytest.mark.parametrize(
    "rows",
    [
        "pass,catch|Upper pass 1,40|Upper pass 2,18|Lower pass 1,20",
        "site,pass,catch|A,1,20|#REF!,2,9|A,3,3|B,1,9",
        "site,pass,catch|A,1,20|A,2,9|,3,3|B,1,9",
    ],
)
def test_a_series_that_may_have_gained_or_lost_rows(rows):
    assert values(rc.removal(table(rows)), column="status")[0] == "weak"


@pytest.mark.parametrize(
    "rows",
    [
        "site,Pass 1,,Pass 2,,Pass 3,|,trout,eel,trout,eel,trout,eel|A,40,9,18,3,7,1",
        "site,trout DG1,trout DG2,trout DG3,eel DG1,eel DG2,eel DG3|A,40,18,7,9,3,1",
    ],
)
def test_other_headers_of_species(rows):
    assert rc.removal(table(rows)).get("abundance", species="trout").estimate == 69


def test_a_column_for_each_species_beside_the_pass():
    rows = "pass,trout,eel|1,40,9|2,18,3|3,7,1"
    one, each, _ = advice(refusal(rc.removal, table(rows)), "columns")
    assert values(rc.removal(table(rows), **one)) == [69]
    assert rc.removal(table(rows), **each).get("total_catch", species="eel").estimate == 13


def test_conversion_keeps_weights_and_asks_about_other_data(tmp_path):
    rc.convert(table("catch (kg),effort|50,1|40,1|28,1"), tmp_path / "a.csv")
    assert "by weight" in refusal(rc.removal, tmp_path / "a.csv")
    pairs = {"110000": 20, "101100": 16, "101011": 13, "101010": 41}
    assert "dead" in refusal(rc.convert, pairs, tmp_path / "b.csv", to="jolly-seber")


def test_a_spreadsheets_error_is_no_label():
    result = rc.removal(table("site,pass,catch|A,1,40|A,2,18|#REF!,1,9|#REF!,2,3"), by="site")
    assert "row 4, column 'site': the cell shows the error #REF!" in note(result, "invalid_counts")
    assert "row 3, column 'tag'" in refusal(rc.cjs, table("tag,date|a,2031-01-13|#N/A!,2031-02-13|a,2031-03-13"))


BIRDS = rc.example("birds")


@pytest.mark.parametrize(
    ("function", "data", "options"),
    [
        (rc.removal, "p1,p2|9,3", {"sheet": "Data"}),
        (rc.removal, "p1,p2|9,3", {"visit": "p1"}),
        (rc.removal, "p1,p2|9,3", {"missing": "-9"}),
        (rc.removal, "p1,p2|9,3", {"dates": "day-first"}),
        (rc.removal, "p1,p2|9,3", {"year_starts": "07-01"}),
        (rc.removal, "p1,p2|9,3", {"alpha": 2, "method": "zippin"}),
        (rc.removal, "p1,p2,x|9,3,a", {"columns": "tag=x"}),
        (rc.two_sample, "marked,caught,recaptured|9,9,3", {"pool": "week"}),
        (rc.schnabel, "caught,recaptured|9,0|9,3", {"insist": True}),
        (rc.schnabel, "caught,recaptured|9,0|9,3", {"intervals": "2"}),
        (rc.cjs, BIRDS, {"encoding": "utf-8"}),
        (rc.cjs, BIRDS, {"header": 2}),
        (rc.cjs, BIRDS, {"groups": "sex=a,b"}),
        (rc.cjs, BIRDS, {"covariates": "mass"}),
        (rc.cjs, BIRDS, {"average": True}),
        (rc.cjs, BIRDS, {"occasions": {"flow": range(7)}}),
        (rc.jolly_seber, BIRDS, {"intervals": [1, 2, 1, 1, 1, 1]}),
        (rc.closed, BIRDS, {"capture": "~time", "method": "chao"}),
    ],
)
def test_no_option_is_ignored_in_silence(function, data, options):
    result = function(table(data) if isinstance(data, str) else data, **options)
    assert next(iter(options)) in note(result, "option_unused")


@pytest.mark.parametrize(
    ("function", "rows", "keyword"),
    [
        (rc.removal, "Eff 1,Eff 2,Eff 3|40,18,7", "columns"),
        (rc.removal, "pass1,pass2,third|40,18,7", "columns"),
        (rc.removal, "p1,p2,p3,p4|40,18,7,not done yet", "missing"),
        (rc.removal, "Wetted area,Site area,p1,p2,p3|9,8,40,18,7", "columns"),
        (rc.removal, "pass,No. kept|1,40|2,18|3,7", "columns"),
    ],
)
def test_advice_works_when_followed(function, rows, keyword):
    option = advice(refusal(function, table(rows)), keyword)[0]
    assert values(function(table(rows), **option)) == [69]
