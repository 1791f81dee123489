"""The true values behind a simulated or planned study."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scenario:
    """`abundance` is per zone; `samples` counts passes or occasions; `movement` is the share of survivors that move.

    The last three break an assumption: `heterogeneity` is the standard deviation of animals' log-odds of capture,
    `decline` the share by which capture falls at each pass, and `tag_loss` the share of marks lost in each interval.
    """

    design: str
    abundance: int
    capture: float
    samples: int
    survival: float = 1.0
    movement: float = 0.0
    heterogeneity: float = 0.0
    decline: float = 0.0
    tag_loss: float = 0.0

    @property
    def moves(self) -> list[list[float]]:
        """The chance of ending in each of two zones, from each, for an animal that survives."""
        return [[1 - self.movement, self.movement], [self.movement, 1 - self.movement]]
