"""Tables that say when each sample's marked animals were last caught: Jolly's, and Arnason's for two zones."""

import re

import numpy as np

from recapture import limits
from recapture.arrays import Array, tally
from recapture.errors import listed, quoted
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.layouts.sample_tables import Sequenced, flag_excess, less_the_dead
from recapture.studies.recaptures import RecaptureTable, ZoneTable


def last_columns(reading: Reading) -> dict[tuple[int, str], Column]:
    """The columns last_1, last_2, ... or last_1_A, ..., by occasion and by the key of their zone."""
    found = {}
    for column in reading.free_columns():
        parts = re.fullmatch(r"(\D+)(\d{1,4})(.*)", column.name[:100])
        if parts and vocabulary.key(parts[1]) in vocabulary.series_stems("last"):
            place = int(parts[2]), vocabulary.key(parts[3])
            if place in found:
                raise reading.table.error(f"two columns are named like {quoted(column.name)}. Remove or rename one.")
            found[place] = column
    return found


def _read(
    reading: Reading, rows: Sequenced, zone: Array, columns: dict[tuple[int, int], Column]
) -> tuple[Array, Array, Array]:
    """Caught, released and last caught, by study, occasion and zone. `columns` are by occasion and zone from 0."""
    zones = int(zone.max()) + 1
    shape, cell = (*rows.shape, zones), (reading.group, rows.position, zone)
    limits.require(
        shape[0] * (shape[1] * zones) ** 2,
        limits.ARRAY_CELLS,
        "Groups x occasions x occasions",
        "Analyse fewer groups at once.",
    )
    caught = reading.required_counts(reading.need("caught"))
    release = reading.find("released")
    released = caught if release else less_the_dead(reading, caught)
    if release:
        released = reading.counts(release)
        reading.flag(np.isnan(released) & ~rows.last, release, lambda _: "the number released is missing. Type it in.")
        flag_excess(reading, release, released, caught, "released", "caught")
    last, blanks = np.zeros((*shape, *shape[1:])), 0
    for (occasion, origin), column in columns.items():
        values, possible = reading.counts(column), rows.position > occasion
        reading.flag(
            (values > 0) & ~possible,
            column,
            lambda _, at=occasion + 1: (
                f"only later samples can hold animals last caught at occasion {at}."  # type: ignore[misc]
                " Leave the cell blank, and check that rows and columns are not swapped."
            ),
        )
        blanks += int((np.isnan(values) & possible).sum())
        if occasion < shape[1]:
            last[..., occasion, origin] = tally(cell, shape, np.nan_to_num(values) * possible)
    if blanks:
        reading.remark("zeros_filled-triangle", zeros=blanks)
    flag_excess(
        reading, reading.roles["caught"][0], last.sum(axis=(3, 4))[cell], caught, "recaptured in this sample", "caught"
    )
    reading.meaning = RowMeaning("sample", rows.position, caught, last.sum(axis=(3, 4))[cell])
    again = last.sum(axis=(1, 2))[cell]
    flag_excess(
        reading,
        release or reading.roles["caught"][0],
        again,
        released,
        "later recaptured from this release",
        "released",
    )
    return tally(cell, shape, caught), tally(cell, shape, released), last


def read_recapture_table(reading: Reading) -> RecaptureTable:
    columns = {
        (occasion - 1, 0): column for (occasion, zone), column in last_columns(reading).items() if occasion and not zone
    }
    reading.roles["last"] = list(columns.values())
    reading.need("caught"), reading.find("released")
    size = reading.find("initial_size")
    reading.group_by(reading.by)
    rows = Sequenced(reading)
    for occasion in range(rows.shape[1] - 1):
        if (occasion, 0) not in columns:
            raise reading.table.error(
                f"there are {rows.shape[1]} occasions, but no column 'last_{occasion + 1}' for the animals last caught"
                " at"
                f" occasion {occasion + 1}. Add it or, if the file holds several studies, give --by."
            )
    caught, released, last = _read(reading, rows, np.zeros(len(reading.table), np.intp), columns)
    initial = np.zeros(rows.shape[0])
    if size:
        given = np.nan_to_num(reading.counts(size)) * rows.first
        flag_excess(
            reading,
            size,
            rows.rows(caught[..., 0]) * (given > 0),
            given,
            "caught at first",
            "given as the initial size",
        )
        initial = rows.grid(given)[:, 0]
    return RecaptureTable(
        caught[..., 0], released[..., 0], last[:, :, 0, :, 0], rows.occasions, np.where(initial > 0, initial, np.nan)
    )


def read_zone_table(reading: Reading) -> ZoneTable:
    named = last_columns(reading)
    reading.roles["last"] = list(named.values())
    state = reading.folded(reading.need("state"))
    reading.need("caught"), reading.find("released")
    names = sorted(state.labels.tolist())
    if len(names) != 2 or "" in names:
        raise reading.table.error(
            f"two zones are needed, and there are {listed(map(quoted, names))}. Check their spelling.", None, state
        )
    columns = {}
    for occasion in (1, 2):
        for origin, name in enumerate(names):
            if (occasion, vocabulary.key(name)) not in named:
                raise reading.table.error(
                    f"there is no column {quoted(f'last_{occasion}_{name}')} for the animals last caught at occasion"
                    f" {occasion} in zone {quoted(name)}. Add it, or rename the one that holds them."
                )
            columns[occasion - 1, origin] = named[occasion, vocabulary.key(name)]
    zone = (state.labels == names[1]).astype(np.intp)[state.codes]
    reading.group_by(reading.by)
    if not reading.has("date"):
        reading.need("occasion")
    rows = Sequenced(reading, zone)
    complete = (rows.occasions == 3) & (np.bincount(reading.group) == 6)
    reading.flag(
        ~complete[reading.group],
        rows.column,
        lambda _: (
            "Arnason's method needs six rows: three occasions in each of two zones. For more, use `recapture"
            " multistate`."
        ),
    )
    rows.position, rows.shape = np.minimum(rows.position, 2), (rows.shape[0], 3)
    caught, released, last = _read(reading, rows, zone, columns)
    return ZoneTable(caught, released, last, np.zeros(len(caught)), (names[0], names[1]))
