"""Studies drawn from a scenario, animal by animal, with the truth that their estimates aim at."""

from typing import Any

import numpy as np
from scipy import special

from recapture.arrays import Array, distinct
from recapture.planning.scenario import Scenario
from recapture.studies.catches import Catches
from recapture.studies.histories import Histories

# The true value of each parameter, in the shape of its estimates.
Truth = dict[str, Array | float]


def _chances(rng: np.random.Generator, scenario: Scenario, animals: int) -> Array:
    odds = special.logit(scenario.capture) + scenario.heterogeneity * rng.standard_normal(animals)
    return np.asarray(special.expit(odds))


def _catches(rng: np.random.Generator, scenario: Scenario, replicates: int) -> Catches:
    fading = (1 - scenario.decline) ** np.arange(scenario.samples)
    catch = np.zeros((replicates, scenario.samples))
    if scenario.heterogeneity:
        for row in catch:
            draws = rng.random((scenario.abundance, scenario.samples))
            caught = draws < np.outer(_chances(rng, scenario, scenario.abundance), fading)
            first_capture = caught.argmax(axis=1)[caught.any(axis=1)]
            row += np.bincount(first_capture, minlength=scenario.samples)
    else:
        for i, factor in enumerate(fading):
            left = scenario.abundance - catch.sum(axis=1).astype(np.int64)
            catch[:, i] = rng.binomial(left, scenario.capture * factor)
    return Catches(catch, np.full(replicates, scenario.samples))


def _population(rng: np.random.Generator, scenario: Scenario) -> tuple[Array, Array]:
    """One study's histories, and its true (size in each of two zones, marked at large, recruits) by occasion.

    In one zone a recruit takes the place of each animal that dies; in two, none joins.
    """
    zones = 2 if scenario.design == "two-zone" else 1
    size, k = zones * scenario.abundance, scenario.samples
    zone = np.repeat(np.arange(1, zones + 1, dtype=np.uint8), scenario.abundance)
    chance = _chances(rng, scenario, size)
    # Each animal's mark is its row in the histories, or -1. A dead animal's zone is 0.
    mark, marks = np.full(size, -1), 0
    truth, captures = np.zeros((4, k)), []
    for occasion in range(k):
        truth[:3, occasion] = (zone == 1).sum(), (zone == 2).sum(), (mark >= 0).sum()
        caught = (zone > 0) & (rng.random(size) < chance * (1 - scenario.decline) ** occasion)
        new = np.flatnonzero(caught & (mark < 0))
        mark[new] = marks + np.arange(len(new))
        marks += len(new)
        captures.append((mark[caught], zone[caught]))
        died = rng.random(size) >= scenario.survival
        mark[died | (rng.random(size) < scenario.tag_loss)] = -1
        if zones == 1:
            chance[died] = _chances(rng, scenario, died.sum())
            truth[3, occasion] = died.sum()
        else:
            moved = (zone > 0) & (rng.random(size) < scenario.movement)
            zone = np.where(died, 0, np.where(moved, 3 - zone, zone)).astype(np.uint8)
    states = np.zeros((marks, k), np.uint8)
    for occasion, (animals, where) in enumerate(captures):
        states[animals, occasion] = where
    return states, truth


def populations(rng: np.random.Generator, scenario: Scenario, replicates: int) -> tuple[Histories, Array]:
    parts, counts, truths = [], [], []
    for _ in range(replicates):
        states, truth = _population(rng, scenario)
        index, first = distinct(*states.T)
        parts.append(states[first])
        counts.append(np.bincount(index).astype(float))
        truths.append(truth)
    count, k = np.concatenate(counts), scenario.samples
    study = np.repeat(np.arange(replicates), [len(part) for part in parts])
    times = np.broadcast_to(np.arange(k, dtype=float), (replicates, k))
    names = ("A", "B") if scenario.design == "two-zone" else ("1",)
    lost = np.zeros(len(count), bool)
    histories = Histories(np.concatenate(parts), count, lost, study, np.full(replicates, k), times, names)
    return histories, np.stack(truths, axis=1)


def draw(rng: np.random.Generator, scenario: Scenario, replicates: int) -> tuple[Any, Any, Truth]:
    """The data as they would be saved, the same as the estimators take them, and the truth."""
    size, p, phi = scenario.abundance, scenario.capture, scenario.survival
    if scenario.design == "removal":
        catches = _catches(rng, scenario, replicates)
        return catches, catches, {"abundance": size, "capture": p}
    histories, (first_zone, second_zone, marked, recruits) = populations(rng, scenario, replicates)
    truth: Truth = {"abundance": size}
    study: Any
    if scenario.design == "jolly-seber":
        truth |= {
            "survival": phi,
            "recruits": recruits,
            "capture": p,
            "marked": marked,
            "marked_fraction": marked / size,
        }
        return histories, histories.recapture_table(), truth
    if scenario.design == "two-zone":
        moves = np.array(scenario.moves)
        truth = {"abundance": np.stack([first_zone, second_zone], axis=2)[:, :2], "capture": p, "survival": phi}
        truth |= {"survival_transition": phi * moves, "transition": moves, "recapture_rate": phi * moves * p}
        return histories, histories.zone_table(), truth
    if scenario.design == "jackson":
        study = histories.single_release()
        truth |= {"marked_fraction": study.released / size, "slope": np.log(phi)}
    else:
        study = histories.two_samples() if scenario.design == "two-sample" else histories.recapture_table().samples()
    return study, study, truth
