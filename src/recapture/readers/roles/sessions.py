"""The columns that say which session a sample belongs to."""

import re
from collections.abc import Sequence

import numpy as np

from recapture.arrays import Array, rank_within
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import signs
from recapture.readers.roles.settled import NAMES, Columns, Roles

# As in s1_2, 2019.3 or S2N1: a word, the session, a word or a mark, and the sample.
_SESSION_AND_SAMPLE = re.compile(r"(\D{0,20})([0-9]{1,4})(\D{1,20})([0-9]{1,3})")


def session_numbers(columns: Sequence[Column]) -> Array | None:
    """Each column's session and sample, as (column, 2), if the headers all give them alike.

    The columns must stand in the order of their numbers or their names, or in its reverse, since the sample might
    otherwise be the first number.
    Without a word to show that they are no dates, each session's samples must be numbered from 1.
    """
    found = [match for column in columns if (match := _SESSION_AND_SAMPLE.fullmatch(column.name))]
    if len(found) < len(columns) or len({(match[1].casefold(), match[3].casefold()) for match in found}) != 1:
        return None
    pairs, names = [(int(match[2]), int(match[4])) for match in found], [match[0] for match in found]
    in_order = sorted(pairs) in (pairs, pairs[::-1]) or sorted(names) in (names, names[::-1])
    if len(set(pairs)) < len(pairs) or not in_order:
        return None
    sessions, samples = np.array(sorted(pairs)).T
    from_one = samples == rank_within(sessions) + 1
    has_word = found[0][1].casefold() not in ("", "x")
    if not 1 < len(set(sessions.tolist())) < len(pairs) or not (from_one.all() or (has_word and from_one[0])):
        return None
    return np.array(pairs)


def session_columns(roles: Roles) -> Columns:
    """The columns of histories, where they are headed by session and sample."""
    if not roles.table.headed or roles.given.get("tag"):
        return ()
    if "history" in roles.given:
        columns = roles.given["history"]
    else:
        spare = {*roles.free, *roles.all("history")}
        columns = tuple(
            column
            for column in roles.table.columns
            if column in spare and _SESSION_AND_SAMPLE.fullmatch(column.name) and signs.holds_capture_codes(column)
        )
    return () if session_numbers(columns) is None else columns


def session_candidates(roles: Roles) -> Columns:
    """A log's columns that could give the sessions, if another is left to give the samples.

    Beside dates alone, a year or a month is no session: the dates say more.
    """
    found = roles.candidates("session")
    if "session" in roles.given or not found:
        return found
    others = [column for column in roles.free if column not in found]
    samples = roles.candidates("occasion", others)
    if vocabulary.fit(found[0].name, "session") == NAMES:
        return found if samples or roles.has("date") else ()
    return found if samples and not roles.has("date") else ()


def rival_occasions(roles: Roles) -> tuple[Column, Column] | None:
    """The columns of the session and the sample, where both are named as occasions are."""
    sessions, occasions = session_candidates(roles), roles.candidates("occasion")
    if len(sessions) != 1 or len(occasions) != 2 or sessions[0] not in occasions:
        return None
    if vocabulary.fit(sessions[0].name, "session") != NAMES:
        return None
    return sessions[0], next(column for column in occasions if column not in sessions)
