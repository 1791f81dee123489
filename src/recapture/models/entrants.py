"""New capture histories for the models that say when animals are first caught, as well as what follows."""

import numpy as np

from recapture.arrays import Array, broadcast
from recapture.models.animals import Animals


def draw(animals: Animals, newly_caught: Array, survival: Array, capture: Array, rng: np.random.Generator) -> Animals:
    """The fates of so many `newly_caught`, as (occasion, class), given the chances of each interval and occasion."""
    occasions, classes = newly_caught.shape
    first, kind = np.divmod(np.repeat(np.arange(newly_caught.size), newly_caught.ravel()), classes)
    survival, capture = broadcast(survival, (occasions - 1, classes)), broadcast(capture, newly_caught.shape)
    events = (first[:, None] == np.arange(occasions)).astype(animals.histories.states.dtype)
    alive = first == 0
    for occasion in range(1, occasions):
        alive &= rng.random(len(kind)) < survival[occasion - 1, kind]
        events[alive & (rng.random(len(kind)) < capture[occasion, kind]), occasion] = 1
        alive |= first == occasion
    source = animals.leaders[kind]
    return animals.holding(animals.histories.without_states().redrawn(source, events, rng), source)
