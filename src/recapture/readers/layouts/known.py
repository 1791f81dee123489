"""Every layout. Where a table fits several, the earlier one wins."""

from recapture.readers.layouts import (
    batch_marks,
    histories,
    logs,
    recapture_tables,
    removal_long,
    removal_wide,
    sample_tables,
)
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.presentation import Presentation

# Those that serve any analysis.
LAYOUTS = (
    recapture_tables.TWO_ZONES,
    recapture_tables.ONE_ZONE,
    sample_tables.SINGLE_RELEASE,
    sample_tables.TWO_SAMPLES,
    sample_tables.SAMPLES,
    histories.HISTORIES,
    logs.LOG,
    batch_marks.SAMPLES,
    batch_marks.TWO_SAMPLES,
    removal_wide.BY_SERIES,
    removal_long.BY_PASS,
    removal_long.BY_FISH,
)


def every_layout() -> tuple[Layout, ...]:
    """With those that are read on request, which most runs need not load."""
    from recapture.readers.layouts import (
        fates,
        live_dead,
        numbers_at_risk,
        recovery_logs,
        recovery_tables,
        sessions,
        strata,
    )

    of_the_dead = (
        fates.SPELLS,
        numbers_at_risk.AT_RISK,
        recovery_tables.MATRIX,
        recovery_logs.BY_ANIMAL,
        recovery_logs.BY_EVENT,
    )
    like_histories = (*sessions.LAYOUTS, live_dead.PAIRS)
    place = LAYOUTS.index(histories.HISTORIES)
    return (*of_the_dead, strata.STRATA, *LAYOUTS[:place], *like_histories, *LAYOUTS[place:])


def presentation_of(key: str) -> Presentation | None:
    """What the layout with this key declares, if anything."""
    return next((layout.presentation for layout in every_layout() if layout.key == key), None)
