"""Choosing the form of the output. Each form's module is loaded only when it is asked for."""

import os
from collections.abc import Iterable
from pathlib import Path

from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError, counted, listed, quoted
from recapture.outcome import Outcome
from recapture.reports import tidy
from recapture.reports.files import write_chunks

_MOST_FAULTS = 5
FORMATS = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".html": "html", ".txt": "table"}


def format_of(path: str | os.PathLike[str], fallback: str | None = None) -> str:
    found = FORMATS.get(Path(path).suffix.lower(), fallback)
    if found is None:
        raise InputError(f"The ending of {quoted(path)} names no format. Use {listed(FORMATS, last='or')}.")
    return found


def text_chunks(outcome: Outcome, form: str, everything: bool) -> Iterable[str]:
    if form == "csv":
        return tidy.csv_chunks(outcome)
    if form == "json":
        return tidy.json_chunks(outcome)
    from recapture.reports.terminal import view_text
    from recapture.reports.views import view

    return [
        view_text(view(outcome, everything), "Add --all-rows to see them all, or --output results.csv to save them.")
    ]


def byte_chunks(outcome: Outcome, form: str) -> Iterable[bytes]:
    if form == "xlsx":
        from recapture.reports.workbook import workbook_bytes

        return [workbook_bytes(outcome)]
    if form == "html":
        from recapture.reports.page import report_html

        return [report_html(outcome).encode("utf-8", "replace")]
    return (chunk.encode("utf-8", "replace") for chunk in text_chunks(outcome, form, everything=True))


def save_outcome(outcome: Outcome, path: str | os.PathLike[str], fallback: str | None = None) -> None:
    write_chunks(path, byte_chunks(outcome, format_of(path, fallback)), outcome.provenance.paths)


def receipt(outcome: Outcome, path: str) -> str:
    """What to say when the results go to a file, so that a mistake in the data is not missed."""
    table, faults = outcome.table, outcome.provenance.faults
    main = (table["parameter"] == ANALYSES[outcome.command].main) & ~table["group"].isin(outcome.unfished)
    counts = table["status"][main].value_counts()
    doubts = [
        f"{counts[status]:,} {status.replace('_', ' ')}" for status in ("weak", "not_estimable") if counts[status]
    ]
    text = f"Wrote {path}." + f" Of the main estimates, {listed(doubts)}: see the notes in it." * bool(doubts)
    if len(outcome.unfished):
        text += f" {counted(len(outcome.unfished), 'site')} not fished."
    more = [f"There are mistakes in {len(faults) - _MOST_FAULTS:,} more groups."] * (len(faults) > _MOST_FAULTS)
    return "\n".join([text, *(f"Mistake: {fault}" for fault in faults[:_MOST_FAULTS]), *more])
