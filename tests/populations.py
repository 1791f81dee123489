"""Simulated animals with known rates, written apart from the product's own simulators."""

from itertools import product

import numpy as np
from scipy.special import expit


def strings(states, letters="01"):
    return ["".join(letters[state] for state in row) for row in states.astype(int)]


def open_population(rng, entering, survival, capture, kept=1.0):
    """`entering` animals arrive before each occasion. The rates broadcast to (animal, interval) and (animal, occasion).

    Returns the data, which animals were seen, and the number alive on each occasion.
    """
    born = np.repeat(np.arange(len(entering)), entering)
    shape = (len(born), len(entering))
    lives = rng.random((shape[0], shape[1] - 1)) < survival
    caught, alive, lost, sizes = rng.random(shape) < capture, np.zeros(len(born), bool), np.zeros(len(born), bool), []
    for occasion in range(shape[1]):
        alive = (alive & lives[:, occasion - 1]) | (born == occasion)
        sizes.append(alive.sum())
        caught[:, occasion] &= alive
        lost |= caught[:, occasion] & (rng.random(len(born)) > kept)
        alive &= ~lost
    seen = caught.any(axis=1)
    return {"ch": strings(caught[seen]), "freq": np.where(lost, -1, 1)[seen]}, seen, sizes


def moving_population(rng, animals, occasions, survival, capture, moves):
    states, where = np.zeros((animals, occasions), int), rng.integers(len(moves), size=animals)
    first, alive = rng.integers(occasions - 1, size=animals), np.zeros(animals, bool)
    for occasion in range(occasions):
        alive &= rng.random(animals) < np.array(survival)[where]
        where = (rng.random(animals)[:, None] > np.cumsum(moves, axis=1)[where]).sum(axis=1)
        seen = (alive & (rng.random(animals) < np.array(capture)[where])) | (first == occasion)
        states[seen, occasion] = where[seen] + 1
        alive |= first == occasion
    return {"ch": strings(states, "0ABCD")}


def closed_population(rng, odds, occasions, response=0.0):
    """`odds` are each animal's log-odds of capture, to which `response` is added once it has been caught."""
    caught = np.zeros((len(odds), occasions), bool)
    for occasion in range(occasions):
        caught[:, occasion] = rng.random(len(odds)) < expit(odds + response * caught.any(axis=1))
    seen = caught.any(axis=1)
    return {"ch": strings(caught[seen])}, seen


def removal_series(rng, sizes, capture, passes=3):
    left, columns = np.array(sizes), {"site": np.arange(len(sizes))}
    for number in range(1, passes + 1):
        columns[f"pass{number}"] = rng.binomial(left, capture)
        left = left - columns[f"pass{number}"]
    return columns


ZONE_HISTORIES = ["".join(history) for history in product("0AB", repeat=3)][1:]
RATES, CAPTURE, SIZES = np.array([[0.5, 0.2], [0.1, 0.7]]), np.array([0.4, 0.3]), np.array([8, 12])


def expected_zone_histories(scale, settle=False):
    """Expected counts of each history. With `settle`, an animal that has moved stays."""
    counts = dict.fromkeys(ZONE_HISTORIES, 0.0)
    for path in product((0, 1), (0, 1, None), (0, 1, None)):
        rates = np.column_stack([RATES, 1 - RATES.sum(axis=1)])
        later = np.column_stack([0.8 * np.eye(2), [0.2, 0.2]]) if settle and path[0] != path[1] else rates
        step = [2 if zone is None else zone for zone in path]
        chance = rates[step[0], step[1]] * (later[step[1], step[2]] if path[1] is not None else path[2] is None)
        for seen in product((0, 1), repeat=3):
            odds = [
                (1 - s) if zone is None else CAPTURE[zone] if s else 1 - CAPTURE[zone] for zone, s in zip(path, seen)
            ]
            if any(seen) and all(odds):
                counts["".join("AB"[zone] if s else "0" for zone, s in zip(path, seen))] += (
                    scale * SIZES[path[0]] * chance * np.prod(odds)
                )
    return {"ch": ZONE_HISTORIES, "freq": [round(count) for count in counts.values()]}
