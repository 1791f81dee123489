"""The likelihoods of the open models, summed history by history with none of the engine's code."""

from collections import Counter

import numpy as np
from scipy.special import expit


def coefficients(result):
    return {(row.parameter, row.term): row.estimate for row in result.coefficients.itertuples()}


def line(result, parameter, term):
    """The fitted chance, as a function of the value of a formula's one term."""
    found = coefficients(result)
    return lambda value: expit(found[parameter, "intercept"] + found[parameter, term] * value)


def deviance(result):
    return result.models["neg2_log_likelihood"].iloc[0]


def cjs_deviance(histories, survival, capture, lost=()):
    """-2 log L, as a sum over each animal's last occasion alive. Both chances are functions of (animal, occasion)."""
    total = 0.0
    for animal, history in enumerate(histories):
        first, final, end = history.index("1"), history.rindex("1"), len(history) - 1
        chance = 0.0
        for last in range(final, (final if animal in lost else end) + 1):
            term = 1.0 if last == end or animal in lost else 1 - survival(animal, last)
            for occasion in range(first + 1, last + 1):
                p = capture(animal, occasion)
                term *= survival(animal, occasion - 1) * (p if history[occasion] == "1" else 1 - p)
            chance += term
        total -= 2 * np.log(chance)
    return total


def cjs_histories(rng, first, occasions, survival, capture):
    """`survival` is a function of (animal, occasion), and `capture` of those and of the animal's last event."""
    histories = []
    for animal, start in enumerate(first):
        events, alive = [0] * start + [1], True
        for occasion in range(start + 1, occasions):
            alive = alive and rng.random() < survival(animal, occasion - 1)
            events.append(int(alive and rng.random() < capture(animal, occasion, events[-1])))
        histories.append("".join(map(str, events)))
    return histories


def multistate_deviance(histories, states, survival, moves, capture, known=None, initial=None):
    """-2 log L, as a sum over every path of hidden states. With `known` and `initial`, by state, U is an unknown state.

    `survival` is by state, `moves` is a function of the interval, and `capture` one of the state and the last event.
    """

    def if_seen(state, event):
        sure = known[state] if known else 1.0
        return 1 - sure if event == "U" else sure * (event == state)

    def onward(history, occasion, state):
        if occasion == len(history) - 1:
            return 1.0
        chance, event = 0.0 if history[occasion + 1 :].strip("0") else 1 - survival[state], history[occasion + 1]
        for other in states:
            p = capture(other, history[occasion] != "0")
            seen = 1 - p if event == "0" else p and p * if_seen(other, event)
            if step := survival[state] * moves(occasion)[state, other] * seen:
                chance += step * onward(history, occasion + 1, other)
        return chance

    total = 0.0
    for history, count in Counter(histories).items():
        first = len(history) - len(history.lstrip("0"))
        starts = initial or {history[first]: 1.0}
        chances = [share * if_seen(s, history[first]) * onward(history, first, s) for s, share in starts.items()]
        total -= 2 * count * np.log(sum(chances))
    return total
