"""Survival, capture and movement among states (Arnason 1973; Schwarz et al. 1993), which may be uncertain or unseen."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from recapture import limits
from recapture.arrays import Array, broadcast, tally
from recapture.catalogue.entries.multistate import ASCERTAINMENT, INITIAL
from recapture.catalogue.parameters import CAPTURE, SURVIVAL, TRANSITION, Parameter
from recapture.errors import InputError
from recapture.messages import _
from recapture.models.animals import BUILT_IN, CAUGHT_LAST, Animals, HistoryFamily, When
from recapture.models.cjs import Recaptures, with_last_event
from recapture.models.derivatives import Given, Matrix
from recapture.models.engine import Model
from recapture.models.families import HiddenMarkovFamily
from recapture.models.fixed_moves import FixedMoves, fixes_staying, shared_out, values_of_rows
from recapture.models.formulas import Fix
from recapture.models.impossible import ImpossibleFixError
from recapture.models.quantities import Quantity, Reporting, fitted, log_shares, shares
from recapture.models.rates import CERTAIN, Rates, multinomial
from recapture.models.releases import Releases, never_seen_again, recaptured
from recapture.models.variables import Grid, Variable, along
from recapture.studies.events import Meaning


def _has_uncertain_states(animals: Animals) -> bool:
    return any(event.meaning is Meaning.STATE_UNKNOWN for event in animals.histories.other_events)


class Multievent(HiddenMarkovFamily):
    """An animal survives at the rate of the state that it starts in, and then moves. Staying is the reference.

    The hidden states are the `observable` ones, the unobservable ones, and dead. An animal in observable state s is
    missed with the chance 1 - p[s], and otherwise seen in s. Where states are uncertain (Pradel 2005), it is seen in s
    with the chance p[s] δ[s], and in no known state with the chance p[s] (1 - δ[s]); and it starts in s with the
    chance π[s], times δ[s] or 1 - δ[s] for its first event. δ is ascertainment and π is initial.
    """

    with_states = True
    built_in = (*BUILT_IN, CAUGHT_LAST)
    restarts = 4
    persistent = True
    longest_loop = limits.OCCASIONS

    @classmethod
    def structures(cls, declared: Sequence[Parameter], options: Mapping[str, Any]) -> Sequence[Sequence[Parameter]]:
        return [declared if "uncertain" in options else (SURVIVAL, CAPTURE, TRANSITION)]

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.observable = len(animals.histories.state_names)
        self.names = names = (*animals.histories.state_names, *animals.histories.unobservable)
        if len(names) < 2:
            raise InputError(
                _(
                    "The data have one state only. Name a log's zones with {setting:columns=state=NAME}, or use"
                    " {command:cjs}."
                )
            )
        self.uncertain, self.responds = _has_uncertain_states(animals), CAUGHT_LAST in animals.terms
        if self.responds:
            self.memory[1:] = 1
        self.others = np.array(
            [[other for other in range(len(names)) if other != state] for state in range(len(names))]
        )
        survival, capture, transition = self._grids()
        self.grids = [survival, capture, transition, *(self._grids_of_uncertainty() if self.uncertain else ())]
        self.fixed_moves = FixedMoves.of(transition, animals.fixes)

    def _released(self) -> Array:
        """The animals let go in a known state, as (interval, class, state)."""
        animals, histories = self.sorted, self.histories
        history, occasion, following = histories.captures
        state = histories.states[history, occasion].astype(np.intp) - 1
        let_go = (state < self.observable) & ((following >= 0) | ~histories.lost[history])
        cells = occasion[let_go], animals.kind[history[let_go]], state[let_go]
        shape = (animals.occasions, animals.classes, len(self.names))
        return tally(cells, shape, histories.count[history[let_go]])[:-1]

    def _grids(self) -> tuple[Grid, Grid, Grid]:
        counts, states = Recaptures(self.sorted), len(self.names)
        weight = self._released() + 0.2 * counts.at_large[..., None] / states

        def variables(occasions: slice, dimensions: int, names: Sequence[str]) -> dict[str, Variable]:
            return {
                **self.sorted.variables(occasions, dimensions, aged=True),
                "state": Variable(along(np.arange(len(names)), 2, dimensions), names),
            }

        survival = Grid(SURVIVAL, variables(np.s_[:-1], 3, self.names), weight, counts.start, np.s_[:-1])
        catching = variables(np.s_[1:], 3, self.histories.state_names)
        capture = Grid(CAPTURE, catching, weight[:, :, : self.observable], occasions=np.s_[1:])
        transition = Grid(
            TRANSITION,
            {**variables(np.s_[:-1], 4, self.names), "to_state": Variable(self.others[None, None], self.names)},
            np.repeat(weight[..., None], states - 1, axis=3) / states,
            -np.log(2 * states - 2),
            np.s_[:-1],
        )
        return survival, with_last_event(capture, counts) if self.responds else capture, transition

    def _grids_of_uncertainty(self) -> list[Grid]:
        """The first state is the reference of `initial`."""
        animals, names = self.sorted, self.histories.state_names
        ascertainment = self.grid(ASCERTAINMENT, When.OCCASIONS, state=Variable.factor(names))
        # It bears on the animals that were seen, so a covariate may be blank where there was none.
        seen, variables = animals.captures()[..., None] > 0, dict(ascertainment.variables)
        for name, variable in variables.items():
            if variable.lacking is not None:
                variables[name] = replace(variable, lacking=np.where(seen, variable.lacking, -1))
        initial = self.grid(INITIAL, When.OCCASIONS, state=Variable(np.arange(1, len(names)), names))
        marked = np.repeat(animals.count(self.histories.first)[..., None], len(names) - 1, axis=2)
        return [
            replace(ascertainment, variables=variables),
            replace(initial, weight=marked / len(names), apart=("state",)),
        ]

    def _events_if_seen(self, rates: Given, state: int, seen: Array | float) -> list[Array | float]:
        """The chance of each event but the first, which is not being seen, where that of being `seen` is given."""
        if not self.uncertain:
            return [seen if other == state else 0 for other in range(self.observable)]
        known = rates["ascertainment"].at(state)
        return [*(seen * known.p if other == state else 0 for other in range(self.observable)), seen * known.q]

    def _rows_never_seen(self, missed: float) -> Matrix:
        """Those of the unobservable states, and of the dead."""
        row = [missed, *(0 for _event in self.histories.alphabet[1:])]
        return [row for _state in range(self.observable, len(self.names) + 1)]

    def initial(self, rates: Given) -> Matrix:
        starts: Sequence[Array | float] = [1.0] * self.observable
        if self.uncertain:
            starts = multinomial([rates["initial"].at(other) for other in range(self.observable - 1)])
        rows: Matrix = [[0, *self._events_if_seen(rates, state, share)] for state, share in enumerate(starts)]
        return [*rows, *self._rows_never_seen(0)]

    def transition(self, rates: Given) -> Matrix:
        rows: list[list[Array | float]] = []
        for state, others in enumerate(self.others):
            lives, dies = rates["survival"].at(state).over(self.sorted.durations)
            leaving = [rates["transition"].at(state, other) for other in range(len(others))]
            stays, *moves = self.fixed_moves.shares(state, leaving) if self.fixed_moves else multinomial(leaving)
            moves.insert(state, stays)
            rows.append([*(lives * share for share in moves), dies])
        return [*rows, [*(0 for _row in rows), 1]]

    def observation(self, rates: Given, previous: int) -> Matrix:
        rows: list[list[Array | float]] = []
        for state in range(self.observable):
            capture = rates["capture"].at(state, previous) if self.responds else rates["capture"].at(state)
            rows.append([capture.q, *self._events_if_seen(rates, state, capture.p)])
        return [*rows, *self._rows_never_seen(1)]

    def holds(self, fix: Fix) -> bool:
        return self.fixed_moves is not None and fixes_staying(fix)

    def ruled_out(self, rates: Given) -> None:
        """Any history is possible, unless fixed moves leave it no share."""
        if self.fixed_moves and (record := super().ruled_out(rates)) is not None:
            raise ImpossibleFixError(TRANSITION.name, record)

    def _transitions(self, model: Model, reporting: Reporting) -> Quantity:
        states, names, part = len(self.names), np.array(self.names, object), model.parts["transition"]
        rows = reporting.rows(model, "transition", "state", "to_state")
        labels = {name: np.repeat(values[:: states - 1], states) for name, values in rows.labels.items()}
        origins = np.array([self.names.index(name) for name in labels["state"][::states]])
        labels["to_state"] = np.tile(names, len(origins))
        # Shares come with staying first, and are reported in the order of the states.
        order = (
            np.argsort(np.column_stack([origins, self.others[origins]]), axis=1)
            + states * np.arange(len(origins))[:, None]
        ).ravel()
        staying = np.full(len(origins), np.nan)
        if self.fixed_moves:
            staying = self.fixed_moves.staying([*reporting.names("transition"), *part.names], reporting.at)
        fixed = np.column_stack([staying, values_of_rows(rows.fixed, rows.offset).reshape(-1, states - 1)])
        free = np.isnan(fixed)
        # So is a share fixed that alone takes the rest, or has none to take.
        settled = ~free | (free.sum(axis=1) == 1)[:, None] | np.isclose(np.nansum(fixed, axis=1), 1)[:, None]

        def linked(theta: Array) -> Array:
            eta = theta[:, model.slices["transition"]] @ rows.matrix.T + rows.offset
            found, _free_shares = shared_out(eta.reshape(len(theta), -1, states - 1), fixed, axis=-1)
            # Each complement is summed from the other shares, which keeps its digits.
            complements = found @ (1 - np.eye(states))
            log_odds = np.log(found + 1e-300) - np.log(complements + 1e-300)
            return np.asarray(log_odds.reshape(len(theta), -1)[:, order])

        known = rows.known.reshape(-1, states - 1).all(axis=1, keepdims=True) | settled
        return Quantity(TRANSITION, linked, labels, known=known.ravel()[order], fixed=settled.ravel()[order])

    def _initial_states(self, model: Model, reporting: Reporting) -> Quantity:
        states, rows = self.observable, reporting.rows(model, "initial", "state")
        labels = {name: np.repeat(values[:: states - 1], states) for name, values in rows.labels.items()}
        labels["state"] = np.resize(np.array(self.histories.state_names, object), len(labels["state"]))
        known, fixed = (part.reshape(-1, states - 1) for part in (rows.known, rows.fixed))
        every = shares(model, "initial", rows, states - 1)
        return Quantity(
            INITIAL,
            lambda theta: every(theta).reshape(len(theta), -1),
            labels,
            known=np.repeat(known.all(axis=1), states),
            fixed=np.column_stack([fixed.all(axis=1), fixed]).ravel(),
        )

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        found = [
            fitted(model, SURVIVAL, reporting),
            fitted(model, CAPTURE, reporting),
            self._transitions(model, reporting),
        ]
        if self.uncertain:
            found += [fitted(model, ASCERTAINMENT, reporting), self._initial_states(model, reporting)]
        return found


class Multistate(Multievent):
    """With known states and no response to capture, the likelihood is summed more quickly from the releases.

    With survival φ, moves ψ and capture p at an interval's end, let G[t] = diag(φ[t]) ψ[t] be its step and
    Q[t] = diag(1 - p[t]). An animal released in state r at the start of interval i is next caught in state s at the
    end of interval j with the chance

        (G[i] Q[i] ... G[j - 1] Q[j - 1] G[j])[r, s] p[j, s],

    and never again with the chance χ[i, r], where χ[t] = 1 - φ[t] + G[t] Q[t] χ[t + 1], and χ = 1 at the last occasion.
    """

    @classmethod
    def of(cls, animals: Animals) -> HistoryFamily:
        return Multievent(animals) if _has_uncertain_states(animals) or CAUGHT_LAST in animals.terms else cls(animals)

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.releases = Releases(animals, len(self.names))
        self.durations = np.diff(animals.histories.times[0])[:, None, None]
        self._fixed = self.fixed_moves.values if self.fixed_moves else None

    def exhaustive_summary(self, rates: Given) -> Array | None:
        """Where every state is seen, the curvature alone shows what is confounded, at far less cost."""
        return super().exhaustive_summary(rates) if self.histories.unobservable else None

    def _by_destination(self, found: Array) -> Array:
        """From shares with staying first to (interval, class, state, to state)."""
        states, moves = np.arange(len(self.names)), np.empty_like(found)
        moves[:, :, states[:, None], np.column_stack([states, self.others])] = found
        return moves

    def _moves(self, eta: Array) -> tuple[Array, Array]:
        """The chance of each state from each; and its share among the moves that are not fixed."""
        states = len(self.names)
        eta = broadcast(eta, (*eta.shape[:2], states, states - 1, *eta.shape[4:]))
        if self._fixed is None:
            moves = self._by_destination(np.exp(log_shares(eta, axis=3)))
            return moves, moves
        moves, free_shares = shared_out(eta, self._fixed, axis=3)
        return self._by_destination(moves), self._by_destination(free_shares)

    def _in_every_state(self, chances: Array, if_unobservable: float) -> Array:
        shape = self.releases.vanished.shape
        if not self.histories.unobservable:
            return broadcast(chances, shape)
        found = np.full(shape, if_unobservable)
        found[:, :, : self.observable] = chances
        return found

    def stacked(self, size: int) -> "Multistate":
        other = copy(self)
        other.releases, other.durations = self.releases.stacked(size), self.durations[..., None]
        other._fixed = None if self._fixed is None else self._fixed[..., None]
        return other

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[Array, dict[str, Array]]:
        releases, survival, capture = self.releases, rates["survival"], rates["capture"]
        shape = releases.vanished.shape
        # The floor keeps a survival that is fixed at 0 from underflowing over a long interval.
        log_phi = np.maximum(self.durations * survival.log_p, -CERTAIN)
        moves, free_shares = self._moves(rates["transition"].eta)
        phi, p, q = np.exp(log_phi), self._in_every_state(capture.p, 0.0), self._in_every_state(capture.q, 1.0)
        step = broadcast(phi[:, :, :, None] * moves, (*shape[:3], *shape[2:]))
        dies = broadcast(-np.expm1(log_phi), shape)

        seen = recaptured(releases, step, p, q)
        unseen, by_dying = never_seen_again(releases.vanished, step, dies, p, q)
        by_log_step = (seen.by_step + unseen.by_step) * step
        by_log_phi = by_log_rest = by_log_step.sum(axis=3)
        if self._fixed is not None:
            by_log_step *= free_shares > 0
            by_log_rest = by_log_step.sum(axis=3)
        by_moves = by_log_step - by_log_rest[:, :, :, None] * free_shares
        return seen.value + unseen.value, {
            "survival": (by_log_phi - by_dying * phi) * self.durations * survival.q,
            "capture": (seen.by_capture + unseen.by_capture)[:, :, : self.observable],
            "transition": by_moves[:, :, np.arange(shape[2])[:, None], self.others],
        }
