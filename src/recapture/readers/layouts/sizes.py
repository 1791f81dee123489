"""Refusing a study that is too large, in words that several layouts share."""

from recapture import limits
from recapture.messages import _
from recapture.readers.cells.table import Table


def limit_occasions(table: Table, occasions: int, remedy: str) -> None:
    limits.require(occasions, limits.OCCASIONS, _("{source}, occasions", source=table.source), remedy)


def limit_passes(table: Table, passes: int, remedy: str) -> None:
    limits.require(passes, limits.OCCASIONS, _("{source}, passes", source=table.source), remedy)


def advice_to_pool() -> str:
    return _("Pool dates with {setting:pool=week}, {setting:pool=month} or {setting:pool=year}.")
