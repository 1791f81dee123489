"""MARK's `recovery matrix`, turned into the live-dead pairs that it stands for.

Each group has a row of recoveries for each cohort, from the period of its marking on, and then the numbers marked.
"""

import re
from collections.abc import Mapping

from recapture import limits
from recapture.errors import InputError, quoted
from recapture.messages import _, ngettext
from recapture.studies.live_dead import MORE_RECOVERED_THAN_MARKED

# The row on which a record starts, and its words.
Record = tuple[int, list[str]]


def refusal(source: str, line: int, text: str) -> InputError:
    return InputError(_("{source}, row {row}: {problem}", source=source, row=line, problem=text), row=line)


def _counts(record: Record, source: str) -> list[int]:
    line, words = record
    for word in words:
        if not re.fullmatch("[0-9]{1,12}", word):
            raise refusal(source, line, _("{cell} is not a number of animals. Correct it.", cell=quoted(word)))
    return list(map(int, words))


def _cohort_row(record: Record, cohort: int, periods: int, source: str) -> list[int]:
    """A row may also have zeros for the periods before its marking."""
    counts = _counts(record, source)
    if len(counts) == periods and not any(counts[:cohort]):
        return counts[cohort:]
    if len(counts) != periods - cohort:
        problem = ngettext(
            "this row of the recovery matrix has {count} number, and needs {needed}: one for each period from its"
            " marking on. Look for a missing number or semicolon.",
            "this row of the recovery matrix has {count} numbers, and needs {needed}: one for each period from its"
            " marking on. Look for a missing number or semicolon.",
            len(counts),
            needed=max(periods - cohort, 0),
        )
        raise refusal(source, record[0], problem)
    return counts


def _histories(matrix: list[Record], periods: int, source: str) -> list[tuple[int, str, int]]:
    """Each history's row in the file, its pairs, and its number of animals. The first record is the statement."""
    rows, marked = matrix[1:-1], _counts(matrix[-1], source) if len(matrix) > 1 else []
    if not rows or len(marked) < len(rows) or any(marked[len(rows) :]):
        problem = _(
            "a recovery matrix must end with the numbers marked, one for each of its rows. Add or correct them."
        )
        raise refusal(source, matrix[-1][0], problem)
    found = []
    for cohort, record in enumerate(rows):
        recovered = _cohort_row(record, cohort, periods, source)
        if sum(recovered) > marked[cohort]:
            raise refusal(
                source, record[0], _(MORE_RECOVERED_THAN_MARKED, recovered=sum(recovered), marked=marked[cohort])
            )
        never_found = ("00" * cohort + "1").ljust(2 * periods, "0")
        found.append((record[0], never_found, marked[cohort] - sum(recovered)))
        for period, count in enumerate(recovered, cohort):
            found.append((record[0], never_found[: 2 * period + 1] + "1" + never_found[2 * period + 2 :], count))
    return found


def as_pairs(matrices: Mapping[int, list[Record]], groups: int, source: str) -> list[Record]:
    """Records with a history and a frequency for each group, from the matrices by the number of their group."""
    first = next(iter(matrices.values()))
    if sorted(matrices) != list(range(1, groups + 1)):
        problem = _("the recovery matrices must be one for each group, from group=1 to group={groups}.", groups=groups)
        raise refusal(source, first[0][0], problem)
    periods = len(first[1][1]) if len(first) > 1 else 0
    limits.require(
        groups * periods**3,
        limits.HISTORY_CELLS,
        _("{source}, histories x occasions", source=source),
        _("Split the file."),
    )
    records = []
    for group, matrix in sorted(matrices.items()):
        for line, history, count in _histories(matrix, periods, source):
            frequencies = [str(count) if own == group else "0" for own in range(1, groups + 1)]
            records.append((line, [history, *frequencies]))
    return records
