"""Simulated studies of collared animals."""

from collections.abc import Mapping

import numpy as np

from recapture.planning.drawn import Drawn


def draw(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    """Half the animals are collared at the start, and the rest at random in the first half of the study."""
    collars, periods, survival = int(values["collars"]), int(values["periods"]), values["survival"]
    first = rng.integers(1, (periods + 1) // 2, collars, endpoint=True)
    first[: (collars + 1) // 2] = 1

    def period_of(chance: float) -> np.ndarray:
        """Of an event with this chance in each period."""
        return first - 1 + rng.geometric(chance, collars) if chance else np.full(collars, periods + 1)

    death, signal_lost = period_of(1 - survival), period_of(values["censoring"])
    last = np.minimum(np.minimum(death, signal_lost), periods)
    fate = np.select([last == death, last == periods], ["dead", "alive"], "censored")
    rows = [
        {"tag": tag, "first": start, "last": end, "fate": word}
        for tag, (start, end, word) in enumerate(zip(first.tolist(), last.tolist(), fate.tolist()), 1)
    ]
    return Drawn(rows, {"survival": survival, "cumulative_survival": survival ** np.arange(1, periods + 1)})
