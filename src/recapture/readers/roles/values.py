"""What a column's values, and failing those its header, say of it."""

import re

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles.settled import NAMES, Roles

_MOST_FLAG_SPELLINGS = 8
_YEARS = range(1900, 2100)
# A column holds numbers where they outnumber its other words this many times.
_NUMBERS_PER_WORD = 3
# Fewer rows than this can hold 1, 2, 3 by chance.
LEAST_NUMBERED_ROWS = 4


def known(roles: Roles, column: Column) -> Array:
    """The rows that have a value."""
    return np.asarray(~numbers.missing_labels(column, roles.options.missing)[column.codes])


def known_labels(roles: Roles, column: Column) -> list[str]:
    return list(column.labels[~numbers.missing_labels(column, roles.options.missing)])


def keys(column: Column) -> list[str]:
    """Each label as a word of the vocabulary."""
    return list(map(vocabulary.cell_key, column.labels.tolist()))


def folded(column: Column) -> Column:
    """The column with labels that differ only in capitals or a last stop merged, under their first spelling."""
    labels = column.labels.tolist()
    plain = [label.casefold().removesuffix(".") for label in labels]
    if len(set(plain)) == len(labels):
        return column
    spelling: dict[str, str] = {}
    return column.relabelled([spelling.setdefault(key, label) for key, label in zip(plain, labels)])


def starts_with_none(column: Column) -> bool:
    """Whether the first cell is a zero or a blank, as the recaptures of a first sample are."""
    return not column.cell(0).strip("0.,-NA")


def amounts(roles: Roles, column: Column) -> Array | None:
    """Each row's number, NaN for a blank; None unless nearly all the cells are numbers, and none is negative."""
    if not any(label[-1:].isdigit() for label in column.labels[:50].tolist()):
        return None
    try:
        found, unread = numbers.parse(column, roles.table, roles.options, whole=True)
    except InputError:
        return None
    found, unread = found[column.codes], unread[column.codes]
    if np.isfinite(found).sum() <= _NUMBERS_PER_WORD * unread.sum() or (found < 0).any():
        return None
    return np.asarray(found)


def counts(roles: Roles, column: Column) -> Array | None:
    """The same, for whole numbers only."""
    found = amounts(roles, column)
    return None if found is None or (np.nan_to_num(found) % 1).any() else found


def _is_refusal(label: str) -> bool:
    if len(label) > 3 and label[-1].isdigit():
        return False
    key = vocabulary.cell_key(label)
    plain = any(key in vocabulary.words(kind) for kind in ("no", "unmarked", "no_tag"))
    return plain or (vocabulary.mentions(label, "negations") and vocabulary.mentions(label, "marking"))


def _says_no(roles: Roles, column: Column) -> Array:
    """The labels that are blank, or say no."""
    blank = numbers.missing_labels(column, roles.options.missing)
    return np.asarray(blank | list(map(_is_refusal, column.labels.tolist())))


def has_a_code(roles: Roles, column: Column) -> Array:
    """The rows that hold anything but a blank or a no, as a column of fin clips or of tags does for a marked animal."""
    return np.asarray(~_says_no(roles, column)[column.codes])


def yes_or_no(roles: Roles, column: Column) -> Array | None:
    """Each row's answer, where the column holds yes and no, or one code and blanks; else None."""
    if len(column.labels) > _MOST_FLAG_SPELLINGS:
        return None
    words = np.array(keys(column), object)
    no = _says_no(roles, column) | np.isin(words, list(vocabulary.words("alive")))
    others = set(words[~no])
    if not no.any() or not others or (len(others) > 1 and not others <= vocabulary.words("yes")):
        return None
    if any(word.isdecimal() and word != "1" for word in others):
        return None
    # Among M and F, the F is no "false".
    if set(words[no]) & {"f", "a", "c", "u"} and not others <= vocabulary.words("yes") | {"r", "d"}:
        return None
    return np.asarray(~no[column.codes])


def says_recaptured(label: str) -> bool:
    return vocabulary.key(label) in vocabulary.words("recaptured") | vocabulary.words("yes")


def is_row_number(column: Column) -> bool:
    """A column headed "number" may count the animals, or merely number them."""
    size = len(column.codes)
    if size < LEAST_NUMBERED_ROWS or len(column.labels) != size:
        return False
    return bool(column.labels.tolist() == list(map(str, range(1, size + 1))))


def holds_sizes(roles: Roles, column: Column) -> bool:
    """Whether it has a unit, or numbers other than the 1, 2, 3 that number places."""
    labels = known_labels(roles, column)
    numbered = set(labels) == set(map(str, range(1, len(labels) + 1)))
    has_numbers = any(label[:1].isdigit() for label in labels)
    return has_numbers and (bool(numbers.unit_of(column)) or (not numbered and amounts(roles, column) is not None))


def holds_years(column: Column) -> bool:
    labels = [label for label in column.labels[:300].tolist() if label]
    return bool(labels) and all(len(label) == 4 and label.isdecimal() and int(label) in _YEARS for label in labels)


def is_harmless(column: Column) -> bool:
    """Whether the header names a condition of the work or a trait of the animal, such as crew or length."""
    name = re.sub(r"\d+", " ", column.name)
    about_animals = vocabulary.mentions(name, "harmless") or vocabulary.key(name) in vocabulary.words("harmless")
    telling = any(vocabulary.mentions(name, kind) for kind in ("deaths", "losses", "recapturing", "batches"))
    return about_animals and not telling


def is_headed(column: Column, *kinds: str) -> bool:
    """Whether the whole header is a word of these lists of the vocabulary."""
    return any(vocabulary.key(column.name) in vocabulary.words(kind) for kind in kinds)


def names_a_tag(column: Column) -> bool:
    """Such as "OriginalTagID" or "tagnumber", and not "tag colour"."""
    if vocabulary.mentions(column.name, "about_tags"):
        return False
    key = vocabulary.key(column.name)
    run_together = key.startswith(("tag", "pittag")) or key.endswith("tag")
    return run_together or vocabulary.mentions(column.name, "tags") or vocabulary.fit(column.name, "tag") == NAMES


def is_notes(column: Column) -> bool:
    return vocabulary.mentions(column.name, "notes")


def names_a_label(column: Column) -> bool:
    """Whether the header names a place, a visit or a species."""
    roles = ("site", "species", "year", "visit", "date")
    if any(vocabulary.fit(column.name, role) for role in roles):
        return True
    return vocabulary.mentions(column.name, "places") and not is_harmless(column) and not is_notes(column)


def tells_of_loss(column: Column) -> tuple[Array, Array]:
    """The labels of free notes that say an animal died or did not go back, and those of them that say it plainly."""
    labels = column.labels.tolist()
    found = np.array(vocabulary.mentioning(labels, "deaths", "losses", "loss_phrases"))
    plain = np.zeros(len(labels), bool)
    deaths, spare = vocabulary.words("deaths"), vocabulary.words("around_deaths")
    for position in np.flatnonzero(found).tolist():
        clauses = [set(vocabulary.tokens(clause)) for clause in re.split(r"[,;.(]| - ", labels[position])]
        of_death = [words for words in clauses if words & deaths]
        if of_death and all(words & vocabulary.words("negations") for words in of_death):
            found[position] = False
        plain[position] = "?" not in labels[position] and any(words <= deaths | spare for words in of_death)
    return found, plain
