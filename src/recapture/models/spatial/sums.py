"""The likelihood of one array of traps, as sums over the ground.

With μ(m) animals expected to have their centres at the point m,

    log L = Σ_animals log Σ_m μ(m) P_i(m)  -  Σ_m μ(m) (1 - exp(-H₀(m)))

    log P_i(m) = -H_i(m) + the gain of each of its detections

H_i is the hazard summed over all the detectors that animal i was exposed to, and H₀ that for one never caught. The
gains are in `curves`.

Only two kinds of pair are kept: a *contact*, of a detector with a point within its reach; and a *home*, of an animal
with a point where its centre could be. log μ P_i of all the homes is one sparse matrix times the terms, and the
gradient comes back through its transpose.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from recapture.arrays import Array
from recapture.models.spatial.curves import MULTI, Curve, competition, response
from recapture.models.spatial.exposure import Exposure
from recapture.models.spatial.ground import Ground, require_room
from recapture.studies.places import distances, runs


class Gradients(NamedTuple):
    """With respect to log μ, as (population, point); and to each detector's log g₀ and log σ."""

    expected: Array
    capture: Array
    scale: Array


class Evaluated(NamedTuple):
    """`centres` is (population, point): the animals expected there given the detections, caught or not."""

    log_likelihood: float
    gradients: Gradients
    centres: Array


def _home_radii(exposure: Exposure, ground: Ground, curve: Curve, scale: float) -> Array:
    """Around the mean place of an animal's detections.

    Its y detections fall off y times as fast as one. An animal with fewer than the most may live as far out as the
    curve takes to fall by their ratio.
    """
    detections = exposure.detections
    fall = curve.negligible / detections + np.log(detections.max(initial=1) / detections) + 1
    to_the_ground = ground.nearby.nearest(exposure.centres)[1]
    return np.asarray(scale * curve.distance_at(fall) + exposure.strayed + to_the_ground + ground.side / 2)


def _matrix(rows: Array, columns: Array, values: Array, shape: tuple[int, int]) -> sparse.coo_array:
    return sparse.coo_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)


class Sums:
    """They serve for any σ up to `scale`."""

    def __init__(self, exposure: Exposure, ground: Ground, detector: str, curve: Curve, scale: float) -> None:
        self._exposure, self._detector, self._curve, self._points = exposure, detector, curve, len(ground.points)
        self._compete = detector == MULTI
        reach, radii = curve.reach * scale + ground.side, _home_radii(exposure, ground, curve, scale)
        self._require_room(ground, reach, radii)
        animal, self._home_point, _distance = ground.nearby.within(exposure.centres, radii)
        self._homes = np.bincount(animal, minlength=len(radii))
        self._first_home = np.cumsum(self._homes) - self._homes
        home, of_detection, count = self._at_each_home(*exposure.detected)
        contact = self._set_contacts(ground, reach, of_detection * self._points + self._home_point[home])
        self._set_hazards()

        # The terms are log μ - H by profile and point, the gains by contact, and the competition by round and point.
        self._ends = np.cumsum([len(exposure.profiles) * self._points, len(self._contact_detector)])
        parts = [
            (np.arange(len(animal)), exposure.profile[animal] * self._points + self._home_point, np.ones(len(animal))),
            (home, self._ends[0] + contact, count),
        ]
        if self._compete:
            home, round_, count = self._at_each_home(*exposure.caught)
            parts.append((home, self._ends[1] + round_ * self._points + self._home_point[home], count))
        rows, columns, counts = map(np.concatenate, zip(*parts))
        shape = len(animal), int(self._ends[1] + self._compete * self._to_rounds.shape[0])
        self._to_homes = _matrix(rows, columns, counts, shape)
        self._from_homes = self._to_homes.T

    @property
    def size(self) -> int:
        return int(self._to_homes.nnz + self._to_rounds.nnz)

    def _require_room(self, ground: Ground, reach: float, radii: Array) -> None:
        exposure = self._exposure
        homes = ground.nearby.at_most(exposure.centres, radii)
        contacts = ground.nearby.at_most(exposure.places, reach)[exposure.detectors.trap]
        of_homes = homes.sum() + homes[exposure.detected[0]].sum() + self._compete * homes[exposure.caught[0]].sum()
        # A contact has several arrays of its own, and so has each point of a round or a profile.
        of_points = 4 * (contacts.sum() + sum(exposure.profiles.shape) * self._points)
        require_room(of_homes + of_points + contacts[exposure.rounds.indices].sum())

    def _at_each_home(self, animal: Array, what: Array, count: Array) -> tuple[Array, Array, Array]:
        """Repeat what was recorded of animals for each of their homes."""
        homes = self._homes[animal]
        return runs(self._first_home[animal], homes), np.repeat(what, homes), np.repeat(count, homes)

    def _set_contacts(self, ground: Ground, reach: float, needed: Array) -> Array:
        """Those within reach, and after them any others that are `needed`. Returns the place of each needed one.

        A contact's key is detector × points + point.
        """
        places, detectors = self._exposure.places, self._exposure.detectors
        detector, point, _distance = ground.nearby.within(places[detectors.trap], reach)
        keys, self._in_reach = np.sort(detector * self._points + point), len(point)
        found = np.searchsorted(keys, needed)
        beyond = np.flatnonzero(np.append(keys, -1)[found] != needed)
        further, place = np.unique(needed[beyond], return_inverse=True)
        found[beyond] = len(keys) + place
        self._contact_detector, self._contact_point = np.divmod(np.concatenate([keys, further]), self._points)
        distance = distances(places, detectors.trap[self._contact_detector], ground.points, self._contact_point)
        self._unit_fall = self._curve.fall(distance, 1.0)
        self._effort = 1.0 if (detectors.effort == 1).all() else detectors.effort[self._contact_detector]
        return found

    def _set_hazards(self) -> None:
        """The matrix that adds up the hazards of the contacts within reach, by round and point."""
        rounds = self._exposure.rounds.tocoo()
        contacts = np.bincount(self._contact_detector[: self._in_reach], minlength=rounds.shape[1])
        each = contacts[rounds.col]
        contact = runs((np.cumsum(contacts) - contacts)[rounds.col], each)
        rows = np.repeat(rounds.row.astype(np.int64), each) * self._points + self._contact_point[contact]
        shape = rounds.shape[0] * self._points, len(self._contact_detector)
        self._to_rounds = _matrix(rows, contact, np.repeat(rounds.data, each), shape)
        self._from_rounds = self._to_rounds.T

    def _summed_over_homes(self, terms: Array, weights: Array) -> tuple[float, Array]:
        """Σ log Σ_m μ P_i, and its gradient in the terms. That weighs each home by the chance that it is the centre."""
        if not len(self._homes):
            return 0.0, np.zeros(len(terms))
        logs = self._to_homes @ terms
        largest = np.maximum.reduceat(logs, self._first_home)
        chances = np.exp(logs - np.repeat(largest, self._homes))
        sums = np.add.reduceat(chances, self._first_home)
        chances *= np.repeat(weights / sums, self._homes)
        return float(weights @ (largest + np.log(sums))), self._from_homes @ chances

    def evaluate(self, expected: Array, log_capture: Array, scale: Array, weights: Array) -> Evaluated:
        """`expected` is μ, as (population, point). Each detector has its log g₀ and σ, and each animal its weight."""
        exposure, detector, power = self._exposure, self._contact_detector, self._curve.power
        fall = self._unit_fall * (scale**-power)[detector]
        found = response(self._detector, log_capture[detector] - fall, self._effort)
        of_rounds = (self._to_rounds @ found.hazard).reshape(-1, self._points)
        of_profiles = exposure.profiles @ of_rounds
        terms = [(np.log(expected)[exposure.population] - of_profiles).ravel(), found.gain]
        if self._compete:
            competing, competing_slope = competition(of_rounds)
            terms.append(competing.ravel())
        of_caught, by_term = self._summed_over_homes(np.concatenate(terms), weights)
        seen = expected * -np.expm1(-of_profiles[: exposure.populations])

        by_profile, by_gain, by_competition = np.split(by_term, self._ends)
        by_profile = by_profile.reshape(-1, self._points)
        # An animal that was missed was exposed as the caught were, and so counts with them against the hazard.
        by_profile[: exposure.populations] += expected - seen
        centres = (np.arange(exposure.populations)[:, None] == exposure.population) @ by_profile
        by_round = -exposure.profiles.T @ by_profile
        if self._compete:
            by_round += by_competition.reshape(by_round.shape) * competing_slope
        by_log_g = by_gain * found.gain_slope + (self._from_rounds @ by_round.ravel()) * found.hazard_slope
        gradients = Gradients(
            centres - expected,
            np.bincount(detector, by_log_g, len(scale)),
            power * np.bincount(detector, by_log_g * fall, len(scale)),
        )
        return Evaluated(of_caught - float(seen.sum()), gradients, centres)
