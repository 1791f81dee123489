"""Work that is shared among processes gives what one process gives."""

import io
import itertools
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import recapture as rc
from recapture import workers
from recapture.analyses import removal
from recapture.cli.front import CommandLine
from recapture.messages import setting, speaking
from recapture.models.impossible import ImpossibleFixError
from recapture.workers import Workers, cores, pipes, processes
from recapture.workers.team import Team

PIDS = os.getpid, [()] * 3


@pytest.fixture
def shared(monkeypatch):
    """Members do all that they can before this process goes on. Lists each team's tasks, and those its members did."""
    teams, recruit = [], Team._recruit

    def recruit_and_wait(team, others):
        recruit(team, others)
        for thread in team._threads:
            thread.join()
        teams.append((len(team._tasks), len(team._found)))

    monkeypatch.setattr(Team, "_recruit", recruit_and_wait)
    return teams


@pytest.fixture
def all_work_is_long(monkeypatch):
    monkeypatch.setattr(workers, "_TRIAL", 0)
    monkeypatch.setattr(workers, "_WORTH_A_PROCESS", 1e-12)
    monkeypatch.setattr(cores, "count", lambda: 2)
    monkeypatch.setattr(cores, "_BUSY", 1)


def sites(design, **options):
    return pd.concat(rc.simulate(design, seed=seed, **options).assign(site=f"S{seed}") for seed in (1, 2, 3))


def with_a_refused_site():
    return pd.concat(
        [sites("cjs"), pd.DataFrame({"ch": [rc.simulate("cjs")["ch"][0][1:].replace("1", "0") + "1"]})]
    ).fillna({"site": "late", "freq": 1})


BOOTSTRAP = {"c_hat": "bootstrap", "replicates": 20}
CALLS = {
    "groups": lambda **jobs: rc.cjs(with_a_refused_site(), by="site", survival=["~1", "~time"], **jobs),
    "groups in French": lambda **jobs: rc.cjs(with_a_refused_site(), by="site", language="fr", **jobs),
    "groups with bootstraps": lambda **jobs: rc.popan(sites("popan"), by="site", **BOOTSTRAP, **jobs),
    "closed groups": lambda **jobs: rc.closed(sites("closed"), by="site", **jobs),
    "multistate groups": lambda **jobs: rc.multistate(sites("multistate"), by="site", **jobs),
    "robust groups": lambda **jobs: rc.robust(sites("robust"), by="site", **jobs),
    "known fates": lambda **jobs: rc.known_fate(sites("known-fate"), by="site", **jobs),
    "recoveries": lambda **jobs: rc.recovery(rc.simulate("recovery"), survival=["~1", "~time"], **jobs),
    "growth": lambda **jobs: rc.pradel(rc.simulate("pradel"), survival=["~1", "~time"], **jobs),
    "spatial groups": lambda **jobs: rc.spatial(sites("spatial"), by="site", **jobs),
    "spatial models": lambda **jobs: rc.spatial(rc.example("wood-mice"), capture=["~1", "~trend"], **jobs),
    "spatial bootstrap": lambda **jobs: rc.spatial(rc.example("wood-mice"), **BOOTSTRAP, **jobs),
    "averaged models": lambda **jobs: rc.cjs(rc.example("birds"), survival=["~mass", "~sex"], average=True, **jobs),
    "pooled removal": lambda **jobs: rc.removal(
        rc.example("redon"), method="pooled", capture=["~1", "~species"], **jobs
    ),
    "bootstrap": lambda **jobs: rc.cjs(rc.example("birds"), survival="~mass", **BOOTSTRAP, **jobs),
    "an open file": lambda **jobs: rc.cjs(
        rc.example("birds"),
        by="sex",
        capture="~rain",
        occasions=io.StringIO("occasion,rain\n" + "".join(f"{i},{i % 3}\n" for i in range(1, 8))),
        **jobs,
    ),
}


def everything(result, path):
    result.save(path)
    return path.read_text(encoding="utf-8"), result.histories.to_csv(), result.covariance.to_csv(), repr(result)


@pytest.mark.parametrize("call", CALLS)
def test_every_digit_and_note_is_the_same(shared, tmp_path, call):
    alone = everything(CALLS[call](jobs=1), tmp_path / "one.json")
    assert not shared
    assert everything(CALLS[call](jobs=2), tmp_path / "two.json") == alone
    assert shared and all(tasks == done for tasks, done in shared)


def test_maps_come_back_from_other_processes(shared):
    assert [surface is not None for surface in CALLS["spatial groups"](jobs=2)._outcome.study.surfaces] == [True] * 3


def test_long_work_is_shared_unless_one_job_is_asked_for(shared, all_work_is_long):
    rc.cjs(sites("cjs"), by="site", jobs=1)
    assert not shared
    rc.cjs(sites("cjs"), by="site")
    assert shared == [(2, 2)]


def test_short_work_is_not_shared(shared, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_A_PROCESS", 1e9)
    rc.cjs(sites("cjs"), by="site", survival=["~1", "~time"])
    assert not shared


def test_results_keep_their_order_while_all_processes_work():
    tasks = [(2, power, 10**9 + 7) for power in range(60_000)]
    assert list(Workers(3).results(pow, tasks)) == [pow(*task) for task in tasks]


def test_a_member_starts_no_team(shared):
    assert list(Workers(2).results(cores.can_be_shared, [()] * 2)) == [False, False]
    assert cores.can_be_shared()


def test_the_workers_of_other_pools_start_none_unasked(shared, all_work_is_long):
    with ThreadPoolExecutor(1) as threads:
        assert set(threads.submit(list, Workers().results(*PIDS)).result()) == {os.getpid()}
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert pool.submit(cores.in_anothers_pool).result()
    assert len(set(Workers().results(*PIDS))) == 2


def test_work_that_keeps_threads_busy_is_not_shared(shared, all_work_is_long, monkeypatch):
    monkeypatch.setattr(cores, "_BUSY", 0.2)
    monkeypatch.setattr(time, "process_time", itertools.count(step=1000).__next__)
    assert set(Workers().results(*PIDS)) == {os.getpid()}


def test_a_member_speaks_as_the_caller_does(shared):
    with speaking(front=CommandLine()):
        assert list(Workers(2).results(setting, [("tag_loss",)] * 2)) == ["--tag-loss"] * 2
    assert shared == [(2, 2)]


def test_errors_and_warnings_reach_the_caller_in_their_turn(shared):
    results = Workers(2).results(int, [("1",), ("two",), ("3",)])
    assert next(results) == 1
    with pytest.raises(ValueError, match="two"):
        next(results)
    with pytest.warns(UserWarning, match="doubt"):
        list(Workers(2).results(warnings.warn, [("doubt",)] * 2))


@pytest.mark.parametrize("fault", ["dies", "cannot start", "cannot be sent", "cannot answer"])
def test_what_a_member_fails_to_do_is_done_here(shared, monkeypatch, fault):
    function, task = os.getpid, ()
    if fault == "dies":
        function, task = eval, (f"(os := __import__('os')).getpid() == {os.getpid()} or os._exit(1)",)
    elif fault == "cannot start":
        monkeypatch.setattr(sys, "executable", "python-that-is-gone")
    elif fault == "cannot be sent":
        function, task = callable, (lambda: None,)
    else:
        function = threading.Lock
    assert len(list(Workers(2).results(function, [task] * 3))) == 3
    assert shared == [(3, 0)]


def test_members_end_when_the_work_is_given_up():
    team = Team(*PIDS)
    results = team.results(1)
    next(results)
    results.close()
    assert team._members[0].returncode is not None
    assert cores.can_be_shared()


def test_a_busy_member_ends_with_its_leader():
    with processes.started("recapture.workers.member") as member:
        pipes.send(member.stdin, pipes.packed((exec, [("while True: pass",)], {})))
        pipes.receive(member.stdout)
        pipes.send(member.stdin, pipes.packed(range(1)))
        member.stdin.close()
        assert member.wait() == 0


def test_a_script_needs_no_main_guard(file):
    script = "import recapture as rc\nprint('begun')\nrc.cjs(rc.example('birds'), c_hat='bootstrap', jobs=2)"
    done = subprocess.run([sys.executable, "-Wdefault", file(script, "script.py")], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "begun\n", "")


def test_arrays_and_errors_arrive_as_they_were():
    block = np.random.default_rng(1).random((4, 5, 6))
    for array in (block[::-1, 1:3, ::2].T, np.broadcast_to(block[0, :, :1], (3, 5, 2)), block.T):
        copy = pickle.loads(pipes.packed(array))
        assert (copy.tolist(), copy.strides) == (array.tolist(), array.strides)
    error = ImpossibleFixError("capture", 3)
    copy = pickle.loads(pipes.packed(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


def test_a_batch_is_checked_alike_in_a_second_thread(monkeypatch):
    catches = np.random.default_rng(1).poisson([9, 5, 1], (300, 3)) * (np.arange(300) > 2)[:, None]
    alone = rc.removal(catches)
    monkeypatch.setattr(removal, "_MANY_SERIES", 1)
    threaded = rc.removal(catches)
    assert threaded.tests.equals(alone.tests) and threaded.estimates.equals(alone.estimates)
    monkeypatch.setattr(ThreadPoolExecutor, "submit", None)
    assert rc.removal(catches, jobs=1).notes == alone.notes
