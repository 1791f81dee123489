"""Mistyped and coded times, fixed rates and sessions. The logs are simulated, with survival 0.8 a session."""

import re

import numpy as np
import pandas as pd
import pytest
from support import flowing

import recapture as rc
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.designs import SIMULATED
from recapture.errors import Notice


def log(sessions=(2015, 2016, 2017, 2018)):
    rng = np.random.default_rng(1)
    alive, rows = np.ones(120, bool), []
    for session in sessions:
        for sample in (1, 2, 3):
            rows += [(f"T{tag}", session, sample) for tag in np.flatnonzero(alive & (rng.random(120) < 0.4))]
        alive &= rng.random(120) < 0.8
    return pd.DataFrame(rows, columns=["tag", "session", "occasion"])


def plain(frame):
    return frame[["tag", "session"]].rename(columns={"session": "occasion"})


def dated():
    frame = log()
    return pd.DataFrame({"tag": frame["tag"], "date": [f"{s}-06-0{o}" for s, o in zip(frame.session, frame.occasion)]})


def said(result, code):
    return " ".join(note.message for note in result.notes if note.code == code)


def all_weak(result):
    return (result.estimates["status"] != "ok").all()


def test_a_mistyped_sample_is_named_with_the_empty_ones():
    frame = log()
    frame.loc[5, "occasion"] = 22
    result = rc.robust(frame)
    assert all_weak(result) and re.search(r"sample 22 \(row \d+\).* 4-21", said(result, "stray_number"))
    assert "4-21" in said(rc.robust(frame, insist=True), "skipped_samples")


@pytest.mark.parametrize("slip", [2051, 215])
def test_a_far_session_or_occasion_is_in_doubt(slip):
    frame = log()
    assert not said(rc.cjs(plain(frame)), "stray_number")
    frame.loc[5, "session"] = slip
    for result in rc.robust(frame), rc.cjs(plain(frame)):
        assert all_weak(result) and str(slip) in said(result, "stray_number")


@pytest.mark.parametrize("codes", [(201511, 201512, 201601, 201602), (20151230, 20151231, 20160101, 20160102)])
def test_codes_across_a_new_year_are_one_unit_apart(codes):
    for analyse in rc.robust, lambda frame: rc.cjs(plain(frame)):
        result = analyse(log(codes))
        assert said(result, "date_codes")
        assert result.get("survival").estimate == pytest.approx(analyse(log()).get("survival").estimate)


@pytest.mark.parametrize(("analyse", "options"), [(rc.robust, {}), (rc.cjs, {"intervals": [365] * 3})])
def test_a_fixed_daily_rate_gives_the_value_that_was_meant(analyse, options):
    data = plain(log()) if options else dated()
    result = analyse(data, fix="survival[time=2]=0.8", **options)
    assert all_weak(result) and "e-36" in said(result, "fixed_rate")
    meant = re.findall(r"survival\[time=2\]=0\.\d+", said(result, "fix_contradicted"))[-1]
    followed = analyse(data, fix=meant, **options)
    assert "amounts to 0.8" in said(followed, "fixed_rate") and not said(followed, "fix_contradicted")


def test_a_converted_dated_log_keeps_its_sessions(tmp_path):
    path = tmp_path / "out.csv"
    for pooling, layout in ({}, None), ({"pool": "year"}, "sessions"):
        rc.convert(dated(), path, to=layout, **pooling)
        result = rc.robust(path)
        assert not said(result, "role_from_values")
        expected = rc.robust(dated(), **pooling).estimates["estimate"].tolist()
        assert result.estimates["estimate"].tolist() == pytest.approx(expected, abs=0.01)
    with pytest.warns(Notice, match="4 sessions"):
        rc.convert(dated(), path, pool="year", allow_loss=True)
    with pytest.warns(Notice, match="4 sessions"):
        rc.convert(dated(), path, allow_loss=True)
    assert "ch" in path.read_text("utf-8-sig").splitlines()[0].split(",")


def test_samples_that_restart_are_not_offered_as_occasions():
    with pytest.raises(rc.InputError, match="within the sessions") as error:
        rc.gof(log())
    assert "for the samples" not in str(error.value)


def test_few_recaptures_point_to_a_design_that_exists():
    result = rc.robust(log().query("tag in ('T1', 'T2')"))
    assert "simulate" in said(result, "few_recaptures")
    assert "main estimates (Abundance and Survival)" in flowing(result)
    assert {"robust", "cjs", "popan", "closed", "multistate", "pradel"} <= set(SIMULATED)


def test_simulate_explains_sessions_and_fidelity():
    with pytest.raises(rc.InputError, match="grid"):
        rc.simulate("robust", sessions=[3, 2, 4])
    with pytest.raises(rc.InputError, match="live recaptures"):
        rc.simulate("recovery", fidelity=0.5)
    assert len(rc.simulate("recovery", fidelity=0.5, capture=0.5))


def test_sessions_have_a_key_and_a_wrong_level_lists_the_right_ones():
    assert "1 = 2015, 2 = 2016" in said(rc.robust(log()), "session_key")
    assert "1 = 2015" in flowing(rc.show(log()).text)
    with pytest.raises(rc.InputError, match="time=1, 2 and 3"):
        rc.robust(log(), fix="survival[time=2016]=0.8")


def test_daily_survival_is_drawn_over_the_span_of_the_tables():
    assert "Survival per year" in [tick.get_text() for tick in rc.robust(dated()).plot().axes[-1].get_yticklabels()]


def test_a_long_key_stays_inside_the_figure():
    frame = plain(log())
    frame["kind"] = [f"animals of the rather long kind number {int(tag[1:]) % 4}" for tag in frame["tag"]]
    figure = rc.cjs(frame, survival="~time+kind").plot()
    figure.draw_without_rendering()
    assert figure.legends[0].get_window_extent().width < figure.bbox.width
    assert figure.legends[0].get_texts()[0].get_text().endswith("number 0")


def test_gof_is_offered_only_where_it_applies():
    for analysis in ANALYSES.values():
        for option in analysis.options:
            if option.name == "c_hat":
                assert ("gof" in option.message + option.value) == analysis.tested_by_gof


@pytest.mark.parametrize("design", ["popan", "multistate", "pradel"])
def test_other_families_weigh_a_fixed_rate(design):
    data = rc.simulate(design, samples=4)
    result = getattr(rc, design)(data, fix="survival=0.8", intervals=[30] * 3)
    assert "0.00124" in said(result, "fixed_rate") and "0.99258" in said(result, "fix_contradicted")


def test_named_states_become_letters_in_the_histories_of_sessions(tmp_path):
    rows = ["a,1,1,north", "a,1,2,north", "a,2,1,south", "b,1,2,south", "b,2,2,south"]
    source, path = tmp_path / "log.csv", tmp_path / "out.inp"
    source.write_text("\n".join(["tag,session,occasion,state", *rows]))
    with pytest.raises(rc.InputError, match="names of the zones"):
        rc.convert(source, path)
    rc.convert(source, path, allow_loss=True)
    assert re.findall(r"\b[AB0]{4}\b", path.read_text()) == ["AAB0", "0B0B"]


def test_dates_without_a_year_heed_the_codes_for_missing(tmp_path):
    def said_of(blank, **options):
        source = tmp_path / "log.csv"
        source.write_text(f"tag,date\na,3 June\nb,{blank}\na,14 June\nb,14 June\n")
        with pytest.raises(rc.InputError, match="row 3") as error:
            rc.closed(source, **options)
        return str(error.value)

    assert said_of("-9", missing=-9) == said_of("NA")
