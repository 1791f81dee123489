import numpy as np
import pandas as pd
import pytest

from recapture.arrays import distinct, greatest, least, recurrence


@pytest.mark.parametrize("length", [1, 5, 24, 100])
def test_recurrence_is_the_plain_loop(length):
    gain, carry = np.random.default_rng(1).random((2, length, 3))
    expected = [gain[0]]
    for step in range(1, length):
        expected.append(gain[step] + carry[step - 1] * expected[-1])
    np.testing.assert_allclose(recurrence(gain, carry[:-1]), expected)


def test_distinct_rows_of_many_wide_columns():
    rows = np.random.default_rng(1).integers(-(2**29), 2**29, (20, 6))[[3, 1, 3, 7, 1]]
    codes, first = distinct(*rows.T, np.array([np.nan, 1, np.nan, 1, 1]))
    assert (codes.tolist(), first.tolist()) == ([0, 1, 0, 2, 1], [0, 1, 3])


def test_the_greatest_and_least_of_each_group():
    group, values = np.array([0, 2, 0, 2]), np.array([3, 1, 5, 4])
    assert greatest(group, 4, values).tolist() == [5, 0, 4, 0] and greatest(group, 4, values).dtype.kind == "i"
    assert least(group, 3, values).tolist() == [3, np.inf, 1]
    assert least(group, 3, values, empty=2).tolist() == [2, 2, 1]


KINDS_OF_COLUMN = {
    "small": lambda rng: rng.integers(-3, 3, 50).astype(np.int8),
    "extreme": lambda rng: rng.integers(-(2**63), 2**63 - 1, 900),
    "unsigned": lambda rng: rng.integers(0, 2**64 - 1, 900, np.uint64),
    "far": lambda rng: 2**62 + rng.integers(0, 9, 50),
    "flags": lambda rng: np.array([True, False]),
    "constant": lambda rng: np.array([7]),
    "floats": lambda rng: np.r_[np.arange(20.0), -0.0, np.nan, -np.nan, np.inf, rng.random(20)],
    "labels": lambda rng: np.array(["a", "", "1", 1, 2.5, None, np.nan, float("nan")], object),
    "text": lambda rng: np.array(["a", "ab", ""]),
}


@pytest.mark.parametrize("rows", [0, 1, 40, 5000])
@pytest.mark.parametrize("second", KINDS_OF_COLUMN)
def test_distinct_rows_are_those_that_pandas_finds(rows, second):
    rng = np.random.default_rng(rows)
    for make in KINDS_OF_COLUMN.values():
        columns = [rng.choice(values, rows) for values in (make(rng), KINDS_OF_COLUMN[second](rng))]
        one, other = (pd.factorize(column, use_na_sentinel=False)[0] for column in columns)
        assert distinct(columns[0])[0].tolist() == one.tolist()
        expected = pd.factorize(one * rows + other)[0]
        codes, first = distinct(*columns)
        assert codes.tolist() == expected.tolist()
        assert first.tolist() == np.unique(expected, return_index=True)[1].tolist()
