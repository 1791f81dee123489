import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import refusal, text, values

import recapture as rc

EXAMPLES = list(rc.example()[["name", "command"]].itertuples(index=False))


def numbers(function, data, **options):
    quick = {} if function is rc.survey else {"interval": "classic"}
    return function(data, **quick, **options).estimates[["estimate", "se"]].to_numpy()


def test_a_list_of_traps_is_not_lost_in_silence(tmp_path):
    with pytest.raises(rc.InputError, match="lose the rows that list the traps"):
        rc.convert(rc.example("wood-mice"), tmp_path / "copy.csv")
    rc.convert(rc.example("wood-mice"), tmp_path / "copy.csv", allow_loss=True)
    assert rc.closed(tmp_path / "copy.csv").get("abundance").lower >= 45


@pytest.mark.parametrize(("name", "command"), [own for own in EXAMPLES if own[1] != "spatial"])
def test_each_example_runs_is_recognised_and_reads_back(name, command, tmp_path):
    function = getattr(rc, command.replace("-", "_"))
    # A table of catches has no place for each fish's length and mass.
    study = rc.example(name).drop(columns=["length (mm)", "mass (g)"] if name == "river-survey" else [])
    rc.convert(study, tmp_path / "copy.csv")
    np.testing.assert_array_equal(numbers(function, tmp_path / "copy.csv"), numbers(function, study))
    assert command in rc.show(tmp_path / "copy.csv").commands


def test_jol_is_written_as_basic_wrote_it(tmp_path):
    rc.convert(
        {"caught": [5, 6, 7], "last_1": [0, 2, 1], "last_2": [0, 0, 3], "initial_size": [50, None, None]},
        tmp_path / "A.JOL",
    )
    assert (tmp_path / "A.JOL").read_bytes() == b" 3             50 \r\n" + b"".join(
        b" %d \r\n" % n for n in (5, 5, 6, 6, 7, 2, 1, 3)
    ) + b"\x1a"
    rc.convert(tmp_path / "A.JOL", tmp_path / "a.csv")
    assert values(rc.jolly_seber(tmp_path / "a.csv"), "recruits", "occasion") == [1]


def histories(letters, length):
    history = st.text(letters, min_size=length, max_size=length).filter(lambda found: found.strip("0"))
    return st.dictionaries(history, st.integers(-3, 9).filter(bool), min_size=2)


@pytest.mark.parametrize(("name", "to"), [("a.csv", None), ("a.inp", None), ("a.JOL", None), ("a.csv", "jolly-seber")])
@given(histories("01", 5))
def test_histories_read_back_the_same(tmp_path, name, to, counts):
    data = {"ch": list(counts), "freq": list(counts.values())}
    rc.convert(data, tmp_path / name, to=to)
    np.testing.assert_array_equal(numbers(rc.jolly_seber, tmp_path / name), numbers(rc.jolly_seber, data))


@pytest.mark.parametrize(("name", "to"), [("a.inp", None), ("a.MIG", None), ("a.csv", "two-zone")])
@given(histories("0AB", 3))
def test_zones_read_back_the_same(tmp_path, name, to, counts):
    data = {"ch": [*counts, "A0B"], "freq": [*(abs(n) if name == "a.MIG" else n for n in counts.values()), 1]}
    rc.convert(data, tmp_path / name, to=to, allow_loss=True)
    np.testing.assert_array_equal(numbers(rc.two_zone, tmp_path / name), numbers(rc.two_zone, data))


@pytest.mark.parametrize("to", ["removal-wide", "removal-long"])
@given(
    st.lists(st.lists(st.integers(0, 50), min_size=1, max_size=4), min_size=1, max_size=4),
    st.sampled_from(["", "=", 'a,"', "é;", "#"]),
)
def test_catches_read_back_the_same(tmp_path, to, batch, prefix):
    sites = [f"{prefix}s{i}" for i in range(len(batch))]
    data = [
        {"site": site, "area": 12.5, **{f"pass{i}": n for i, n in enumerate(row, 1)}} for site, row in zip(sites, batch)
    ]
    rc.convert(data, tmp_path / "a.csv", to=to)
    np.testing.assert_array_equal(
        numbers(rc.removal, tmp_path / "a.csv", by="site"), numbers(rc.removal, data, by="site")
    )
    assert values(rc.removal(tmp_path / "a.csv", by="site"), column="site") == sites


def test_mark_files_keep_groups_and_covariates(tmp_path):
    rc.convert({"ch": ["110", "011"], "freq": [2, -1], "sex": ["m", "f"], "mass": [3, 4.5]}, tmp_path / "a.inp")
    assert (tmp_path / "a.inp").read_text().splitlines()[2:] == ["110 0 2 3;", "011 -1 0 4.5;"]
    rc.convert(tmp_path / "a.inp", tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == "ch,freq,sex,mass\n110,2,m,3\n011,-1,f,4.5\n"


@pytest.mark.parametrize(
    ("data", "name", "words"),
    [
        (rc.example("capsids"), "a.inp", "each animal's history"),
        (rc.example("redon"), "a.JOL", "other counts"),
        (rc.example("two-zones"), "a.JOL", "lose the zones"),
        ({"ch": ["110", "011"], "sex": ["m", "f"]}, "a.JOL", "lose the column 'sex'"),
        ({"ch": ["AB0", "0BB"], "freq": [-1, 2]}, "a.MIG", "not released"),
        ({"ch": ["ABA", "0BB"]}, "a.MIG", "came back"),
        ({"tag": list("aaa"), "occasion": [1, 2, 5]}, "a.inp", "uneven time"),
    ],
)
def test_a_conversion_that_loses_or_lacks_something_is_refused(tmp_path, data, name, words):
    assert words in refusal(rc.convert, data, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_show_lists_as_the_1987_programs_did():
    jolly = " ".join(rc.show(rc.example("capsids")).text.split())
    assert "2 146 143" in jolly and "13 0 1 0 2 3 3 2 10 9 12 18 35" in jolly
    zones = " ".join(rc.show(rc.example("two-zones")).text.split())
    assert "n1A 193" in zones and "m13BA 12" in zones and "m23BB 42" in zones


def test_show_explains_a_file_that_it_cannot_place():
    listing = rc.show(text("alpha,beta\n1,x\n2,y\n"))
    assert listing.commands == ()
    assert "not recognised" in listing.text and "alpha" in listing.text
