"""Checking a design and the true values given for it."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from recapture.analyses import arguments
from recapture.catalogue.designs import DESIGNS, FAMILIES, SHARED_VALUES
from recapture.catalogue.simulation import DECLINE, HETEROGENEITY, SAMPLES, TAG_LOSS, TrueValue
from recapture.errors import InputError, Notice, listed, nearest, quoted
from recapture.messages import _, ngettext, setting
from recapture.planning.scenario import Scenario


def declared(design: str) -> dict[str, TrueValue]:
    """The true values of a design, and then the assumptions that can be broken in it."""
    if design in FAMILIES:
        values = [*FAMILIES[design].defaults, *FAMILIES[design].broken]
    else:
        values = [*(SHARED_VALUES[name] for name in DESIGNS[design]), HETEROGENEITY, DECLINE]
        if design != "removal":
            values.append(TAG_LOSS)
    found = {value.name: value for value in values}
    if design == "schnabel":
        found["samples"] = replace(SAMPLES, least=2)
    return found


def checked(declaration: TrueValue, value: Any) -> float:
    name, least, most = declaration.name, declaration.least, declaration.most
    if declaration.whole:
        return arguments.whole(value, name, int(least), int(most))
    return arguments.number(value, name, least, most, declaration.or_equal)


def classical_scenario(design: str, given: Mapping[str, Any]) -> Scenario:
    known = declared(design)
    values: dict[str, Any] = {name: checked(known[name], value) for name, value in {**DESIGNS[design], **given}.items()}
    values.setdefault("samples", values.pop("passes", 2 if design == "two-sample" else 3))
    return Scenario(design, **values)


def given_values(design: str, values: dict[str, Any], allowed: Any) -> dict[str, Any]:
    given = {name: value for name, value in values.items() if value is not None}
    if unused := [setting(name) for name in given if name not in allowed]:
        raise InputError(
            ngettext(
                "{options} cannot be used with {design}, which takes {allowed}.",
                "{options} cannot be used with {design}, which takes {allowed}.",
                len(unused),
                options=listed(unused),
                design=design,
                allowed=listed(map(setting, allowed)),
            )
        )
    return given


def check_sessions(given: Any) -> None:
    """In the analysis, the same setting lists the samples of each session. Such a list is no grid."""
    numbers = [arguments.whole(item, "sessions") for item in arguments.items(given)]
    if len(numbers) < 2:
        return
    explanation = _(
        "Here {setting:sessions} is the number of sessions, and several values make a grid of studies, one for each."
        " {setting:samples} gives the samples in every session, as in {setting:sessions=5} {setting:samples=3}."
    )
    if min(numbers) < declared("robust")["sessions"].least or len(set(numbers)) < len(numbers):
        raise InputError(explanation)
    warnings.warn(explanation, Notice, stacklevel=2)


def check_fidelity(captures: Collection[float]) -> None:
    if not any(captures):
        raise InputError(
            _(
                "{setting:fidelity} shows only in live recaptures, and this study has none. Add them, as with"
                " {setting:capture=0.5}, or leave it out."
            )
        )


def check_design(design: str, designs: Collection[str]) -> None:
    if design not in designs:
        raise InputError(
            _(
                "There is no design {design}. {suggestion}",
                design=quoted(design),
                suggestion=nearest(str(design), designs),
            )
        )
