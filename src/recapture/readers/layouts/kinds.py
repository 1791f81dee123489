"""The kinds of study that analyses ask for, and the studies from which each can be made."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from recapture.errors import InputError
from recapture.readers.cells.table import Table
from recapture.readers.layouts import adapting, known, unrecognised
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.removal_sites import areas_of_studies
from recapture.readers.options import ReadOptions
from recapture.readers.roles import by_values, signs, values
from recapture.readers.roles.needs import Needs, RemovalOptions
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.readers.roles.subtotals import without_subtotals
from recapture.studies.catches import Catches
from recapture.studies.histories import Histories
from recapture.studies.recaptures import RecaptureTable, ZoneTable
from recapture.studies.samples import Samples, SingleRelease, TwoSamples

Study = TypeVar("Study", covariant=True)
Tidying = Callable[[Table, ReadOptions], Table]


def as_written(table: Table, options: ReadOptions) -> Table:
    return table


@dataclass(frozen=True)
class Kind(Generic[Study]):
    """`made_from` has each type of study that will do, the best first, with the step that checks and adapts it.

    `first_look` finds roles that no header names, before a layout is chosen. A kind that takes `any_layout` is for
    data that are only listed or converted. The `preferred` layouts are tried before any other. The table is `tidied`
    before any of this.
    """

    made_from: Mapping[type, Callable[[Any, Roles, Collector], Study]]
    refusal: Callable[[Roles], InputError]
    needs: Needs = field(default_factory=Needs)
    first_look: Callable[[Search], None] | None = by_values.find_roles_of_marking
    any_layout: bool = False
    preferred: tuple[Layout, ...] = ()
    tidied: Tidying = as_written

    def layouts(self) -> list[Layout]:
        if self.any_layout:
            return list(known.every_layout())
        common = [layout for layout in known.LAYOUTS if not layout.on_request]
        return [*self.preferred, *(layout for source in self.made_from for layout in common if layout.gives is source)]


def unchanged(study: Any, roles: Roles, collector: Collector) -> Any:
    return study


def animals(least: int = 2, with_states: bool = False, preferred: tuple[Layout, ...] = ()) -> Kind[Histories]:
    """Histories of at `least` so many occasions."""
    made_from: dict[type, Any] = {Histories: partial(adapting.checked_histories, least=least)}
    return Kind(made_from, unrecognised.animals, Needs(with_states=with_states), preferred=preferred)


def catches(options: RemovalOptions) -> Kind[Catches]:
    return Kind(
        {Catches: unchanged}, unrecognised.catches, Needs(removal=options), first_look=None, tidied=without_subtotals
    )


def _claim_area(search: Search) -> None:
    """Unasked, only beside counts, and only where it holds sizes: "area" may also name or number a place."""
    roles = search.roles
    found = roles.candidates("area")
    if "area" in roles.given or (signs.has_counts(roles) and any(values.holds_sizes(roles, own) for own in found)):
        search.find("area")


def two_samples(replaced: bool = False, area: float | None = None) -> Kind[TwoSamples]:
    """With no `area`, a column may give it."""

    def first_look(search: Search) -> None:
        if area is None:
            _claim_area(search)
        by_values.find_roles_of_marking(search)

    def with_area(adapt: Callable[..., TwoSamples], held: Any, roles: Roles, collector: Collector) -> TwoSamples:
        study = adapt(held, roles, collector)
        areas = areas_of_studies(roles, collector) if area is None else np.full(len(study.marked), area)
        return replace(study, area=areas)

    made_from: dict[type, Any] = {
        TwoSamples: partial(with_area, unchanged),
        Samples: partial(with_area, adapting.two_samples_of_samples),
        Histories: partial(with_area, adapting.two_samples_of_histories),
    }
    return Kind(made_from, unrecognised.two_samples, Needs(replaced=replaced), first_look)


def samples() -> Kind[Samples]:
    from_recaptures = dict.fromkeys((RecaptureTable, ZoneTable, Histories), adapting.samples_of_recaptures)
    made_from: dict[type, Any] = {Samples: adapting.checked_samples, **from_recaptures}
    return Kind(made_from, unrecognised.samples)


def single_release() -> Kind[SingleRelease]:
    return Kind(
        {SingleRelease: unchanged, Histories: adapting.single_release_of_histories}, unrecognised.single_release
    )


def recapture_table() -> Kind[RecaptureTable]:
    made_from = dict.fromkeys((RecaptureTable, ZoneTable, Histories), adapting.as_recapture_table)
    return Kind(made_from, unrecognised.recapture_table)


def histories_or_table() -> Kind[Histories | RecaptureTable]:
    made_from: dict[type, Any] = {
        Histories: partial(adapting.checked_histories, least=3),
        RecaptureTable: adapting.as_recapture_table,
        ZoneTable: adapting.as_recapture_table,
    }
    return Kind(made_from, unrecognised.recapture_table)


def zone_table() -> Kind[ZoneTable]:
    return Kind(
        {ZoneTable: unchanged, Histories: adapting.zone_table_of_histories},
        unrecognised.zone_table,
        Needs(with_states=True),
    )


def _look_unless_removal(search: Search) -> None:
    if not signs.pass_columns(search.roles) and not search.roles.has("effort"):
        by_values.find_roles_of_marking(search)


def as_held(options: RemovalOptions | None = None) -> Kind[Any]:
    """The study in the form in which the table holds it, for listing and converting."""
    made_from: dict[type, Any] = {layout.gives: unchanged for layout in known.every_layout()}
    made_from |= {Histories: partial(adapting.checked_histories, least=1), Samples: adapting.checked_samples}
    needs = Needs(with_states=True, replaced=True, removal=replace(options or RemovalOptions(), by_weight=True))
    return Kind(made_from, unrecognised.anything, needs, _look_unless_removal, any_layout=True)
