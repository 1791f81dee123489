"""Tests of the time-dependent open-population model (Burnham et al. 1987; Pradel 1993; Pradel et al. 2005).

Each test is a sum, over occasions, of tests of tables with two rows.
"""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
import scipy

from recapture import limits
from recapture.arrays import Array, tally
from recapture.estimators.intervals import chi_square, p_phrases
from recapture.findings import Check
from recapture.messages import _, setting
from recapture.notes import Remark
from recapture.studies.histories import Histories
from recapture.studies.recaptures import RecaptureTable

# A table with an expected count under this is too sparse for Pearson's test.
_SPARSE = 2
SERIOUS_OVERDISPERSION = 3
# The note for each failed test: where its tables' first cells fall short of what is expected, and where they exceed it.
_NOTES = {
    "3.SR": ("transients-reversed", "transients"),
    "3.Sm": ("recapture_timing", "recapture_timing"),
    "2.CT": ("trap_response-shy", "trap_response-happy"),
    "2.CL": ("lasting_response", "lasting_response"),
}
_NOTES_IF_MODELLED = {"3.SR": "transients-modelled", "2.CT": "trap_response-modelled"}


def _expected(table: Array) -> Array:
    return np.asarray(np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum())


def _fisher(table: Array) -> float:
    """Fisher's exact two-sided p-value of a 2 x 2 table, as the chi-square that has the same p-value."""
    (row, other), column = table.sum(axis=1), table[:, 0].sum()
    cell = np.arange(max(0, column - other), min(row, column) + 1)
    ratio_to_previous = (row - cell[1:] + 1) * (column - cell[1:] + 1) / (cell[1:] * (other - column + cell[1:]))
    logs = np.r_[0, np.log(ratio_to_previous).cumsum()]
    weights = np.exp(logs - logs.max())
    observed = weights[int(table[0, 0] - cell[0])]
    p_value = weights[weights <= observed * (1 + 1e-7)].sum() / weights.sum()
    return float(scipy.special.chdtri(1, np.clip(p_value, 1e-300, 1)))


def _pooled(table: Array) -> Array:
    """Merge the sparsest column with its earlier neighbour until none is sparse, or two columns are left."""
    while table.shape[1] > 2 and _expected(table).min() < _SPARSE:
        totals = table.sum(axis=0)
        last_sparsest = len(totals) - 1 - int(totals[::-1].argmin())
        column = max(last_sparsest, 1)
        merged = table[:, column - 1] + table[:, column]
        table = np.column_stack([table[:, : column - 1], merged, table[:, column + 1 :]])
    return table


def table_test(table: Array) -> tuple[float, int]:
    """The chi-square and degrees of freedom of one table; 0 and 0 if it has an empty row, or one column."""
    table = table[:, table.any(axis=0)]
    if table.shape[1] < 2 or not table.any(axis=1).all():
        return 0.0, 0
    table = _pooled(table)
    expected = _expected(table)
    if expected.min() < _SPARSE:
        return _fisher(table), 1
    return float(((table - expected) ** 2 / expected).sum()), table.shape[1] - 1


def _summed(name: str, studies: Iterable[list[Array]]) -> tuple[Check, Array]:
    """One test, and by how much the first cells of its tables exceed what is expected."""
    sums = []
    for tables in studies:
        tested = [(*table_test(table), table[0, 0] - _expected(table)[0, 0]) for table in tables if table.any()]
        sums.append(np.sum([(0, 0, 0), *tested], axis=0))
    statistic, df, excess = np.array(sums, float).T
    return chi_square(name, statistic, df), excess


def _split(table: Array, first: Array) -> Array:
    return np.column_stack([first, table.sum(axis=1) - first])


def _tests_3(study: Histories) -> list[tuple[Check, Array]]:
    """The animals released on an occasion, new or already marked, by whether and when they were next seen."""
    history, occasion, following = study.captures
    width = study.states.shape[1]
    shape = (len(study.occasions), width, 2, width)
    limits.require(
        2 * shape[0] * width**2, limits.ARRAY_CELLS, _("Groups x occasions x occasions"), _("Use fewer groups.")
    )
    was_released = (following >= 0) | ~study.lost[history]
    released = np.where(was_released, study.count[history], 0)
    already_marked = (occasion > study.first[history]).astype(int)
    # Column 0 is never a later occasion, so it holds the animals that were not seen again.
    cells = study.study[history], occasion, already_marked, np.maximum(following, 0)
    fates = [own[1 : k - 1] for own, k in zip(tally(cells, shape, released), study.occasions)]
    return [
        _summed("3.SR", ([_split(table, table[:, 0]) for table in own] for own in fates)),
        _summed("3.Sm", ([table[:, 1:] for table in own] for own in fates)),
    ]


def _tests_2(table: RecaptureTable) -> list[tuple[Check, Array]]:
    """The marked animals seen after an occasion, caught on it or missed, by when they were next seen."""
    fates = []
    for last, k in zip(table.last, table.occasions):
        earlier = last.cumsum(axis=1)
        fates.append([np.stack([last[i + 1 :, i], earlier[i + 1 :, i - 1]]) for i in range(1, k - 2)])
    return [
        _summed("2.CT", ([_split(own, own[:, 0]) for own in tables] for tables in fates)),
        _summed("2.CL", ([own[:, 1:] for own in tables] for tables in fates)),
    ]


def allowing_for(tests: Collection[str], checks: Sequence[Check], remarks: Sequence[Remark]) -> list[Remark]:
    """The notes on one study, for models that already allow for what these `tests` look for (Pradel et al. 2005)."""
    others = [check for check in checks if check.test in _NOTES and check.test not in tests]
    statistic, df = np.nansum([check.statistic for check in others]), np.sum([check.df for check in others])
    c_hat = max(float(statistic / df), 1.0) if df else 1.0
    facts = {"c_hat": c_hat, "option": setting("c_hat", f"{c_hat:.2f}")}
    keys = {key: _NOTES_IF_MODELLED[test] for test in tests for key in _NOTES[test]}
    return [
        Remark(keys[remark.key], {**remark.facts, **facts}, remark.group) if remark.key in keys else remark
        for remark in remarks
    ]


def among_sessions(remarks: Sequence[Remark]) -> list[Remark]:
    """The notes for samples that come in sessions, where any absence between sessions passes for a response."""
    misled = {*_NOTES["2.CT"], *_NOTES["2.CL"]}
    groups = dict.fromkeys(remark.group for remark in remarks if remark.key in misled)
    misled |= {"overdispersion", "overdispersion-serious"}
    kept = [remark for remark in remarks if remark.key not in misled or remark.group not in groups]
    return [*kept, *(Remark("tests_among_sessions", group=group) for group in groups)]


def over_groups(name: str, check: Check) -> Check:
    return chi_square(name, np.nansum(check.statistic, keepdims=True), check.df.sum(keepdims=True))


def open_population_tests(
    study: Histories | RecaptureTable, groups: Array, summed: bool = False
) -> tuple[list[Check], list[Remark]]:
    """The four tests and their total, for each study or `summed` over all. A table gives 2.CT and 2.CL only."""
    remarks = []
    if isinstance(study, Histories):
        tests = [*_tests_3(study), *_tests_2(study.recapture_table())]
    else:
        tests = _tests_2(study)
        remarks.append(Remark("tests_need_histories"))
    if summed:
        tests = [(over_groups(check.test, check), excess.sum(keepdims=True)) for check, excess in tests]
    checks = [check for check, _excess in tests]
    total = chi_square(
        "total", np.nansum([c.statistic for c in checks], axis=0), np.sum([c.df for c in checks], axis=0)
    )
    for check, excess in tests:
        phrases = p_phrases(check.p_value)
        for i in np.flatnonzero(check.failed):
            too_few, too_many = _NOTES[check.test]
            remarks.append(Remark(too_many if excess[i] > 0 else too_few, {"p": phrases[i]}, int(groups[i])))
    for i in np.flatnonzero(total.failed):
        c_hat = total.statistic[i] / total.df[i]
        key = "overdispersion-serious" if c_hat > SERIOUS_OVERDISPERSION else "overdispersion"
        remarks.append(Remark(key, {"c_hat": c_hat}, int(groups[i])))
    remarks += [Remark("too_sparse_to_test", group=int(group)) for group in groups[total.df == 0]]
    return [*checks, total], remarks
