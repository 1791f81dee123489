"""What an analysis asks of its data, beyond what the user has settled about the file."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class RemovalOptions:
    """`passes` is a number, or the name of the column that holds it. With `by_weight`, catches may be amounts.

    A survey is `by_class`: a column of size classes or life stages tells its series apart, as one of species does.
    """

    area: float | None = None
    reach_length: float | None = None
    effort: Sequence[float] = ()
    visit: Sequence[str] | None = None
    passes: int | str | None = None
    size_classes: Sequence[float] = ()
    by_weight: bool = False
    by_class: bool = False


@dataclass(frozen=True)
class Needs:
    """`with_states` asks for the zones of a log. With `replaced`, one animal may count twice in a second sample."""

    with_states: bool = False
    replaced: bool = False
    removal: RemovalOptions = RemovalOptions()
