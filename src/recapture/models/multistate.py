"""The Arnason-Schwarz model (Arnason 1973; Schwarz et al. 1993): survival, capture and movement among states."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass

import numpy as np

from recapture import limits
from recapture.arrays import Array, broadcast, distinct, tally
from recapture.catalogue.parameters import CAPTURE, SURVIVAL, TRANSITION
from recapture.errors import InputError
from recapture.messages import _
from recapture.models.animals import Animals
from recapture.models.cjs import Recaptures
from recapture.models.derivatives import Given, Matrix
from recapture.models.engine import Model
from recapture.models.families import HiddenMarkovFamily
from recapture.models.parts import CERTAIN, Rates
from recapture.models.quantities import Quantity, Reporting, fitted, log_shares, shares
from recapture.models.rates import multinomial
from recapture.models.variables import Grid, Variable, along


class _Releases:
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
        self.released = self.vanished + tally((occasion, kind, state), shape, count * (following >= 0))[:-1]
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

    def stacked(self, size: int) -> "_Releases":
        """The same counts, with a last axis for so many points."""
        other = copy(self)
        other.start, other.vanished = (np.repeat(own[..., None], size, axis=-1) for own in (self.start, self.vanished))
        other.intervals = [(awaited, kind, arrived[..., None]) for awaited, kind, arrived in self.intervals]
        return other


@dataclass(frozen=True)
class _Part:
    """Some terms of the log-likelihood, with their derivatives in each entry of the steps and in capture's log-odds."""

    value: Array
    by_step: Array
    by_capture: Array


def _recaptured(releases: _Releases, step: Array, p: Array, q: Array) -> _Part:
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
    return _Part(value, by_step, by_capture)


def _never_seen_again(vanished: Array, step: Array, dies: Array, p: Array, q: Array) -> tuple[_Part, Array]:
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
    return _Part((vanished * np.log(never[:-1])).sum(axis=(0, 1, 2)), by_step, -passed_on * never[1:] * p), by_never


class Multistate(HiddenMarkovFamily):
    """An animal survives at the rate of the state that it starts in, and then moves. Staying is the reference.

    The hidden states are those of the data, and dead. The likelihood of the matrices is summed more quickly from the
    releases. With survival φ, moves ψ and capture p at an interval's end, let G[t] = diag(φ[t]) ψ[t] be its step and
    Q[t] = diag(1 - p[t]). An animal released in state r at the start of interval i is next caught in state s at the
    end of interval j with the chance

        (G[i] Q[i] ... G[j - 1] Q[j - 1] G[j])[r, s] p[j, s],

    and never again with the chance χ[i, r], where χ[t] = 1 - φ[t] + G[t] Q[t] χ[t + 1], and χ = 1 at the last occasion.
    """

    with_states = True
    restarts = 4
    persistent = True
    longest_loop = limits.OCCASIONS

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.names = names = animals.histories.state_names
        if len(names) < 2:
            raise InputError(
                _(
                    "The data have one state only. Name a log's zones with {setting:columns=state=NAME}, or use"
                    " {command:cjs}."
                )
            )
        self.releases, counts = _Releases(animals, len(names)), Recaptures(animals)
        self.durations = counts.durations[..., None]
        self.others = np.array(
            [[other for other in range(len(names)) if other != state] for state in range(len(names))]
        )
        weight = self.releases.released + 0.2 * counts.at_large[..., None] / len(names)

        def variables(occasions: slice, dimensions: int) -> dict[str, Variable]:
            return {
                **animals.variables(occasions, dimensions, aged=True),
                "state": Variable(along(np.arange(len(names)), 2, dimensions), names),
            }

        moving = {**variables(np.s_[:-1], 4), "to_state": Variable(self.others[None, None], names)}
        self.grids = [
            Grid(SURVIVAL, variables(np.s_[:-1], 3), weight, counts.start, np.s_[:-1]),
            Grid(CAPTURE, variables(np.s_[1:], 3), weight, occasions=np.s_[1:]),
            Grid(
                TRANSITION,
                moving,
                np.repeat(weight[..., None], len(names) - 1, axis=3) / len(names),
                -np.log(2 * len(names) - 2),
                np.s_[:-1],
            ),
        ]

    def initial(self, rates: Given) -> Matrix:
        states = range(len(self.names))
        return [[0, *(float(seen == state) for seen in states)] for state in [*states, None]]

    def transition(self, rates: Given) -> Matrix:
        rows: list[list[Array | float]] = []
        for state, others in enumerate(self.others):
            lives, dies = rates["survival"].at(state).over(self.sorted.durations)
            stays, *moves = multinomial([rates["transition"].at(state, other) for other in range(len(others))])
            moves.insert(state, stays)
            rows.append([*(lives * share for share in moves), dies])
        return [*rows, [*(0 for _row in rows), 1]]

    def observation(self, rates: Given, previous: int) -> Matrix:
        states, rows = range(len(self.names)), list[list[Array | float]]()
        for state in states:
            capture = rates["capture"].at(state)
            rows.append([capture.q, *(capture.p if seen == state else 0 for seen in states)])
        return [*rows, [1, *(0 for _state in states)]]

    def ruled_out(self, rates: Given) -> None:
        """Any history is possible."""

    def exhaustive_summary(self, rates: Given) -> Array | None:
        """The curvature alone shows what is confounded, at far less cost."""
        return None

    def _moves(self, eta: Array) -> Array:
        """The chance of each state from each, as (interval, class, state, to state)."""
        states = len(self.names)
        found = np.exp(log_shares(broadcast(eta, (*eta.shape[:2], states, states - 1, *eta.shape[4:])), axis=3))
        moves = np.empty_like(found)
        moves[:, :, np.arange(states)[:, None], np.column_stack([np.arange(states), self.others])] = found
        return moves

    def stacked(self, size: int) -> "Multistate":
        other = copy(self)
        other.releases, other.durations = self.releases.stacked(size), self.durations[..., None]
        return other

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[Array, dict[str, Array]]:
        releases, survival, capture = self.releases, rates["survival"], rates["capture"]
        shape = releases.vanished.shape
        # The floor keeps a survival that is fixed at 0 from underflowing over a long interval.
        log_phi = np.maximum(self.durations * survival.log_p, -CERTAIN)
        moves = self._moves(rates["transition"].eta)
        phi, p, q = np.exp(log_phi), broadcast(capture.p, shape), broadcast(capture.q, shape)
        step = broadcast(phi[:, :, :, None] * moves, (*shape[:3], *shape[2:]))
        dies = broadcast(-np.expm1(log_phi), shape)

        seen = _recaptured(releases, step, p, q)
        unseen, by_dying = _never_seen_again(releases.vanished, step, dies, p, q)
        by_log_step = (seen.by_step + unseen.by_step) * step
        by_log_phi = by_log_step.sum(axis=3)
        by_moves = by_log_step - by_log_phi[:, :, :, None] * moves
        return seen.value + unseen.value, {
            "survival": (by_log_phi - by_dying * phi) * self.durations * survival.q,
            "capture": seen.by_capture + unseen.by_capture,
            "transition": by_moves[:, :, np.arange(shape[2])[:, None], self.others],
        }

    def _transitions(self, model: Model, reporting: Reporting) -> Quantity:
        states, names = len(self.names), np.array(self.names, object)
        rows = reporting.rows(model, "transition", "state", "to_state")
        labels = {name: np.repeat(values[:: states - 1], states) for name, values in rows.labels.items()}
        origins = np.array([self.names.index(name) for name in labels["state"][::states]])
        labels["to_state"] = np.tile(names, len(origins))
        # Shares come with staying first, and are reported in the order of the states.
        order = (
            np.argsort(np.column_stack([origins, self.others[origins]]), axis=1)
            + states * np.arange(len(origins))[:, None]
        ).ravel()
        known, fixed = (part.reshape(-1, states - 1) for part in (rows.known, rows.fixed))
        every = shares(model, "transition", rows, states - 1)
        return Quantity(
            TRANSITION,
            lambda theta: every(theta).reshape(len(theta), -1)[:, order],
            labels,
            known=np.repeat(known.all(axis=1), states),
            fixed=np.column_stack([fixed.all(axis=1), fixed]).ravel()[order],
        )

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        return [
            fitted(model, SURVIVAL, reporting),
            fitted(model, CAPTURE, reporting),
            self._transitions(model, reporting),
        ]


def _by_class(kind: Array, values: Array, classes: int) -> Array:
    if classes == 1:
        return np.asarray(values.sum(axis=0))
    width = int(np.prod(values.shape[1:]))
    cells = (kind[:, None] * width + np.arange(width)).ravel()
    return np.bincount(cells, values.ravel(), classes * width).reshape(classes, *values.shape[1:])
