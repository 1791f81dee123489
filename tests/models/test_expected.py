"""Expected counts: against sums by hand, and for every family against its own simulated animals."""

import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import special

import recapture as rc
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.designs import FAMILIES
from recapture.cli.commands import program
from recapture.models import expected, stacks

STUDY = pd.DataFrame({"ch": ["111", "110", "101", "011", "010"], "freq": [20, 25, 55, 30, 50]})
METHODS = [
    (name, method.name)
    for name in FAMILIES
    for method in ANALYSES[name].methods
    if method.family and ANALYSES[name].expects_counts
]


def test_cjs_by_hand():
    result = pickle.loads(pickle.dumps(rc.cjs(STUDY)))
    phi, p = (result.get(name).estimate for name in ("survival", "capture"))
    counts = result.histories.set_index("history")
    assert counts["observed"].to_dict() == {**dict(STUDY.to_numpy().tolist()), "other": 0}
    never_again = 1 - phi + phi * (1 - p) * (1 - phi * p)
    by_hand = {"111": 100 * (phi * p) ** 2, "010": 80 * (1 - phi * p), "other": 100 * never_again}
    assert counts["expected"][list(by_hand)].to_dict() == pytest.approx(by_hand)


def test_a_loss_on_capture_is_expected_as_often_as_it_was_seen():
    """Of the 60 recaptures on the second occasion, 15 were not released."""
    result = rc.cjs(pd.concat([STUDY, pd.DataFrame({"ch": ["110"], "freq": [-15]})]))
    seen_next = result.get("survival").estimate * result.get("capture").estimate
    counts = result.histories.set_index(["history", "released"])["expected"]
    assert counts["110", False] == pytest.approx(115 * seen_next * 0.25)
    assert counts["111", True] == pytest.approx(115 * seen_next**2 * 0.75)


def test_counts_are_summed_over_a_measurement_unless_they_are_too_many(monkeypatch):
    mice = rc.example("mice")
    result = rc.closed(mice, method="huggins", capture="~mass")
    intercept, slope = result.coefficients["estimate"]
    p, row = special.expit(intercept + slope * mice["mass"]), result.histories.iloc[0]
    caught = row["history"].count("1")
    each = p**caught * (1 - p) ** (6 - caught) / (1 - (1 - p) ** 6)
    assert row["expected"] == pytest.approx(each.sum())
    monkeypatch.setattr(expected, "_MOST_CELLS", 0)
    apart = rc.closed(mice, method="huggins", capture="~mass").histories
    first = apart[apart["history"] == row["history"]].iloc[0]
    assert first["expected"] == pytest.approx(each[mice["mass"] == first["mass"]].sum())


def test_an_animal_that_was_lost_is_expected_to_have_gone_on_at_its_own_rates():
    birds = rc.example("birds").assign(freq=1, mass=lambda data: data["mass"] + data.index / 1000)
    birds["ch"] = birds["ch"].str[:3]
    birds = birds[birds["ch"].str.startswith("1")].copy()
    birds.loc[birds.index[birds["ch"] == "100"][::2], "freq"] = -1
    result = rc.cjs(birds, survival="~mass + time", fix="capture=0.7")
    intercept, slope, second = result.coefficients["estimate"]
    odds, kept = intercept + slope * birds["mass"], (birds["freq"] > 0).mean()
    by_hand = kept * 0.7**2 * (special.expit(odds) * special.expit(odds + second)).sum()
    assert result.histories.set_index("history")["expected"]["111"] == pytest.approx(by_hand)


def test_each_level_of_a_factor_has_its_own_rows():
    counts = rc.cjs(rc.example("birds"), survival="~sex").histories
    assert counts[counts["history"] == "other"]["sex"].nunique() == 2
    totals = counts.groupby("sex")[["observed", "expected"]].sum()
    np.testing.assert_allclose(totals["expected"], totals["observed"])


def test_pooled_removal_by_hand():
    result = rc.removal([[40, 18, 7], [30, 12]], method="pooled")
    q = 1 - result.estimates.query("parameter == 'capture'")["estimate"].iloc[0]
    counts = result.histories
    assert counts["history"].tolist() == ["100", "010", "001", "10", "01"]
    assert counts["expected"].tolist()[3:] == pytest.approx([42 / (1 + q), 42 * q / (1 + q)])


@pytest.mark.parametrize(("design", "method"), METHODS)
def test_every_family_expects_what_it_simulates_and_stacks_rightly(design, method):
    analysis = ANALYSES[design]
    chosen = {"method": method} if len(analysis.methods) > 1 else {}
    study = rc.example(analysis.example)
    result = getattr(rc, analysis.function)(study, interval="classic", **chosen)
    model, theta, written = result._outcome.findings[0].histories.args
    family, copies, rng = model.family, 100, np.random.default_rng(1)
    drawn = family.reweighted(np.full(family.records, copies)).simulated(model.continued_rates(theta), rng).histories
    same, first = np.unique(drawn.states, axis=0, return_inverse=True, return_index=True)[:0:-1]
    simulated = Counter(
        {written(drawn.chosen(np.array([own])), 0): count for own, count in zip(first, np.bincount(same, drawn.count))}
    )
    counts = result.histories.query("history != 'other'").groupby("history")["expected"].sum()
    for history, count in counts.items():
        assert simulated[history] == pytest.approx(copies * count, abs=5 * np.sqrt(copies * count) + 3, rel=0.05)

    thetas = theta + rng.standard_normal((5, model.size))
    for together, alone in zip(stacks.objectives(model, thetas), zip(*map(model.objective, thetas))):
        np.testing.assert_allclose(together, alone, rtol=1e-8, atol=1e-7)


def test_the_command_line_and_the_workbook_have_them(tmp_path):
    counts, book = tmp_path / "counts.csv", tmp_path / "all.xlsx"
    rc.example("birds", output=tmp_path / "birds.csv")
    words = ["cjs", str(tmp_path / "birds.csv"), "--histories", str(counts), "--output", str(book)]
    assert CliRunner().invoke(program, words).exit_code == 0
    wanted = rc.cjs(rc.example("birds")).histories
    sheet = pd.read_excel(book, "Histories", dtype={"history": str}, engine="calamine")
    for found in (pd.read_csv(counts, dtype={"history": str}), sheet):
        assert found["history"].tolist() == wanted["history"].tolist()
        np.testing.assert_allclose(found["expected"], wanted["expected"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--histories a.xlsx", ".csv or .json"),
        ("--histories a.csv --output a.csv", "same file"),
        ("--histories a.csv --method chao", "fits no model"),
        ("--histories mice.csv", "mice.csv"),
    ],
)
def test_refusals_on_the_command_line(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rc.example("mice", output="mice.csv")
    before = (tmp_path / "mice.csv").read_bytes()
    error = CliRunner().invoke(program, ["closed", "mice.csv", *words.split()]).exception
    assert isinstance(error, rc.InputError) and message in str(error)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
