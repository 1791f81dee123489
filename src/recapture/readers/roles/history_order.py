"""The columns of histories, in the order of their occasions and with the times that their headers give."""

import re
from dataclasses import replace

import numpy as np

from recapture.arrays import Array
from recapture.errors import quoted
from recapture.readers.cells import date_ranges, dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import runs, signs
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Columns, HeaderTimes, Roles


def _header_days(search: Search, run: Columns) -> Array | None:
    """Each column's day, where dates head them all. R puts an X before a name that starts with a digit."""
    roles = search.roles
    header = Column.of("header", [re.sub(r"^[^\W\d]_?(?=\d)", "", column.name) for column in run])
    header = date_ranges.first_days(header)
    labels, lacks_years = header.labels.tolist(), dates.lacks_years(header, roles.options)
    in_words = not any(map(str.isdecimal, labels))
    if not (dates.looks_like_dates(header) or (in_words and lacks_years)):
        return None
    if lacks_years:
        names_months = all(re.search(r"[^\W\d]{3}", label) for label in labels)
        if not (roles.options.pool or names_months):
            return None
        search.remark("dates_without_year", first=quoted(run[0].name), last=quoted(run[-1].name))
    search.heed("dates")
    return dates.day_numbers(header, replace(roles.table, lines=np.ones(len(run), int)), roles.options)


def _header_numbers(roles: Roles, run: Columns) -> Array | None:
    """Each column's number, where they are numbered under one name."""
    if "history" in roles.given or not roles.table.headed or dates.month_number(run[0].name):
        return None
    numbers = vocabulary.numbered_alike([column.name for column in run])
    return None if numbers is None else np.array(numbers, float)


def _take_in_order(search: Search, run: Columns, times: Array, unit: str) -> None:
    search.take("history", *(run[position] for position in np.argsort(times, kind="stable")))
    search.settle(header_times=HeaderTimes(np.sort(times), unit))


def claim_histories(search: Search) -> None:
    roles = search.roles
    possible = signs.history_columns(roles)
    if len(possible) > 1 and all(len(run) == 1 for run in possible):
        roles.sole_candidate("history")
    run = possible[0] if len(possible) == 1 else runs.only_run(roles, "history", possible)
    in_the_users_order = "history" in roles.given and not roles.options.pool
    if len(run) == 1 or in_the_users_order:
        search.take("history", *run)
    elif (days := _header_days(search, run)) is not None:
        _take_in_order(search, run, days, "days")
    elif (numbers := _header_numbers(roles, run)) is not None:
        if len(set(numbers)) < len(run):
            runs.only_run(roles, "history", possible)
        _take_in_order(search, run, numbers, "header")
        runs.refuse_straggler(roles, "history", search.roles.all("history"))
    else:
        search.take("history", *run)
