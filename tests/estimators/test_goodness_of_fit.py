import re

import numpy as np
import pytest
from scipy import stats
from support import codes, note

import recapture as rc
from recapture.estimators.goodness_of_fit import table_test


def histories(seed, animals=1500, transients=0.0, after_capture=0.5):
    rng = np.random.default_rng(seed)
    first, alive = rng.integers(5, size=animals), np.zeros(animals, bool)
    caught = np.zeros((animals, 7), bool)
    for occasion in range(7):
        alive &= rng.random(animals) < 0.8
        chance = np.where(caught[:, occasion - 1], after_capture, 0.5)
        caught[:, occasion] = (alive & (rng.random(animals) < chance)) | (first == occasion)
        alive |= (first == occasion) & (rng.random(animals) >= transients)
    return ["".join(map(str, row)) for row in caught.astype(int)]


def test_full_tables_use_pearson_and_sparse_ones_fisher():
    full, sparse = np.array([[18.0, 9, 7], [5, 9, 11]]), np.array([[7.0, 1], [1, 3]])
    assert table_test(full) == (pytest.approx(stats.chi2_contingency(full).statistic), 2)
    assert table_test(sparse) == (pytest.approx(stats.chi2.isf(stats.fisher_exact(sparse).pvalue, 1)), 1)
    assert table_test(np.array([[3.0, 2], [0, 0]])) == (0, 0)


def test_sparse_columns_are_pooled():
    assert table_test(np.array([[18.0, 9, 1, 0], [5, 9, 0, 1]])) == table_test(np.array([[18.0, 10], [5, 10]]))


def test_the_tests_hold_their_size_where_the_model_is_true():
    data = {"study": np.repeat(range(100), 1500), "ch": [h for seed in range(100) for h in histories(seed)]}
    tests = rc.gof(data, by="study").tests
    assert set(tests.test) == {"3.SR", "3.Sm", "2.CT", "2.CL", "total", "all_groups"}
    assert 0.02 < (tests.p_value < 0.05).mean() < 0.08
    assert tests.c_hat.mean() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("flaw", "test", "words"),
    [
        ({"transients": 0.3}, "3.SR", "passing through"),
        ({"after_capture": 0.75}, "2.CT", "Bait"),
        ({"after_capture": 0.25}, "2.CT", "avoid the gear"),
    ],
)
def test_each_failure_is_found_and_explained(flaw, test, words):
    result = rc.gof(histories(1, **flaw))
    assert result.tests.set_index("test").p_value[test] < 0.001
    assert any(words in note.message for note in result.notes)


def test_tables_and_short_studies_say_what_could_not_be_tested():
    result = rc.gof(rc.example("capsids"))
    assert list(result.tests.test) == ["2.CT", "2.CL", "total"]
    assert "tests_need_histories" in codes(result)
    assert codes(rc.gof(["100", "010"])) == {"too_sparse_to_test"}


def test_an_expected_count_of_two_is_enough_for_pearson():
    table = np.array([[4.0, 1], [1, 4]])
    assert table_test(table) == (pytest.approx(stats.chi2_contingency(table, correction=False).statistic), 1)


def test_the_tables_of_a_small_study_leave_out_animals_not_released():
    """The tables are counted by hand. 3.SR has one for each of occasions 2 and 3, and 2.CT has one for occasion 2."""
    counts = {"1110": 20, "1101": 9, "1100": 14, "0110": 12, "0101": 6, "0100": 40, "1010": 8, "1001": 15, "0011": 7}
    data = {"ch": [*counts, "0100", "0111", "0010"], "freq": [*counts.values(), -25, 10, 11]}
    found = rc.gof(data).tests.set_index("test").statistic

    def pearson(table):
        return stats.chi2_contingency(table, correction=False).statistic

    assert found["3.SR"] == pytest.approx(pearson([[28, 40], [29, 14]]) + pearson([[7, 11], [10, 40]]))
    assert found["2.CT"] == pytest.approx(pearson([[42, 15], [8, 15]]))


def test_overdispersion_is_serious_above_three():
    mild, serious = (rc.gof(histories(1, transients=share)) for share in (0.15, 0.5))
    assert 1 < mild.tests.c_hat.iloc[-1] < 3 < serious.tests.c_hat.iloc[-1]
    mild_text, serious_text = (re.sub(r"[\d.]", "", note(result, "overdispersion")) for result in (mild, serious))
    assert mild_text != serious_text
