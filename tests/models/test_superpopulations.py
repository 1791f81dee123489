"""POPAN's shared sizes, and the histories that POPAN and Pradel's model give."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from populations import open_population
from scipy import special
from support import assert_honest, refusal, values

import recapture as rc
from recapture.models.animals import Animals
from recapture.models.popan import Popan
from recapture.models.pradel import Pradel
from recapture.models.truth import true_rates
from recapture.studies.histories import Histories

QUICK = {"entry": "~1", "interval": "classic"}


@pytest.fixture(scope="module")
def sexes():
    """400 of each sex, of which the males are the easier to catch."""
    rng = np.random.default_rng(1)
    parts = [
        pd.DataFrame(open_population(rng, [160, 80, 80, 80], 0.8, capture)[0]).assign(sex=sex)
        for sex, capture in (("female", 0.3), ("male", 0.6))
    ]
    data = pd.concat(parts)
    return data.assign(site=rng.choice(["north", "south"], len(data)), dose=rng.integers(2, size=len(data)))


def plain_log_likelihood(histories, size, entry, phi, p):
    """Summed over each animal's occasions of entry and of last being alive."""
    shares = [1 - 3 * entry, entry, entry, entry]

    def chance(history):
        return sum(
            shares[born]
            * phi ** (last - born)
            * (1 if last == 3 else 1 - phi)
            * p ** history.count("1")
            * (1 - p) ** (last - born + 1 - history.count("1"))
            for born in range(4)
            for last in range(born, 4)
            if "1" not in history[:born] + history[last + 1 :]
        )

    never = size - len(histories)
    orderings = special.gammaln(np.bincount([history.index("1") for history in histories]) + 1).sum()
    ways = special.gammaln(size + 1) - special.gammaln(never + 1) - orderings
    return ways + never * np.log(chance("0000")) + sum(np.log(chance(history)) for history in histories)


def test_a_shared_size_is_the_best_of_a_plain_sum(sexes):
    result = rc.popan(sexes, capture="~sex", superpopulation="~1", entry="~1")
    size, other = values(result, "superpopulation")
    assert size == other == pytest.approx(400, rel=0.1)
    entry, phi = result.get("entry").estimate, result.get("survival").estimate

    def deviance(size):
        return -2 * sum(
            plain_log_likelihood(part["ch"].tolist(), size, entry, phi, result.get("capture", sex=sex).estimate)
            for sex, part in sexes.groupby("sex")
        )

    assert result.models["neg2_log_likelihood"][0] == pytest.approx(deviance(size))
    assert deviance(size - 0.1) > deviance(size) < deviance(size + 0.1)
    assert result.get("superpopulation", sex="female").interval == "profile-likelihood"
    assert_honest(result)


def test_own_sizes_are_the_default_and_rank_beside_a_shared_one(sexes):
    usual = rc.popan(sexes, capture="~sex", **QUICK)
    both = rc.popan(sexes, capture="~sex", superpopulation=["~1", "~sex"], **QUICK).models.set_index("superpopulation")
    assert both.loc["~sex", "aicc"] == pytest.approx(usual.models["aicc"][0])
    assert both.loc[["~1", "~sex"], "parameters"].tolist() == [5, 6]
    assert "superpopulation" not in usual.models


def test_a_factor_in_no_other_formula_can_have_its_own_sizes(sexes):
    sizes = rc.popan(sexes, capture="~site", superpopulation="~sex", **QUICK).estimates
    sizes = sizes[sizes.parameter == "superpopulation"].estimate
    assert (len(sizes), sizes.nunique()) == (4, 2)


@pytest.mark.parametrize(
    ("options", "words", "remedy"),
    [
        ({"superpopulation": "~sex + site"}, "~sex*site", "~sex*site"),
        ({"superpopulation": "~dose"}, "factor()", "~factor(dose)"),
        ({"superpopulation": "~time"}, "factors only", "~sex"),
        ({"superpopulation": "~1", "fix": "superpopulation=900"}, "cannot hold", "~1"),
    ],
)
def test_refusals(sexes, options, words, remedy):
    assert words in refusal(rc.popan, sexes, **options)
    assert rc.popan(sexes, superpopulation=remedy, **QUICK).models["converged"].all()


@pytest.mark.parametrize(
    ("kind", "truth"), [(Popan, {"entry": [[0.2], [0.3]], "never_caught": 50}), (Pradel, {"recruitment": 0.4})]
)
def test_histories_are_drawn_with_their_chances(kind, truth):
    states = np.array(list(product((0, 1), repeat=3))[1:], np.uint8)
    times, count = np.array([[0, 1, 3.0]]), np.full(7, 10_000.0)
    study = Histories(states, count, np.zeros(7, bool), np.zeros(7, int), np.array([3]), times)
    family = kind(Animals.of(study, {}, {}, []))
    rates = true_rates(family, {"survival": 0.7, "capture": [[0.3], [0.6], [0.5]], **truth})
    chances = np.exp(family.history_log_chances(rates))
    assert chances.sum() == pytest.approx(1)
    drawn = family.simulated(rates, np.random.default_rng(1)).sorted.histories
    assert np.bincount(drawn.states @ [4, 2, 1])[1:] / count.sum() == pytest.approx(chances, abs=0.006)
