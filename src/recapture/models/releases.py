"""The multistate likelihood, summed over releases and not over histories. `Multistate` has its equation."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, distinct, tally
from recapture.models.animals import Animals


class Releases:
    """The m-array, kept sparse. A release is the animals of one class let go on one occasion in one state.

    For each interval: the releases still awaited, their classes, and the recaptures at its end by state.
    """

    def __init__(self, animals: Animals, states: int) -> None:
        histories = animals.histories
        history, occasion, following = histories.captures
        kind, count, state = (
            animals.kind[history],
            histories.count[history],
            histories.states[history, occasion].astype(np.intp) - 1,
        )
        again = np.flatnonzero(following >= 0)
        shape = (animals.occasions, animals.classes, states)
        self.vanished = tally((occasion, kind, state), shape, count * (following < 0) * ~histories.lost[history])[:-1]
        release, first = distinct(occasion[again], kind[again], state[again])
        self.start = np.eye(states)[state[again][first]]
        begins, ends = occasion[again][first], np.zeros(len(first), np.intp)
        np.maximum.at(ends, release, following[again])
        order = np.argsort(following[again], kind="stable")
        arrivals = np.split(order, np.searchsorted(following[again][order], np.arange(2, animals.occasions)))
        self.intervals = []
        for step, own in enumerate(arrivals):
            awaited = np.flatnonzero((begins <= step) & (step < ends))
            cells = np.searchsorted(awaited, release[own]), state[again[own] + 1]
            self.intervals.append(
                (awaited, kind[again][first][awaited], tally(cells, (len(awaited), states), count[again[own]]))
            )

    def stacked(self, size: int) -> "Releases":
        """The same counts, with a last axis for so many points."""
        other = copy(self)
        other.start, other.vanished = (np.repeat(own[..., None], size, axis=-1) for own in (self.start, self.vanished))
        other.intervals = [(awaited, kind, arrived[..., None]) for awaited, kind, arrived in self.intervals]
        return other


@dataclass(frozen=True)
class Terms:
    """Some terms of the log-likelihood, with their derivatives in each entry of the steps and in capture's log-odds."""

    value: Array
    by_step: Array
    by_capture: Array


def recaptured(releases: Releases, step: Array, p: Array, q: Array) -> Terms:
    """Each release is followed forward through its time unseen, rescaled at every step so that nothing underflows."""
    where, log_scales = releases.start.copy(), np.zeros_like(releases.start[:, :1])
    value, kept = np.zeros(p.shape[3:]), []
    for t, (awaited, kind, arrived) in enumerate(releases.intervals):
        before, own = where[awaited], step[t][kind]
        after = np.maximum(np.einsum("ns...,nst...->nt...", before, own), 1e-300)
        value += (arrived * (np.log(after * p[t][kind] + 1e-300) + log_scales[awaited])).sum(axis=(0, 1))
        unseen = after * q[t][kind]
        scale = unseen.sum(axis=1, keepdims=True) + 1e-300
        where[awaited] = unseen / scale
        log_scales[awaited] += np.log(scale)
        kept.append((before, own, after, scale))

    by_where, by_step, by_capture, classes = np.zeros_like(where), np.zeros(step.shape), np.zeros(p.shape), p.shape[1]
    for t in reversed(range(len(step))):
        (awaited, kind, arrived), (before, own, after, scale) = releases.intervals[t], kept[t]
        onward = by_where[awaited] * q[t][kind] / scale
        by_after = onward + arrived / after
        by_capture[t] = _by_class(kind, arrived * q[t][kind] - onward * after * p[t][kind], classes)
        by_step[t] = _by_class(kind, before[:, :, None] * by_after[:, None, :], classes)
        by_where[awaited] = np.einsum("nst...,nt...->ns...", own, by_after)
    return Terms(value, by_step, by_capture)


def never_seen_again(vanished: Array, step: Array, dies: Array, p: Array, q: Array) -> tuple[Terms, Array]:
    """The terms in χ, and their derivative in the chance of dying."""
    never = np.ones((len(step) + 1, *p.shape[1:]))
    for t in reversed(range(len(step))):
        never[t] = np.maximum(dies[t] + np.einsum("cst...,ct...->cs...", step[t], q[t] * never[t + 1]), 1e-300)

    by_never, passed_on = vanished / never[:-1], np.zeros(p.shape)
    for t in range(len(step)):
        if t:
            by_never[t] += passed_on[t - 1]
        passed_on[t] = np.einsum("cs...,cst...->ct...", by_never[t], step[t]) * q[t]
    by_step = by_never[:, :, :, None] * (q * never[1:])[:, :, None, :]
    return Terms((vanished * np.log(never[:-1])).sum(axis=(0, 1, 2)), by_step, -passed_on * never[1:] * p), by_never


def _by_class(kind: Array, values: Array, classes: int) -> Array:
    if classes == 1:
        return np.asarray(values.sum(axis=0))
    width = int(np.prod(values.shape[1:]))
    cells = (kind[:, None] * width + np.arange(width)).ravel()
    return np.bincount(cells, values.ravel(), classes * width).reshape(classes, *values.shape[1:])
