"""Pollock's (1982) robust design, with temporary emigration (Kendall et al. 1997).

The population is closed within each session, and open between sessions.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np
from scipy import special

from recapture.arrays import Array, broadcast, distinct, only, tally
from recapture.catalogue.entries.robust import EMIGRATION, LEAVE, STAY_AWAY
from recapture.catalogue.parameters import ABUNDANCE, CAPTURE, SURVIVAL, Parameter
from recapture.errors import InputError, listed, quoted
from recapture.findings import Rows, Settings
from recapture.messages import _
from recapture.models import unseen
from recapture.models.absences import Absences, Passage
from recapture.models.animals import Animals, HistoryFamily, When
from recapture.models.derivatives import Given
from recapture.models.engine import Model
from recapture.models.formulas import parse
from recapture.models.quantities import Quantity, Reporting, fitted
from recapture.models.rates import CERTAIN
from recapture.models.session_counts import SessionCounts, returns, samples_at_risk
from recapture.models.variables import Grid, Variable, along
from recapture.studies.histories import Histories

_TINY = 1e-300
# Roughly the share of the animals that are missed or away in a session, for the weights of the grids.
_UNSEEN_SHARE = 0.3
_LEAST_WEIGHT = 1e-3
_OF_MARKING = ("age", "cohort")


def _sum_by_level(counts: Array, level: Array) -> Array:
    """From (session, class) to (session, level)."""
    return np.array([np.bincount(level, row) for row in counts])


class _RobustDesign(HistoryFamily):
    """Capture's grid is (sample, class, caught before in the session). The others are (interval, class).

    An animal present in a session is missed throughout with the chance q* = Π (1 - p), and caught with p* = 1 - q*.
    Given the session of each animal's first capture, and with `arrives` and `never` from `Absences`,

        L = Π p^caught (1 - p)^missed × Π arrives^returned × Π never^vanished / Π p*^new.

    The call's options hold `emigration` as a list of its kinds, and `capture` as a list of formulas.
    """

    built_in = ("time", "session", "sample", "trend", "elapsed", "caught_before", *_OF_MARKING)
    cohort_terms = _OF_MARKING
    persistent = True
    zero_if_absent = (LEAVE.name,)

    @classmethod
    def structures(cls, declared: Sequence[Parameter], options: Mapping[str, Any]) -> Sequence[Sequence[Parameter]]:
        kinds = options.get("emigration") or list(EMIGRATION)[:1]
        return [(SURVIVAL, CAPTURE, *EMIGRATION[kind]) for kind in kinds]

    @classmethod
    def later_encounters(cls, histories: Histories) -> float:
        assert histories.sessions is not None
        return float(histories.count[returns(histories, histories.sessions[0])[0]].sum())

    @classmethod
    def review(cls, estimates: Sequence[Rows], settings: Settings) -> None:
        """Abundance is at least the catch, so it is below one only in a session that caught nothing."""
        for rows in estimates:
            if rows.parameter == ABUNDANCE.name and (empty := rows.estimate < 0.5).any():
                rows.estimate = only(~empty, rows.estimate)
                rows.se, rows.lower, rows.upper = (only(~empty, own) for own in (rows.se, rows.lower, rows.upper))
                rows.cautions = [replace(caution, where=caution.where & ~empty) for caution in rows.cautions]
                session = np.broadcast_to(np.asarray(rows.occasion), empty.shape)
                of_one_level = np.isin(session, session[~empty])
                rows.warn("empty_sample-session", empty & ~of_one_level)
                rows.warn("empty_sample-level", empty & of_one_level)

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.counts = SessionCounts.of(animals)
        self.sample_size = float(self.counts.caught.sum())
        self._starts = animals.rows(When.SESSIONS)
        if not self.counts.released.any():
            raise InputError(
                _("No animal was released before the last session. For one session, use {command:closed}.")
            )
        survival, leave = self._of_intervals(SURVIVAL), self._of_intervals(LEAVE, start=-1.5)
        # No animal is away in the session of its first capture.
        may_be_away = np.minimum(leave.weight, np.vstack([np.zeros(animals.classes), leave.weight[:-1]]))
        if "markov" in animals.options.get("emigration", ()) and not may_be_away.any():
            raise InputError(
                _("Markov emigration needs animals followed for three sessions. Use {setting:emigration=random}.")
            )
        stay_away = replace(leave, parameter=STAY_AWAY, weight=_UNSEEN_SHARE * may_be_away, shift=-0.5)
        self.grids = [survival, self._capture_grid(survival.weight), leave, stay_away]

    def _of_intervals(self, parameter: Parameter, start: float | None = None) -> Grid:
        grid = self.grid(parameter, When.INTERVALS, start)
        names = [name for name in grid.variables if name in (*self.sorted.traits, *self.sorted.conditions)]
        names += ["time", "trend", "elapsed", *_OF_MARKING]
        variables = {"session": grid.variables["time"]} | {name: grid.variables[name] for name in names}
        return replace(grid, variables=variables)

    def _capture_grid(self, at_large: Array) -> Grid:
        animals, counts = self.sorted, self.counts
        variables = animals.variables(np.s_[:], 3, aged=True)
        variables = {"session": variables["time"], **variables}
        if "caught_before" not in animals.traits:
            variables["caught_before"] = Variable(along(np.arange(2.0), 2, 3))
        weight = counts.caught + counts.missed
        awaited = counts.seen + np.vstack([np.zeros(animals.classes), at_large])
        weight[..., 0] += _UNSEEN_SHARE * awaited[animals.session]
        share_caught = counts.caught.sum() / counts.seen[animals.session].sum()
        return Grid(CAPTURE, variables, weight, float(special.logit(np.clip(0.7 * share_caught, 1e-4, 0.8))))

    def stacked(self, size: int) -> Self:
        other = copy(self)
        other.counts = self.counts.stacked()
        return other

    def _log_missed(self, rates: Given) -> Array:
        """Log q*, as (session, class)."""
        log_q = rates["capture"].log_q[:, :, 0]
        every = broadcast(log_q, (self.sorted.occasions, *log_q.shape[1:]))
        log_missed = np.minimum(np.add.reduceat(every, self._starts), -_TINY)
        return broadcast(log_missed, (len(self._starts), self.sorted.classes, *log_q.shape[2:]))

    def _passage(self, rates: Given, log_missed: Array) -> Passage:
        """With random emigration, staying away is as likely as leaving. With none, neither happens."""
        missed, leave = np.exp(log_missed[1:]), rates.get("leave")
        leaving = (leave.p, leave.q) if leave else (np.zeros(1), np.ones(1))
        staying = (rates["stay_away"].p, rates["stay_away"].q) if "stay_away" in rates else leaving
        chances = (*rates["survival"].over(self.counts.durations), *leaving, *staying, missed)
        return Passage(*(broadcast(chance, missed.shape) for chance in chances))

    def _given_first_captures(self, rates: Given, log_missed: Array) -> tuple[Array, dict[str, Array], Array]:
        """The log-likelihood; its derivatives, but for capture's part in q*; and its derivative in log q*."""
        counts, capture = self.counts, rates["capture"]
        absences = Absences(self._passage(rates, log_missed))
        value = (
            (counts.caught * capture.log_p + counts.missed * capture.log_q).sum(axis=(0, 1, 2))
            + absences.log_likelihood(counts.returned, counts.vanished)
            - (counts.new * np.log(-np.expm1(log_missed))).sum(axis=(0, 1))
        )
        by_lives, by_leaves, by_stays_away, by_missed = absences.derivatives(counts.returned, counts.vanished)
        gradients = {
            "survival": by_lives * counts.durations * rates["survival"].q,
            "capture": counts.caught * capture.q - counts.missed * capture.p,
            "leave": by_leaves if "stay_away" in rates else by_leaves + by_stays_away,
            "stay_away": by_stays_away,
        }
        by_log_missed = counts.new / np.expm1(-log_missed)
        by_log_missed[1:] += by_missed
        return value, gradients, by_log_missed

    def _through_missed(self, rates: Given, gradients: dict[str, Array], by_log_missed: Array) -> dict[str, Array]:
        gradients["capture"][:, :, 0] -= by_log_missed[self.sorted.session] * rates["capture"].p[:, :, 0]
        return gradients

    def log_likelihood(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        value, gradients, by_log_missed = self._given_first_captures(rates, self._log_missed(rates))
        return value, self._through_missed(rates, gradients, by_log_missed)

    def exhaustive_summary(self, rates: Given) -> Array:
        """The log chances of each sample being an animal's first of the session, of recapture, and of each return."""
        counts, session = self.counts, self.sorted.session
        capture, log_missed = rates["capture"], self._log_missed(rates)
        log_p, log_q = (broadcast(logs, counts.caught.shape) for logs in (capture.log_p, capture.log_q))
        log_seen, earlier = np.log(-np.expm1(log_missed)), log_q[..., 0].cumsum(axis=0) - log_q[..., 0]
        first = earlier - earlier[self._starts][session] + log_p[..., 0] - log_seen[session]
        values = [first[counts.seen[session] > 0], log_p[..., 1][(counts.caught + counts.missed)[..., 1] > 0]]
        released = counts.released > 0
        for step, arrives in enumerate(Absences(self._passage(rates, log_missed)).arrives):
            values.append((np.log(arrives) + log_seen[step + 1])[released[: step + 1]])
        summary = np.concatenate(values)
        return np.asarray(summary[summary > -CERTAIN / 2])

    def cohorts(self, rates: Given) -> Array:
        return np.asarray(self.sorted.session[self.sorted.histories.first])

    def history_log_chances(self, rates: Given) -> Array:
        histories, session, kind = self.sorted.histories, self.sorted.session, self.sorted.kind
        capture, log_missed = rates["capture"], self._log_missed(rates)
        log_p, log_q = (broadcast(logs, self.counts.caught.shape) for logs in (capture.log_p, capture.log_q))
        logs = -np.log(-np.expm1(log_missed))[session[histories.first], kind]
        for sample, history, before, caught in samples_at_risk(histories, session):
            cells = sample, kind[history], before
            logs[history] += np.where(caught, log_p[cells], log_q[cells])
        absences = Absences(self._passage(rates, log_missed))
        history, released, next_caught = returns(histories, session)
        for step, arrives in enumerate(absences.arrives):
            own = next_caught == step + 1
            logs[history[own]] += np.log(arrives[released[own], kind[history[own]]])
        last = session[histories.final]
        vanished = ~histories.lost & (last < session[-1])
        logs[vanished] += np.log(absences.never[last[vanished], kind[vanished]])
        return np.asarray(logs)

    def simulated(self, rates: Given, rng: np.random.Generator) -> Self:
        animals = self.sorted
        source = animals.one_by_one()
        kind, cohort, size = animals.kind[source], self.cohorts(rates)[source], len(source)
        passage = self._passage(rates, self._log_missed(rates))
        p, log_q = (broadcast(own, self.counts.caught.shape) for own in (rates["capture"].p, rates["capture"].log_q))
        events, (alive, away) = np.zeros((size, animals.occasions), np.uint8), np.zeros((2, size), bool)
        for number in range(len(self._starts)):
            if number:
                step = number - 1
                alive &= rng.random(size) < passage.lives[step, kind]
                going = np.where(away, passage.stays_away[step, kind], passage.leaves[step, kind])
                away = alive & (rng.random(size) < going)
            new, before = cohort == number, np.zeros(size, bool)
            alive |= new
            samples = np.flatnonzero(animals.session == number)
            for place, sample in enumerate(samples):
                # A new animal is known to be caught in this sample or a later one of the session.
                in_time = -np.expm1(log_q[samples[place:], :, 0].sum(axis=0))
                chance = p[sample, kind, before.astype(np.intp)] / np.where(new & ~before, in_time[kind], 1)
                events[:, sample] = alive & ~away & (rng.random(size) < chance)
                before |= events[:, sample] > 0
        return type(self)(animals.holding(animals.histories.redrawn(source, events, rng), source))

    def _levels(self, names: Sequence[str]) -> tuple[Array, Array]:
        """Each class's combination of these traits, and one class of each combination."""
        animals = self.sorted
        return distinct(
            np.zeros(animals.classes, int), *(animals.traits[name].values[animals.leaders] for name in names)
        )

    def _labels(self, names: Sequence[str]) -> dict[str, Array]:
        """Of the rows of abundance: the sessions of each level in turn."""
        first, sessions = self._levels(names)[1], len(self._starts)
        labels = {name: values[first].repeat(sessions) for name, values in self.sorted.labels(names).items()}
        return labels | {"time": np.tile(np.arange(1, sessions + 1), len(first)).astype(object)}

    @abstractmethod
    def _abundance(self, model: Model, theta: Array) -> Quantity:
        """The number present in each session."""

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        modelled = [own for own in (SURVIVAL, LEAVE, STAY_AWAY, CAPTURE) if own.name in model.parts]
        return [self._abundance(model, theta), *(fitted(model, parameter, reporting) for parameter in modelled)]


class Huggins(_RobustDesign):
    """A session's abundance is Σ 1 / p* over the animals caught in it.

    Its variance is that due to the coefficients, plus Σ q* / p*² for the chance in which animals were caught.
    """

    def _abundance(self, model: Model, theta: Array) -> Quantity:
        animals, part, own = self.sorted, model.parts["capture"], model.slices["capture"]
        factors = [
            name for name, trait in animals.traits.items() if trait.levels is not None and trait.values.ndim == 1
        ]
        level, first = self._levels(factors)
        # Classes with the same chances of capture are summed beforehand.
        index = broadcast(part.index, self.counts.caught.shape)[..., 0]
        alike, leaders = distinct(*index)
        members = np.array([tally((alike, level), (len(leaders), len(first)), row) for row in self.counts.seen])
        rows_of_sessions = np.split(index[:, leaders], self._starts[1:])

        def summed(theta: Array, power: int = 1) -> Array:
            """Σ (q* / p*)^power, as (point, row)."""
            log_q = special.log_expit(-part.predictor(theta[:, own]))
            sums = [
                (1 / np.expm1(np.maximum(-log_q[:, rows].sum(axis=1), 1e-100))) ** power @ seen
                for rows, seen in zip(rows_of_sessions, members)
            ]
            return np.stack(sums, axis=-1).reshape(len(theta), -1)

        seen = members.sum(axis=1).T.ravel()
        scatter = (summed(theta[None]) + summed(theta[None], power=2))[0]
        return Quantity(
            ABUNDANCE, lambda theta: np.log(summed(theta) + _TINY), self._labels(factors), seen, seen, scatter
        )


class FullLikelihood(_RobustDesign):
    """Each session has, in each group, f₀ animals that were present and never caught beside the M that were.

    The likelihood is Huggins's, times Γ(M + f₀ + 1) / Γ(f₀ + 1) × p*^M × q*^f₀ for each.
    """

    same_classes = True

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self._refuse_unknown_traits()
        self._groups = animals.groupings
        level, self._leaders = self._levels(self._groups)
        self._seen = _sum_by_level(self.counts.seen, level)
        cells = Variable(np.arange(self._seen.size).reshape(self._seen.shape), range(1, self._seen.size + 1))
        start = np.log(np.maximum(self._seen, 1) / 2)
        self.grids = [*self.grids, Grid(unseen.NEVER_CAUGHT, {"class": cells}, np.clip(self._seen, 5, 100), start)]

    def _capture_grid(self, at_large: Array) -> Grid:
        """The animals never caught need a chance of first capture in every cell, even before a class was marked."""
        grid = super()._capture_grid(at_large)
        return replace(grid, weight=np.maximum(grid.weight, [_LEAST_WEIGHT, 0]))

    def _refuse_unknown_traits(self) -> None:
        """Capture must be known for the animals that were missed. Survival and emigration need not be."""
        used = {name for text in self.sorted.options.get("capture", ()) for name in parse(text).names}
        of_marking = [name for name in _OF_MARKING if name not in self.sorted.traits]
        if unknown := [name for name in (*self.sorted.measurements, *of_marking) if name in used]:
            raise InputError(
                _(
                    "The full likelihood needs {names} for the animals that were never caught, too. Use"
                    " {setting:method=huggins}.",
                    names=listed(map(quoted, unknown)),
                )
            )

    def stacked(self, size: int) -> Self:
        other = super().stacked(size)
        other._seen = self._seen[..., None]
        return other

    def log_likelihood(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        log_missed = self._log_missed(rates)
        value, gradients, by_log_missed = self._given_first_captures(rates, log_missed)
        never, of_groups = rates[unseen.NAME].positive, log_missed[:, self._leaders]
        # The ratio of gamma functions is 1 where nothing was caught, which its formula reaches only as a limit.
        rest, gradients[unseen.NAME] = unseen.log_likelihood(never, np.maximum(self._seen, 1e-12), of_groups)
        value = value + (rest + (self._seen * np.log(-np.expm1(of_groups))).sum(axis=0)).sum(axis=0)
        by_log_missed[:, self._leaders] += never - self._seen / np.expm1(-of_groups)
        return value, self._through_missed(rates, gradients, by_log_missed)

    def exhaustive_summary(self, rates: Given) -> Array:
        """With each session's expected catch."""
        size = self._seen + rates[unseen.NAME].positive
        log_catch = np.log(-size * np.expm1(self._log_missed(rates)[:, self._leaders]))
        return np.append(super().exhaustive_summary(rates), log_catch[log_catch > -CERTAIN / 2])

    def _abundance(self, model: Model, theta: Array) -> Quantity:
        def linked(theta: Array) -> Array:
            return unseen.logarithms(model, theta).swapaxes(1, 2).reshape(len(theta), -1)

        seen = self._seen.T.ravel()
        return Quantity(ABUNDANCE, linked, self._labels(self._groups), seen, seen)
