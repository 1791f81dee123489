"""Whole-run time and memory of the command line, on generated inputs. Prints the tables of docs/reference/speed.md.

python benchmarks/speed.py [workloads] [groups] [cores] [start-up]

Memory is measured with os.wait4, which Windows lacks.
Set EVERY_SIZE=1 to fit 10,000 groups with the slowest models too.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from tables import markdown

import recapture as rc

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import populations

RECAPTURE = [sys.executable, "-m", "recapture"]
# A child starts with its parent's peak memory, so a small process stands between.
MEASURE = (
    "import os, subprocess, sys, time; start = time.perf_counter();"
    "child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL);"
    "_, status, usage = os.wait4(child.pid, 0); print(time.perf_counter() - start, usage.ru_maxrss);"
    " sys.exit(bool(status))"
)


def run(command, repeats=2):
    """The best wall time in seconds, and peak memory in megabytes."""
    measured = [
        subprocess.check_output([sys.executable, "-c", MEASURE, *map(str, command)]).split() for _ in range(repeats)
    ]
    seconds, memory = min((float(a), float(b)) for a, b in measured)
    return seconds, memory / (2**20 if sys.platform == "darwin" else 2**10)


def series(rng, scale):
    count = 200_000 * scale
    return populations.removal_series(rng, rng.lognormal(3.5, 1, count).astype(int), rng.uniform(0.3, 0.8, count))


def survey(rng, scale):
    sites = 5000 * scale
    capture = expit(rng.normal(0, 0.4, (sites, 1)) + rng.normal(0, 0.2, (sites, 5)) + np.linspace(-0.4, 0.4, 5))
    catches = populations.removal_series(rng, rng.lognormal(2.5, 1, 5 * sites).astype(int), capture.ravel())
    site = np.repeat(np.arange(sites), 5)
    return {**catches, "site": site, "species": list("ABCDE") * sites, "area": rng.integers(100, 900, sites)[site]}


def log(rng, scale):
    histories = populations.open_population(rng, [50_000 * scale] + [7500 * scale] * 19, 0.85, 0.5)[0]["ch"]
    occasion, animal = np.nonzero(ord("1") == np.array(histories, "S20").view(np.uint8).reshape(-1, 20).T)
    return {"tag": "T" + pd.Series(animal).astype(str), "occasion": occasion + 1}


def with_covariates(rng, animals, occasions):
    entering = [animals // occasions] * occasions
    sex, mass = rng.choice(["f", "m"], sum(entering)), rng.normal(20, 3, sum(entering)).round(2)
    data, seen, _ = populations.open_population(rng, entering, expit(1 + 0.1 * (mass - 20))[:, None], 0.5)
    return {**data, "sex": sex[seen], "mass": mass[seen]}


def trapped(rng, scale):
    """Three sessions, with the traps listed among the captures."""
    design = {"capture": 0.1, "scale": 35, "spacing": 40, "trap_count": 225 * scale, "samples": 8}
    studies = [rc.simulate("spatial", density=2 + number, seed=number, **design) for number in (1, 2, 3)]
    return pd.concat(study.assign(session=number) for number, study in enumerate(studies, 1))


SET = "--survival ~1 --survival ~sex --survival ~time --survival ~sex+mass --survival ~time+mass --survival ~sex*time"
FEWER_GROUPS = dict.fromkeys(("closed", "cjs", "popan", "multistate"), (100, 400))
MOVES = 0.6 * np.eye(4) + 0.1
WORKLOADS = {
    "200,000 removal series": (series, "removal --by site"),
    "A survey of 5,000 sites by 5 species": (survey, "survey"),
    "Jolly-Seber from a log of 500,000 captures": (log, "jolly-seber"),
    "CJS with covariates, 20,000 animals": (
        lambda rng, scale: with_covariates(rng, 27_000 * scale, 12),
        "cjs --survival ~sex+mass --capture ~time",
    ),
    "18 CJS models, 5,000 animals": (
        lambda rng, scale: with_covariates(rng, 7000 * scale, 8),
        f"cjs {SET} --capture ~1 --capture ~time --capture ~sex+time",
    ),
    "POPAN, 15 occasions": (
        lambda rng, scale: populations.open_population(rng, [3000 * scale] + [600 * scale] * 14, 0.8, 0.35)[0],
        "popan --survival ~time",
    ),
    "Multistate, 4 states, 6,000 animals": (
        lambda rng, scale: populations.moving_population(rng, 6000 * scale, 10, [0.85] * 4, [0.5] * 4, MOVES),
        "multistate --survival ~state --capture ~state+time",
    ),
    "Sparse POPAN, 20 occasions": (
        lambda rng, scale: populations.open_population(rng, [14 * scale] + [scale] * 19, 0.93, 0.12)[0],
        "popan --capture ~time --entry ~1",
    ),
    "CJS, 300 occasions with a survival for each": (
        lambda rng, scale: populations.open_population(rng, [25 * scale] + [5 * scale] * 299, 0.8, 0.55)[0],
        "cjs --survival ~time",
    ),
    "Spatial density, 225 traps in 3 sessions": (trapped, "spatial --density ~session"),
}


def timed(folder, data, words, repeats=2):
    pd.DataFrame(data).to_csv(folder / "in.csv", index=False)
    return run([*RECAPTURE, *words.split(), folder / "in.csv", "--output", folder / "out.csv"], repeats)


def workloads(folder):
    for name, (make, words) in WORKLOADS.items():
        (once, _), (tenfold, memory) = (
            timed(folder, make(np.random.default_rng(1), scale), words) for scale in (1, 10)
        )
        yield {
            "workload": name,
            "seconds": f"{once:.1f}",
            "ten times the data": f"{tenfold:.1f}",
            "its memory, MB": f"{memory:,.0f}",
        }


def one_study(rng, command):
    if command in ("two-zone", "multistate"):
        return populations.moving_population(rng, 600, 3, [0.8] * 2, [0.6] * 2, [[0.7, 0.3], [0.3, 0.7]])["ch"]
    occasions, survival = (2, 1) if command == "two-sample" else (4, 1 if command in ("schnabel", "closed") else 0.8)
    return populations.open_population(rng, [300] + [round(300 * (1 - survival))] * (occasions - 1), survival, 0.4)[0][
        "ch"
    ]


def grouped(rng, command, groups):
    if command == "removal":
        return populations.removal_series(rng, np.full(groups, 100), 0.5)
    studies = [pd.Series(one_study(rng, command)).value_counts() for _ in range(100)]
    return pd.concat(studies * (groups // 100), keys=range(groups), names=["site", "ch"]).rename("freq").reset_index()


def processor_seconds(function, *arguments):
    before = os.times()
    function(*arguments)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def groups(folder):
    start = min(processor_seconds(run, [*RECAPTURE, "removal", "--catches", "9,3"], 1) for _ in range(3))
    for command in (
        "removal",
        "two-sample",
        "schnabel",
        "jackson",
        "jolly-seber",
        "two-zone",
        "gof",
        "closed",
        "cjs",
        "popan",
        "multistate",
    ):
        counts = (1000, 10_000) if os.environ.get("EVERY_SIZE") else FEWER_GROUPS.get(command, (1000, 10_000))
        costs = []
        for count in counts:
            data = grouped(np.random.default_rng(1), command, count)
            words = f"{command} --by site" + " --jobs 1" * (command in FEWER_GROUPS)
            seconds = processor_seconds(timed, folder, data, words, 1)
            costs.append(f"{max(seconds - start, 0) / count * 1000:.2f}")
        yield {
            "command": f"`{command}`",
            "groups": " and ".join(f"{count:,}" for count in counts),
            "milliseconds a group": " and ".join(costs),
        }


def cores(folder):
    rng = np.random.default_rng(1)
    jobs = {
        "POPAN in 400 groups": (grouped(rng, "popan", 400), "popan --by site"),
        "18 CJS models, 20,000 animals": (
            {**(data := with_covariates(rng, 27_000, 12)), "mass": rng.normal(20, 3, len(data["ch"]))},
            f"cjs {SET} --capture ~mass --capture ~time --capture ~sex+time",
        ),
        "A bootstrap of 500 CJS studies": (with_covariates(rng, 1000, 8), "cjs --c-hat bootstrap --replicates 500"),
    }
    for name, (data, words) in jobs.items():
        one, usual = (timed(folder, data, words + option)[0] for option in (" --jobs 1", ""))
        yield {"job": name, "seconds with `--jobs 1`": f"{one:.1f}", "by default": f"{usual:.1f}"}


def start_up(_):
    commands = {
        'python -c "import pandas, scipy.special"': [sys.executable, "-c", "import pandas, scipy.special"],
        "recapture removal --catches 40,18,7": [*RECAPTURE, "removal", "--catches", "40,18,7"],
        "recapture --help": [*RECAPTURE, "--help"],
    }
    times = np.min([[run(command, 1)[0] for command in commands.values()] for _ in range(10)], axis=0)
    return [{"command": f"`{name}`", "seconds": f"{seconds:.2f}"} for name, seconds in zip(commands, times)]


if __name__ == "__main__":
    parts = {"workloads": workloads, "groups": groups, "cores": cores, "start-up": start_up}
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            print(markdown(list(parts[part](Path(scratch)))), end="\n\n", flush=True)
