"""Numbers as people write them: decimal commas, thousands marks, units and codes for missing."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from recapture.arrays import Array
from recapture.errors import quoted
from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[ '’.,])\d{3}((?P=mark)\d{3})*(?P<rest>[.,]\d+)?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+2?)")
_OTHER = {".": ",", ",": "."}


def spellings(code: str) -> set[str]:
    """A numeric code for no value, such as -9, also stands as -9.0 or -9,0."""
    return {code + tail for tail in ("", ".0", ",0", ".00", ",00")}


def missing_labels(column: Column, codes: Collection[str]) -> Array:
    """Which of the column's labels mean "no value"."""
    marks = vocabulary.missing_marks().union(*map(spellings, codes))
    labels = column.labels.tolist()
    return np.zeros(len(labels), bool) if marks.isdisjoint(labels) else np.array([label in marks for label in labels])


def _value(text: str, decimal: str) -> float:
    """`decimal` settles only the numbers that can be read two ways."""
    if len(text) > 60:
        return np.nan
    if either := _EITHER.fullmatch(text):
        return float(text.replace(either[1], "." if either[1] == decimal else ""))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if (grouped := _GROUPED.fullmatch(text)) and grouped["mark"] != (grouped["rest"] or "x")[0]:
        return float(text.replace(grouped["mark"], "").replace(",", "."))
    return np.nan


def _marks_shown(labels: list[str]) -> set[str]:
    """The decimal marks that numbers which read only one way give away."""
    marks = set()
    for label in labels:
        if len(label) > 60 or _EITHER.fullmatch(label):
            continue
        if found := _DECIMAL.fullmatch(label):
            marks.add(found[1])
        elif found := _GROUPED.fullmatch(label):
            marks.update(found["rest"][0] if found["rest"] else _OTHER.get(found["mark"], ""))
    return marks


def _has_doubtful(table: Table) -> bool:
    return any(_EITHER.search(column.as_lines) for column in table.own_columns)


def _marks_in(table: Table) -> set[str]:
    return _marks_shown([label for column in table.own_columns for label in column.labels.tolist()])


def mark_of_file(table: Table) -> str:
    """The one decimal mark that settles all its numbers that read two ways; "" if there is none, or no need."""
    if not _has_doubtful(table):
        return ""
    shown = _marks_in(table) or ({"."} if table.separator == "," else set())
    return shown.pop() if len(shown) == 1 else ""


def _sure_marks(labels: list[str], column: Column, table: Table, options: ReadOptions, whole: bool) -> list[str]:
    """For each label, its mark if that is known to be decimal, whatever the other one is; or "".

    The option overrules what a file shows of its text, and never the point of a stored number. Nor is the point of a
    workbook's text sure among counts, or beside decimal commas.
    """
    file = column.origin.table if column.origin else table
    mark = "." if file.point else file.decimal
    overruled = options.decimal not in (None, mark)
    if not mark or (overruled and not file.point and not column.origin):
        return [""] * len(labels)
    in_doubt = not file.written.isdisjoint(labels) and (overruled or whole or "," in _marks_shown(labels))
    return [mark if mark in label and not (in_doubt and label in file.written) else "" for label in labels]


def unmistakable(table: Table, options: ReadOptions) -> Table:
    """For a text file with commas between its cells: 1.234 becomes 1.2340 where that could pass for thousands."""
    if not _has_doubtful(table):
        return table
    suggested = {options.decimal} if options.decimal else _marks_in(table) or {"."}

    def padded(column: Column) -> Column:
        labels = column.labels.tolist()
        marks = _sure_marks(labels, column, table, options, whole=False)
        at_risk = [mark and suggested != {mark} and _EITHER.fullmatch(own) for own, mark in zip(labels, marks)]
        return column.relabelled([own + "0" if risk else own for own, risk in zip(labels, at_risk)])

    return replace(table, columns=tuple(map(padded, table.columns)))


def _decimal_mark(
    labels: list[str], column: Column, table: Table, options: ReadOptions, whole: bool, sure: list[str]
) -> str:
    """Whether 1,234 and 1.234 are thousands: from the option, the column, the kind of number, or the whole file."""
    doubtful = [found for label, mark in zip(labels, sure) if not mark and (found := _EITHER.fullmatch(label))]
    if not doubtful or (options.decimal and not column.origin):
        return options.decimal or "."
    # A joined column follows its own file, and the option settles only what that leaves open.
    mark, file = doubtful[0][1], column.origin.table if column.origin else table
    if len(shown := _marks_shown(labels)) == 1:
        return shown.pop()
    elsewhere = _marks_shown([label for other in file.own_columns for label in other.labels[:300].tolist()])
    # Counts are whole, so the mark groups thousands, unless every count is written like 12.000.
    padded = not any(map(str.isdecimal, labels)) and all(found[0].endswith("000") for found in doubtful)
    if whole and not padded and elsewhere != {mark} and (mark == "," or file.separator != ","):
        return _OTHER[mark]
    if len(elsewhere) == 1:
        return elsewhere.pop()
    if options.decimal:
        return options.decimal
    if file.separator == "," and mark == ".":
        return "."
    row = int(np.argmax(column.codes == labels.index(doubtful[0][0])))
    raise table.error(
        _(
            "{text} could have a decimal mark or a thousands mark. Give {setting:decimal=point} or"
            " {setting:decimal=comma}.",
            text=quoted(doubtful[0][0]),
        ),
        row,
        column,
    )


def _without_unit(labels: list[str]) -> list[str]:
    """Drop a unit typed after the numbers, if it is the same throughout."""
    found = [_WITH_UNIT.fullmatch(label) if len(label) < 60 else None for label in labels]
    units = {match[2].casefold() for match in found if match}
    if len(units) == 1 and vocabulary.key(units.pop()) in vocabulary.words("units"):
        return [match[1] if match else label for match, label in zip(found, labels)]
    return labels


def unit_of(column: Column) -> str:
    """The unit in the column's header, or typed after its numbers; else ""."""
    typed = (_WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", label[:60])) for label in column.labels[:200].tolist())
    units = (match[2] for match in typed if match and vocabulary.key(match[2]) in vocabulary.words("units"))
    return next(units, "") or vocabulary.unit(column.name)


def parse(column: Column, table: Table, options: ReadOptions, whole: bool = False) -> tuple[Array, Array]:
    """Each label's value, NaN where it has none, and whether it is something other than a number or a blank."""
    missing = missing_labels(column, options.missing)
    if re.search("[^\\W\\d] ", "".join(column.labels.tolist())):
        missing |= [vocabulary.says_no_catch(label) and not whole for label in column.labels.tolist()]
    labels = np.where(missing, "", column.labels).tolist()
    joined = "".join(labels)
    if joined.isascii() and joined.isdecimal() and max(map(len, labels)) < 60:
        return np.array([label or "nan" for label in labels], dtype=float), np.zeros(len(labels), bool)
    if not joined.isascii():
        labels = [unicodedata.normalize("NFKC", label).replace("−", "-") for label in labels]
    if not whole and re.search(r"[^\d.,eE+-]", joined):
        labels = _without_unit(labels)
    sure = _sure_marks(labels, column, table, options, whole)
    decimal = _decimal_mark(labels, column, table, options, whole, sure)
    values = np.array([_value(label, mark or decimal) for label, mark in zip(labels, sure)], dtype=float)
    values[~np.isfinite(values)] = np.nan
    return values, np.isnan(values) & ~missing


def is_numeric(column: Column, options: ReadOptions, sample: int | None = None) -> bool:
    """Whether the column holds numbers and nothing else but blanks, judged on its first `sample` labels."""
    head = Column(column.name, column.codes, column.labels[:sample])
    labels = head.labels[~missing_labels(head, options.missing)].tolist()
    return bool(labels) and all(not np.isnan(_value(label, ".")) for label in labels)
