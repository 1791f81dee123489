"""Roles that no header names outright, found from the values. Each finding is told in a note."""

import re

import numpy as np

from recapture.arrays import distinct
from recapture.errors import quoted
from recapture.messages import _
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import advice, capture_runs, pass_labels, signs, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.sessions import session_numbers
from recapture.readers.roles.settled import NAMES, Columns, Roles

# Tags are many, stand in a good share of the rows, and nearly always come once an occasion.
_LEAST_TAGS, _LEAST_TAGGED_SHARE, _ONCE_AN_OCCASION = 3, 0.4, 0.9
# Strings with more kinds of character are codes of another sort, and no histories.
_MOST_HISTORY_SYMBOLS = 6
_MOST_PASS_LABELS = 100


def _unnamed(roles: Roles) -> list[Column]:
    """The unused columns whose headers name no role."""
    return [
        column
        for column in roles.unused
        if not values.is_notes(column) and not any(vocabulary.fit(column.name, role) for role in vocabulary.roles())
    ]


def take(search: Search, role: str, column: Column) -> None:
    search.take(role, column)
    search.remark(f"role_from_values-{role}", column=quoted(column.name))


def _without_subscript(header: str) -> str:
    return re.sub(r"[\W_]*[itj]\)?$", "", header) if len(header) > 1 else header


def _textbook_letters(roles: Roles) -> dict[str, Column]:
    """In n, m, R the m counts recaptures and the R releases. In M, C, R the M is marked and the R recaptured."""
    letters = {_without_subscript(column.name): column for column in roles.free}
    if {"recaptured", "marked", "released"} & roles.given.keys():
        return {}
    if any(vocabulary.fit(column.name, "recaptured") == NAMES for column in letters.values()):
        return {}
    again, released = letters.get("m") or letters.get("M"), letters.get("R") or letters.get("r")
    releases = {"released": released} if released else {}
    if "m" in letters and "M" in letters:
        return {"recaptured": letters["m"], "marked": letters["M"], **releases}
    if not (again and roles.has("caught") and values.starts_with_none(again)):
        return {}
    # Some animals are released from the first sample, but none is recaptured in it.
    in_jollys_letters = not values.starts_with_none(released) if released else "m" in letters
    return {"recaptured": again, **releases} if in_jollys_letters else {}


def _find_textbook_letters(search: Search) -> None:
    found = _textbook_letters(search.roles)
    for role, column in found.items():
        search.take(role, column)
    if found:
        names = {role: quoted(column.name) for role, column in found.items()}
        search.remark(f"role_from_values-{'_'.join(found)}", **names)


def _find_date(search: Search) -> None:
    roles = search.roles
    if "date" in roles.given or signs.has_occasions(roles):
        return
    found = [column for column in _unnamed(roles) if dates.looks_like_dates(column)]
    if len(found) == 1:
        take(search, "date", found[0])


def _behaves_like_tags(roles: Roles, column: Column, when: Columns) -> bool:
    if values.is_harmless(column) or values.names_a_label(column) or dates.looks_like_dates(column):
        return False
    rows = np.flatnonzero(values.known(roles, column))
    sightings = len(distinct(*(other.codes[rows] for other in (column, *when, *roles.by)))[1])
    recurring = _LEAST_TAGS <= len(values.known_labels(roles, column)) < sightings
    coded = vocabulary.mentions(column.name, "codes") or values.amounts(roles, column) is None
    once_an_occasion = sightings > _ONCE_AN_OCCASION * len(rows) > _LEAST_TAGGED_SHARE * len(roles.table)
    return recurring and coded and once_an_occasion


def unnamed_tags(roles: Roles) -> list[Column]:
    """A longer name for the tag, or a column whose values come once an occasion and recur on other occasions."""
    when = roles.candidates("occasion") + roles.candidates("date")
    if "tag" in roles.given or roles.has("tag") or not when:
        return []
    spare = _unnamed(roles)
    named = [column for column in spare if values.names_a_tag(column) and values.yes_or_no(roles, column) is None]
    return named or [column for column in spare if _behaves_like_tags(roles, column, when)]


def find_tag(search: Search) -> None:
    found = unnamed_tags(search.roles)
    if len(found) == 1:
        take(search, "tag", found[0])
    elif found:
        search.take("tag", *found)


def _says_passes(column: Column) -> bool:
    if len(column.labels) > _MOST_PASS_LABELS:
        return False
    numbered = np.array([pass_labels.pass_in_phrase(label) is not None for label in column.labels.tolist()])
    return bool(numbered[column.codes].mean() > 0.5)


def unnamed_pass(roles: Roles) -> Column | None:
    """A column in which most cells say "Pass 1", "Pass 2" and so on."""
    if "pass" in roles.given or roles.has("pass"):
        return None
    found = [column for column in roles.unused if _says_passes(column)]
    return found[0] if len(found) == 1 else None


def _holds_histories(roles: Roles, column: Column) -> bool:
    labels = values.known_labels(roles, column)
    if len(labels) < 2 or len(set(map(len, labels))) > 1 or len(labels[0]) < 2:
        return False
    text = "".join(labels)
    symbols = set(text)
    with_zones = "0" in symbols and len(symbols) <= _MOST_HISTORY_SYMBOLS and re.fullmatch("[0A-Z]+", text)
    return symbols == {"0", "1"} or bool(with_zones)


def _take_run(search: Search, run: Columns) -> None:
    search.take("history", *run)
    if session_numbers(run) is not None:
        # Headers such as s1_1 say what each column is.
        return
    search.remark(
        "role_from_values-run",
        first=quoted(run[0].name),
        last=quoted(run[-1].name),
        occasions=len(run),
        option=advice.give_role_to_run("history", run, search.roles.table),
    )


def _find_histories(search: Search) -> None:
    """A column of strings such as 0110, or a run of columns of 0 and 1, under any header or none."""
    roles = search.roles
    strings = [column for column in _unnamed(roles) if _holds_histories(roles, column)]
    if len(strings) == 1:
        take(search, "history", strings[0])
        return
    run = capture_runs.longest_run(roles)
    if not roles.table.headed and len(run) > 2 and run[-1].labels.tolist() == ["1"]:
        raise roles.table.error(
            _(
                "column {column} is 1 in every row, and may be the last occasion or the number of animals. Give"
                " {longer} or {shorter}.",
                column=run[-1].name,
                longer=advice.give_role_to_run("history", run, roles.table),
                shorter=advice.give_role_to_run("history", run[:-1], roles.table),
            )
        )
    if run:
        _take_run(search, run)


def _complete_histories(search: Search, named: Columns) -> None:
    """Where only some of the occasions have headers that are understood, take them all."""
    if "history" in search.roles.given or len(named) < 2:
        return
    if (run := capture_runs.whole_run(search.roles, named)) != named:
        _take_run(search, run)


def find_roles_of_marking(search: Search) -> None:
    """For data on marked animals: where the headers make up no layout, look at the values."""
    _find_textbook_letters(search)
    roles = search.roles
    if signs.has_counts(roles) or signs.last_caught_columns(roles):
        return
    if runs := signs.history_columns(roles):
        _complete_histories(search, max(runs, key=len))
        return
    if roles.has("tag") or roles.has("recaptured") or any(map(values.names_a_tag, roles.free)):
        _find_date(search)
    if not roles.has("recaptured"):
        find_tag(search)
    rows_are_captures = signs.has_tagged_captures(search.roles) or signs.has_recapture_flags(search.roles)
    if not rows_are_captures and "history" not in roles.given:
        _find_histories(search)
