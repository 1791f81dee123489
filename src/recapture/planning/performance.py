"""How methods perform over many simulated studies."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from recapture import progress
from recapture.arrays import Array
from recapture.findings import Rows, Settings
from recapture.messages import _
from recapture.planning.scenario import Scenario
from recapture.planning.simulators import draw
from recapture.workers import Workers

Estimator = Callable[[Any, Settings], list[Rows]]
# For each method and parameter: the truth, estimate, lower and upper limit of every estimate made.
Trials = dict[tuple[str, str], Array]


def generator(seed: int, setting: int, piece: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, setting, piece])


def classical_trials(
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


def measure(
    trials: Callable[..., Trials], grid: Sequence[Sequence[Any]], replicates: int, piece: int, workers: Workers
) -> Iterator[Trials]:
    """For each setting of the grid. `trials` takes the setting's arguments, a piece's place and its size.

    Work is cut into pieces of so many studies, each with its own seed, so that workers cannot change the numbers.
    """
    sizes = [min(piece, replicates - start) for start in range(0, replicates, piece)]
    tasks = [(*own, (i, j), size) for i, own in enumerate(grid) for j, size in enumerate(sizes)]
    pieces: list[Trials] = []
    for done, found in enumerate(workers.results(trials, tasks), 1):
        pieces.append(found)
        progress.report(_("Simulating"), done, len(tasks))
        if len(pieces) == len(sizes):
            keys = dict.fromkeys(key for part in pieces for key in part)
            yield {key: np.concatenate([part[key] for part in pieces if key in part], axis=1) for key in keys}
            pieces = []
