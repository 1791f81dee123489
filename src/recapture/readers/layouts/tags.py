"""Which animal each row of a capture log is: from one column of tags, or from several kinds of mark."""

import re

import numpy as np

from recapture.arrays import Array, distinct, first_rows
from recapture.errors import listed, quoted
from recapture.readers.cells import cell_errors, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.histories import ROUNDED
from recapture.readers.layouts.reading import Reading
from recapture.readers.roles import advice


def tag_columns(reading: Reading) -> list[Column]:
    found = reading.candidates("tag")
    if len(found) > 1 and "tag" not in reading.given:
        raise reading.table.error(
            f"the columns {listed(quoted(column.name) for column in found)} could each be the tag. If they all hold"
            f" marks, give {advice.column_option('tag', *found)}; or choose one, as in"
            f" {advice.column_option('tag', found[0])}."
        )
    if not found:
        raise reading.missing("tag")
    reading.roles["tag"] = found
    return found


def _is_placeholder(label: str) -> bool:
    return vocabulary.key(label) in vocabulary.words("no_animal") | vocabulary.words(
        "no_tag"
    ) or vocabulary.says_no_catch(label)


def _tagged_rows(reading: Reading, tag: Column) -> Array:
    """Which rows have a tag. Tags are text, and are never read as numbers."""
    labels = tag.labels.tolist()
    joined = "\n".join(labels)
    if "+" in joined and (rounded := np.array([ROUNDED.fullmatch(label) is not None for label in labels])).any():
        row = int(np.argmax(rounded[tag.codes]))
        raise reading.table.error(
            f"the tag {quoted(tag.cell(row))} was rounded by a spreadsheet, so different animals may share it."
            " Format the column as text, and enter or import the tags again.",
            row,
            tag,
        )
    if "#" in joined or "Err" in joined:
        for position, label in enumerate(labels):
            if broken := cell_errors.explain(label):
                raise reading.table.error(broken, int(np.argmax(tag.codes == position)), tag)
    blank = numbers.missing_labels(tag, reading.options.missing)
    if reading.table.point and re.search(r"\d\.\d{6}", joined) and len(set(map(len, labels))) > 1:
        reading.remark("similar_labels-numbers")
    if re.search(r"\D$", joined, re.MULTILINE) or joined not in (joined.upper(), joined.lower()):
        blank |= [len(label) < 20 and not label[-1:].isdigit() and _is_placeholder(label) for label in labels]
        spelling: dict[str, str] = {}
        for label in tag.labels[~blank].tolist():
            if spelling.setdefault(label.casefold(), label) != label:
                reading.remark("similar_labels-tags", first=quoted(spelling[label.casefold()]), second=quoted(label))
                break
    return np.asarray(~blank[tag.codes])


def _linked(marks: Array) -> Array:
    """Number the animals, given each row's marks as (row, column), -1 for none. Marks seen together are one animal."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    row, column = np.nonzero(marks >= 0)
    size = len(marks) + int(marks.max()) + 1
    links = coo_array((np.ones(len(row)), (row, len(marks) + marks[row, column])), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1][: len(marks)])


def _marks(reading: Reading, columns: list[Column], tagged: Array, one_series: bool) -> Array:
    """Each row's marks as numbers. In `one_series`, a code is the same mark whichever column it stands in."""
    cells = np.column_stack([column.cells for column in columns])
    series = np.broadcast_to(0 if one_series else np.arange(len(columns)), cells.shape)
    group = np.broadcast_to(reading.group[:, None], cells.shape)
    marks = distinct(group.ravel(), series.ravel(), cells.ravel())[0].reshape(cells.shape)
    return np.where(tagged, marks, -1)


def _joined(reading: Reading, columns: list[Column], tagged: Array, occasion: Array) -> Array:
    """Each row's animal. A code in two columns is one mark, unless that puts an animal in two rows of one occasion."""
    together, apart = (_linked(_marks(reading, columns, tagged, one_series)) for one_series in (True, False))
    if together.max() == apart.max():
        return apart
    shared = set.intersection(*(set(columns[i].cells[tagged[:, i]]) for i in range(2))) or {columns[0].cell(0)}
    facts = {"columns": listed(quoted(column.name) for column in columns), "code": quoted(min(shared))}
    if len(distinct(together, occasion)[1]) < len(distinct(apart, occasion)[1]):
        reading.remark("several_marks-apart", **facts)
        return apart
    reading.remark("several_marks-together", **facts)
    return together


def identities(reading: Reading, columns: list[Column], occasion: Array) -> tuple[Column, Array]:
    """A column with one label for each animal, and the rows that have a mark."""
    tagged = np.column_stack([_tagged_rows(reading, column) for column in columns])
    if len(columns) == 1:
        return columns[0], tagged[:, 0]
    any_mark = np.asarray(tagged.any(axis=1))
    animal, first = distinct(_joined(reading, columns, tagged, occasion))
    cells = np.column_stack([column.cells[first] for column in columns])
    return Column(columns[0].name, animal, cells[np.arange(len(first)), tagged[first].argmax(axis=1)]), any_mark


def split_at_new_marks(reading: Reading, rows: Array, animal: Array, occasion: Array) -> tuple[Array, Array]:
    """Where tags were used again, each capture that is called new starts another animal.

    The word for new is the one that most first captures have. Returns each row's animal, and each animal's first row.
    """
    status = reading.folded(reading.need("recaptured")).codes[rows]
    order = np.lexsort((occasion, animal))
    new = np.bincount(status[order][first_rows(animal[order], animal.max() + 1)]).argmax()
    sighting = distinct(animal[order], occasion[order])[0]
    starts = np.bincount(sighting, status[order] == new) > 0
    life = np.empty(len(rows), np.intp)
    life[order] = np.cumsum(starts)[sighting]
    return distinct(animal, life)
