"""How much must be caught. Each answer puts a study's expected counts through the recommended interval.

Precision is half the interval's width, as a share of abundance. About half of real studies will do better.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.estimators import jackson, jolly_seber, schnabel, two_sample
from recapture.estimators.removal.likelihood import abundance_limits
from recapture.estimators.solving import first_integer
from recapture.estimators.two_zone import SMALL_POPULATION
from recapture.findings import Rows, Settings
from recapture.messages import N_, _, ngettext
from recapture.planning.scenario import Scenario
from recapture.studies.catches import Catches
from recapture.studies.recaptures import ZONE_COUNTS, RecaptureTable
from recapture.studies.samples import Samples, SingleRelease, TwoSamples

MOST_PASSES = 12
# Arnason's rules: plan for expected recapture counts above the first, and better the second.
ENOUGH, BETTER = 8, 10


@dataclass(frozen=True)
class Advice:
    answer: str
    table: dict[str, Any]


@dataclass(frozen=True)
class Goal:
    precision: float
    settings: Settings

    @property
    def facts(self) -> dict[str, float]:
        """For the messages that state the goal."""
        return {"level": self.settings.level, "percent": 100 * self.precision}


def _precision(rows: Rows, size: float) -> Array:
    return np.asarray((rows.upper - rows.lower) / 2 / size)


def passes_needed(scenario: Scenario, goal: Goal) -> Advice:
    size, p = scenario.abundance, scenario.capture
    passes = np.arange(2, MOST_PASSES + 1)
    earlier_passes = np.arange(MOST_PASSES)
    expected_catch = size * p * (1 - p) ** earlier_passes
    catch = np.where(earlier_passes < passes[:, None], expected_catch, 0)
    lower, upper = abundance_limits(Catches(catch, passes), goal.settings)
    precision = (upper - lower) / 2 / size
    enough = np.flatnonzero(precision <= goal.precision)
    if len(enough):
        answer = ngettext(
            "Make {count} pass for a {level:.0%} interval of about ±{percent:g}%.",
            "Make {count} passes for a {level:.0%} interval of about ±{percent:g}%.",
            passes[enough[0]],
            **goal.facts,
        )
        shown = enough[0] + 3
    else:
        answer = _(
            "Even {most} passes would not give a {level:.0%} interval of about ±{percent:g}%. Raise the chance of"
            " capture, or mark and recapture.",
            most=MOST_PASSES,
            **goal.facts,
        )
        shown = len(passes)
    table = {
        "passes": passes,
        "total_catch": catch.sum(axis=1).round(1),
        "lower": lower.round(),
        "upper": upper.round(),
        "precision": precision,
    }
    return Advice(answer, {name: values[:shown] for name, values in table.items()})


def sample_sizes(scenario: Scenario, goal: Goal, marked: int | None) -> Advice:
    size = scenario.abundance

    def search(samples: Callable[[Array], tuple[Array, Array]], most: Array) -> tuple[TwoSamples, Array]:
        """The smallest samples that will do, by the number of recaptures that they are expected to give."""

        def outcome(recaptured: Array) -> tuple[TwoSamples, Array]:
            study = TwoSamples(*samples(recaptured), recaptured)
            return study, _precision(two_sample.chapman(study, goal.settings)[0], size)

        found = first_integer(lambda recaptured: outcome(recaptured)[1] <= goal.precision, np.ones(len(most)), most)
        return outcome(np.minimum(found, most))

    def equal_samples(recaptured: Array) -> tuple[Array, Array]:
        """Two samples of n animals expect n² / N recaptures."""
        each = np.ceil(np.sqrt(recaptured * size))
        return each, each

    balanced = search(equal_samples, np.array([float(size)]))[0]
    equal = balanced.marked[0]
    if marked:
        first = np.array([float(marked)])
    else:
        choices = np.round(equal * np.array([0.25, 0.5, 1, 2, 4]))
        first = np.unique(np.clip(choices, 1, size))
    study, precision = search(lambda recaptured: (first, np.ceil(recaptured * size / first)), first)
    best = int(np.argmin(np.abs(first - equal)))
    to_catch = ngettext(
        "Mark {count:,} animal, then catch {caught:,.0f}, for a {level:.0%} interval of about ±{percent:g}%.",
        "Mark {count:,} animals, then catch {caught:,.0f}, for a {level:.0%} interval of about ±{percent:g}%.",
        int(first[best]),
        caught=study.caught[best],
        **goal.facts,
    )
    to_expect = ngettext("Expect {count:,} recapture.", "Expect {count:,} recaptures.", round(study.recaptured[best]))
    table = {"marked": first, "caught": study.caught, "recaptured": study.recaptured, "precision": precision}
    return Advice(" ".join([to_catch, to_expect]), table)


def _schnabel_precision(scenario: Scenario, p: Array, settings: Settings) -> Array:
    """After i samples, N (1 - (1 - p)^i) animals are marked."""
    size, k = scenario.abundance, scenario.samples
    marked = size * (1 - (1 - p[:, None]) ** np.arange(k))
    study = Samples(np.outer(p, np.full(k, size)), marked * p[:, None], marked, np.full(len(p), k))
    return _precision(schnabel.schnabel(study, settings)[0], size)


def _jackson_precision(scenario: Scenario, p: Array, settings: Settings) -> Array:
    """Np animals are released, and a sample at time t expects N p² phi^t of them."""
    size, time = scenario.abundance, np.tile(np.arange(1.0, scenario.samples), (len(p), 1))
    caught = size * p[:, None] * np.ones_like(time)
    study = SingleRelease(
        size * p, time, caught, caught * p[:, None] * scenario.survival**time, np.full(len(p), time.shape[1])
    )
    return _precision(jackson.positive(study, settings)[0], size)


def _jolly_seber_precision(scenario: Scenario, p: Array, settings: Settings) -> Array:
    """For the middle occasion, in a population of steady size.

    A sample expects N p² phi (phi (1 - p))^(g - 1) animals that were last caught g occasions before.
    """
    size, k, phi = scenario.abundance, scenario.samples, scenario.survival
    gap, chance = np.subtract.outer(np.arange(k), np.arange(k)), p[:, None, None]
    last = np.where(gap > 0, size * chance**2 * phi * (phi * (1 - chance)) ** np.maximum(gap - 1, 0), 0)
    caught = np.outer(p, np.full(k, size))
    table = RecaptureTable(caught, caught, last, np.full(len(p), k), np.full(len(p), np.nan))
    return _precision(jolly_seber.jolly(table, settings)[0], size)[:, k // 2]


_PRECISION = {"schnabel": _schnabel_precision, "jackson": _jackson_precision, "jolly-seber": _jolly_seber_precision}
# The capture rates tried, from 0.01% to 95%, each 3% above the last.
_RATES = np.geomspace(1e-4, 0.95, 310)


def _capture_advice(scenario: Scenario, goal: Goal, rate: float) -> str:
    if not np.isfinite(rate):
        return ngettext(
            "No capture rate gives a {level:.0%} interval of about ±{percent:g}% in {count} sample. Take more"
            " samples, or ask for less.",
            "No capture rate gives a {level:.0%} interval of about ±{percent:g}% in {count} samples. Take more"
            " samples, or ask for less.",
            scenario.samples,
            **goal.facts,
        )
    facts = {"share": 100 * rate, "caught": np.ceil(rate * scenario.abundance), **goal.facts}
    if scenario.design == "jolly-seber":
        return ngettext(
            "Catch {share:.2g}% of the animals, about {caught:,.0f}, in {count} sample for a {level:.0%} interval of"
            " about ±{percent:g}% on the middle occasion.",
            "Catch {share:.2g}% of the animals, about {caught:,.0f}, in each of {count} samples for a {level:.0%}"
            " interval of about ±{percent:g}% on the middle occasion.",
            scenario.samples,
            **facts,
        )
    return ngettext(
        "Catch {share:.2g}% of the animals, about {caught:,.0f}, in {count} sample for a {level:.0%} interval of"
        " about ±{percent:g}%.",
        "Catch {share:.2g}% of the animals, about {caught:,.0f}, in each of {count} samples for a {level:.0%}"
        " interval of about ±{percent:g}%.",
        scenario.samples,
        **facts,
    )


def capture_needed(scenario: Scenario, goal: Goal) -> Advice:
    """The capture rate for the planned number of samples, and for fewer and more."""
    fewest = 2 if scenario.design == "schnabel" else 3
    counts = sorted({max(scenario.samples + step, fewest) for step in (-2, -1, 0, 2, 4)})
    rates, reached = np.full(len(counts), np.nan), np.full(len(counts), np.nan)
    for row, samples in enumerate(counts):
        tried = _RATES
        # Every tenth rate is tried, and then the ten that end at the first to be enough.
        for stride in (10, 1):
            tried = tried[stride - 1 :: stride]
            precision = _PRECISION[scenario.design](replace(scenario, samples=samples), tried, goal.settings)
            if not (enough := precision <= goal.precision).any():
                break
            rates[row], reached[row] = tried[enough.argmax()], precision[enough.argmax()]
            tried = _RATES[rates[row] >= _RATES][-10:]
    rate, caught = rates[counts.index(scenario.samples)], np.ceil(rates * scenario.abundance)
    answer = _capture_advice(scenario, goal, rate)
    return Advice(answer, {"samples": counts, "capture": rates, "caught_each_time": caught, "precision": reached})


def _zone_recaptures(scenario: Scenario, p: float) -> dict[str, float]:
    step = scenario.survival * np.array(scenario.moves)
    released = scenario.abundance * p
    tables = {
        "12": released * step * p,
        "13": released * (1 - p) * step @ step * p,
        "23": released * scenario.survival * step * p,
    }
    return {name: tables[name[1:3]]["AB".index(name[3]), "AB".index(name[4])] for name in ZONE_COUNTS if name[0] == "m"}


# The verdicts are fixed values of the table, which programs may test.
_SMALLEST_COUNT = {
    "ample": N_(
        "The smallest expected recapture count is {least:.1f}, which is ample: Arnason advises more than {enough},"
        " and better {better}."
    ),
    "enough": N_(
        "The smallest expected recapture count is {least:.1f}, which is enough: Arnason advises more than {enough},"
        " and better {better}."
    ),
    "too few": N_(
        "The smallest expected recapture count is {least:.1f}, which is too few: Arnason advises more than {enough},"
        " and better {better}."
    ),
}


def _verdict(count: float) -> str:
    if count > BETTER:
        return "ample"
    return "enough" if count > ENOUGH else "too few"


def zone_counts(scenario: Scenario) -> Advice:
    counts = _zone_recaptures(scenario, scenario.capture)
    least = min(counts.values())
    sentences = [_(_SMALLEST_COUNT[_verdict(least)], least=least, enough=ENOUGH, better=BETTER)]
    if least <= BETTER:
        ample = [p for p in range(1, 100) if min(_zone_recaptures(scenario, p / 100).values()) > BETTER]
        if ample:
            sentences.append(_("Catching {percent}% each time would be ample.", percent=ample[0]))
        else:
            sentences.append(_("No capture rate would be ample."))
    if scenario.abundance < SMALL_POPULATION:
        sentences.append(
            _(
                "With fewer than about {size} animals a zone, he found the study seldom worth doing.",
                size=SMALL_POPULATION,
            )
        )
    verdicts = [_verdict(count) for count in counts.values()]
    table = {"count": list(counts), "expected": np.round(list(counts.values()), 1), "verdict": verdicts}
    return Advice(" ".join(sentences), table)
