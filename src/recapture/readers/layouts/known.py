"""Every layout. Where a table fits several, the earlier one wins."""

from recapture.readers.layouts import (
    batch_marks,
    fates,
    histories,
    live_dead,
    logs,
    numbers_at_risk,
    recapture_tables,
    recovery_logs,
    recovery_tables,
    removal_long,
    removal_wide,
    sample_tables,
    sessions,
)
from recapture.readers.layouts.presentation import Presentation

LAYOUTS = (
    fates.SPELLS,
    numbers_at_risk.AT_RISK,
    recovery_tables.MATRIX,
    recovery_logs.BY_ANIMAL,
    recovery_logs.BY_EVENT,
    recapture_tables.TWO_ZONES,
    recapture_tables.ONE_ZONE,
    sample_tables.SINGLE_RELEASE,
    sample_tables.TWO_SAMPLES,
    sample_tables.SAMPLES,
    *sessions.LAYOUTS,
    live_dead.PAIRS,
    histories.HISTORIES,
    logs.LOG,
    batch_marks.SAMPLES,
    batch_marks.TWO_SAMPLES,
    removal_wide.BY_SERIES,
    removal_long.BY_PASS,
    removal_long.BY_FISH,
)


def presentation_of(key: str) -> Presentation | None:
    """What the layout with this key declares, if anything."""
    return next((layout.presentation for layout in LAYOUTS if layout.key == key), None)
