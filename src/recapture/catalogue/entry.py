"""What an entry in the catalogue holds. Code is named as "module:name" under `recapture`, and loaded on first use.

Text that a user reads is marked with `N_`, and goes through `_` where it is shown.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from recapture.catalogue import options
from recapture.catalogue.options import Option
from recapture.catalogue.parameters import ABUNDANCE, SHARED, Parameter
from recapture.catalogue.simulation import Simulation
from recapture.messages import N_


def load(reference: str) -> Any:
    module, _, name = reference.partition(":")
    return getattr(import_module(f"recapture.{module}"), name)


@dataclass(frozen=True)
class Method:
    """`reference` is a key of references.toml or of the entry's `papers`. A lone method named as its command is no
    choice.

    A classical method has an `estimator`, named under `recapture.estimators`. A likelihood model has a `family`, and
    the `parameters` that take formulas. The other fields say which data the method suits, for the method "all".
    """

    name: str
    title: str
    reference: str
    estimator: str = ""
    family: str = ""
    parameters: tuple[Parameter, ...] = ()
    passes: tuple[int, int | None] = (1, None)
    takes_effort: bool = False
    takes_weights: bool = False
    with_replacement: bool = False
    in_all: bool = True
    # Where a note advises a method of this name, it may mean this one.
    advised: bool = True


def implementation(method: Method) -> Any:
    """The method's estimator, or its family of models."""
    return load(method.family or f"estimators.{method.estimator}")


@dataclass(frozen=True)
class Example:
    """A bundled study, in the examples folder."""

    name: str
    command: str
    about: str

    @property
    def path(self) -> Path:
        return Path(__file__).parent.parent / "examples" / f"{self.name}.csv"


@dataclass(frozen=True)
class Form:
    """The app's blank field sheet. It is a plain layout, so that what is typed can be saved and read like any file.

    `given` are the first cells of each starting row. `optional` columns count only once something is in them.
    In `titles`, a key such as "recovered_#" serves a run of columns, and its title has the field {number}.
    """

    header: tuple[str, ...]
    given: tuple[tuple[str, ...], ...]
    hint: str
    row_word: str = ""
    column_word: str = ""
    optional: tuple[str, ...] = ()
    titles: Mapping[str, str] = field(default_factory=dict)
    # The first row is a release, and the others are samples.
    starts_with_release: bool = False
    # Each new row brings a column, for the animals last caught on the occasion before.
    triangle: bool = False
    # The cells are asked for one by one, in words.
    as_questions: bool = False


LABEL_COLUMNS = ("site", "date", "species")
HISTORIES = Form(
    ("ch", "freq", "group"),
    ((),) * 8,
    N_("One row for each history, such as 0110: 0 for not caught, and 1 or a zone's letter for caught."),
    "row",
    optional=("freq", "group"),
)


def numbered_rows(first: int, last: int) -> tuple[tuple[str, ...], ...]:
    return tuple((str(number),) for number in range(first, last + 1))


@dataclass(frozen=True)
class Outline:
    """What a file holds. `kind` is the name of its class of study, such as "Histories"."""

    kind: str
    occasions: int = 0
    states: int = 1
    in_sessions: bool = False
    with_dead: bool = False
    studies: int = 1

    def histories(self, least_occasions: int) -> bool:
        return self.kind == "Histories" and self.occasions >= least_occasions


@dataclass(frozen=True, kw_only=True)
class Analysis:
    name: str
    title: str
    # What was done, in the field's words, and what can be learnt from it.
    fieldwork: str
    answers: str
    # The module of its public function.
    home: str
    # The first is the default.
    methods: tuple[Method, ...]
    # Besides those for its methods' formulas and for reading.
    own_options: tuple[Option, ...]
    assumptions: tuple[str, ...]
    # The example to start from, and those that this entry brings.
    example: str
    examples: tuple[Example, ...] = ()
    # Full references by their short form, if references.toml lacks them.
    papers: Mapping[str, str] = field(default_factory=dict)
    # Its place in lists, lowest first.
    place: int = 500

    # Whether `show` suggests it for a file, and how early.
    suits: Callable[[Outline], bool]
    preference: int = 500
    # Where it is to be suggested before all others.
    is_best: Callable[[Outline], bool] = lambda data: False
    # It needs each animal's history.
    advanced: bool = False
    # Its data are of marked animals, and not catches by pass.
    marking: bool = True
    # It takes the population not to change.
    closed: bool = False
    # It uses the places of traps.
    at_traps: bool = False
    # It tells the codes of a history apart.
    with_states: bool = False
    # It uses the time between occasions.
    over_time: bool = False
    # The tests of `gof` apply, and can give its c-hat.
    tested_by_gof: bool = False
    # Its models give no expected count for each history.
    without_histories: bool = False
    form: Form = HISTORIES
    # By parameter, the built-in names that the app offers to tick, the likeliest first; by default time and trend.
    terms: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # How `simulate` draws a study of a likelihood family.
    simulation: Simulation | None = None
    # The layout of the 1987 programs in which the app can save its data.
    old_layout: str = ""
    # What the 1987 programs got wrong here, for the note on `legacy`.
    legacy_mistake: str = N_("None touches this analysis, whose intervals are the classic ones.")
    # Its tables may hold a block of columns for each species, which are stacked into rows.
    stacks_blocks: bool = False

    # What it reports, besides its methods' parameters and the shared ones.
    derived: tuple[Parameter, ...] = ()
    # The parameter that matters most.
    leading: Parameter | None = ABUNDANCE
    # With several groups, each takes one line.
    compact: bool = False
    # The parameters that the usual figure shows; by default, those that take formulas.
    drawn: tuple[Parameter, ...] = ()
    # In place of the usual, for one group: (phrases, rows) to a sentence; (phrases, rows, title) to tables; and
    # (phrases, study, rows) to a figure.
    headline: str = ""
    tables: str = ""
    figure: str = ""
    # In place of all the usual tables, figures and sheets: a class of `reports.presenter.Presenter`.
    presenter: str = ""
    # The report draws each of a few groups alone, too.
    drawn_alone: bool = False
    # Said under the table of a single group.
    footnote: str = ""
    # Said in the report's methods paragraph. It may cite a paper, as {cite:Pollock 1982}.
    in_methods: str = ""

    @property
    def function(self) -> str:
        return self.name.replace("-", "_")

    @property
    def old_endings(self) -> tuple[str, ...]:
        """The kinds of file of the 1987 programs that its data may be."""
        return (f".{self.old_layout.upper()}",) if self.old_layout else (".JOL", ".MIG")

    @property
    def main(self) -> str:
        return self.leading.name if self.leading else ""

    @property
    def modelled(self) -> dict[str, Parameter]:
        """The parameters that take formulas, in any method."""
        return {found.name: found for method in self.methods for found in method.parameters}

    @property
    def expects_counts(self) -> bool:
        return bool(self.modelled) and not self.without_histories

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """All that a result may hold. An entry's own declaration of a name stands before the shared one."""
        return SHARED | self.modelled | {found.name: found for found in self.derived}

    @property
    def options(self) -> tuple[Option, ...]:
        names = [method.name for method in self.methods]
        found = []
        if names != [self.name]:
            message = N_("One or more of {methods}; or all. The first is the default.")
            found.append(Option("method", "NAMES", message, prominent=True, facts={"methods": ", ".join(names)}))
        own = {option.name for option in self.own_options}
        found += [parameter.option for name, parameter in self.modelled.items() if name not in own]
        found += [*self.own_options, *(option for option in options.READING if option.name not in own)]
        if self.marking:
            found += options.MARKING
        return tuple(found if self.tested_by_gof else map(options.without_gof, found))

    def terms_of(self, parameter: str) -> tuple[str, ...]:
        return self.terms.get(parameter, ("time", "trend"))

    def method(self, name: str) -> Method:
        return next(method for method in self.methods if method.name == name)
