"""The signs by which layouts are told apart."""

import re

from recapture import limits
from recapture.errors import quoted
from recapture.messages import _
from recapture.readers.cells import date_ranges, dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles.runs import numbered_runs, stem_and_number
from recapture.readers.roles.settled import Columns, Roles

# Words that stand for the 1 and the 0 of a history.
ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "t", "oui", "o", "vrai", "ναι"), "1"),
    **dict.fromkeys(("no", "n", "false", "f", "non", "faux", "όχι"), "0"),
}


def has_occasions(roles: Roles) -> bool:
    return roles.has("occasion") or roles.has("date")


def has_counts(roles: Roles) -> bool:
    """Counts by occasion, unless the user has named the columns of histories or tags."""
    return roles.has("caught", "recaptured") and not {"history", "tag"} & roles.given.keys()


def has_tagged_captures(roles: Roles) -> bool:
    return roles.has("tag") and has_occasions(roles)


def has_recapture_flags(roles: Roles) -> bool:
    """One row an animal, with a flag for those that bore a mark."""
    if roles.given.get("tag"):
        return False
    return has_occasions(roles) and roles.has("recaptured") and not history_columns(roles)


def holds_capture_codes(column: Column) -> bool:
    if len(column.labels) > limits.STATES:
        return False
    return all(len(label.removesuffix(".0")) < 2 or label.casefold() in {"na", *ANSWERS} for label in column.labels)


def _is_dated(header: Column) -> bool:
    return dates.looks_like_dates(header) or date_ranges.are_ranges(header)


def history_columns(roles: Roles) -> list[Columns]:
    """Each set of columns that could hold the histories."""
    named = roles.candidates("history")
    if roles.is_decided("history"):
        return [named] if named else []
    if named:
        return [(column,) for column in named]
    if not roles.table.headed and len(roles.table.columns) == 1:
        return [roles.table.columns]
    dated = tuple(column for column in roles.free if _is_dated(Column.of("", [column.name])))
    months = tuple(column for column in roles.free if dates.month_number(column.name))
    runs = [*numbered_runs(roles, "history"), dated, months]
    return [run for run in runs if len(run) > 1 and all(map(holds_capture_codes, run))]


def pass_columns(roles: Roles) -> list[Columns]:
    """Each run of columns that could hold the catches of the passes."""
    for role in ("catch", "pass"):
        if len(roles.given.get(role, ())) > 1:
            return [roles.given[role]]
    if "catch" in roles.given:
        rows_are_passes = roles.has("pass") or (roles.has("effort") and len(roles.table) > 1)
        return [roles.given["catch"]] if roles.given["catch"] and not rows_are_passes else []
    if "pass" in roles.given:
        return []
    runs = numbered_runs(roles, "catch")
    if several_passes := [run for run in runs if len(run) > 1]:
        return several_passes
    return [] if roles.has("pass") else [run for run in runs if stem_and_number(run[0])[1] == 1]


def last_caught_columns(roles: Roles) -> dict[tuple[int, str], Column]:
    """The columns last_1, last_2, ... or last_1_A, ..., by occasion and by the key of their zone."""
    found = {}
    for column in roles.all("last") or roles.free:
        parts = re.fullmatch(r"(\D+)(\d{1,4})(.*)", column.name[:100])
        if parts and vocabulary.key(parts[1]) in vocabulary.series_stems("last"):
            place = int(parts[2]), vocabulary.key(parts[3])
            if place in found:
                raise roles.table.error(
                    _("two columns are named like {column}. Remove or rename one.", column=quoted(column.name))
                )
            found[place] = column
    return found
