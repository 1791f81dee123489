"""What the reader must be told of a table of sites: how it was joined, and the sites without catches or sizes."""

import numpy as np

from recapture.arrays import Array
from recapture.errors import listed, quoted
from recapture.notes import wordings
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import values
from recapture.readers.roles.names import quoted_names
from recapture.readers.roles.settled import Roles
from recapture.readers.sites.joining import Join
from recapture.readers.sites.matching import name_in_sites

_MOST_NAMED = 40
_SIZES = ("area", "reach_length", "width")


def _says_not_fished(column: Column) -> Array:
    """For each label. "Dry" may be the weather, so a single word counts only where the header allows."""
    header, excuses = vocabulary.key(column.name), vocabulary.words("not_fished")
    is_answer = header in vocabulary.words("fished")
    of_the_site = any(vocabulary.fit(column.name, role) for role in (*_SIZES, "length", "passes"))
    takes_a_word = is_answer or of_the_site or values.is_notes(column) or vocabulary.mentions(column.name, "statuses")

    def says_so(label: str) -> bool:
        words = vocabulary.tokens(label)
        if is_answer and vocabulary.cell_key(label) in vocabulary.words("no"):
            return True
        if header in excuses and vocabulary.cell_key(label) in vocabulary.words("yes"):
            return True
        return "".join(words[:2]) in excuses and (takes_a_word or len(words) > 1)

    return np.array(list(map(says_so, column.labels.tolist())))


def _marked_not_fished(join: Join) -> Array:
    """For each row of the sites."""
    marked = np.zeros(len(join.sites.table), bool)
    for column in join.sites.table.columns:
        if column is not join.keys[0].of_sites:
            marked |= _says_not_fished(column)[column.codes]
    return marked


def _about(join: Join, rows: Array) -> dict[str, object]:
    """The facts of a note about these rows of the sites."""
    names = [name_in_sites(join.keys, row) for row in rows.tolist()]
    return {"count": len(names), "names": listed(names, most=_MOST_NAMED), "sites": join.sites.table.source}


def _without_catches(join: Join) -> Array:
    absent = join.keys[0].in_sites != ""
    absent[join.rows[join.rows >= 0]] = False
    return np.asarray(absent)


def unfished_without_catches(join: Join) -> Array:
    """The rows of the sites that are marked as not fished, and are not in the catches."""
    return np.flatnonzero(_without_catches(join) & _marked_not_fished(join))


def _note_sites_without_catches(collector: Collector, join: Join, marked: Array) -> None:
    absent = _without_catches(join)
    if (absent & marked).any():
        collector.remark("not_fished-sites", **_about(join, np.flatnonzero(absent & marked)))
    if (absent & ~marked).any():
        collector.remark("sites_without_catches", **_about(join, np.flatnonzero(absent & ~marked)))


def _excuse_sites_not_fished(collector: Collector, reading: Reading, join: Join, marked: Array) -> None:
    """Zeros at such a site are no catches. Animals caught there put the mark in doubt."""
    rows = (join.rows >= 0) & marked[join.rows]
    with_animals = np.unique(join.rows[rows & (reading.meaning.caught > 0)])
    contradicted = np.isin(join.rows, with_animals)
    if len(with_animals):
        collector.doubt("sites_disagree-fished", contradicted, **_about(join, with_animals))
    unfished = collector.groups_of(rows) & ~collector.groups_of(~rows | contradicted)
    collector.excuse(np.flatnonzero(unfished), "not_fished-marked")
    # Such a site needs no area, and no catches.
    collector.remarks = [
        remark
        for remark in collector.remarks
        if remark.key != "measure_unread" or remark.group is None or not unfished[remark.group]
    ]
    collector.faults = {group: fault for group, fault in collector.faults.items() if not unfished[group]}


def _note_blank_sizes(collector: Collector, roles: Roles, join: Join, marked: Array) -> None:
    for column in roles.all(*_SIZES):
        lacking = np.setdiff1d(join.rows, [-1, *np.unique(join.rows[values.known(roles, column)])])
        lacking = lacking[~marked[lacking]]
        if column.origin and len(lacking):
            collector.remark("measure_unread-blank", column=quoted(column.origin.name), **_about(join, lacking))


def with_notes_on_sites(reading: Reading, join: Join) -> Reading:
    collector, sites, marked = Collector.after(reading), join.sites.table, _marked_not_fished(join)
    collector.remark(
        "sites_joined",
        sites=sites.source,
        own=quoted_names([key.of_catches for key in join.keys]),
        other=quoted_names([key.of_sites for key in join.keys]),
    )
    for remark in sites.remarks:
        # Such a note gives rows and columns, and no file.
        said = wordings()[remark.key].say(**remark.facts)
        collector.remark("sites_read", sites=sites.source, note=said)
    if len(unnamed := np.flatnonzero(join.rows < 0)):
        collector.remark("blank_labels-site", rows=reading.table.rows_phrase(unnamed), sites=sites.source)
    _note_sites_without_catches(collector, join, marked)
    _excuse_sites_not_fished(collector, reading, join, marked)
    _note_blank_sizes(collector, reading.roles, join, marked)
    return collector.reading(reading.meaning, reading.histories)
