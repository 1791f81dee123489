"""How methods perform over many simulated studies."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, quoted
from recapture.findings import Rows, Settings
from recapture.messages import _, in_this_voice
from recapture.planning.scenario import Scenario
from recapture.planning.simulators import draw

Estimator = Callable[[Any, Settings], list[Rows]]
# For each method and parameter: the truth, estimate, lower and upper limit of every estimate made.
Trials = dict[tuple[str, str], Array]

# Work is cut into pieces of this many studies, each with its own seed, so that workers cannot change the numbers.
PIECE = 100


def generator(seed: int, setting: int, piece: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, setting, piece])


def _trials(
    scenario: Scenario, methods: dict[str, Estimator], settings: Settings, place: tuple[int, int], studies: int
) -> Trials:
    with np.errstate(all="ignore"):
        _saved, study, truth = draw(generator(settings.seed, *place), scenario, studies)
        found: dict[tuple[str, str], list[Array]] = {}
        for name, method in methods.items():
            for rows in method(study, settings):
                if rows.parameter in truth:
                    true = truth[rows.parameter]
                    if (name, rows.parameter) == ("delury-effort", "capture"):
                        # This method estimates the rate of capture, not its chance.
                        true = -np.log1p(-true)
                    *values, present = np.broadcast_arrays(true, rows.estimate, rows.lower, rows.upper, rows.present)
                    found.setdefault((name, rows.parameter), []).append(np.stack([part[present] for part in values]))
    return {key: np.concatenate(parts, axis=1) for key, parts in found.items()}


def summary(trials: Array) -> dict[str, float]:
    """Bias, error and width are shares of the mean true value. A missing interval counts as a miss."""
    truth, estimate, lower, upper = trials
    upper = np.where(np.isnan(upper), np.inf, upper)
    scale = abs(truth.mean()) or np.nan
    errors = (estimate - truth)[np.isfinite(estimate)]
    widths = (upper - lower)[np.isfinite(lower)]
    return {
        "truth": truth.mean(),
        "bias": errors.mean() / scale if len(errors) else np.nan,
        "median_bias": np.median(errors) / scale if len(errors) else np.nan,
        "error": np.sqrt((errors**2).mean()) / scale if len(errors) else np.nan,
        "coverage": ((lower <= truth + 1e-9) & (truth - 1e-9 <= upper)).mean(),
        "width": np.sort(widths)[len(widths) // 2] / scale if len(widths) else np.nan,
        "no_upper_limit": np.isinf(widths).sum() / len(truth),
        "no_estimate": 1 - len(errors) / len(truth),
    }


@contextmanager
def _workers(jobs: int, scheduler: str | None) -> Iterator[Callable[[list[Any]], Iterator[Trials]]]:
    """A way to run `_trials` on each of a list of arguments, which yields the results in order."""
    trials = in_this_voice(_trials)
    if scheduler is None:
        from joblib import Parallel, delayed

        yield lambda tasks: Parallel(jobs, return_as="generator")(delayed(trials)(*task) for task in tasks)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            _(
                '{setting:scheduler} needs Dask. Install the extra, with `pip install ".[cluster]"` in the source'
                " folder."
            )
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            _(
                "No Dask scheduler answers at {address} ({reason}). Check the address.",
                address=quoted(scheduler),
                reason=str(error),
            )
        ) from None
    with client:
        yield lambda tasks: (future.result() for future in [client.submit(trials, *task, pure=False) for task in tasks])


def measure(
    plan: Sequence[tuple[Scenario, dict[str, Estimator]]],
    settings: Settings,
    replicates: int,
    jobs: int,
    scheduler: str | None,
    progress: Callable[[int, int], None],
) -> Iterator[tuple[Scenario, Trials]]:
    sizes = [min(PIECE, replicates - start) for start in range(0, replicates, PIECE)]
    tasks = [
        (scenario, methods, settings, (i, j), size)
        for i, (scenario, methods) in enumerate(plan)
        for j, size in enumerate(sizes)
    ]
    with _workers(jobs, scheduler) as run:
        pieces: list[Trials] = []
        for done, (piece, task) in enumerate(zip(run(tasks), tasks), 1):
            pieces.append(piece)
            progress(done, len(tasks))
            if len(pieces) == len(sizes):
                yield task[0], {key: np.concatenate([part[key] for part in pieces], axis=1) for key in piece}
                pieces = []
