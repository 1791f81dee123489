"""What a layout is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.presentation import Presentation
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.roles.search import Pattern
from recapture.readers.roles.settled import Roles


@dataclass(frozen=True, kw_only=True)
class Layout(Pattern):
    """`read` sets the groups, and returns a study of the type that the layout `gives`, with what a row means.

    A layout that is read only `on_request`, as histories with the dead in them must be, serves the kinds that name it.
    Its `presentation` tells `show` and `convert` what to do with it.
    """

    gives: type
    read: Callable[[Roles, Collector], tuple[Any, RowMeaning]]
    on_request: bool = False
    presentation: Presentation | None = None
