"""Which animal each row of a capture log is: from one column of tags, or from several kinds of mark."""

import re

import numpy as np

from recapture.arrays import Array, distinct, first_rows
from recapture.errors import quoted
from recapture.messages import N_
from recapture.readers.cells import cell_errors, numbers, vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.history_codes import ROUNDED, refuse_labels
from recapture.readers.roles.names import quoted_names
from recapture.readers.roles.settled import Columns, Roles

_LONGEST_PLACEHOLDER = 19
_WAS_ROUNDED = N_(
    "the tag {cell} was rounded by a spreadsheet, so different animals may share it. Format the column as text, and"
    " enter or import the tags again."
)


def _is_placeholder(label: str) -> bool:
    if len(label) > _LONGEST_PLACEHOLDER or label[-1:].isdigit():
        return False
    key = vocabulary.key(label)
    return key in vocabulary.words("no_animal") or key in vocabulary.words("no_tag") or vocabulary.says_no_catch(label)


def _refuse_spoilt_tags(table: Table, tag: Column, labels: list[str], joined: str) -> None:
    if "+" in joined:
        refuse_labels(table, tag, [ROUNDED.fullmatch(label) is not None for label in labels], _WAS_ROUNDED)
    if "#" in joined or "Err" in joined:
        for position, label in enumerate(labels):
            if broken := cell_errors.explain(label):
                raise table.error(broken, int(np.argmax(tag.codes == position)), tag)


def _note_similar_tags(collector: Collector, labels: list[str]) -> None:
    spelling: dict[str, str] = {}
    for label in labels:
        if (first := spelling.setdefault(label.casefold(), label)) != label:
            collector.remark("similar_labels-tags", first=quoted(first), second=quoted(label))
            return


def _all_end_in_digits(lines: str) -> bool:
    text = np.frombuffer(f"\n{lines}\n".encode("utf-8", "replace"), np.uint8)
    last = text[np.flatnonzero(text == ord("\n"))[1:] - 1]
    return bool(((last >= ord("0")) & (last <= ord("9"))).all())


def _tagged_rows(roles: Roles, collector: Collector, tag: Column) -> Array:
    """Which rows have a tag. Tags are text, and are never read as numbers."""
    labels = tag.labels.tolist()
    # Tags are many, so one look at them all comes before any look at each.
    joined = "\n".join(labels)
    _refuse_spoilt_tags(roles.table, tag, labels, joined)
    blank = numbers.missing_labels(tag, roles.options.missing)
    if roles.table.point and re.search(r"\d\.\d{6}", joined) and len(set(map(len, labels))) > 1:
        collector.remark("similar_labels-numbers")
    if not _all_end_in_digits(joined) or joined not in (joined.upper(), joined.lower()):
        blank |= list(map(_is_placeholder, labels))
        _note_similar_tags(collector, tag.labels[~blank].tolist())
    return np.asarray(~blank[tag.codes])


def _linked(marks: Array) -> Array:
    """Number the animals, given each row's marks as (row, column), -1 for none. Marks seen together are one animal."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    row, column = np.nonzero(marks >= 0)
    size = len(marks) + int(marks.max()) + 1
    links = coo_array((np.ones(len(row)), (row, len(marks) + marks[row, column])), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1][: len(marks)])


def _marks(group: Array, columns: Columns, tagged: Array, one_series: bool) -> Array:
    """Each row's marks as numbers. In `one_series`, a code is the same mark whichever column it stands in."""
    cells = np.column_stack([column.cells for column in columns])
    series = np.broadcast_to(0 if one_series else np.arange(len(columns)), cells.shape)
    groups = np.broadcast_to(group[:, None], cells.shape)
    marks = distinct(groups.ravel(), series.ravel(), cells.ravel())[0].reshape(cells.shape)
    return np.where(tagged, marks, -1)


def _joined(collector: Collector, columns: Columns, tagged: Array, occasion: Array) -> Array:
    """Each row's animal. A code in two columns is one mark, unless that puts an animal in two rows of one occasion."""
    together = _linked(_marks(collector.group, columns, tagged, one_series=True))
    apart = _linked(_marks(collector.group, columns, tagged, one_series=False))
    if together.max() == apart.max():
        return apart
    shared = set(columns[0].cells[tagged[:, 0]]) & set(columns[1].cells[tagged[:, 1]])
    facts = {"columns": quoted_names(columns), "code": quoted(min(shared, default=columns[0].cell(0)))}
    if len(distinct(together, occasion)[1]) < len(distinct(apart, occasion)[1]):
        collector.remark("several_marks-apart", **facts)
        return apart
    collector.remark("several_marks-together", **facts)
    return together


def identities(roles: Roles, collector: Collector, occasion: Array) -> tuple[Column, Array]:
    """A column with one label for each animal, and the rows that have a mark."""
    columns = roles.all("tag")
    tagged = np.column_stack([_tagged_rows(roles, collector, column) for column in columns])
    if len(columns) == 1:
        return columns[0], tagged[:, 0]
    animal, first = distinct(_joined(collector, columns, tagged, occasion))
    cells = np.column_stack([column.cells[first] for column in columns])
    first_marks = cells[np.arange(len(first)), tagged[first].argmax(axis=1)]
    return Column(columns[0].name, animal, first_marks), np.asarray(tagged.any(axis=1))


def split_at_new_marks(status: Array, animal: Array, occasion: Array) -> tuple[Array, Array]:
    """Where tags were used again, each capture whose `status` is new starts another animal.

    The word for new is the one that most first captures have. Returns each row's animal, and each animal's first row.
    """
    order = np.lexsort((occasion, animal))
    new = np.bincount(status[order][first_rows(animal[order], animal.max() + 1)]).argmax()
    sighting = distinct(animal[order], occasion[order])[0]
    starts = np.bincount(sighting, status[order] == new) > 0
    life = np.empty(len(animal), np.intp)
    life[order] = np.cumsum(starts)[sighting]
    return distinct(animal, life)
