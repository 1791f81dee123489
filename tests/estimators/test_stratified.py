"""The classical estimates in strata, against their formulas and against counts whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import advice, assert_honest, codes, note, refusal, values

import recapture as rc

WEEKS = {"week": [1, 2, 3], "marked": [120, 240, 90], "recaptured": [36, 24, 9], "unmarked": [410, 770, 150]}
THIN = {
    "week": [14, 15, 16, 17, 18],
    "marked": [0, 80, 90, 20, 30],
    "recaptured": [0, 12, 15, 0, 3],
    "unmarked": [40, 300, 500, 200, 90],
}
M, m, u = (np.array(WEEKS[name], float) for name in ("marked", "recaptured", "unmarked"))


def total(result):
    return result.get("total_abundance")


def matrix_table(marked, unmarked, matrix):
    size = max(len(marked), len(unmarked))
    columns = {"marked": marked, "unmarked": unmarked}
    columns |= {f"recaptured_{j + 1}": column for j, column in enumerate(np.transpose(matrix))}
    return pd.DataFrame({"stratum": range(1, size + 1), **{k: pd.Series(v, dtype=float) for k, v in columns.items()}})


def expected_counts(marked, unmarked, chances):
    """`chances` are those of going from each stratum of marking to one of recapture, and being caught there."""
    marked, chances = np.array(marked), np.array(chances)
    return matrix_table(marked, np.round(np.array(unmarked) @ chances), np.round(marked[:, None] * chances))


def followed(result, code, data, **options):
    message = note(result, code)
    merges = {
        key: value
        for name in ("marking", "recovery")
        for own in advice(message, f"merge_{name}")
        for key, value in own.items()
    }
    assert merges
    return rc.stratified(data, **options | merges)


def test_chapman_is_the_sum_of_two_sample_estimates():
    alone = rc.two_sample({"marked": M, "caught": u + m, "recaptured": m}).estimates
    result = rc.stratified(WEEKS)
    assert values(result) == pytest.approx(alone["estimate"].tolist())
    assert values(result, column="lower") == pytest.approx(alone["lower"].tolist(), rel=0.01)
    assert values(result, column="upper") == pytest.approx(alone["upper"].tolist(), rel=0.02)
    assert (total(result).estimate, total(result).se ** 2) == pytest.approx((alone.estimate.sum(), (alone.se**2).sum()))
    assert values(result, "capture") == pytest.approx(m / M)
    assert total(result).status == "ok" and not result.notes


def test_one_trap_follows_carlson():
    """Carlson et al. (1998): the estimate of a one-site study, and its variance."""
    found = total(rc.stratified(WEEKS, method="one-trap"))
    assert found.estimate == pytest.approx((u * (M + 1) / (m + 1)).sum())
    assert found.se**2 == pytest.approx(((M + 1) * (u + m + 1) * (M - m) * u / ((m + 1) ** 2 * (m + 2))).sum())


def test_pooled_is_two_samples_of_the_totals_and_is_tested():
    result = rc.stratified(WEEKS, method="pooled")
    alone = rc.two_sample([M.sum(), (u + m).sum(), m.sum()]).get("abundance")
    assert (total(result).estimate, total(result).upper) == (alone.estimate, alone.upper)
    assert sum(values(result)) == pytest.approx(alone.estimate)
    statistics = [stats.chi2_contingency([m, others], correction=False)[0] for others in (M - m, u)]
    for method in ("pooled", "chapman", "modelled"):
        assert rc.stratified(WEEKS, method=method).tests["statistic"].tolist() == pytest.approx(statistics)
    assert total(result).status == "weak" and "pooling_unfair" in codes(result)
    assert "would not be fair" in " ".join(repr(result).split())


def test_either_test_makes_pooling_fair():
    same_marked_share = {**WEEKS, "unmarked": (10 * m).tolist()}
    assert total(rc.stratified(same_marked_share, method="pooled")).status == "ok"


@pytest.mark.parametrize("method", ["chapman", "one-trap", "modelled", "darroch", "pooled"])
def test_level_and_classic_interval(method):
    usual, narrow = (total(rc.stratified(WEEKS, method=method, level=level)) for level in (0.95, 0.8))
    assert usual.lower < narrow.lower < usual.estimate < narrow.upper < usual.upper
    classic = total(rc.stratified(WEEKS, method=method, interval="classic"))
    assert classic.upper == pytest.approx(classic.estimate + 1.959964 * classic.se)


@pytest.mark.parametrize(("method", "marks"), [("chapman", 30), ("one-trap", 0), ("modelled", 0)])
def test_intervals_hold_the_truth_with_few_recaptures(method, marks):
    rng, run = np.random.default_rng(4), np.array([200, 900, 2500, 3000, 1500, 400])
    p = 1 / (1 + np.exp(1.6 + rng.normal(0, 0.4, (600, 6))))
    study, week = np.indices(p.shape).reshape(2, -1)
    data = {"study": study, "week": week, "marked": np.full(p.size, 30)}
    data |= {"recaptured": rng.binomial(30, p).ravel(), "unmarked": rng.binomial(run, p).ravel()}
    rows = rc.stratified(data, by="study", method=method).estimates.query("parameter == 'total_abundance'")
    truth = run.sum() + 6 * marks
    assert 0.93 < ((rows.lower <= truth) & (truth <= rows.upper)).mean() < 0.98


def test_thin_strata_get_a_merging_that_works():
    result = rc.stratified(THIN)
    assert total(result).status == "weak" and total(result).upper == np.inf
    assert "stratum 14" in note(result, "no_marks") and "stratum 17" in note(result, "no_recaptures")
    merged = followed(result, "thin_strata", THIN)
    assert total(merged).status == "ok"
    assert total(merged).estimate == pytest.approx(81 * 353 / 13 - 1 + 141 * 809 / 19 - 1)
    assert total(rc.stratified(THIN, merge_marking="auto")) == total(merged)
    assert merged.get("abundance", occasion=1).covariates == {"stratum": "14+15"}
    assert_honest(result)


def test_each_group_can_have_its_own_merging():
    data = pd.concat([pd.DataFrame(THIN).assign(year=1), pd.DataFrame(WEEKS).assign(year=2)])
    merged = followed(rc.stratified(data, by="year"), "merging_by_group", data, by="year")
    alone = [total(rc.stratified(THIN, merge_marking="auto")), total(rc.stratified(WEEKS))]
    assert values(merged, "total_abundance") == [own.estimate for own in alone]


def test_advice_builds_on_a_merging_already_given():
    result = rc.stratified(THIN, merge_recovery="17+18")
    assert total(followed(result, "thin_strata", THIN)).status == "ok"


def test_strata_are_merged_by_name_or_else_by_place():
    forms = ["14+15,17+18", "1+2,4+5", [[14, 15], [17, 18]], ["1+2", "4+5"]]
    assert len({total(rc.stratified(THIN, merge_marking=form)).estimate for form in forms}) == 1
    for given, words in (("1+9", "by place"), ("14", "joined by +"), ("14+16", "follow each"), ("1+2,2+3", "twice")):
        assert words in refusal(rc.stratified, THIN, merge_marking=given)


def test_classes_merge_in_any_order_and_have_no_timing():
    lake = {"size": ["small", "medium", "large"], **{key: WEEKS[key] for key in ("marked", "recaptured", "unmarked")}}
    result = rc.stratified(lake, merge_marking="small+large")
    assert values(result) == pytest.approx([211 * 606 / 46 - 1, 241 * 795 / 25 - 1])
    assert not values(result, "passage")


def test_timing_counts_the_strata_gone_by():
    even = {"week": [5, 6, 7, 8], "marked": [99] * 4, "recaptured": [19] * 4, "unmarked": [200, 400, 300, 100]}
    rows = rc.stratified(even, method="one-trap").estimates.query("parameter == 'passage'")
    assert rows["estimate"].tolist() == pytest.approx([0.5, 1.75, 3])
    assert rows["stratum"].tolist() == ["5", "6", "7"] and rows["passed"].tolist() == [0.1, 0.5, 0.9]


# Darroch


@pytest.mark.parametrize(
    ("marked", "unmarked", "chances"),
    [
        ([500, 800], [4000, 9000], [[0.2, 0.05], [0.02, 0.3]]),
        ([500, 800], [4000, 9000], [[0.2, 0.05, 0.02], [0, 0.1, 0.3]]),
        # Two strata of recapture, with capture 0.2 and 0.4.
        ([500, 800, 400], [4000, 9000, 1000], [[0.2, 0], [0.1, 0.2], [0.05, 0.3]]),
    ],
)
def test_darroch_finds_the_truth_in_expected_counts(marked, unmarked, chances):
    result = rc.stratified(expected_counts(marked, unmarked, chances))
    assert total(result).estimate == pytest.approx(sum(marked) + sum(unmarked), rel=1e-4)
    assert (total(result).method, total(result).status) == ("darroch", "ok")
    assert sum(values(result)) == pytest.approx(total(result).estimate)
    assert ("darroch_fit" in result.tests["test"].tolist()) == (np.shape(chances) != (2, 2))


def test_a_square_table_is_darrochs_formula():
    matrix, marked, unmarked = np.array([[40, 11, 2], [3, 52, 20], [0, 4, 33]]), [300, 400, 250], [500, 900, 700]
    exact = (unmarked + matrix.sum(axis=0)) @ np.linalg.solve(matrix, marked)
    assert total(rc.stratified(matrix_table(marked, unmarked, matrix))).estimate == pytest.approx(exact)


def test_a_diagonal_table_has_petersens_variance():
    found = total(rc.stratified(WEEKS, method="darroch"))
    assert found.estimate == pytest.approx((M * (u + m) / m).sum())
    assert found.se**2 == pytest.approx((M * (u + m) * (M - m) * u / m**3).sum())


NEGATIVE = np.array([[30, 20, 3], [12, 25, 9], [2, 10, 40]]), np.array([300, 350, 400]), np.array([900, 400, 700])


def test_at_the_bound_it_is_the_maximum_that_a_general_search_finds():
    matrix, marked, unmarked = NEGATIVE
    assert np.linalg.solve(matrix.T, unmarked).min() < 0

    def deviance(theta):
        means, catches = np.exp(theta[3:]).reshape(3, 3), theta[:3] @ np.exp(theta[3:]).reshape(3, 3)
        return (means - matrix * np.log(means)).sum() + (catches - unmarked * np.log(catches)).sum()

    start, bounds = np.r_[[10.0] * 3, np.log(matrix).ravel()], [(0, None)] * 3 + [(None, None)] * 9
    best = optimize.minimize(deviance, start, bounds=bounds, method="L-BFGS-B", options={"ftol": 1e-15}).x
    result = rc.stratified(matrix_table(marked, unmarked, matrix))
    assert total(result).estimate == pytest.approx(marked @ (1 + best[:3]), rel=1e-3)
    assert set(result.estimates["status"]) == {"weak"} and max(values(result, "capture")) == 1


@pytest.mark.parametrize(
    ("matrix", "code", "status"),
    [
        (NEGATIVE[0], "negative_solution", "weak"),
        ([[20, 10, 0], [40, 20, 0], [0, 5, 30]], "singular_matrix", "not_estimable"),
        ([[20, 10, 0], [0, 0, 0], [0, 5, 30]], "singular_matrix", "not_estimable"),
        ([[20, 0, 4], [9, 0, 20], [0, 0, 30]], "singular_matrix", "not_estimable"),
    ],
)
def test_an_unsound_matrix_gets_a_way_forward(matrix, code, status):
    data = matrix_table(*NEGATIVE[1:], matrix)
    result = rc.stratified(data)
    assert total(result).status == status
    assert total(followed(result, code, data)).status == "ok"
    assert_honest(result)


def test_every_automatic_merging_of_random_matrices_is_sound():
    rng, tables = np.random.default_rng(5), []
    for study in range(60):
        rows, columns = rng.integers(2, 7, 2)
        matrix = rng.poisson(rng.gamma(0.6, 12, (rows, columns))) + 7 * np.eye(rows, columns, dtype=int) * (study % 2)
        table = matrix_table(
            matrix.sum(axis=1) + 100, rng.integers(50, 900, columns), np.pad(matrix, ((0, 0), (0, 6 - columns)))
        )
        tables.append(table.assign(study=study).fillna({"unmarked": 0}))
    result = rc.stratified(pd.concat(tables), by="study", merge_marking="auto")
    assert not codes(result) & {"singular_matrix", "negative_solution", "thin_strata", "poor_fit", "invalid_counts"}
    assert_honest(rc.stratified(pd.concat(tables), by="study", method="all"))


def test_merging_a_matrix_adds_its_rows_and_columns():
    matrix, marked, unmarked = np.array([[40, 11, 2], [3, 52, 20], [0, 4, 33]]), [300, 400, 250], [500, 900, 700]
    result = rc.stratified(matrix_table(marked, unmarked, matrix), merge_marking="1+2", merge_recovery="2+3")
    by_hand = rc.stratified(matrix_table([700, 250], [500, 1600], [[43, 85], [0, 37]]))
    assert total(result).estimate == pytest.approx(total(by_hand).estimate)
    assert "recaptured_elsewhere" in codes(rc.stratified(matrix_table(marked, unmarked, matrix), method="chapman"))
