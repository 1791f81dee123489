"""Finding what a spatial model's formulas name: in the habitat, the traps, the occasions or the captures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from recapture.analyses.modelling import ModelSet
from recapture.analyses.run import Run
from recapture.arrays import Array, distinct, first_rows
from recapture.errors import InputError, listed, nearest, quoted
from recapture.messages import _, setting
from recapture.models.spatial.conditions import BUILT_IN, Term, built_in_terms
from recapture.models.variables import Variable
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts import covariates
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.settled import Roles
from recapture.readers.spatial import columns
from recapture.readers.spatial.habitat import HabitatTable
from recapture.readers.spatial.traps import Traps
from recapture.studies.detections import Habitat, Session

Place = Literal["habitat", "traps", "captures"]
# A column that differs between the captures of more than this share of the recaptured does not describe the animal.
_CHANGEABLE = 0.25
_MOST_KINDS = 40
# Animals of unknown class are doubted if they have less than this share of the others' recaptures.
_SELDOM = 0.5


@dataclass(frozen=True)
class _Source:
    """A column, with a number or a text for each row of its table."""

    place: Place
    table: Table
    column: Column
    values: Array

    @property
    def blank(self) -> Array:
        return np.asarray(self.values == "" if self.values.dtype == object else np.isnan(self.values))

    def error(self, problem: str, row: int | None = None) -> InputError:
        return self.table.error(problem, row, self.column)

    def at(self, rows: Array) -> Array:
        if (blank := self.blank[rows]).any():
            problem = _(
                "a formula needs this covariate, and it is missing. Fill it in, or leave it out of the formula."
            )
            raise self.error(problem, int(rows[blank.argmax()]))
        return np.asarray(self.values[rows])

    def variable(self, values: Array) -> Variable:
        return Variable.from_cells(values, "cell", self.column.order)

    def by_session(self, rows: Sequence[Array]) -> Array | None:
        """Each session's value, if it has just one in its `rows`."""
        found = [set(self.values[own[~self.blank[own]]].tolist()) for own in rows]
        if any(len(own) != 1 for own in found):
            return None
        return np.array([own.pop() for own in found], self.values.dtype)


@dataclass(frozen=True)
class StudyTerms:
    """One study's `sessions`, with their animals sorted into `kinds`, and each parameter's terms by name."""

    sessions: list[Session]
    kinds: dict[str, Array]
    of: dict[str, dict[str, Term]]


class Terms:
    """The names in all the formulas of a call."""

    def __init__(
        self,
        run: Run,
        models: ModelSet,
        traps: Traps,
        habitat: HabitatTable | None,
        occasions: covariates.OccasionTable | None,
    ) -> None:
        self._run, self._models, self._traps, self._occasions = run, models, traps, occasions
        self._roles: dict[Place, Roles] = {"traps": traps.roles, "captures": run.reading.roles}
        if habitat:
            self._roles["habitat"] = habitat.roles
        self._sources = {
            parameter: {name: self._source(parameter, name) for name in models.names(parameter=parameter)}
            for parameter in models.parameters
        }

    def _source(self, parameter: str, name: str) -> _Source | None:
        """None for a name that is built in, or is in the table of occasions."""
        of_density = parameter == "density"
        if name in BUILT_IN or (self._occasions and name in self._occasions.columns):
            if of_density and name != "session":
                raise InputError(
                    _(
                        "Density is the same throughout a session, so it cannot depend on {name}. For a change between"
                        " sessions, give {setting:density=~session}.",
                        name=quoted(name),
                    )
                )
            return None
        places: tuple[Place, ...] = ("habitat", "captures", "traps") if of_density else ("traps", "captures", "habitat")
        for place in places:
            if (roles := self._roles.get(place)) and (column := roles.column_named(name)):
                collector = Collector(roles)
                values = covariates.column_values(roles, collector, column)
                columns.raise_faults(collector)
                self._run.collector.remarks += collector.remarks[len(roles.remarks) :]
                return _Source(place, roles.table, column, values)
        known = [name for roles in self._roles.values() for name in roles.table.names]
        raise InputError(
            _(
                "A formula names {name}, which is neither one of {built_in} nor a column of {tables}. {suggestion}",
                name=quoted(name),
                built_in=listed(BUILT_IN),
                tables=listed(dict.fromkeys(roles.table.source for roles in self._roles.values()), last="or"),
                suggestion=nearest(name, [*known, *BUILT_IN]),
            )
        )

    def _of_occasions(self, name: str, sessions: Sequence[Session]) -> Term:
        assert self._occasions is not None
        run, table, count = self._run, self._occasions.table, sum(session.occasions for session in sessions)
        found = covariates.occasion_values(self._occasions, run.reading, run.collector, count)
        variable = Variable.from_cells(found.values[name], "cell", found.orders[name])
        if variable.missing.any():
            problem = _("a formula needs this covariate on each of the {count} occasions. Fill it in.", count=count)
            raise table.error(problem, None, self._occasions.columns[name])
        return Term("occasion", variable)

    def _of_traps(self, source: _Source, parameter: str, sessions: Sequence[Session]) -> Term:
        found = source.at(np.concatenate([session.trap_rows for session in sessions]))
        if parameter != "density":
            self._refuse_changes_at_a_trap(source)
            return Term("trap", source.variable(found))
        if (each := source.by_session([session.trap_rows for session in sessions])) is None:
            raise source.error(
                _("density needs this everywhere, not only at the traps. Give it for each cell of {setting:habitat}.")
            )
        return Term("session", source.variable(each))

    def _refuse_changes_at_a_trap(self, source: _Source) -> None:
        roles = self._traps.roles
        trap, first = distinct(self._traps.keys, *(column.codes for column in (*roles.by, *roles.all("session"))))
        if (changed := ~source.blank & (source.values != source.values[first[trap]])).any():
            problem = _("this differs between the rows of one trap. Give the trap another name for each value.")
            raise source.error(problem, int(changed.argmax()))

    def _of_animals(self, source: _Source, name: str, sessions: Sequence[Session]) -> Array:
        """Each animal's first value."""
        firsts, changed, recaptured = [], 0, 0
        for session in sessions:
            order = np.lexsort((session.occasion, source.blank[session.rows]))
            first = session.rows[order][first_rows(session.animal[order], session.animals)]
            differs = ~source.blank[session.rows] & (
                source.values[session.rows] != source.values[first][session.animal]
            )
            changed += len(np.unique(session.animal[differs]))
            recaptured += int((np.bincount(session.animal) > 1).sum())
            firsts.append(first)
        rows = np.concatenate(firsts)
        found = source.at(rows)
        if changed > max(_CHANGEABLE * recaptured, 2) and (found.dtype == object or len(set(found)) <= 2):
            raise source.error(
                _(
                    "this changes between the captures of one animal. If it describes the trap, give it in"
                    " {setting:traps}; if the occasion, in {setting:occasions}."
                )
            )
        if found.dtype != object and len(set(found)) > 2 and not self._models.is_factor(name):
            raise source.error(
                _(
                    "a measure of the animal cannot stand in a formula here, since it is unknown for those never"
                    " caught. Sort the animals into a few classes, or write factor({name}). A covariate of traps"
                    " belongs in {setting:traps}, and one of occasions in {setting:occasions}.",
                    name=name,
                )
            )
        remark = ("first_values-animals", {"column": quoted(source.column.name)})
        if changed and remark not in [(own.key, own.facts) for own in self._run.collector.remarks]:
            self._run.collector.remark(remark[0], **remark[1])
        return found if found.dtype == object else Variable(found).labels

    def _doubt_unknowns(self, source: _Source, levels: Array, sessions: Sequence[Session]) -> None:
        """Sex is most often unknown for animals that were seen just once."""
        unknown = np.array([vocabulary.key(str(level)) in vocabulary.words("unknown_class") for level in levels])
        again = np.concatenate([session.detections - 1 for session in sessions])
        if unknown.any() and not unknown.all() and again[unknown].mean() < _SELDOM * again[~unknown].mean():
            facts = {"level": quoted(str(levels[unknown][0])), "column": quoted(source.column.name)}
            self._run.collector.doubt("unknown_level", np.concatenate([own.rows for own in sessions]), **facts)

    def _term(
        self, source: _Source, parameter: str, sessions: Sequence[Session], habitat: Habitat | None
    ) -> Term | None:
        """None for a factor of animals."""
        if source.place == "traps":
            return self._of_traps(source, parameter, sessions)
        if source.place == "habitat":
            if parameter != "density" or habitat is None:
                problem = _(
                    "the habitat bears on density alone. For {option}, give this for each trap.",
                    option=setting(parameter),
                )
                raise source.error(problem)
            return Term("patch", source.variable(source.at(habitat.rows)))
        each = source.by_session([session.rows for session in sessions if session.animals])
        if each is None or len(set(each)) < 2:
            return None
        if len(each) < len(sessions):
            raise source.error(_("this is unknown for a session that caught nothing. Give it in {setting:traps}."))
        return Term("session", source.variable(each))

    def of_study(self, sessions: Sequence[Session], habitat: Habitat | None) -> StudyTerms:
        built_in = built_in_terms(sessions)
        terms: dict[str, dict[str, Term]] = {parameter: {"time": built_in["time"]} for parameter in self._sources}
        factors: dict[str, _Source] = {}
        for parameter, sources in self._sources.items():
            for name, source in sources.items():
                if source is None:
                    terms[parameter][name] = built_in.get(name) or self._of_occasions(name, sessions)
                elif term := self._term(source, parameter, sessions, habitat):
                    terms[parameter][name] = term
                else:
                    factors[name] = source
        levels = {name: self._of_animals(source, name, sessions) for name, source in factors.items()}
        for name, source in factors.items():
            if name in self._sources["capture"] or name in self._sources["scale"]:
                self._doubt_unknowns(source, levels[name], sessions)
        kind, of_kinds = _kinds(factors, levels, sum(session.animals for session in sessions))
        parts = np.split(kind, np.cumsum([session.animals for session in sessions])[:-1])
        return StudyTerms(
            [replace(session, kind=own) for session, own in zip(sessions, parts)],
            {name: term.variable.labels for name, term in of_kinds.items()},
            {parameter: of_kinds | own for parameter, own in terms.items()},
        )


def _kinds(factors: Mapping[str, _Source], levels: Mapping[str, Array], animals: int) -> tuple[Array, dict[str, Term]]:
    """Each animal's kind, in the order of the levels; and each factor's level for each kind."""
    variables = {name: factors[name].variable(own) for name, own in levels.items()}
    codes = np.column_stack([np.zeros(animals, int), *(variable.values for variable in variables.values())])
    _rows, first, kind = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    if len(first) > _MOST_KINDS:
        raise InputError(
            _(
                "{factors} would divide the animals into {kinds} kinds, each with its own density. Use fewer levels.",
                factors=listed(map(quoted, factors)),
                kinds=len(first),
            )
        )
    return kind.ravel(), {name: Term("kind", own.holding(own.values[first])) for name, own in variables.items()}
