"""A column that could change the answer is used or questioned, whatever it is called. A harmless one is not."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import advice, codes, flowing, note, refusal, text, values

import recapture as rc
from recapture.catalogue.examples import EXAMPLES


def size(result, **where):
    return result.get("abundance", **where)


def chapman(marked, caught, recaptured):
    return size(rc.two_sample([marked, caught, recaptured])).estimate


def assert_doubted(function, data, column, expected, parameter="abundance", keyword="columns", choice=0, **options):
    """The estimate is weak, a note names the column, and both of the note's options do what it says."""
    result = function(data, **options)
    assert set(values(result, parameter, "status")) == {"weak"}
    message = next(found.message for found in result.notes if f"olumn '{column}'" in found.message)
    followed = function(data, **options | advice(message, keyword)[choice])
    assert values(followed, parameter) == pytest.approx(expected, nan_ok=True)
    ignored = function(data, **options | advice(message, "columns")[-1])
    assert values(ignored, parameter) == values(result, parameter)
    assert not any(f"olumn '{column}'" in found.message for found in ignored.notes + followed.notes)


def two_runs(**columns):
    """50 fish in the first run, and 45 in the second, 15 of them recaptured. A column is given for the first run."""
    frame = pd.DataFrame({"run": [1] * 50 + [2] * 45, "recap": [""] * 50 + ["R"] * 15 + [""] * 30})
    return frame.assign(**{name: cells + [""] * (95 - len(cells)) for name, cells in columns.items()})


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("clipped", ["TRUE"] * 40 + ["FALSE"] * 10),
        ("Fin clip", ["LV"] * 20 + ["RV"] * 20 + ["none"] * 10),
        ("marked", ["ja"] * 40 + ["nein"] * 10),
        ("Floy tag", ["✓"] * 40),
        ("kept for lab", ["no"] * 40 + ["yes"] * 10),
        ("Notes", [""] * 38 + ["thin", "not dead"] + ["mort"] * 5 + ["found dead in net"] * 5),
        ("Σχόλια", ["καλό"] * 40 + ["νεκρό"] * 10),
    ],
)
def test_a_plain_column_of_fates_is_used(name, cells):
    result = rc.two_sample(two_runs(**{name: cells}))
    assert (size(result).estimate, size(result).status) == (chapman(40, 45, 15), "ok")
    ignoring = advice(note(result, "column_used"), "columns")[0]
    assert size(rc.two_sample(two_runs(**{name: cells}), **ignoring)).estimate == chapman(50, 45, 15)


@pytest.mark.parametrize(
    ("name", "cells", "choice"),
    [
        ("Flosse ab", ["1"] * 40 + ["0"] * 10, 0),
        ("Behandelt", ["x"] * 40, 0),
        ("not marked", ["N"] * 40 + ["Y"] * 10, 1),
        ("fate", ["clipped"] * 40 + ["unclipped"] * 10, 0),
        ("to lab", ["N"] * 40 + ["Y"] * 10, 1),
        ("comment", ["thin"] * 40 + ["kept for otoliths"] * 5 + ["dead?"] * 5, 0),
    ],
)
def test_a_doubtful_column_of_fates_is_questioned(name, cells, choice):
    assert_doubted(rc.two_sample, two_runs(**{name: cells}), name, [chapman(40, 45, 15)], choice=choice)


def test_two_answers_in_an_unknown_tongue():
    data = two_runs(merkitty=["kyllä"] * 40 + ["ei"] * 10)
    assert size(rc.two_sample(data)).status == "weak"
    assert "Write yes and no" in refusal(
        rc.two_sample, data.replace({"merkitty": {"": "ei"}}), columns="marked=merkitty"
    )


SAMPLES = {"caught": [60, 50, 55, 48], "recaptured": [0, 4, 7, 9]}


@pytest.mark.parametrize(
    ("cells", "role"),
    [
        ([30, 24, 27, 0], "released"),
        ([30, 20, 20, 0], "newly_marked"),
        ([3, 0, 5, 1], "dead"),
        ([0, 30, 50, 70], "marked"),
    ],
)
def test_counts_beside_a_schnabel_table(cells, role):
    result = rc.schnabel(SAMPLES | {"xyz": cells})
    choices = [option["columns"] for option in advice(note(result, "unused_column"), "columns")]
    expected = values(rc.schnabel(SAMPLES | {role: cells}))
    assert_doubted(rc.schnabel, SAMPLES | {"xyz": cells}, "xyz", expected, choice=choices.index(f"{role}=xyz"))


def test_counts_that_a_schnabel_table_already_implies_raise_nothing():
    assert not rc.schnabel(SAMPLES | {"U": [60, 46, 48, 39], "product": [0, 3000, 5830, 7392]}).notes


@pytest.mark.parametrize("column", [{"tags applied": [30, 30, 28, 0]}, {"remarks": ["", "5 died", "", ""]}])
def test_other_words_beside_a_schnabel_table(column):
    assert next(iter(column)) in note(rc.schnabel(SAMPLES | column), "unused_column")


def test_deaths_beside_two_samples():
    data = {"marked": [50], "caught": [45], "recaptured": [15], "morts": [10]}
    assert_doubted(rc.two_sample, data, "morts", [chapman(40, 45, 15)])


def test_counts_beside_histories():
    data = {"ch": ["10", "11", "01"], "Anzahl": [35, 15, 30]}
    assert_doubted(rc.two_sample, data, "Anzahl", [chapman(50, 45, 15)])


def test_counts_beside_measured_fish():
    data = {"pass": [1] * 4 + [2] * 3 + [3] * 2, "length": range(100, 109), "Stk": [1, 1, 30, 8, 1, 1, 16, 1, 6]}
    assert_doubted(rc.removal, data, "Stk", [69])


def test_batches_among_blanks():
    data = {
        "pass": [1] * 4 + [2] * 3 + [3] * 2,
        "length": range(100, 109),
        "Lot": [None] * 3 + [37, None, None, 16, None, 6],
    }
    assert_doubted(rc.removal, data, "Lot", [69])


def test_a_further_pass_under_another_name():
    assert_doubted(rc.removal, {"p1": [40], "p2": [18], "once more": [7]}, "once more", [69])


def test_very_unequal_times():
    data = {"pass": [1, 2, 3], "catch": [40, 18, 7], "shock time (s)": [900, 700, 400]}
    expected = values(rc.removal([40, 18, 7], effort=[900, 700, 400], method="leslie"))
    assert_doubted(rc.removal, data, "shock time (s)", expected, method="leslie")
    assert not rc.removal(data | {"shock time (s)": [900, 800, 700], "who": ["JB", "KL", "JB"]}).notes


@pytest.mark.parametrize("name", ["boxtrap", "weight", "trap depth"])
def test_one_row_a_pass_is_not_one_fish_a_pass(name):
    data = {"day": [1, 2, 3], name: [50.5, 40.4, 32.3], "effort": [10, 10, 10]}
    option = advice(refusal(rc.removal, data, method="leslie"), "columns")[0]
    assert values(rc.removal(data, method="leslie", **option)) == [pytest.approx(252.2, abs=0.3)]


def fish(name, **parts):
    rows = [(label, step) for label, catches in parts.items() for step, n in enumerate(catches, 1) for _ in range(n)]
    return pd.DataFrame(rows, columns=[name, "pass"])


def test_a_place_that_splits_a_series_is_used():
    result = rc.removal(fish("namedLocation", A=[30], B=[40, 18, 7]))
    assert size(result, namedLocation="B").estimate == 69
    assert "column_used" in codes(result)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (fish("Osuus", A=[40, 18, 7], B=[20, 8, 3]), {}),
        (fish("Osuus", A=[40, 18, 7], B=[20, 8, 3]).sort_values("pass", kind="stable"), {}),
        (fish("Osuus", A=[40, 18, 7], B=[60]).sample(frac=1, random_state=1), {}),
        (fish("Osuus", A=[40, 18, 7], B=[20, 8, 3]).value_counts(sort=False).reset_index(), {}),
        (fish("year", A=[40, 18, 7], B=[20, 8, 3]).assign(site="Ash"), {"by": "site"}),
    ],
)
def test_a_label_that_splits_a_series_is_questioned(data, options):
    name = data.columns[0]
    expected = values(rc.removal(data, by=name))
    assert 69 in expected
    assert_doubted(rc.removal, data, name, expected, keyword="by", **options)


def test_a_label_of_each_fish_splits_nothing():
    data = fish("site", A=[40, 18, 7]).assign(morph=np.random.default_rng(1).choice(["pale", "dark"], 65))
    assert not rc.removal(data).notes


def test_a_label_that_holds_two_whole_marking_studies():
    data = pd.concat([two_runs().assign(Teich=name) for name in "AB"])
    assert_doubted(rc.two_sample, data, "Teich", [chapman(50, 45, 15)] * 2, keyword="by")


def test_only_the_split_series_is_weak():
    data = pd.concat(
        [fish("unit", A=[40, 18, 7], B=[20, 8, 3]).assign(site="Ash"), fish("unit", A=[40, 18, 7]).assign(site="Elm")]
    )
    assert values(rc.removal(data), column="status") == ["weak", "ok"]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Recap", [""] * 50 + ["R"] * 15 + [""] * 30),
        ("Återfångst", ["ei"] * 50 + ["kyllä"] * 15 + ["ei"] * 30),
        ("fin", [""] * 50 + ["LV"] * 15 + [""] * 30),
        ("PIT", [f"A{i}" for i in [*range(50), *range(15), *range(50, 80)]]),
        ("Kennung", [f"A{i}" for i in [*range(50), *range(15), *range(50, 80)]]),
    ],
)
def test_a_marking_study_given_as_a_removal(name, cells):
    data = {"pass": [1] * 50 + [2] * 45, name: cells}
    message = note(rc.removal(data), "recaptures_in_removal")
    marking, ignoring = (option["columns"] for option in advice(message, "columns"))
    assert name in message and "two_sample" in message
    assert size(rc.two_sample(data, columns=marking)).estimate == chapman(50, 45, 15)
    assert "recaptures_in_removal" not in codes(rc.removal(data, columns=ignoring))


def test_three_passes_with_recaptures_are_a_schnabel_census():
    data = fish("site", A=[60, 50, 55]).assign(recap=[0] * 60 + [1] * 4 + [0] * 46 + [1] * 7 + [0] * 48)
    marking, _ = (option["columns"] for option in advice(note(rc.removal(data), "recaptures_in_removal"), "columns"))
    expected = rc.schnabel({"caught": [60, 50, 55], "recaptured": [0, 4, 7]})
    assert values(rc.schnabel(data, columns=marking)) == values(expected)


def test_marks_of_earlier_years_and_fish_numbers_do_not_trouble_a_removal():
    data = fish("site", A=[40, 18, 7]).assign(recap=[i % 4 == 0 for i in range(65)], PIT=[f"A{i}" for i in range(65)])
    data["ref"] = [f"F{i}" for i in data.groupby("pass").cumcount()]
    assert size(rc.removal(data)).status == "ok"


def log():
    caught = np.random.default_rng(3).random((60, 5)) < 0.5
    animal, occasion = np.nonzero(caught)
    return pd.DataFrame({"tag": [f"T{a}" for a in animal], "occasion": occasion + 1}), animal


SURVIVAL = values(rc.jolly_seber(log()[0]), "survival")


def test_a_second_column_of_marks():
    data, animal = log()
    for name, status in (("ear tag no", "used"), ("Farbe", "doubted")):
        both = data.assign(**{name: data.tag.where(animal % 2 == 0), "tag": data.tag.where(animal % 2 == 1)})
        if status == "used":
            assert values(rc.jolly_seber(both, columns="tag=tag"), "survival") == SURVIVAL
        else:
            assert_doubted(rc.jolly_seber, both, name, SURVIVAL, "survival")


def test_an_animal_is_followed_from_one_mark_to_another():
    data, _ = log()
    first = ~data.tag.duplicated()
    both = data.assign(dye="d" + data.tag.str[1:], tag=data.tag.where(first | (data.occasion % 2 == 0)))
    both["dye"] = both.dye.where(first | both.tag.isna())
    assert values(rc.jolly_seber(both, columns={"tag": ["tag", "dye"]}), "survival") == SURVIVAL


def test_two_series_of_marks_with_the_same_numbers_stay_apart():
    data, animal = log()
    number = pd.Series(animal // 2)
    both = data.assign(tag=number.where(animal % 2 == 0), toe=number.where(animal % 2 == 1))
    assert values(rc.jolly_seber(both, columns="tag=tag,toe"), "survival") == SURVIVAL


def test_former_tags():
    data, _ = log()
    later = data.tag.duplicated() & (data.tag < "T3")
    changed = data.assign(tag=data.tag.mask(later, "N" + data.tag), **{"old tag": data.tag.where(later)})
    assert_doubted(rc.jolly_seber, changed, "old tag", SURVIVAL, "survival")


@pytest.mark.parametrize("words", [("new", "recap"), ("E", "W")])
def test_a_tag_that_is_new_twice(words):
    data, _ = log()
    data["status"] = np.where(data.tag.duplicated(), words[1], words[0])
    later = data.assign(occasion=data.occasion + 5)
    apart = values(rc.cjs(pd.concat([data, later.assign(tag="N" + data.tag)])), "survival")
    assert_doubted(rc.cjs, pd.concat([data, later]), "status", apart, "survival")


def test_a_flag_after_which_no_animal_is_seen():
    data, animal = log()
    kept = ~data.tag.duplicated(keep="last") & (data.occasion < 4) & (animal > 5)
    expected = values(rc.jolly_seber(data.assign(dead=kept)), "survival")
    assert_doubted(rc.jolly_seber, data.assign(Labor=kept), "Labor", expected, "survival")


@pytest.mark.parametrize("labels", [(2030, 2031), ("I", "II")])
def test_occasions_that_start_again(labels):
    data = pd.concat([log()[0].assign(Jahr=label) for label in labels])
    assert_doubted(rc.jolly_seber, data, "Jahr", SURVIVAL * 2, "survival", keyword="by")


def test_unused_columns_are_listed_and_labels_stay():
    data = {
        "code": [7, 7],
        "year": [2030, 2031],
        "p1": [40, 9],
        "p2": [18, 3],
        "depth": [31, 40],
        "weather": ["a", "b"],
    }
    for options in ({}, {"by": "year"}):
        result = rc.removal(data, **options)
        assert size(result, code=7, year=2030).estimate == size(rc.removal([40, 18])).estimate
        assert "Not used: depth, weather" in flowing(result)


HARMLESS = {
    "crew": lambda rng, n: rng.choice(["AB", "CD", "EF"], n),
    "Crew size": lambda rng, n: rng.integers(1, 5, n),
    "weather": lambda rng, n: rng.choice(["fine", "rain", ""], n),
    "rain": lambda rng, n: rng.choice(["yes", "no"], n),
    "water temp (°C)": lambda rng, n: rng.integers(2, 20, n),
    "Température": lambda rng, n: rng.normal(12, 2, n).round(1),
    "fork length": lambda rng, n: rng.integers(40, 400, n),
    "conductivity": lambda rng, n: rng.integers(100, 900, n),
    "Notes": lambda rng, n: rng.choice(["", "", "thin", "torn fin", "high water"], n),
    "gear": lambda rng, n: ["backpack"] * n,
    "Tw": lambda rng, n: rng.uniform(8, 15, n).round(2) + 0.001,
}
FUNCTIONS = {name: getattr(rc, example.command.replace("-", "_")) for name, example in EXAMPLES.items()}


@cache
def clean_estimates(name):
    return FUNCTIONS[name](rc.example(name)).estimates


@pytest.mark.parametrize("name", EXAMPLES)
@settings(max_examples=12)
@given(st.lists(st.sampled_from(list(HARMLESS)), min_size=1, unique=True), st.integers(0, 1000))
def test_harmless_columns_change_no_estimate_and_no_status(name, columns, seed):
    data, rng = rc.example(name), np.random.default_rng(seed)
    for column in columns:
        data.insert(rng.integers(0, data.shape[1] + 1), column, HARMLESS[column](rng, len(data)))
    kept = ["parameter", "estimate", "lower", "upper", "status", "notes"]
    pd.testing.assert_frame_equal(FUNCTIONS[name](data).estimates[kept], clean_estimates(name)[kept])


@given(st.lists(st.sampled_from(list(HARMLESS)), min_size=1, unique=True), st.integers(0, 1000))
def test_nor_do_they_beside_rows_of_single_animals(columns, seed):
    rng = np.random.default_rng(seed)
    for function, data in (
        (rc.removal, fish("site", A=[40, 18, 7])),
        (rc.two_sample, two_runs()),
        (rc.schnabel, log()[0]),
    ):
        result = function(data.assign(**{column: HARMLESS[column](rng, len(data)) for column in columns}))
        assert (size(result), result.notes) == (size(function(data)), function(data).notes)


def test_numbers_that_never_repeat_are_names_and_not_counts():
    histories = ["1100", "1010", "0111", "0011", "1000", "0101"] * 10
    rows = "".join(f"{3 * row},{history}\n" for row, history in enumerate(histories))
    assert "several animals a row" not in str(rc.cjs(text("toe clip,ch\n" + rows)))


def test_a_negative_mass_of_a_whole_series_gives_no_biomass():
    result = rc.removal(text("site,pass1,pass2,pass3,mass\nA,40,18,7,-500\nB,40,18,7,500\n"), columns={"mass": "mass"})
    assert "masses_unread" in codes(result)
    biomass = result.estimates.query("parameter == 'biomass'").dropna(subset="estimate")
    assert biomass["site"].tolist() == ["B"]
