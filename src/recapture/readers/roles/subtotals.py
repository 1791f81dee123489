"""Rows of catches that add up others, such as one of "All species" at each site."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import quoted
from recapture.notes import Remark
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions
from recapture.readers.roles import values
from recapture.readers.roles.names import column_named
from recapture.readers.roles.settled import Roles


def roles_of_labels(table: Table, options: ReadOptions) -> Roles:
    """What the user has said of this table's columns, before any others are derived or joined."""
    given = {
        role: own
        for role, names in options.columns.items()
        if (own := [name for name in names if column_named(table, name)]) or not names
    }
    return Roles.as_given(table, replace(options, by=None, columns=given))


def _names_a_sum(column: Column, of_sites: bool) -> Array:
    """The rows. A site may be called "ALL" or "Total Farm", so it takes more to make one a sum."""
    whole, things, totals = (vocabulary.words(kind) for kind in ("wholes", "things_added", "totals"))

    def says_so(label: str) -> bool:
        words = vocabulary.tokens(label)
        if len(words) > 1 and (words[-1] in totals or (words[0] in totals and not of_sites)):
            return True
        return set(words) <= whole | things and (
            not of_sites or label in ("All", "all") or not things.isdisjoint(words)
        )

    labels = column.labels.tolist()
    likely = vocabulary.mentioning(labels, "wholes")
    if not any(likely):
        return np.zeros(len(column.codes), bool)
    return np.array([may and says_so(label) for may, label in zip(likely, labels)], bool)[column.codes]


def _beside_their_parts(named: Array, others: Sequence[Column]) -> Array:
    """Where a site has no row but that of all species, the row is its catch."""
    place = distinct(np.zeros(len(named), int), *(column.codes for column in others))[0]
    return np.asarray(named & (np.bincount(place, ~named)[place] > 0))


def without_subtotals(table: Table, options: ReadOptions) -> Table:
    roles = roles_of_labels(table, options)
    sites, species = roles.describing("site"), roles.describing("species")
    classes = [column for column in roles.free if values.is_headed(column, "size_classes", "divisions_of_a_species")]
    sample = (*roles.describing("site", "year", "visit", "date"), *roles.candidates("pass"))
    found, example = np.zeros(len(table), bool), ""
    for columns, others in ((sites, ()), (species, sample), (classes, (*sample, *species))):
        for column in columns:
            if (named := _names_a_sum(column, column in sites)).any():
                found |= (sums := _beside_their_parts(named, others))
                example = column.cell(int(sums.argmax())) if sums.any() else example
    if not found.any():
        return table
    facts = {"rows": table.rows_phrase(np.flatnonzero(found)), "label": quoted(example)}
    return table.take(~found).noting(Remark("totals_row_skipped-parts", facts))
