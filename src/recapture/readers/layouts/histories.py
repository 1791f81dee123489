"""Capture histories written in one column, or in one column an occasion."""

import re
from dataclasses import replace

import numpy as np

from recapture import limits
from recapture.arrays import Array, first_rows
from recapture.errors import counted, quoted
from recapture.readers.cells import dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.individuals import count_column, not_released
from recapture.readers.layouts.occasions import periods
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.layouts.sample_tables import given_times
from recapture.studies.histories import Histories

ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+")
_SPREADSHEET_DIGITS = 15
_ANSWERS = dict.fromkeys(("yes", "y", "true", "t", "oui", "o", "vrai", "ναι"), "1") | dict.fromkeys(
    ("no", "n", "false", "f", "non", "faux", "όχι"), "0"
)
_STATE = re.compile(r"[^\W_]")


def history_columns(reading: Reading) -> list[list[Column]]:
    """Each set of columns that could hold the histories."""
    if "history" in reading.given:
        return [reading.given["history"]] if reading.given["history"] else []
    if "history" in reading.roles:
        return [reading.roles["history"]]
    if named := reading.candidates("history"):
        return [[column] for column in named]
    runs = [run for run in reading.series("history") if len(run) > 1]
    runs.append([column for column in reading.free_columns() if dates.looks_like_dates(Column.of("", [column.name]))])
    runs.append([column for column in reading.free_columns() if dates.month_number(column.name)])
    if not reading.table.headed and len(reading.table.columns) == 1:
        return [list(reading.table.columns)]

    def coded(column: Column) -> bool:
        return len(column.labels) <= limits.STATES and all(
            len(label.removesuffix(".0")) < 2 or label.casefold() in {"na", *_ANSWERS} for label in column.labels
        )

    return [run for run in runs if len(run) > 1 and all(map(coded, run))]


def _fail(reading: Reading, column: Column, labels: Array, text: str) -> None:
    if labels.any():
        row = int(np.argmax(labels[column.codes]))
        raise reading.table.error(f"{quoted(column.cell(row))} {text}", row, column)


def _restore_zeros(reading: Reading, column: Column) -> list[str]:
    """The labels, padded where a spreadsheet took them for numbers."""
    labels = [label.replace(" ", "").strip("'\"=") for label in column.labels.tolist()]
    rounded = (
        "was rounded by a spreadsheet, which keeps 15 digits. Format the column as text, and enter the histories again."
    )
    _fail(reading, column, np.array([ROUNDED.fullmatch(label) is not None for label in labels]), rounded)
    if all(re.fullmatch(r"(0|[1-9]\d*)[.,]0", label) for label in labels if label):
        labels = [label[:-2] for label in labels]
    lengths = np.array([len(label) for label in labels])
    digits = [label for label in labels if label.isdecimal()]
    width = max(map(len, digits if 2 * len(digits) > len(labels) else labels))
    short = np.array([label.isdecimal() for label in labels]) & (lengths < width)
    if not short.any() or any(label[0] == "0" and len(label) > 1 for label in digits):
        return labels
    if not any(label[_SPREADSHEET_DIGITS:].strip("0") for label in digits):
        _fail(reading, column, lengths > _SPREADSHEET_DIGITS, rounded)
    changed = counted(int(short[column.codes].sum()), "history", "histories")
    reading.remark("zeros_restored", histories=changed, occasions=width)
    return [label.zfill(width) if pad else label for label, pad in zip(labels, short)]


_DOTS = (
    "has a dot for an occasion that was not sampled, which cannot be modelled. Leave that occasion out, and give"
    " --intervals."
)


def _from_strings(reading: Reading, column: Column) -> tuple[Array, Array]:
    """Each row's characters as code points, 0 for not caught, and each row's length."""
    labels = _restore_zeros(reading, column)
    lengths = np.array([len(label) for label in labels])
    limits.require(
        lengths.max(), limits.OCCASIONS, f"{reading.table.source}, occasions", "Pool neighbouring occasions."
    )
    _check_size(reading, int(lengths.max()))
    blank = numbers.missing_labels(column, reading.options.missing)
    reading.flag(blank[column.codes], column, lambda _: "the history is missing. Fill it in, or remove the row.")
    labels = np.where(blank, "", np.array(labels, object)).tolist()
    if not "".join(labels).isalnum():
        _fail(reading, column, np.array(["." in label for label in labels]), _DOTS)
        odd = np.array([bool(label) and not label.isalnum() for label in labels])
        _fail(reading, column, odd, "is not a history. Write 0 for not caught, and 1 or a zone's letter for caught.")
    points = np.array(labels, dtype=f"U{max(lengths.max(), 1)}").view(np.uint32).reshape(len(labels), -1)
    points = np.where(points == ord("0"), 0, points).astype(np.uint16 if points.max() < 2**16 else np.uint32)
    return points[column.codes], lengths[column.codes]


def _check_size(reading: Reading, occasions: int) -> None:
    cells = len(reading.table) * occasions
    limits.require(
        cells,
        limits.HISTORY_CELLS // 4,
        f"{reading.table.source}, histories x occasions",
        "Give identical histories once, with a frequency.",
    )


def _from_columns(reading: Reading, columns: list[Column]) -> tuple[Array, Array]:
    limits.require(len(columns), limits.OCCASIONS, f"{reading.table.source}, occasions", "Pool neighbouring occasions.")
    _check_size(reading, len(columns))
    points, zeros = np.zeros((len(reading.table), len(columns)), np.uint32), False
    gaps = []
    # Letters are zones, unless every one of them says yes or no.
    answers = (
        _ANSWERS
        if {label.casefold() for column in columns for label in column.labels[:50]} <= {"", "na", *_ANSWERS}
        else {}
    )
    for position, column in enumerate(columns):
        labels = [answers.get(label.casefold(), re.sub(r"[.,]0+$", "", label)) for label in column.labels.tolist()]
        _fail(reading, column, column.labels == ".", _DOTS)
        blank = numbers.missing_labels(column, reading.options.missing)
        odd = np.array([not _STATE.fullmatch(label) for label in labels]) & ~blank
        _fail(
            reading, column, odd, "is not a capture code. Write 0 for not caught, and 1 or a zone's letter for caught."
        )
        points[:, position] = np.array([0 if gap or label == "0" else ord(label) for label, gap in zip(labels, blank)])[
            column.codes
        ]
        zeros = zeros or "0" in labels
        gaps.append(blank)
    for column, blank in zip(columns, gaps):
        # Where no cell holds a zero, a blank is the sheet's way of writing one.
        _fail(
            reading,
            column,
            blank & zeros,
            "is neither caught nor not caught. Write 0, or leave out an occasion that was not sampled.",
        )
    return points, np.full(len(points), len(columns))


def _header_days(reading: Reading, run: list[Column]) -> Array | None:
    """Each column's day, where dates head them all. R puts an X before a name that starts with a digit."""
    header = Column.of("header", [re.sub(r"^[^\W\d]_?(?=\d)", "", column.name) for column in run])
    in_words = not any(map(str.isdecimal, header.labels.tolist()))
    if len(run) < 2 or not (dates.looks_like_dates(header) or (in_words and dates.lacks_years(header))):
        return None
    if dates.lacks_years(header):
        if not reading.options.pool and not all(re.search(r"[^\W\d]{3}", label) for label in header.labels.tolist()):
            return None
        reading.remark("dates_without_year", first=quoted(run[0].name), last=quoted(run[-1].name))
    reading.heeded.add("dates")
    return dates.day_numbers(header, replace(reading.table, lines=np.ones(len(run), int)), reading.options)


def _in_order(reading: Reading, runs: list[list[Column]]) -> tuple[list[Column], Array | None, str | None]:
    """The columns of the occasions, and their times where the header gives dates or years."""
    run = runs[0]
    if len(runs) > 1:
        if all(len(other) == 1 for other in runs):
            reading.find("history")
        reading.one_series("history", runs)
    if len(run) == 1 or ("history" in reading.given and not reading.options.pool):
        return run, None, None
    if (days := _header_days(reading, run)) is not None:
        return [run[i] for i in np.argsort(days, kind="stable")], np.sort(days), "days"
    numbered = [vocabulary.numbered(column.name) for column in run]
    one_stem = all(numbered) and len({found[0] for found in numbered if found}) == 1
    if "history" in reading.given or not reading.table.headed or dates.month_number(run[0].name) or not one_stem:
        return run, None, None
    figures = np.array([found[1] for found in numbered if found], float)
    if len(set(figures)) < len(run):
        reading.one_series("history", runs)
    run = [run[i] for i in np.argsort(figures)]
    reading.refuse_straggler("history", run)
    return run, np.sort(figures), "the units of the header"


def _pooled(reading: Reading, points: Array, days: Array) -> tuple[Array, Array, str | None]:
    """Dated columns joined into calendar periods. An animal's first capture in a period gives its zone."""
    found = periods(reading, days)
    _, occasion = np.unique(found.order, return_inverse=True)
    joined = np.zeros((len(points), occasion.max() + 1), points.dtype)
    for position in reversed(range(len(days))):
        caught = points[:, position] > 0
        joined[caught, occasion[position]] = points[caught, position]
    return joined, np.bincount(occasion, found.time) / np.bincount(occasion), found.unit


def _frequencies(reading: Reading, captures: Array) -> Array:
    """The animals of each row, negative for those not released."""
    column = count_column(reading, "frequency")
    values = np.ones(len(captures))
    if column:
        values = reading.counts(column, signed=True)
        reading.flag(
            np.isnan(values),
            column,
            lambda _: "the frequency is missing. Type in the number of animals with this history.",
        )
        doubtful = "frequency" not in reading.given and vocabulary.fit(column.name, "frequency") == 1
        if doubtful and len(values) > 2 and (values == captures).all():
            # The column only counts each animal's captures.
            del reading.roles["frequency"]
            reading.explained.add(column)
            values = np.ones(len(captures))
    return np.where(not_released(reading), -np.abs(np.nan_to_num(values)), np.nan_to_num(values))


def name_states(reading: Reading, codes: Array, names: list[str], column: Column) -> tuple[Array, tuple[str, ...]]:
    """Renumber states, given as 1 + an index into `names`, in the natural order of their names."""
    limits.require(
        len(names),
        limits.STATES,
        f"{reading.table.source}, states in column {quoted(column.name)}",
        "Check that it is the right column.",
    )
    order = sorted(range(len(names)), key=lambda i: (len(names[i]) if names[i].isdecimal() else 99, names[i]))
    if set(names) <= set(column.order):
        order.sort(key=lambda i: column.order.index(names[i]))
    renumbered = np.zeros(len(names) + 1, np.uint8)
    renumbered[np.array(order, int) + 1] = np.arange(1, len(names) + 1)
    return renumbered[codes], tuple(names[i] for i in order)


def read_histories(reading: Reading) -> Histories:
    runs = history_columns(reading)
    if not runs:
        reading.need("history")
    columns, times, unit = _in_order(reading, runs)
    reading.roles["history"] = columns
    reading.group_by(reading.by)
    points, lengths = _from_strings(reading, columns[0]) if len(columns) == 1 else _from_columns(reading, columns)
    captures = (points > 0).sum(axis=1)
    count = _frequencies(reading, captures)
    if reading.options.pool and unit == "days" and times is not None:
        points, times, unit = _pooled(reading, points, times)
        lengths = np.full(len(points), len(times))
    elif reading.options.pool:
        raise reading.table.error(
            "--pool needs dates, and these histories have none. Head each occasion's column with its date, or leave"
            " --pool out."
        )
    last_capture = points.shape[1] - 1 - (points[:, ::-1] > 0).argmax(axis=1)
    reading.meaning = RowMeaning("history", last_capture, captures)

    group = reading.group
    occasions = lengths[first_rows(group, reading.groups.size)]
    reading.flag(
        lengths != occasions[group],
        columns[0],
        lambda row: (
            f"{quoted(columns[0].cell(row))} has {lengths[row]} occasions, where the first history has"
            f" {occasions[group[row]]}. Give every history the same length."
        ),
    )
    used = np.flatnonzero(np.bincount(points.ravel(), minlength=1)[1:]) + 1
    lookup = np.zeros(int(points.max()) + 1, np.uint16)
    lookup[used] = np.arange(1, len(used) + 1)
    states, names = name_states(reading, lookup[points], [chr(point) for point in used], columns[0])
    if set(names) in ({"1", "O"}, {"1", "o"}):
        _fail(
            reading,
            columns[0],
            np.array([names[1] in label for label in columns[0].labels]),
            "has the letter O. Type a zero for not caught.",
        )
    empty = ~states.any(axis=1) & (count != 0) & (lengths > 0)
    if empty.any():
        reading.remark("empty_histories", rows=reading.table.rows_phrase(np.flatnonzero(empty)))
    rows = np.flatnonzero(states.any(axis=1) & (count != 0))
    shape = (len(occasions), states.shape[1])
    times = np.broadcast_to(np.arange(shape[1], dtype=float) if times is None else times, shape)
    times = given_times(reading, times, occasions)
    return Histories(
        states[rows],
        np.abs(count[rows]),
        count[rows] < 0,
        group[rows],
        occasions,
        times,
        names or ("1",),
        rows,
        time_unit=None if reading.options.intervals else unit,
    )
