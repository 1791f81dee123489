"""The largest inputs that are accepted. Past them, work is refused before it starts."""

from recapture.errors import InputError

FILE_BYTES = 2 * 10**9
UNPACKED_BYTES = 2 * 10**9
SHEET_CELLS = 10**8
ROWS = 20_000_000
COLUMNS = 5_000
OCCASIONS = 1_000
STATES = 30
COUNT = 10**13
# Animals x occasions, one byte each.
HISTORY_CELLS = 10**9
# Cells of any one array of counts or of a model's design, eight bytes each.
ARRAY_CELLS = 10**8


def require(amount: float, limit: int, what: str, remedy: str) -> None:
    if amount > limit:
        raise InputError(f"{what}: {amount:,.0f} is past the limit of {limit:,}. {remedy}")
