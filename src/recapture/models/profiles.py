"""Profile-likelihood limits of any quantities, all sought together. They stay right at a boundary."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.models import stacks
from recapture.models.coordinates import Coordinates
from recapture.models.fitting import Fit
from recapture.models.newton import BySearch, Points, Steps, Updates, dot
from recapture.models.targets import Targets

_USUAL_STEPS, _MOST_STEPS, _MOST_ESCAPES = 8, 150, 3
# The furthest that one step moves a coordinate.
_LONGEST_STEP = 2.5
# A search has settled when its next step promises less log-likelihood than this.
_TOLERANCE = 3e-4
# The second start draws every predictor to within this of its offset, and adds a little noise.
_WELL_INSIDE = 0.5


@dataclass
class _Searches(BySearch):
    """The `target` that each one seeks, the `radius` within which its steps are trusted, and its `escapes` so far."""

    target: Array
    radius: Array
    escapes: Array


def _on_the_cut(here: Points, steps: Steps) -> Array:
    return np.asarray((steps.promise < _TOLERANCE) & (np.abs(here.slack) < 0.03) & (np.abs(steps.advance) < 0.1))


def _at_its_extreme(here: Points, steps: Steps) -> Array:
    """Whether the quantity can go no further, though the likelihood would let it."""
    return np.asarray((here.slack > 0) & (np.abs(steps.advance) < 1e-4) & (here.steepness < 1e-3))


def _lost(searches: _Searches, here: Points, steps: Steps) -> Array:
    """Whether a search has come to a maximum that lies below the cut, or can find no step at all."""
    lower_maximum = (steps.multiplier == 0) & (steps.promise < _TOLERANCE) & (here.slack < -0.1)
    return np.asarray(lower_maximum | ~(searches.radius > 1e-9))


class Profiler:
    """Finds limits around one fit. `work` is the arithmetic done so far, in units of `Model.cost`."""

    def __init__(self, fit: Fit, targets: Targets) -> None:
        self._model, self._targets, self.work = fit.model, targets, 0
        model = fit.model
        self._coordinates = coordinates = Coordinates.around(model, fit.theta)
        self._point_cost = stacks.cost(model) + model.size**2 // 100
        optimum = coordinates.of(fit.theta)
        # Being random, the typical point also parts hidden classes that the fit made alike, where no gradient would.
        inside = model.moved_inside(fit.theta, _WELL_INSIDE) + fit.typical - model.moved_inside(fit.theta)
        self._starts = np.stack([optimum, coordinates.of(inside)])
        information, self._first_guess = coordinates.curvature(optimum)
        # At a fold the gradient vanishes, even where the best point lies elsewhere. At this distance it shows the way.
        self._clearance = 0.3 * coordinates.folded / np.sqrt(np.maximum(information, 1))

    def expected_work(self, chosen: Array) -> float:
        """For one of these limits."""
        return _USUAL_STEPS * (self._point_cost + self._targets.cost(chosen) / max(len(chosen), 1))

    def _evaluate(self, positions: Array) -> tuple[Array, Array, Array, Array]:
        """The log-likelihood and its gradient; the coefficients; and the derivatives of the predictors."""
        departures, derivatives = self._coordinates.departures(positions)
        thetas = departures @ self._coordinates.basis.T
        values, gradients = stacks.objectives(self._model, thetas)
        self.work += len(positions) * self._point_cost
        return values, gradients @ self._coordinates.basis * derivatives, thetas, derivatives

    def _visit(self, target: Array, updates: Updates, positions: Array, which: Array | slice = np.s_[:]) -> Points:
        """`which` gives each search's position, where several share one."""
        log_likelihood, gradient, thetas, derivatives = (part[which] for part in self._evaluate(positions))
        value, outward = self._targets.read(target, thetas, self._coordinates.basis)
        self.work += self._targets.cost(target)
        outward *= derivatives
        guessed = outward @ self._first_guess
        steepness = np.sqrt(dot(outward, guessed)) + 1e-150
        outward /= steepness[:, None]
        return Points(
            position=positions[which],
            slack=log_likelihood - self._targets.cuts[target],
            gradient=gradient,
            value=value,
            outward=outward,
            steepness=steepness,
            uphill_step=gradient @ self._first_guess + updates.times(gradient),
            outward_step=guessed / steepness[:, None] + updates.times(outward),
        )

    def _stuck(self, here: Points, steps: Steps) -> Array:
        """The coordinates that lie at a fold, though the search would gain by their leaving it."""
        gain = steps.residual / here.position * self._clearance**2
        return np.asarray((np.abs(here.position) < self._clearance / 2) & (gain > _TOLERANCE))

    def _step(self, searches: _Searches, updates: Updates, here: Points, steps: Steps, freed: Array) -> None:
        """Try each search's step, with the `freed` coordinates clear of their folds. Move if it succeeds."""
        full = np.abs(steps.move).max(axis=1)
        length = np.minimum(full, searches.radius)
        positions = here.position + steps.move * np.where(length < full, length / full, 1)[:, None]
        freed = freed & (np.abs(positions) < self._clearance)
        there = self._visit(
            searches.target, updates, np.where(freed, np.copysign(self._clearance, positions), positions)
        )
        # Leaving the folds costs a little likelihood, which the next steps win back.
        excused = freed.any(axis=1) & (there.slack > here.slack - 7 - 0.05 * freed.sum(axis=1))
        taken = there.finite & (steps.succeeded(here, there) | excused)
        updates.learn(here, there, steps)
        searches.radius = np.where(taken, np.clip(2 * length, searches.radius, _LONGEST_STEP), 0.35 * length)
        here.put(taken, there)

    def limits(self, chosen: Array, thorough: bool) -> Array:
        """The `chosen` targets' limits: infinite past the end of the range, and NaN where no search settled.

        Few data can give the likelihood a second ridge. So each `thorough` limit is also sought from far inside the
        boundaries, and the further one stands.
        """
        starts, ends = self._starts[: 2 if thorough else 1], self._targets.ends
        target, which = np.tile(chosen, len(starts)), np.repeat(np.arange(len(starts)), len(chosen))
        searches = _Searches(target, np.full(len(target), _LONGEST_STEP), np.zeros(len(target), int))
        updates = Updates.none(len(target), self._model.size)
        here = self._visit(target, updates, starts, which)
        furthest, settled = np.full(len(ends), -np.inf), np.zeros(len(ends), bool)
        steps = Steps.planned(here, self._coordinates.folded)
        freed = here.position < self._clearance
        for _ in range(_MOST_STEPS):
            self._step(searches, updates, here, steps, freed)
            steps, target = Steps.planned(here, self._coordinates.folded), searches.target
            resting = _on_the_cut(here, steps) | _at_its_extreme(here, steps)
            freed = self._stuck(here, steps) & (resting & (searches.escapes < _MOST_ESCAPES))[:, None]
            searches.escapes += freed.any(axis=1)
            reached = np.where(resting, here.value + steps.advance, np.where(here.slack > 0, here.value, -np.inf))
            np.fmax.at(furthest, target, reached)
            done = (furthest > ends)[target] | (resting & ~freed.any(axis=1))
            settled[target[done]] = True
            done |= _lost(searches, here, steps)
            if done.all():
                break
            if done.any():
                searches, updates, here, steps = (
                    searches.take(~done),
                    updates.take(~done),
                    here.take(~done),
                    steps.take(~done),
                )
                freed = freed[~done]
        return np.where(settled, np.where(furthest > ends, np.inf, furthest), np.nan)[chosen]
