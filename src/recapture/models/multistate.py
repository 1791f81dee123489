"""The Arnason-Schwarz model (Arnason 1973; Schwarz et al. 1993): survival, capture and movement among states."""

from collections.abc import Mapping

import numpy as np

from recapture import limits
from recapture.arrays import Array, broadcast, distinct, tally
from recapture.catalogue.parameters import CAPTURE, SURVIVAL, TRANSITION
from recapture.errors import InputError
from recapture.models.animals import Animals, HistoryFamily
from recapture.models.cjs import Recaptures
from recapture.models.engine import Model
from recapture.models.parts import CERTAIN, Rates
from recapture.models.quantities import Quantity, Reporting, fitted, log_shares, shares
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


class Multistate(HistoryFamily):
    """An animal survives at the rate of the state that it starts in, and then moves. Staying is the reference."""

    restarts = 4
    persistent = True
    longest_loop = limits.OCCASIONS

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.names = names = animals.histories.state_names
        if len(names) < 2:
            raise InputError(
                "The data have one state only. Name a log's zones with --column state=NAME, or use `recapture cjs`."
            )
        self.releases, counts = _Releases(animals, len(names)), Recaptures(animals)
        self.sample_size, self.durations = counts.releases, counts.durations[..., None]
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
            Grid(SURVIVAL, variables(np.s_[:-1], 3), weight, counts.start),
            Grid(CAPTURE, variables(np.s_[1:], 3), weight),
            Grid(
                TRANSITION,
                moving,
                np.repeat(weight[..., None], len(names) - 1, axis=3) / len(names),
                -np.log(2 * len(names) - 2),
            ),
        ]

    def _moves(self, eta: Array) -> Array:
        """The chance of each state from each, as (..., state, to state)."""
        states = len(self.names)
        found = np.exp(log_shares(broadcast(eta, (*eta.shape[:2], states, states - 1))))
        moves = np.empty_like(found)
        moves[..., np.arange(states)[:, None], np.column_stack([np.arange(states), self.others])] = found
        return moves

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float, dict[str, Array]]:
        releases, survival, capture = self.releases, rates["survival"], rates["capture"]
        shape = releases.vanished.shape
        # The floor keeps a survival that is fixed at 0 from underflowing over a long interval.
        log_phi = np.maximum(self.durations * survival.log_p, -CERTAIN)
        moves = self._moves(rates["transition"].eta)
        phi, p, q = np.exp(log_phi), broadcast(capture.p, shape), broadcast(capture.q, shape)
        step = broadcast(phi[..., None] * moves, (*shape, shape[2]))
        by_step, by_capture = np.zeros(step.shape), np.zeros(shape)

        # Forward through each release's time unseen, rescaled at every step so that nothing underflows.
        where, scales, log_likelihood, kept = releases.start.copy(), np.zeros(len(releases.start)), 0.0, []
        for t, (awaited, kind, arrived) in enumerate(releases.intervals):
            before, own = where[awaited], step[t][kind]
            after = np.maximum(np.einsum("ns,nst->nt", before, own), 1e-300)
            log_likelihood += (arrived * (np.log(after * p[t][kind] + 1e-300) + scales[awaited, None])).sum()
            unseen = after * q[t][kind]
            scale = unseen.sum(axis=1, keepdims=True) + 1e-300
            where[awaited] = unseen / scale
            scales[awaited] += np.log(scale[:, 0])
            kept.append((before, own, after, scale))
        by_where = np.zeros_like(where)
        for t in reversed(range(shape[0])):
            (awaited, kind, arrived), (before, own, after, scale) = releases.intervals[t], kept[t]
            onward = by_where[awaited] * q[t][kind] / scale
            by_after = onward + arrived / after
            by_capture[t] = _by_class(kind, arrived * q[t][kind] - onward * after * p[t][kind], shape[1])
            by_step[t] = _by_class(kind, before[:, :, None] * by_after[:, None, :], shape[1])
            by_where[awaited] = np.einsum("nst,nt->ns", own, by_after)

        # Backward through the chance of never being seen again.
        never, dies = np.ones((shape[0] + 1, *shape[1:])), -np.expm1(log_phi)
        for t in reversed(range(shape[0])):
            never[t] = np.maximum(dies[t] + np.einsum("cst,ct->cs", step[t], q[t] * never[t + 1]), 1e-300)
        log_likelihood += (releases.vanished * np.log(never[:-1])).sum()
        lost, reaching = releases.vanished / never[:-1], np.zeros(shape)
        for t in range(shape[0]):
            lost[t] += reaching[t - 1] if t else 0
            reaching[t] = np.einsum("cs,cst->ct", lost[t], step[t]) * q[t]
        by_step += lost[..., None] * (q * never[1:])[:, :, None, :]
        flows = by_step * step
        total = flows.sum(axis=3)
        by_moves = flows - total[..., None] * moves
        return log_likelihood, {
            "survival": (total - lost * phi) * self.durations * survival.q,
            "capture": by_capture - reaching * never[1:] * p,
            "transition": by_moves[..., np.arange(shape[2])[:, None], self.others],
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
