"""Maximising a log-likelihood whose exact gradient is known.

This is BFGS with a cap on each step. The cap keeps a chance from leaping to 0 or 1, where the likelihood is too flat
to return from. SciPy's BFGS has no such cap, and takes longer to import than most fits take to run.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array

Objective = Callable[[Array], tuple[float, Array]]
Reach = Callable[[Array], float]

_LONGEST_STEP = 2.5
_MOST_STEPS = 600
# Rounding has the last word once so many evaluations neither gain this much nor halve the gradient.
_PATIENCE, _LEAST_GAIN = 150, 1e-9


@dataclass(frozen=True)
class Optimum:
    theta: Array
    log_likelihood: float
    gradient: Array


# An ascent yields each point that it wants evaluated, and is sent the log-likelihood and gradient there.
Ascent = Generator[Array, tuple[float, Array], Optimum]


def ascent(
    start: Array, reach: Reach, tolerance: float = 1e-6, guess: Array | None = None, most_steps: int | None = None
) -> Ascent:
    """`reach` gives the largest change that a step makes to any predictor; `guess` is at the inverse information."""
    theta = start
    value, gradient = yield start
    inverse, fresh = np.eye(len(theta)) if guess is None else guess.copy(), guess is None
    idle, value_to_beat, gradient_to_beat = 0, -np.inf, np.inf
    for _ in range(most_steps or _MOST_STEPS + 2 * len(theta)):
        steepest = np.abs(gradient).max(initial=0)
        if value > value_to_beat or steepest < gradient_to_beat:
            idle, value_to_beat, gradient_to_beat = 0, value + _LEAST_GAIN, min(steepest / 2, gradient_to_beat)
        if not steepest > tolerance or idle > _PATIENCE + 2 * len(theta):
            break
        direction = inverse @ gradient
        step = direction * min(1, _LONGEST_STEP / max(reach(direction), 1e-300))
        for _ in range(25):
            trial_value, trial_gradient = yield theta + step
            gain, idle = trial_value - value, idle + 1
            # Near the top the gain is lost in rounding, and a smaller gradient must vouch for the step.
            level = gain > -1e-13 * (1 + abs(value)) and abs(trial_gradient @ step) < 0.95 * (gradient @ step)
            if (gain > 1e-4 * (gradient @ step) or level) and np.isfinite(trial_gradient).all():
                break
            step = step * (np.clip(0.5 * (gradient @ step) / (gradient @ step - gain), 0.1, 0.5) if gain < 0 else 0.3)
        else:
            if fresh:
                break
            inverse, fresh = np.eye(len(theta)), True
            continue
        change = gradient - trial_gradient
        theta, value, gradient, fresh = theta + step, trial_value, trial_gradient, False
        if (curving := step @ change) > 1e-10 * np.linalg.norm(step) * np.linalg.norm(change):
            image = inverse @ change
            half = step * ((1 + change @ image / curving) / (2 * curving)) - image / curving
            inverse += np.column_stack([half, step]) @ np.stack([step, half])
        else:
            inverse *= 2
    return Optimum(theta, value, gradient)


def finish(objective: Objective, search: Ascent) -> Optimum:
    point = next(search)
    while True:
        evaluated = objective(point)
        try:
            point = search.send(evaluated)
        except StopIteration as end:
            optimum: Optimum = end.value
            return optimum


def finish_together(objectives: Callable[[Array], tuple[Array, Array]], searches: Sequence[Ascent]) -> list[Optimum]:
    """The same for several ascents in step, whose points are evaluated as one stack."""
    points = {place: next(search) for place, search in enumerate(searches)}
    optima: dict[int, Optimum] = {}
    while points:
        values, gradients = objectives(np.array(list(points.values())))
        for place, value, gradient in zip(list(points), values.tolist(), gradients):
            try:
                points[place] = searches[place].send((value, gradient))
            except StopIteration as end:
                optima[place] = end.value
                del points[place]
    return [optima[place] for place in range(len(searches))]


def maximise(objective: Objective, start: Array, reach: Reach, tolerance: float = 1e-6) -> Optimum:
    return finish(objective, ascent(start, reach, tolerance))
