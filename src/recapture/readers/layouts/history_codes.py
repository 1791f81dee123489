"""The characters of capture histories, from one column of strings or from one column an occasion."""

import re
from collections.abc import Sequence

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.errors import quoted
from recapture.messages import N_, _
from recapture.readers.cells import numbers
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts import sizes
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.settled import Roles
from recapture.readers.roles.signs import ANSWERS

ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+")
_SPREADSHEET_DIGITS = 15
_STATE = re.compile(r"[^\W_]")
_BYTES_A_CHARACTER = 4

_WAS_ROUNDED = N_(
    "{cell} was rounded by a spreadsheet, which keeps 15 digits. Format the column as text, and enter the histories"
    " again."
)
_HAS_A_DOT = N_(
    "{cell} has a dot for an occasion that was not sampled, which cannot be modelled. Leave that occasion out, and give"
    " {setting:intervals}."
)
_NO_HISTORY = N_("{cell} is not a history. Write 0 for not caught, and 1 or a zone's letter for caught.")
_NO_CODE = N_("{cell} is not a capture code. Write 0 for not caught, and 1 or a zone's letter for caught.")
_IS_BLANK = N_("{cell} is neither caught nor not caught. Write 0, or leave out an occasion that was not sampled.")


def refuse_labels(table: Table, column: Column, labels: Array | Sequence[bool], message: str) -> None:
    """Stop at the first cell that has one of these labels, given as a mask."""
    if np.any(labels):
        row = int(np.argmax(np.asarray(labels)[column.codes]))
        raise table.error(_(message, cell=quoted(column.cell(row))), row, column)


def _check_size(table: Table, occasions: int) -> None:
    sizes.limit_occasions(table, occasions, _("Pool neighbouring occasions."))
    limits.require(
        len(table) * occasions,
        limits.HISTORY_CELLS // _BYTES_A_CHARACTER,
        _("{source}, histories x occasions", source=table.source),
        _("Give identical histories once, with a frequency."),
    )


def _restore_zeros(table: Table, collector: Collector, column: Column) -> list[str]:
    """The labels, padded where a spreadsheet took them for numbers."""
    labels = [label.replace(" ", "").strip("'\"=") for label in column.labels.tolist()]
    refuse_labels(table, column, [ROUNDED.fullmatch(label) is not None for label in labels], _WAS_ROUNDED)
    if all(re.fullmatch(r"(0|[1-9]\d*)[.,]0", label) for label in labels if label):
        labels = [label[:-2] for label in labels]
    lengths = np.array([len(label) for label in labels])
    digits = [label for label in labels if label.isdecimal()]
    width = max(map(len, digits if 2 * len(digits) > len(labels) else labels))
    short = np.array([label.isdecimal() for label in labels]) & (lengths < width)
    zeros_were_kept = any(label[0] == "0" and len(label) > 1 for label in digits)
    if zeros_were_kept or not short.any():
        return labels
    if not any(label[_SPREADSHEET_DIGITS:].strip("0") for label in digits):
        refuse_labels(table, column, lengths > _SPREADSHEET_DIGITS, _WAS_ROUNDED)
    collector.remark("zeros_restored", histories=int(short[column.codes].sum()), occasions=width)
    return [label.zfill(width) if pad else label for label, pad in zip(labels, short)]


def _from_strings(roles: Roles, collector: Collector, column: Column) -> tuple[Array, Array]:
    table = roles.table
    labels = _restore_zeros(table, collector, column)
    lengths = np.array([len(label) for label in labels])
    _check_size(table, int(lengths.max()))
    blank = numbers.missing_labels(column, roles.options.missing)
    collector.flag(blank[column.codes], column, _("the history is missing. Fill it in, or remove the row."))
    labels = np.where(blank, "", np.array(labels, object)).tolist()
    if not "".join(labels).isalnum():
        refuse_labels(table, column, ["." in label for label in labels], _HAS_A_DOT)
        refuse_labels(table, column, [bool(label) and not label.isalnum() for label in labels], _NO_HISTORY)
    points = np.array(labels, dtype=f"U{max(lengths.max(), 1)}").view(np.uint32).reshape(len(labels), -1)
    points = np.where(points == ord("0"), 0, points).astype(np.uint16 if points.max() < 2**16 else np.uint32)
    return points[column.codes], lengths[column.codes]


def _from_columns(roles: Roles, columns: Sequence[Column]) -> tuple[Array, Array]:
    table = roles.table
    _check_size(table, len(columns))
    # Letters are zones, unless every one of them says yes or no.
    words = {label.casefold() for column in columns for label in column.labels[:50]}
    answers = ANSWERS if words <= {"", "na", *ANSWERS} else {}
    blanks = [numbers.missing_labels(column, roles.options.missing) for column in columns]
    points, has_zeros = np.zeros((len(table), len(columns)), np.uint32), False
    for position, (column, blank) in enumerate(zip(columns, blanks)):
        labels = [answers.get(label.casefold(), re.sub(r"[.,]0+$", "", label)) for label in column.labels.tolist()]
        refuse_labels(table, column, column.labels == ".", _HAS_A_DOT)
        refuse_labels(table, column, ~blank & [not _STATE.fullmatch(label) for label in labels], _NO_CODE)
        of_labels = [0 if is_blank or label == "0" else ord(label) for label, is_blank in zip(labels, blank)]
        points[:, position] = np.array(of_labels)[column.codes]
        has_zeros = has_zeros or "0" in labels
    # Where no cell holds a zero, a blank is the sheet's way of writing one.
    if has_zeros:
        for column, blank in zip(columns, blanks):
            refuse_labels(table, column, blank, _IS_BLANK)
    return points, np.full(len(points), len(columns))


def code_points(roles: Roles, collector: Collector) -> tuple[Array, Array]:
    """Each row's characters as code points, 0 for not caught, and each row's length."""
    columns = roles.all("history")
    return _from_strings(roles, collector, columns[0]) if len(columns) == 1 else _from_columns(roles, columns)
