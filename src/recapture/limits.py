"""The largest inputs that are accepted. Past them, work is refused before it starts."""

from recapture.errors import InputError
from recapture.messages import _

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
# Cells of any one array of counts, eight bytes each.
ARRAY_CELLS = 10**8
# The likelihood models: coefficients, cells of a design matrix, and cells of a parameter's grid.
COEFFICIENTS = 600
DESIGN_CELLS = 30_000_000
GRID_CELLS = 5_000_000
# Spatial models: points of the ground, and terms of the sums over them.
SPATIAL_POINTS = 2_000_000
SPATIAL_TERMS = 60_000_000


def require(amount: float, limit: int, what: str, remedy: str) -> None:
    """`what` is a heading for the amount, and `remedy` a sentence. Both are already in the user's language."""
    if amount > limit:
        # Translators: {what} is a heading, such as "survey.csv, rows", and {remedy} is a whole sentence.
        raise InputError(
            _(
                "{what}: {amount:,.0f} is past the limit of {limit:,}. {remedy}",
                what=what,
                amount=amount,
                limit=limit,
                remedy=remedy,
            )
        )


def require_columns(width: int, source: str) -> None:
    require(width, COLUMNS, _("{source}, columns", source=source), _("Keep only the columns that the analysis needs."))
