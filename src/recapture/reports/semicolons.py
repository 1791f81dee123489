"""The CSV of results as Excel opens it where decimals have a comma, as in France and Greece."""

import csv
import io
import re

from recapture.outcome import Outcome
from recapture.reports import tidy

_DECIMAL = re.compile(r"-?\d+\.\d+(?:e[-+]?\d+)?")


def semicolon_csv(outcome: Outcome) -> bytes:
    """The labels of groups stay as they were written, even those that look like numbers."""
    header, *rows = csv.reader(io.StringIO("".join(tidy.csv_chunks(outcome)).lstrip("\ufeff"), newline=""))
    labels, written = len(outcome.groups.shown), io.StringIO()
    writer = csv.writer(written, delimiter=";")
    writer.writerow(header)
    for row in rows:
        writer.writerow(
            [*row[:labels], *(cell.replace(".", ",") if _DECIMAL.fullmatch(cell) else cell for cell in row[labels:])]
        )
    return written.getvalue().encode("utf-8-sig", "replace")
