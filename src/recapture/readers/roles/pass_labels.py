"""The pass that a cell names: "2", "P2", "second", "Depletion pass 2" or "Durchgang 2"."""

import re

import numpy as np

from recapture.arrays import Array
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles.settled import Roles

_PASS_NUMBER = re.compile(r"\b(?:pass|passage|sweep|removal|περασμα|διελευση) ?(?:no |n |number )?(\d+)\b")
_NEGATIVE_OR_FRACTION = re.compile(r"^-|\d[.,]\d")
_AROUND_A_NUMBER = re.compile(r"(\D*)(\d{1,3})(\D*)")


def _phrase(label: str) -> str:
    return " ".join(vocabulary.tokens(label))


def pass_in_phrase(label: str) -> int | None:
    """The 2 of "Depletion Pass 2" or "Pass 2 of 3"."""
    found = _PASS_NUMBER.findall(_phrase(label))
    return int(found[0][:9]) if len(found) == 1 else None


def without_pass(label: str) -> str:
    """What is left of "Upper pass 1" once the pass is taken out; nothing, for a label that is no such phrase."""
    rest, passes = _PASS_NUMBER.subn("", _phrase(label))
    return rest.strip() if passes else ""


def _pass_number(label: str) -> float:
    label = re.sub(r"[.,]0+$", "", label)
    if not _NEGATIVE_OR_FRACTION.search(label):
        found = vocabulary.numbered(label) or vocabulary.numbered(f"pass {label}")
        if found and found[0] in vocabulary.series_stems("catch") | vocabulary.series_stems("history"):
            return found[1]
    number = pass_in_phrase(label)
    return np.nan if number is None else number


def _numbers_among_unknown_words(labels: list[str], blank: Array) -> Array | None:
    """Labels such as "Durchgang 2" are the same words, with one number that changes."""
    matches = [_AROUND_A_NUMBER.fullmatch(label) for label in labels]
    words = {(match[1] + match[3]).casefold() for match in matches if match}
    all_numbered = all(match or is_blank for match, is_blank in zip(matches, blank))
    if len(words) != 1 or words == {"-"} or not all_numbered:
        return None
    return np.array([int(match[2]) if match else np.nan for match in matches], float)


def pass_numbers(roles: Roles, column: Column) -> Array:
    """Each label's pass, from 1; NaN where it names none."""
    labels, blank = column.labels.tolist(), numbers.missing_labels(column, roles.options.missing)
    found = np.array(list(map(_pass_number, labels)), float)
    if np.isnan(found[~blank]).all():
        if (among_words := _numbers_among_unknown_words(labels, blank)) is not None:
            found = among_words
        elif column.order:
            found = column.ranks() + 1.0
    return np.where(blank, np.nan, found)
