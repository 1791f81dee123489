"""Catches that are amounts, and not counts."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import recapture as rc
from recapture.analyses.result import Result
from recapture.estimators.removal.common import survey_rows
from recapture.estimators.removal.depletion_lines import delury, delury_effort, leslie
from recapture.estimators.removal.likelihood import constant_capture_check
from recapture.findings import Findings, Settings
from recapture.studies.catches import Catches

KILOGRAMS = [50.5, 40.4, 32.3, 25.9, 20.7, 16.5]
SCATTERED = [52.5, 38.4, 33.3, 24.9, 21.7, 15.5]
METHODS = {"leslie": leslie, "delury": delury, "delury-effort": delury_effort}


def weighed(amounts, method="leslie", interval="recommended"):
    catch = np.array([amounts], float)
    study = Catches(catch, np.array([len(amounts)]), np.full(catch.shape, 10.0), np.array([500.0]), weights=True)
    settings = Settings(interval=interval)
    with np.errstate(all="ignore"):
        rows = METHODS[method](study.take(np.array([0])), settings)
        found = Findings(method, np.array([0]), [*rows, *survey_rows(study, rows[0])], [constant_capture_check(study)])
    outcome = rc.removal([40, 18, 7])._outcome
    origin = replace(outcome.provenance, units={"catch": "kg"})
    return Result(replace(outcome, findings=[found], study=study, settings=settings, provenance=origin))


def test_leslie_gives_a_stock_in_the_unit_of_the_catch():
    """Each catch is a fifth of what is left of 252.5."""
    result = weighed(KILOGRAMS)
    assert result.get("abundance").estimate == pytest.approx(252.5, abs=0.1)
    assert "About 252.5 kg" in repr(result)
    assert "Density, kg per 100 m²" in repr(result)
    assert result.tests.empty


def test_delurys_limits_are_those_of_its_slope():
    line = stats.linregress(np.arange(6), np.log(SCATTERED))
    slopes = line.slope + np.array([-1, 1]) * stats.t.ppf(0.975, 4) * line.stderr
    stock = weighed(SCATTERED, "delury").get("abundance")
    assert [stock.lower, stock.upper] == pytest.approx(sum(SCATTERED) / (1 - np.exp(6 * slopes)))


@pytest.mark.parametrize("method", METHODS)
def test_the_unit_of_weight_changes_nothing_but_the_scale(method):
    kilograms, tonnes = (weighed(np.array(SCATTERED) / size, method).get("abundance") for size in (1, 1000))
    assert (kilograms.interval, kilograms.status) == ("regression", tonnes.status)
    for field in ("estimate", "se", "lower", "upper"):
        assert getattr(kilograms, field) == pytest.approx(1000 * getattr(tonnes, field))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("amounts", [KILOGRAMS, [0.2, 0.3, 0.4], [0.4], [0.4, 0.1], [0, 0], [9.5, 6.1, 0.1, 0]])
@pytest.mark.parametrize("interval", ["recommended", "classic"])
def test_no_readable_result_speaks_of_animals(method, amounts, interval):
    shown = repr(weighed(amounts, method, interval))
    assert "animal" not in shown
    assert "nan" not in shown.split()


def test_a_minimum_is_not_rounded_to_a_whole_number():
    assert "at least 0.9000 kg" in repr(weighed([0.2, 0.3, 0.4]))


@pytest.mark.parametrize("ending", ["xlsx", "html"])
def test_reports_with_figures_can_be_saved(tmp_path, ending):
    weighed(SCATTERED).save(path := tmp_path / f"stock.{ending}")
    assert path.stat().st_size > 3000
