"""Choosing the form of the output. Each form's module is loaded only when it is asked for."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError, listed, quoted
from recapture.messages import _, ngettext, speaking
from recapture.outcome import STATUSES, Outcome
from recapture.reports import tidy
from recapture.reports.byline import NO_BYLINE, Byline
from recapture.reports.files import check_target, write_chunks
from recapture.reports.statuses import status_counts

_MOST_FAULTS = 5
FORMATS = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".html": "html", ".txt": "table"}


def format_of(path: str | os.PathLike[str], fallback: str | None = None) -> str:
    found = FORMATS.get(Path(path).suffix.lower(), fallback)
    if found is None:
        raise InputError(
            _(
                "The ending of {path} names no format. Use {endings}.",
                path=quoted(path),
                endings=listed(FORMATS, last="or"),
            )
        )
    return found


def _json_chunks(outcome: Outcome) -> Iterable[str]:
    """In English, whatever the language."""
    if outcome.again is None:
        return tidy.json_chunks(outcome)
    english = outcome.in_english()
    with speaking(language=english.language):
        return list(tidy.json_chunks(english))


def text_chunks(outcome: Outcome, form: str, everything: bool, byline: Byline = NO_BYLINE) -> Iterable[str]:
    byline.check_fits(form)
    if form == "csv":
        return tidy.csv_chunks(outcome)
    if form == "json":
        return _json_chunks(outcome)
    from recapture.reports.terminal import view_text
    from recapture.reports.views import view

    rest = _("Add {setting:all_rows=True} to see them all, or {setting:output=results.csv} to save them.")
    return [view_text(view(outcome, everything), rest, byline)]


def byte_chunks(outcome: Outcome, form: str, byline: Byline = NO_BYLINE) -> Iterable[bytes]:
    if form == "xlsx":
        from recapture.reports.workbook import workbook_bytes

        return [workbook_bytes(outcome, byline)]
    if form == "html":
        from recapture.reports.page import report_html

        return [report_html(outcome, byline).encode("utf-8", "replace")]
    return (chunk.encode("utf-8", "replace") for chunk in text_chunks(outcome, form, everything=True, byline=byline))


def save_outcome(
    outcome: Outcome, path: str | os.PathLike[str], fallback: str | None = None, byline: Byline = NO_BYLINE
) -> None:
    write_chunks(path, byte_chunks(outcome, format_of(path, fallback), byline), outcome.provenance.paths)


def check_histories_target(path: str, output: str | None) -> None:
    target = Path(path).expanduser()
    if target.suffix.lower() not in (".csv", ".json"):
        raise InputError(_("{setting:histories} writes a .csv or .json file. Change the ending."))
    if output and Path(output).expanduser().resolve() == target.resolve():
        raise InputError(_("{setting:histories} and {setting:output} name the same file. Change one."))
    check_target(target)


def save_histories(outcome: Outcome, path: str) -> None:
    from recapture.reports.frames import frame_bytes

    if not outcome.histories:
        raise InputError(
            _(
                "This method fits no model, and so expects no counts. Change {setting:method}, or leave out"
                " {setting:histories}."
            )
        )
    write_chunks(path, [frame_bytes(tidy.histories_frame(outcome), format_of(path))], outcome.provenance.paths)


def _sites_not_fished(outcome: Outcome) -> int:
    """A site visit may have a group for each species, and counts if none of them was fished."""
    if not len(outcome.unfished):
        return 0
    from recapture.arrays import distinct
    from recapture.readers.cells.vocabulary import fit

    shown, table = outcome.groups.shown, outcome.table
    if not any(fit(name, "site") for name in shown):
        return len(outcome.unfished)
    labels = [own for name, own in shown.items() if any(fit(name, role) for role in ("site", "year", "visit", "date"))]
    main = table[table["parameter"] == ANALYSES[outcome.command].main]
    visit = distinct(*labels)[0][main["group"]]
    return len(set(visit.tolist()) - set(visit[~main["keys"].str.contains("not_fished")].tolist()))


def receipt(outcome: Outcome, path: str) -> str:
    """What to say when the results go to a file, so that a mistake in the data is not missed."""
    columns, faults = outcome.columns, outcome.provenance.faults
    main = columns["parameter"].equal_to(ANALYSES[outcome.command].main)
    if len(outcome.unfished):
        main &= ~np.isin(columns["group"], outcome.unfished)
    counts = {status: int((main & columns["status"].equal_to(status)).sum()) for status in STATUSES if status != "ok"}
    sentences = [_("Wrote {path}.", path=path)]
    if doubts := status_counts(counts):
        sentences.append(_("Of the main estimates, {counts}: see the notes in it.", counts=doubts))
    if unfished := _sites_not_fished(outcome):
        sentences.append(ngettext("{count:,} site not fished.", "{count:,} sites not fished.", unfished))
    lines = [" ".join(sentences), *(_("Mistake: {fault}", fault=fault) for fault in faults[:_MOST_FAULTS])]
    if (more := len(faults) - _MOST_FAULTS) > 0:
        lines.append(
            ngettext(
                "There is a mistake in {count:,} more group.", "There are mistakes in {count:,} more groups.", more
            )
        )
    return "\n".join(lines)
