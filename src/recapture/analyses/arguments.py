"""Checking options. Each may come as a Python value or as the text typed on a command line."""

import calendar
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

from recapture import limits
from recapture.catalogue import options as known
from recapture.catalogue.analyses import Analysis, Method
from recapture.catalogue.options import Option
from recapture.errors import InputError, listed, nearest, quoted
from recapture.findings import Settings
from recapture.messages import N_, _, command, ngettext, setting
from recapture.readers.options import ReadOptions
from recapture.workers import Workers

Names: TypeAlias = str | Sequence[str]
Numbers: TypeAlias = str | Iterable[float]
PathLike: TypeAlias = str | os.PathLike[str]
Columns: TypeAlias = Mapping[str, Names | None] | Names
Groups: TypeAlias = Mapping[str, Names] | Names
Predictions: TypeAlias = Mapping[str, Numbers] | Names
Ages: TypeAlias = str | Mapping[str, Mapping[str, float]]
Codes: TypeAlias = Names | float | Sequence[float]
DecimalMark: TypeAlias = Literal["point", "comma"]
DateOrder: TypeAlias = Literal["day-first", "month-first"]
Period: TypeAlias = Literal["day", "week", "month", "year"]
Interval: TypeAlias = Literal["recommended", "classic", "manly"]
Language: TypeAlias = Literal["en", "fr", "el"]
Overdispersion: TypeAlias = float | Literal["gof", "bootstrap"]


def was_given(value: Any) -> bool:
    return value is not None and value is not False


def items(value: Any) -> list[Any]:
    """A list, one value, or text with commas, as a list."""
    if value is None:
        return []
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")] if value.strip() else []
    return list(value) if isinstance(value, Iterable) else [value]


def names(value: Any) -> list[str]:
    return [str(item) for item in items(value) if item != ""]


def repeated(value: Any) -> list[Any]:
    """The values of an option that may be given several times."""
    return [value] if isinstance(value, str) else items(value)


def is_number(value: Any) -> bool:
    try:
        return math.isfinite(float(value))
    except (TypeError, ValueError, OverflowError):
        return False


def number(value: Any, name: str, above: float = 0, most: float = math.inf, or_equal: bool = False) -> float:
    if is_number(value) and float(value) <= most and (float(value) > above or (or_equal and float(value) == above)):
        return float(value)
    if or_equal and math.isfinite(most):
        rule = N_(
            "{option} must be a number at least {least:g} and at most {most:g}, with a point for decimals; it is"
            " {value}."
        )
    elif or_equal:
        rule = N_("{option} must be a number at least {least:g}, with a point for decimals; it is {value}.")
    elif math.isfinite(most):
        rule = N_(
            "{option} must be a number above {least:g} and at most {most:g}, with a point for decimals; it is {value}."
        )
    else:
        rule = N_("{option} must be a number above {least:g}, with a point for decimals; it is {value}.")
    raise InputError(_(rule, option=setting(name), least=above, most=most, value=quoted(value)))


def whole(value: Any, name: str, least: int = 1, most: int = 10**15) -> int:
    if not is_number(value) or float(value) % 1 or not least <= float(value) <= most:
        raise InputError(
            _(
                "{option} must be a whole number from {least:,} to {most:,}; it is {value}.",
                option=setting(name),
                least=least,
                most=most,
                value=quoted(value),
            )
        )
    return int(float(value))


def number_or_column(value: Any, name: str) -> int | str | None:
    if value is None:
        return None
    return whole(value, name) if is_number(value) else str(value)


def positive_numbers(value: Any, name: str) -> list[float]:
    return [number(item, name) for item in items(value)]


def choice(value: Any, name: str, choices: Sequence[str]) -> str:
    if value not in choices:
        raise InputError(
            _(
                "{option} must be {choices}; it is {value}.",
                option=setting(name),
                choices=listed(choices, most=12, last="or"),
                value=quoted(value),
            )
        )
    return str(value)


def assignments(value: Any, name: str, example: str) -> list[tuple[str, list[str]]]:
    """NAME=A,B, given as text, as a list of texts or as a dictionary."""
    if isinstance(value, Mapping):
        return [
            (str(key), [found] if isinstance(found, str) and found and name == "columns" else names(found))
            for key, found in value.items()
        ]
    pairs = []
    for text in repeated(value):
        key, equals, rest = str(text).partition("=")
        if not equals or not key.strip():
            raise InputError(
                _(
                    "{option} takes the form {example}; it is {text}.",
                    option=setting(name),
                    example=example,
                    text=quoted(text),
                )
            )
        pairs.append((key.strip(), names(rest)))
    return pairs


def age_at_marking(value: Any) -> tuple[str, dict[str, float]]:
    """The column, and the age of each of its levels if it has levels: COLUMN, or COLUMN=young:0,adult:1."""
    if isinstance(value, Mapping) and len(value) == 1 and isinstance(levels := next(iter(value.values())), Mapping):
        column, pairs = str(next(iter(value))), [(str(level), age) for level, age in levels.items()]
    else:
        column, _equals, rest = value.partition("=") if isinstance(value, str) else ("", "", "")
        pairs = [(level.strip(), age) for level, _colon, age in (item.rpartition(":") for item in names(rest))]
    if not column.strip() or not all(level and is_number(age) and float(age) >= 0 for level, age in pairs):
        raise InputError(
            _(
                "{setting:age_at_marking} takes a column of ages, or a column with the age of each level, as in"
                " stage=young:0,adult:1. No age may be negative. It is {text}.",
                text=quoted(value),
            )
        )
    if len({level.casefold() for level, _age in pairs}) < len(pairs):
        raise InputError(_("{setting:age_at_marking} gives a level twice; it is {text}.", text=quoted(value)))
    return column.strip(), {level: float(age) for level, age in pairs}


def unknown_keyword(name: str, known_names: Iterable[str]) -> InputError:
    return InputError(
        _("There is no option {name} here. {suggestion}", name=quoted(name), suggestion=nearest(name, known_names))
    )


def only_with(given: Sequence[str], needed: str) -> InputError:
    """The error for options that were `given` without the setting that they serve."""
    return InputError(
        ngettext(
            "{options} can be used only with {needed}. Give that too, or leave it out.",
            "{options} can be used only with {needed}. Give that too, or leave them out.",
            len(given),
            options=listed(map(setting, given)),
            needed=needed,
        )
    )


def check_keywords(given: Mapping[str, Any], allowed: Iterable[Option]) -> None:
    options = {option.name: option for option in allowed}
    for name, value in given.items():
        if name not in options:
            raise unknown_keyword(name, options)
        if options[name].choices and value is not None:
            choice(value, name, options[name].choices)


def _month_and_day(value: Any) -> tuple[int, int] | None:
    if value is None:
        return None
    found = re.fullmatch(r"(\d\d?)-(\d\d?)", str(value).strip(), re.ASCII)
    month, day = map(int, found.groups()) if found else (0, 0)
    if not 1 <= month <= 12 or not 1 <= day <= calendar.monthrange(2001, month)[1]:
        raise InputError(
            _(
                "{setting:year_starts} takes a month and a day, such as 07-01 for 1 July; it is {value}.",
                value=quoted(value),
            )
        )
    return month, day


def grouping_columns(value: Any) -> list[str] | None:
    if value is None:
        return None
    return [] if value == "none" else names(value)


def _header_row(value: Any) -> int | None:
    if value is None:
        return None
    return 0 if value == "none" else whole(value, "header", 0)


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    sheet = given.get("sheet")
    columns: dict[str, list[str]] = {}
    for role, found in assignments(given.get("columns"), "columns", "ROLE=NAME"):
        columns.setdefault({"zone": "state", "freq": "frequency"}.get(role, role).replace("-", "_"), []).extend(found)
    return ReadOptions(
        by=grouping_columns(given.get("by")),
        columns=columns,
        sheet=None if sheet is None else str(sheet),
        encoding=given.get("encoding"),
        header=_header_row(given.get("header")),
        decimal={"point": ".", "comma": ","}.get(given.get("decimal") or ""),
        missing=[code for item in repeated(given.get("missing")) for code in names(item)],
        dates=given.get("dates"),
        pool=given.get("pool"),
        groups=assignments(given.get("groups"), "groups", "sex=male,female"),
        covariates=names(given.get("covariates")),
        intervals=[number(item, "intervals", or_equal=True) for item in items(given.get("intervals"))],
        sessions=[whole(item, "sessions", most=limits.OCCASIONS) for item in items(given.get("sessions"))],
        year_starts=_month_and_day(given.get("year_starts")),
        insist=bool(given.get("insist")),
    )


def settings(given: Mapping[str, Any]) -> Settings:
    values = {name: value for name, value in given.items() if value is not None}
    level = values.get("level", 0.95)
    if not is_number(level) or not 0.5 <= float(level) <= 0.999:
        raise InputError(
            _("{setting:level} must be from 0.5 to 0.999, such as 0.95 for 95%; it is {value}.", value=quoted(level))
        )
    legacy = bool(values.get("legacy"))
    found = Settings(
        level=float(level),
        interval=values.get("interval", "classic" if legacy else known.INTERVAL.choices[0]),
        legacy=legacy,
        seed=whole(values.get("seed", 1), "seed", 0),
        alpha=number(values.get("alpha", 1), "alpha", 0.001, 1e6, or_equal=True),
        beta=number(values.get("beta", 1), "beta", 0.001, 1e6, or_equal=True),
    )
    if found.interval == "manly" and found.level != 0.95:
        raise InputError(
            _(
                "Manly's intervals exist at the 95% level only. Leave out {setting:level}, or use"
                " {setting:interval=recommended}."
            )
        )
    return found


def workers(given: Mapping[str, Any]) -> Workers:
    if (jobs := given.get("jobs")) is not None:
        jobs = -1 if str(jobs) == "-1" else whole(jobs, "jobs", most=1024)
    return Workers(jobs, given.get("scheduler"))


def methods(value: Any, analysis: Analysis) -> list[Method] | None:
    """The methods asked for; None for all that suit the data."""
    wanted = list(dict.fromkeys(name.lower().replace("_", "-") for name in names(value))) or [analysis.methods[0].name]
    if wanted == ["all"]:
        return None
    offered = [method.name for method in analysis.methods]
    for name in wanted:
        if name not in offered:
            raise InputError(
                _(
                    "{analysis} has no method {name}. {suggestion}",
                    analysis=command(analysis.name),
                    name=quoted(name),
                    suggestion=nearest(name, offered),
                )
            )
    return [analysis.method(name) for name in wanted]
