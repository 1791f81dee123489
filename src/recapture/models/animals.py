"""One study's animals, sorted into classes that share the values of the variables in use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, Self

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, first_rows, rank_within, tally
from recapture.catalogue.parameters import Parameter
from recapture.errors import InputError, listed, quoted
from recapture.findings import Rows, Settings
from recapture.messages import _
from recapture.models import blanks
from recapture.models.engine import Family, Model
from recapture.models.formulas import Fix
from recapture.models.quantities import Quantity, Reporting, fitted
from recapture.models.rates import Rates
from recapture.models.tables import Steps, Table, encounter_steps
from recapture.models.variables import Grid, Variable, Variables, along
from recapture.studies.histories import Histories

BUILT_IN = ("time", "trend", "elapsed", "age", "cohort", "caught_before", "state", "to_state", "mixture")
CAUGHT_LAST = "caught_last"
FROM_FIRST_CAPTURE = ("age", "cohort", "caught_before")
_MOST_NUMERIC_LEVELS = 10
# Roughly the share of the animals not seen again that are still there to inform a parameter.
_STILL_THERE = 0.3


def usual_survival(durations: Array) -> float:
    """The log-odds for a unit of time that give a survival of about 0.7 over a typical interval."""
    return float(-np.log(np.expm1(0.35 / np.median(durations))))


class When(Enum):
    """The rows of a grid."""

    # From each session to the next, counted at the session's last sample.
    INTERVALS = auto()
    # Every occasion but the first.
    RECAPTURES = auto()
    OCCASIONS = auto()
    # Counted at their first samples.
    SESSIONS = auto()


@dataclass(frozen=True)
class Animals:
    """`traits` have a value for each history, or are (history, occasion); `conditions` have one for each session.

    `kind` is each history's class, and `leaders` holds one history of each. `options` are the call's keywords, for a
    family that has its own, and `fixes` its fixed values. `terms` are the built-in variables that shape the classes
    or the family.
    """

    histories: Histories
    traits: Variables
    conditions: Variables
    kind: Array
    leaders: Array
    options: Mapping[str, Any] = field(default_factory=dict)
    fixes: Sequence[Fix] = ()
    terms: frozenset[str] = frozenset()

    @classmethod
    def of(cls, histories: Histories, traits: Variables, conditions: Variables, names: Sequence[str]) -> "Animals":
        traits = {name: trait for name, trait in traits.items() if name in names}
        keys = [column for trait in traits.values() for column in np.atleast_2d(trait.values.T)]
        if set(FROM_FIRST_CAPTURE) & (set(names) - set(traits)):
            keys.append(histories.first if histories.sessions is None else histories.sessions[0, histories.first])
        if "age" in names and histories.marking_ages is not None:
            keys.append(histories.marking_ages)
        kind, leaders = distinct(np.zeros(len(histories.count), int), *keys)
        order = np.lexsort([leaders, *(key[leaders] for key in reversed(keys))])
        cells = len(leaders) * histories.states.shape[1] * len(histories.state_names) ** 2
        limits.require(
            cells,
            limits.GRID_CELLS,
            _("Distinct covariate values x occasions x states x states"),
            _("Round the covariates."),
        )
        terms = frozenset(names).difference(traits, conditions)
        return cls(histories, traits, conditions, np.argsort(order)[kind], leaders[order], terms=terms)

    def holding(self, histories: Histories, source: Array) -> "Animals":
        """Other histories, each with the traits and class of a `source` history of these."""
        # Such an animal may outlive the one whose place it takes, and so need values that were never recorded.
        traits = {name: blanks.filled(trait.holding(trait.values[source])) for name, trait in self.traits.items()}
        kind = np.unique(self.kind[source], return_inverse=True)[1]
        return replace(self, histories=histories, traits=traits, kind=kind, leaders=first_rows(kind, kind.max() + 1))

    @property
    def occasions(self) -> int:
        return int(self.histories.states.shape[1])

    @property
    def classes(self) -> int:
        return len(self.leaders)

    def count(self, occasion: Array, chosen: Array | bool = True) -> Array:
        """The animals of each class by some occasion of theirs, as (occasion, class)."""
        return tally((occasion, self.kind), (self.occasions, self.classes), self.histories.count * chosen)

    def one_by_one(self) -> Array:
        """The history of each animal, as a `source` for `holding`."""
        count = self.histories.count
        return np.repeat(np.arange(len(count)), np.rint(count).astype(np.intp))

    def captures(self) -> Array:
        history, occasion, _event = self.histories.captures
        return tally((occasion, self.kind[history]), (self.occasions, self.classes), self.histories.count[history])

    @property
    def releases(self) -> float:
        """Before the last occasion."""
        histories = self.histories
        released = histories.caught[:, :-1].sum(axis=1) - (histories.lost & (histories.final < self.occasions - 1))
        return float(histories.count @ released)

    @cached_property
    def session(self) -> Array:
        """Of each occasion."""
        return np.arange(self.occasions) if self.histories.sessions is None else self.histories.sessions[0]

    def rows(self, when: When) -> Array:
        """The occasions at which a grid has its rows."""
        every, last_samples = np.arange(self.occasions), np.flatnonzero(np.diff(self.session))
        rows: dict[When, Array] = {
            When.INTERVALS: last_samples,
            When.RECAPTURES: every[1:],
            When.OCCASIONS: every,
            When.SESSIONS: np.r_[0, last_samples + 1],
        }
        return rows[when]

    @cached_property
    def durations(self) -> Array:
        """The time from each occasion to the next, as (occasion, 1): none within a session. If even, it stands once."""
        gaps, rows = np.diff(self.histories.session_times[0]), self.rows(When.INTERVALS)
        if len(rows) == self.occasions - 1 and len(set(gaps.tolist())) == 1:
            return np.asarray(gaps[:1, None])
        durations = np.zeros((self.occasions, 1))
        durations[rows, 0] = gaps[: len(rows)]
        return durations

    def variables(self, occasions: slice | Array, dimensions: int, aged: bool = False) -> dict[str, Variable]:
        """For a grid whose first axis runs over these occasions, and whose second runs over the classes."""
        steps, times = np.arange(self.occasions)[occasions], self.histories.session_times[0]
        session, numbers = along(self.session[steps], 0, dimensions), range(1, self.session[-1] + 2)
        found = {
            "time": Variable(session, numbers, "occasion"),
            "trend": Variable((session - session[0]).astype(float), of="occasion"),
            "elapsed": Variable((times[session] - times[0]).round(9), of="occasion"),
        }
        if self.histories.sessions is not None:
            sample = rank_within(self.session)
            found["sample"] = Variable(along(sample[steps], 0, dimensions), range(1, sample.max() + 2))
        if aged:
            cohort = along(self.session[self.histories.first[self.leaders]], 1, dimensions)
            age = since_marking = times[session] - times[cohort]
            if self.histories.marking_ages is not None:
                age = since_marking + along(self.histories.marking_ages[self.leaders], 1, dimensions)
            found["age"], found["cohort"] = Variable(age.round(9)), Variable(cohort, numbers)
            if steps[0] == 0:
                found["caught_before"] = Variable((since_marking > 0).astype(float))
        for name, condition in self.conditions.items():
            found[name] = condition.holding(condition.values[session])
        for name, trait in self.traits.items():
            found[name] = self._trait_on_grid(trait, steps, dimensions)
        return found

    def _trait_on_grid(self, trait: Variable, occasions: Array, dimensions: int) -> Variable:
        of_classes = trait.holding(trait.values[self.leaders])
        if trait.values.ndim == 1:
            return trait.holding(along(of_classes.values, 1, dimensions))
        shape = (len(occasions), self.classes, *[1] * (dimensions - 2))
        found = trait.holding(blanks.filled(of_classes).values.T[occasions].reshape(shape))
        if not of_classes.missing.any():
            return found
        return replace(found, lacking=blanks.lacking(trait, self.histories, self.kind, occasions).reshape(shape))

    def labels(self, names: Sequence[str] | None = None) -> dict[str, Array]:
        return {
            name: trait.holding(trait.values[self.leaders]).labels
            for name, trait in self.traits.items()
            if names is None or name in names
        }

    @property
    def measurements(self) -> list[str]:
        """The traits that change, or that take too many values to sort the animals into groups."""
        return [
            name
            for name, trait in self.traits.items()
            if trait.values.ndim == 2 or (trait.levels is None and len(np.unique(trait.values)) > _MOST_NUMERIC_LEVELS)
        ]

    @property
    def groupings(self) -> list[str]:
        """The traits that are not `measurements`."""
        measurements = self.measurements
        return [name for name in self.traits if name not in measurements]

    def require_groups(self, remedy: str) -> None:
        """A model that counts the animals never seen cannot know their measurements."""
        if numeric := self.measurements:
            raise InputError(
                _(
                    "This model needs {names} for the animals that were never caught, too. {remedy}",
                    names=listed(map(quoted, numeric)),
                    remedy=remedy,
                )
            )


class HistoryFamily(Family):
    """A family of models of capture histories.

    With `same_classes`, models can be compared only if they sort the animals alike, since each class has an abundance
    of its own. With `by_cohort`, the `cohort_terms` add the occasion of first capture to the
    classes. One that `follows_releases` learns nothing unless some animal is released before the last occasion.
    The likelihood of one that is `from_first_capture` says nothing of the time before that.
    `built_in` are the variables that its formulas may name, besides covariates.
    """

    by_cohort = True
    with_states = False
    cohort_terms: tuple[str, ...] = FROM_FIRST_CAPTURE
    same_classes = False
    follows_releases = True
    from_first_capture = True
    built_in: tuple[str, ...] = BUILT_IN
    doubted_at_boundary: tuple[Parameter, ...] = ()

    @classmethod
    def structures(cls, declared: Sequence[Parameter], options: Mapping[str, Any]) -> Sequence[Sequence[Parameter]]:
        """The parameters that take formulas, in each form of the model that the call's options ask for."""
        return [declared]

    @classmethod
    def later_encounters(cls, histories: Histories) -> float | None:
        """The later encounters on which the estimates rest; None where having few is no reason for a warning."""
        return float(histories.count @ (np.count_nonzero(histories.states, axis=1) - 1))

    @classmethod
    def review(cls, estimates: Sequence[Rows], settings: Settings) -> None:
        """Add the family's own notes to the final estimates, whether of one model or an average."""

    @classmethod
    def of(cls, animals: Animals) -> "HistoryFamily":
        """This family, or a more general one where the animals or their terms call for it."""
        return cls(animals)

    def __init__(self, animals: Animals) -> None:
        self.sorted = animals
        self.histories = animals.histories if self.with_states else animals.histories.without_states()
        self.animals = float(animals.histories.count.sum())
        self.records = len(animals.histories.count)

    def reweighted(self, weights: Array) -> Self:
        histories = self.sorted.histories
        return type(self)(replace(self.sorted, histories=replace(histories, count=histories.count * weights)))

    def second_opinion(self) -> "HistoryFamily | None":
        """A variant whose intervals are taken in too, where this one's fit puts `doubted_at_boundary` there."""
        return None

    def _weights(self, when: When) -> Array:
        """Roughly how many animals inform each cell, as (row, class). It is 0 only where none can."""
        animals, histories = self.sorted, self.sorted.histories
        first, final = animals.count(histories.first), animals.count(histories.final)
        vanished = final - animals.count(histories.final, histories.lost)
        at_large = (first - final).cumsum(axis=0) + _STILL_THERE * vanished.cumsum(axis=0)
        if not self.from_first_capture:
            at_large += _STILL_THERE * first.sum(axis=0)
        if when is When.INTERVALS:
            return np.asarray(at_large[animals.rows(when)])
        awaited = np.vstack([at_large[:1], at_large[:-1]])
        if self.from_first_capture:
            awaited[0] = 0
        if when is not When.RECAPTURES:
            awaited += np.add.reduceat(first, animals.rows(When.SESSIONS))[animals.session]
        return np.asarray(awaited[animals.rows(when)])

    def grid(self, parameter: Parameter, when: When, start: float | None = None, **axes: Variable) -> Grid:
        """A parameter's grid, as (row, class, *axes). The search begins near `start`, on the link scale.

        Each of `axes` adds an axis, along which its values lie. They may vary along the axes before it, too.
        """
        animals, dimensions = self.sorted, 2 + len(axes)
        rows, weight = animals.rows(when), self._weights(when)
        variables = animals.variables(rows, dimensions, aged=self.by_cohort)
        for axis, (name, variable) in enumerate(axes.items(), 3):
            values = np.array(variable.values, ndmin=axis)
            variables[name] = variable.holding(values.reshape(*values.shape, *[1] * (dimensions - axis)))
            weight = np.repeat(weight[..., None], values.shape[-1], axis=-1) / values.shape[-1]
        if start is None and parameter.compounds and parameter.is_chance:
            start = usual_survival(animals.durations[animals.durations > 0])
        return Grid(parameter, variables, weight, start or 0.0, rows)

    def simulated(self, rates: Mapping[str, Rates], rng: np.random.Generator) -> Self:
        """The same family with data drawn at these rates, given what its likelihood is conditional on."""
        raise NotImplementedError(f"{type(self).__name__} cannot simulate")

    def history_log_chances(self, rates: Mapping[str, Rates]) -> Array:
        """Of each history, among the animals seen of its class and its cohort. A loss on capture is taken as given."""
        raise NotImplementedError(f"{type(self).__name__} has no chances of histories")

    def cohorts(self, rates: Mapping[str, Rates]) -> Array:
        """A number for each history, which is the same for those that the likelihood takes to start alike."""
        return self.histories.first if self.from_first_capture else np.zeros(self.records, np.intp)

    def steps(self, rates: Mapping[str, Rates], traits: Sequence[Array]) -> Steps:
        """What a check of fit counts, with animals told apart by these traits."""
        return encounter_steps(self.histories, self.cohorts(rates), traits)

    def table(self, rates: Mapping[str, Rates], copies: int, rng: np.random.Generator) -> Table:
        names = self.sorted.groupings
        many = self.reweighted(np.full(self.records, float(copies))).simulated(rates, rng)
        observed, simulated = (
            family.steps(rates, [family.sorted.traits[name].values for name in names]) for family in (self, many)
        )
        return Table.against(observed, simulated)

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        """What to report of a model of this family, whose best coefficients are `theta`."""
        return [fitted(model, part.grid.parameter, reporting) for part in model.parts.values()]
