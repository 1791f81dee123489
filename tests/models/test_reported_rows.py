"""What the families report: likelihoods with their constants, labels, bounds and the notes that go with them."""

from collections import Counter

import numpy as np
import pytest
from populations import closed_population, open_population
from scipy import optimize, stats
from scipy.special import expit, gammaln, logit
from support import codes, values

import recapture as rc

Z = stats.norm.ppf(0.975)
BIRDS = rc.example("birds")
LOSSES = open_population(np.random.default_rng(1), [120, 20, 90, 40, 60], 0.7, [0.5, 0.3, 0.7, 0.5, 0.6], kept=0.8)[0]


def aicc(models, sample_size):
    k = models.parameters[0]
    return models.neg2_log_likelihood[0] + 2 * k * sample_size / (sample_size - k - 1)


def test_with_shared_rates_multistate_is_cjs_plus_the_moves():
    """With losses on capture, and capture that varies. Each animal stays in one zone, so the moves add nothing."""
    zoned = {**LOSSES, "ch": [history.replace("1", "AB"[row % 2]) for row, history in enumerate(LOSSES["ch"])]}
    found = rc.multistate(zoned, capture="~time", fix="transition=0", interval="classic")
    expected = rc.cjs(LOSSES, capture="~time", interval="classic")
    assert values(found, "capture", "occasion") == [2, 3, 4, 5]
    assert values(found, "capture") == pytest.approx(values(expected, "capture"), rel=1e-4)
    assert found.models.aicc[0] == pytest.approx(expected.models.aicc[0])


@pytest.mark.parametrize("analysis", [rc.cjs, rc.popan])
def test_aicc_counts_the_releases_before_the_last_occasion(analysis):
    captures = sum(history[:-1].count("1") for history in LOSSES["ch"])
    lost = sum(freq < 0 and history[-1] == "0" for history, freq in zip(LOSSES["ch"], LOSSES["freq"]))
    models = analysis(LOSSES, interval="classic").models
    assert models.aicc[0] == pytest.approx(aicc(models, captures - lost))


def test_the_full_likelihood_is_that_of_otis():
    """Otis et al. (1978), model M0: N! / (N - n)! p^captures q^(kN - captures)."""
    result = rc.closed({"ch": ["100", "010", "001", "110", "011"], "freq": [9, 8, 7, 4, 3]}, interval="classic")
    size, p = result.get("abundance").estimate, result.get("capture").estimate
    log_likelihood = gammaln(size + 1) - gammaln(size - 31 + 1) + 38 * np.log(p) + (3 * size - 38) * np.log(1 - p)
    assert result.models.neg2_log_likelihood[0] == pytest.approx(-2 * log_likelihood)
    assert result.models.aicc[0] == pytest.approx(aicc(result.models, 31 * 3))


def test_popan_is_multinomial_first_captures_times_cjs():
    """Schwarz and Arnason (1996), from the reported rates."""
    result = rc.popan(BIRDS, interval="classic")
    size, phi, p = (result.get(name).estimate for name in ("superpopulation", "survival", "capture"))
    entry = values(result, "entry")
    waiting = [1 - sum(entry)]
    for share in entry:
        waiting.append(waiting[-1] * (1 - p) * phi + share)
    chances, first = p * np.array(waiting), np.bincount([history.index("1") for history in BIRDS.ch])
    counts, chances = np.r_[first, size - first.sum()], np.r_[chances, 1 - chances.sum()]
    first_captures = gammaln(size + 1) - gammaln(counts + 1).sum() + counts @ np.log(chances)
    recaptures = rc.cjs(BIRDS, fix=[f"survival={phi:.12f}", f"capture={p:.12f}"]).models.neg2_log_likelihood[0]
    assert result.models.neg2_log_likelihood[0] == pytest.approx(recaptures - 2 * first_captures)
    assert values(result, "recruits") == pytest.approx(size * np.array(entry))
    assert values(result, "recruits", "occasion") == values(result, "entry", "occasion") == [1, 2, 3, 4, 5, 6]


def test_an_entry_fixed_at_zero_gives_no_recruits():
    found = rc.popan(BIRDS, fix="entry[time=2]=0", interval="classic").get("recruits", occasion=2)
    assert (found.estimate, found.upper, found.interval) == (0, 0, "fixed")


def test_popan_limits_start_at_the_animals_known_to_be_alive():
    data = open_population(np.random.default_rng(1), [60, 10, 10, 10], 0.9, 0.9)[0]
    known = [sum("1" in history[: t + 1] and "1" in history[t:] for history in data["ch"]) for t in range(4)]
    assert (np.array(values(rc.popan(data), column="lower")) >= known).all()


def test_huggins_gives_an_abundance_for_each_level():
    together = rc.closed(BIRDS, method="huggins", capture="~sex", interval="classic")
    apart = rc.closed(BIRDS.sort_values("sex"), method="huggins", by="sex", interval="classic")
    for column in ("estimate", "se"):
        assert values(together, column=column) == pytest.approx(values(apart, column=column), rel=1e-4)


def test_the_mixture_stops_counting_an_animal_that_was_not_released():
    """Pledger's (2000) likelihood, summed history by history at the reported values."""
    histories = closed_population(np.random.default_rng(1), np.repeat([-1.5, 1], 300), 6)[0]["ch"]
    freq = np.where(np.arange(len(histories)) % 5, 1, -1)
    result = rc.closed({"ch": histories, "freq": freq}, method="mixture", interval="classic")
    size, p, share = values(result)[0], np.array(values(result, "capture")), values(result, "mixture_share")[0]

    def log_chance(history):
        return np.log([share, 1 - share] @ (p ** history.count("1") * (1 - p) ** history.count("0")))

    at_risk = Counter(history if kept > 0 else history.rstrip("0") for history, kept in zip(histories, freq))
    at_risk["000000"] = unseen = size - len(histories)
    from_histories = sum(animals * log_chance(history) for history, animals in at_risk.items())
    log_likelihood = gammaln(size + 1) - gammaln(unseen + 1) + from_histories
    assert result.models.neg2_log_likelihood[0] == pytest.approx(-2 * log_likelihood)


def test_both_limits_of_a_small_closed_population_lie_on_the_profile():
    """Model M0 with 17 animals and 21 captures. Limits are rounded outwards to whole animals."""
    found = rc.closed({"ch": ["100", "010", "001", "110", "011"], "freq": [5, 4, 4, 2, 2]}).get("abundance")

    def profile(size):
        p = 21 / (3 * size)
        return gammaln(size + 1) - gammaln(size - 17 + 1) + 21 * np.log(p) + (3 * size - 21) * np.log(1 - p)

    as_precise_a_count = ((found.estimate - 17) / found.se) ** 2
    cut = profile(found.estimate) - Z**2 / 2 - (-np.log(0.05) - Z**2 / 2) / (1 + as_precise_a_count)
    limits = [optimize.brentq(lambda size: profile(size) - cut, found.estimate, end) for end in (17, 1000)]
    assert [found.lower, found.upper] == pytest.approx(limits, abs=1.5)


def test_the_level_sets_classic_limits_and_those_of_coefficients():
    result, z = rc.cjs(BIRDS, level=0.8, interval="classic"), stats.norm.ppf(0.9)
    survival, intercept = result.get("survival"), result.coefficients.iloc[0]
    assert intercept.upper == pytest.approx(intercept.estimate + z * intercept.se)
    assert survival.upper == pytest.approx(expit(intercept.upper))


def test_confounded_coefficients_are_withheld():
    found = rc.cjs(BIRDS, survival="~time", capture="~time", interval="classic").coefficients
    withheld = found[found.estimate.isna()]
    assert list(zip(withheld.parameter, withheld.term)) == [("survival", "time[6]"), ("capture", "time[7]")]


def test_a_chance_that_could_be_almost_anything_is_called_imprecise():
    result = rc.cjs({"ch": ["111", "101", "110", "100"], "freq": [1, 1, 1, 3]}, interval="classic")
    assert result.get("capture").upper - result.get("capture").lower > 0.7
    assert "imprecise" in values(result, "capture", "notes")[0]


def test_akaike_weights_and_the_note_on_close_models():
    close = rc.cjs(BIRDS, capture=["~1", "~trend"], interval="classic")
    gap = close.models.aicc[1] - close.models.aicc[0]
    assert close.models.weight[0] == pytest.approx(expit(gap / 2))
    assert gap < 2 and "close_models" in codes(close)
    clear = rc.cjs(BIRDS, capture=["~1", "~time"], interval="classic")
    assert clear.models.delta_aicc[1] > 2 and "close_models" not in codes(clear)


def test_classic_averages_have_logit_and_lognormal_limits():
    """Burnham and Anderson (2002), from the unconditional standard error."""
    result = rc.closed(BIRDS, capture=["~1", "~trend"], average=True, interval="classic")
    size, p = result.get("abundance"), result.get("capture", occasion=1)
    assert size.upper == pytest.approx(size.estimate * np.exp(Z * np.sqrt(np.log1p((size.se / size.estimate) ** 2))))
    assert p.upper == pytest.approx(expit(logit(p.estimate) + Z * p.se / (p.estimate * (1 - p.estimate))))


def test_more_parameters_than_releases_are_noted():
    assert "too_many_parameters" in codes(rc.cjs(["101", "110"], interval="classic"))


def test_a_maximum_that_only_one_start_reached_is_said_to_be_unsure():
    """A search of seeds found this study, whose likelihood has many maxima."""
    data = closed_population(np.random.default_rng(0), np.repeat([-1.0, 0], 30), 5)[0]
    results = (
        rc.closed(data, method="mixture", capture="~time*mixture", interval="classic", seed=seed) for seed in range(8)
    )
    assert any("one start only" in note.message for result in results for note in result.notes)
