"""Histories with states, where a code may stand for an unknown state and some states may never be seen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recapture import limits
from recapture.errors import listed, quoted
from recapture.messages import _, setting
from recapture.readers.cells import vocabulary
from recapture.readers.layouts import kinds
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.settled import Roles
from recapture.studies.events import Meaning
from recapture.studies.histories import Histories

# Uncertainty needs so many known states to lie between.
_LEAST_KNOWN = 2


def _state_named(study: Histories, code: str) -> str | None:
    """Forgiving case, where that leaves no doubt."""
    if code in study.state_names:
        return code
    found = [name for name in study.state_names if name.casefold() == code.casefold()]
    return found[0] if len(found) == 1 else None


def _with_uncertain(study: Histories, roles: Roles, code: str) -> Histories:
    if (name := _state_named(study, code)) is None:
        raise roles.table.error(
            _(
                "no capture has the code {code} of {setting:uncertain}. Give one of {codes}, or leave it out.",
                code=quoted(code),
                codes=listed(map(quoted, study.state_names), most=limits.STATES, last="or"),
            )
        )
    if len(study.state_names) - 1 < _LEAST_KNOWN:
        raise roles.table.error(
            _(
                "{setting:uncertain} needs at least two known states beside {code}. With fewer, use {command:cjs}.",
                code=quoted(name),
            )
        )
    return study.reading_as(name, Meaning.STATE_UNKNOWN)


def _hint_at_uncertain(study: Histories, collector: Collector) -> None:
    if len(study.state_names) > _LEAST_KNOWN:
        for name in study.state_names:
            if vocabulary.cell_key(name) in vocabulary.words("unknown_state") | {"?"}:
                collector.remark("may_be_uncertain", code=quoted(name), option=setting("uncertain", name))


def _check_unobservable(study: Histories, roles: Roles, names: Sequence[str]) -> None:
    if len({name.casefold() for name in names}) < len(names):
        raise roles.table.error(_("{setting:unobservable} names a state twice. Give each a name of its own."))
    limits.require(len(study.state_names) + len(names), limits.STATES, _("States"), _("Use fewer."))
    for name in names:
        if seen := _state_named(study, name):
            history = np.argmax((study.states == 1 + study.state_names.index(seen)).any(axis=1))
            raise roles.table.error(
                _(
                    "this animal has a capture coded {code}, which {setting:unobservable} says cannot be seen. Correct"
                    " the data, or give the unobservable state another name.",
                    code=quoted(seen),
                ),
                None if study.rows is None else int(study.rows[history]),
            )


def histories(uncertain: str | None, unobservable: Sequence[str]) -> kinds.Kind[Histories]:
    plain = kinds.animals(with_states=True)

    def with_meanings(held: Histories, roles: Roles, collector: Collector) -> Histories:
        study = plain.made_from[Histories](held, roles, collector)
        _check_unobservable(study, roles, unobservable)
        if uncertain is None:
            _hint_at_uncertain(study, collector)
        else:
            study = _with_uncertain(study, roles, uncertain)
        return replace(study, unobservable=tuple(unobservable))

    return replace(plain, made_from={Histories: with_meanings})
