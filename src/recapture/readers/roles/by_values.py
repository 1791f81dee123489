"""Roles that no header names outright, found from the values. Each finding is told in a note."""

import re
from itertools import groupby

import numpy as np

from recapture.arrays import distinct
from recapture.errors import listed, quoted
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading
from recapture.readers.roles import advice, values

_LEAST_TAGS = 3
_PASS_NUMBER = re.compile(r"\b(?:pass|passage|sweep|removal|περασμα|διελευση) ?(?:no |n |number )?(\d+)\b")
_CAPTURE_CODES = {"", "na", "0", "1", "x", "yes", "no", "y", "n", "true", "false", "oui", "non", "vrai", "faux"}


def _unnamed(reading: Reading, *but: str) -> list[Column]:
    """The unused columns whose headers name no role, other than these."""
    roles = [role for role in vocabulary.roles() if role not in but]
    return [
        column
        for column in reading.unused_columns()
        if not values.is_notes(column) and not any(vocabulary.fit(column.name, role) for role in roles)
    ]


def _take(reading: Reading, role: str, column: Column) -> None:
    reading.roles[role] = [column]
    option = advice.typed("--column", f"{role}=NAME")
    reading.remark("role_from_values", column=quoted(column.name), role=role, option=option)


def find_textbook_letters(reading: Reading) -> None:
    """In n, m, R the m counts recaptures and the R releases. In M, C, R the M is marked and the R recaptured."""
    if {"recaptured", "marked", "released"} & reading.given.keys():
        return
    letters = {re.sub(r"[\W_]*[itj]\)?$", "", c.name) if len(c.name) > 1 else c.name: c for c in reading.free_columns()}
    if any(vocabulary.fit(column.name, "recaptured") == 2 for column in letters.values()):
        return
    again = letters.get("m") or letters.get("M")
    released = letters.get("R") or letters.get("r")
    if "m" in letters and "M" in letters:
        reading.roles |= {"recaptured": [letters["m"]], "marked": [letters["M"]]}
    elif again and reading.has("caught") and not again.cell(0).strip("0.,-NA"):
        if released and not released.cell(0).strip("0.,-NA"):
            return
        if not released and "m" not in letters:
            return
        reading.roles["recaptured"] = [again]
    else:
        return
    if released:
        reading.roles["released"] = [released]
    meanings = [f"{quoted(found[0].name)} as {role}" for role, found in reading.roles.items()]
    reading.remark("role_from_values-letters", meanings=listed(meanings))


def find_date(reading: Reading) -> None:
    if "date" in reading.given or reading.has("date") or reading.has("occasion"):
        return
    found = [column for column in _unnamed(reading) if dates.looks_like_dates(column)]
    if len(found) == 1:
        _take(reading, "date", found[0])


def names_a_tag(column: Column) -> bool:
    """Such as "OriginalTagID" or "tagnumber", and not "tag colour"."""
    key = vocabulary.key(column.name)
    named = vocabulary.mentions(column.name, "tags") or key.startswith(("tag", "pittag")) or key.endswith("tag")
    return (named or vocabulary.fit(column.name, "tag") == 2) and not vocabulary.mentions(column.name, "about_tags")


def find_tag(reading: Reading) -> None:
    """A longer name for the tag, or a column whose values come once an occasion and recur on other occasions."""
    when = reading.candidates("occasion") + reading.candidates("date")
    if "tag" in reading.given or reading.has("tag") or not when:
        return

    def behaves_like_tags(column: Column) -> bool:
        rows = np.flatnonzero(values.known(reading, column))
        sightings = len(distinct(column.codes[rows], *(other.codes[rows] for other in (*when, *reading.by)))[1])
        recurring = _LEAST_TAGS <= len(values.known_labels(reading, column)) < sightings
        coded = vocabulary.mentions(column.name, "codes") or values.amounts(reading, column) is None
        return recurring and coded and sightings > 0.9 * len(rows) > 0.4 * len(reading.table)

    spare = _unnamed(reading)
    found = [column for column in spare if names_a_tag(column) and values.yes_or_no(reading, column) is None]
    if not found:
        plain = [column for column in spare if not values.is_harmless(column) and not values.names_a_label(column)]
        found = [column for column in plain if not dates.looks_like_dates(column) and behaves_like_tags(column)]
    if len(found) == 1:
        _take(reading, "tag", found[0])
    elif found:
        reading.roles["tag"] = found


def pass_in_phrase(label: str) -> int | None:
    """The 2 of "Depletion Pass 2" or "Pass 2 of 3"."""
    found = _PASS_NUMBER.findall(" ".join(vocabulary.tokens(label)))
    return int(found[0][:9]) if len(found) == 1 else None


def without_pass(phrase: str) -> str:
    """What is left of "upper pass 1" once the pass is taken out; nothing, for a label that is no such phrase."""
    return _PASS_NUMBER.sub("", phrase).strip() if _PASS_NUMBER.search(phrase) else ""


def find_pass(reading: Reading) -> None:
    """A column whose cells say "Pass 1", "Pass 2" and so on."""
    if "pass" in reading.given or reading.has("pass"):
        return

    def says_passes(column: Column) -> bool:
        if len(column.labels) > 100:
            return False
        numbered = np.array([pass_in_phrase(label) is not None for label in column.labels.tolist()])
        return bool(numbered[column.codes].mean() > 0.5)

    found = [column for column in reading.unused_columns() if says_passes(column)]
    if len(found) == 1:
        _take(reading, "pass", found[0])


def _holds_histories(reading: Reading, column: Column) -> bool:
    labels = values.known_labels(reading, column)
    if len(labels) < 2 or len(set(map(len, labels))) > 1 or len(labels[0]) < 2:
        return False
    text = "".join(labels)
    return set(text) == {"0", "1"} or ("0" in text and re.fullmatch("[0A-Z]+", text) is not None and len(set(text)) < 7)


def _holds_captures(column: Column) -> bool:
    return len(column.labels) <= 4 and set(values.keys(column)) <= _CAPTURE_CODES


def _skeleton(column: Column) -> str:
    return re.sub(r"\d+", "", vocabulary.key(column.name))


def _side_by_side(reading: Reading) -> list[list[Column]]:
    """The runs of columns of 0 and 1, less those whose header says that they are something else."""
    free = reading.free_columns()

    def is_occasion(column: Column) -> bool:
        if column not in free or not _holds_captures(column):
            return False
        roles = ("frequency", "dead", "released", "state", "site", "species")
        named = values.is_harmless(column) or any(vocabulary.fit(column.name, role) for role in roles)
        return any(map(str.isdigit, column.name)) or not named

    return [list(run) for fits, run in groupby(reading.table.columns, is_occasion) if fits]


def _uncaught(columns: list[Column]) -> int:
    """How many rows have no capture in these columns."""
    misses = vocabulary.words("no") | {"", "na"}
    missed = [np.array([key in misses for key in values.keys(column)])[column.codes] for column in columns]
    return int(np.logical_and.reduce(missed).sum())


def _whole_run(reading: Reading, named: list[Column]) -> list[Column]:
    """The columns named as occasions, with those among them, and those beside them that hold other captures."""
    run = next((run for run in _side_by_side(reading) if set(named) <= set(run)), None)
    if run is None:
        return named
    places = [run.index(column) for column in named]
    inner = run[min(places) : max(places) + 1]
    # Every animal was caught at least once, so rows that seem empty show where the rest of the history is.
    return run if _uncaught(inner) and not _uncaught(run) else inner if len(inner) > len(named) else named


def _longest_run(reading: Reading) -> list[Column]:
    """Those with one name and different numbers go together."""
    longest = max(_side_by_side(reading), key=len, default=[])
    alike = max((list(run) for _, run in groupby(longest, _skeleton)), key=len, default=[])
    if len(alike) > 1 and not any(any(map(str.isdigit, c.name)) for c in longest if c not in alike):
        return _whole_run(reading, alike)
    return longest if len(longest) > 2 else []


def _take_run(reading: Reading, run: list[Column]) -> None:
    reading.roles["history"] = run
    reading.remark(
        "role_from_values-run",
        first=quoted(run[0].name),
        last=quoted(run[-1].name),
        occasions=len(run),
        option=advice.run_option("history", run, reading.table),
    )


def complete_run(reading: Reading, named: list[Column]) -> None:
    """Where only some of the occasions have headers that are understood, take them all."""
    if len(named) > 1 and (run := _whole_run(reading, named)) != named:
        _take_run(reading, run)


def find_histories(reading: Reading) -> None:
    """A column of strings such as 0110, or a run of columns of 0 and 1, under any header or none."""
    strings = [column for column in _unnamed(reading) if _holds_histories(reading, column)]
    if len(strings) == 1:
        _take(reading, "history", strings[0])
        return
    run = _longest_run(reading)
    if not reading.table.headed and len(run) > 2 and run[-1].labels.tolist() == ["1"]:
        raise reading.table.error(
            f"column {run[-1].name} is 1 in every row, and may be the last occasion or the number of animals. Give"
            f" {advice.run_option('history', run, reading.table)} or"
            f" {advice.run_option('history', run[:-1], reading.table)}."
        )
    if run:
        _take_run(reading, run)
