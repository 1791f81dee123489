"""Counts that are larger than the count they are part of."""

from recapture.arrays import Array
from recapture.messages import N_, _
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector

RECAPTURED_OVER_CAUGHT = N_(
    "{part:,.0f} recaptured is more than the {whole:,.0f} caught. Check both counts; caught includes the recaptured."
)
RECAPTURED_OVER_MARKED = N_("{part:,.0f} recaptured is more than the {whole:,.0f} marked. Check both counts.")
RECAPTURED_OVER_MARKED_ONCE = N_(
    "{part:,.0f} recaptured is more than the {whole:,.0f} marked. Check both counts; if an animal could be counted"
    " twice in the second sample, use {setting:method=bailey}."
)
RECAPTURED_OVER_AT_LARGE = N_(
    "{part:,.0f} recaptured is more than the {whole:,.0f} marked before this sample. Check both counts."
)
RECAPTURED_OVER_RELEASED = N_("{part:,.0f} recaptured is more than the {whole:,.0f} released. Check both counts.")
DEAD_OVER_CAUGHT = N_("{part:,.0f} dead is more than the {whole:,.0f} caught. Check both counts.")
RELEASED_OVER_CAUGHT = N_("{part:,.0f} released is more than the {whole:,.0f} caught. Check both counts.")
NEW_MARKS_OVER_UNMARKED = N_(
    "{part:,.0f} newly marked is more than the {whole:,.0f} unmarked animals caught. Check both counts."
)
ROW_OVER_CAUGHT = N_("{part:,.0f} recaptured in this sample is more than the {whole:,.0f} caught. Check both counts.")
SEEN_AGAIN_OVER_RELEASED = N_(
    "{part:,.0f} later recaptured from this release is more than the {whole:,.0f} released. Check both counts."
)
CAUGHT_OVER_INITIAL_SIZE = N_(
    "{part:,.0f} caught at first is more than the {whole:,.0f} given as the initial size. Check both counts."
)


def flag(collector: Collector, column: Column | None, part: Array, whole: Array, message: str) -> None:
    collector.flag(part > whole, column, lambda row: _(message, part=part[row], whole=whole[row]))
