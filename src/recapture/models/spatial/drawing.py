"""Drawing the detections of animals whose centres are known."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array, distinct
from recapture.models.spatial.curves import COUNT, MULTI, Curve, hazard
from recapture.studies.detections import Session
from recapture.studies.places import Nearby


def detected(
    rng: np.random.Generator,
    traps: Session,
    centres: Array,
    kind: Array,
    detector: str,
    curve: Curve,
    capture: Array,
    scale: Array,
) -> Session:
    """The session of these `traps`, with the animals that were caught.

    `capture` and `scale` broadcast to (kind, caught before, occasion, trap). Each animal meets each trap a Poisson
    number of times. A trap that holds it ends its occasion, and one that records presence notes it once.
    """
    shape = (int(max(kind.max(initial=0) + 1, len(capture), len(scale))), 2, *traps.effort.shape)
    capture, scale = np.broadcast_to(capture, shape), np.broadcast_to(scale, shape)
    animal, trap, distance = Nearby(traps.places).within(centres, curve.reach * float(scale.max()))
    caught_before, found = np.zeros(len(centres), np.intp), []
    for occasion, effort in enumerate(traps.effort):
        cell = kind[animal], caught_before[animal], occasion, trap
        g = capture[cell] * np.exp(-curve.fall(distance, scale[cell]))
        meetings = rng.poisson(effort[trap] * hazard(detector, g))
        met = np.flatnonzero(meetings)
        if detector == MULTI:
            in_turn = rng.permutation(np.repeat(met, meetings[met]))
            met = in_turn[distinct(animal[in_turn])[1]]
        found.append((met, np.full(len(met), occasion), meetings[met] if detector == COUNT else np.ones(len(met))))
        caught_before[animal[met]] = 1
    pair, occasions, count = map(np.concatenate, zip(*found))
    number, first = distinct(animal[pair])
    return replace(
        traps,
        animal=number,
        occasion=occasions,
        trap=trap[pair],
        count=count.astype(float),
        last=np.full(len(first), traps.occasions - 1),
        kind=kind[animal[pair[first]]],
    )
