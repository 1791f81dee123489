"""The notes of a report: each stands once, with the groups that it concerns."""

import re
from collections.abc import Callable, Sequence

from recapture.messages import _, ngettext, with_semicolons
from recapture.notes import wordings
from recapture.outcome import Outcome, facts_of
from recapture.reports.plain_words import without_flags

# Up to this many groups are each given their own figures. Each mistake in the data has its own place to be mended.
_MOST_DETAILED, _MOST_MISTAKES = 12, 100
_MOST_NAMED = 150
# In characters. A longer list of groups follows the note.
_LONGEST_IN_HEADING = 70
_SENTENCE_END = re.compile(r"(?<=[.!?]) (?=[^\W\d_a-z])")

Naming = Callable[[Sequence[int]], str]


def each_named(label: Callable[[int], str]) -> Naming:
    """Names groups one after another. A label may hold commas, so semicolons part them."""

    def names(groups: Sequence[int]) -> str:
        return first_of([label(group) for group in groups[:_MOST_NAMED]], len(groups))

    return names


def first_of(names: Sequence[str], size: int) -> str:
    """The `names` of the first few of `size` things."""
    shown, more = with_semicolons(names), size - len(names)
    return ngettext("{items}; and {count:,} more", "{items}; and {count:,} more", more, items=shown) if more else shown


def _merged(texts: dict[int, str], names: Naming) -> str:
    """What differs between the groups, group by group, and then the sentences that all of them share."""
    sentences = {group: _SENTENCE_END.split(text) for group, text in texts.items()}
    first = next(iter(sentences.values()))
    shared = [sentence for sentence in first if all(sentence in own for own in sentences.values())]
    alike: dict[str, list[int]] = {}
    for group, own in sentences.items():
        alike.setdefault(" ".join(sentence for sentence in own if sentence not in shared), []).append(group)
    parts = [_("For {group}: {note}", group=names(groups), note=own) for own, groups in alike.items() if own]
    return " ".join([*parts, *shared])


def _wording(key: str, texts: dict[int, str], size: int, most: int, names: Naming) -> str:
    """`texts` are those of the first of `size` groups."""
    group, text = next(iter(texts.items()))
    if len(set(texts.values())) == 1 and (len(texts) == size or not facts_of(key)):
        return text
    if size <= most:
        return _merged(texts, names)
    return ngettext(
        "For {group}: {note} The other group has its own details, in a saved workbook's notes.",
        "For {group}: {note} The {count:,} other groups have their own details, in a saved workbook's notes.",
        size - 1,
        group=names([group]),
        note=text,
    )


def gathered_notes(
    outcome: Outcome, names: Naming, most: int = _MOST_DETAILED, without: Sequence[str] = ()
) -> list[tuple[str, str]]:
    """Pairs of what a note concerns and its text. Up to `most` groups are each given their own figures.

    The notes whose keys are in `without` are left to the caller.
    """
    noted = {key: own[own >= 0].tolist() for key, own in outcome.noted_groups().items() if key not in without}
    sampled = sorted({group for groups in noted.values() for group in groups[:_MOST_NAMED]})
    general: dict[str, list[str]] = {}
    own: dict[str, dict[int, str]] = {}
    for group, key, text in outcome.messages(sampled):
        if key in without:
            continue
        if group is None or outcome.groups.size == 1:
            general.setdefault(key, []).append(text)
        else:
            texts = own.setdefault(key, {})
            texts[group] = f"{texts[group]} {text}" if group in texts else text
    notes = [(wordings()[key].brief, text) for key, texts in general.items() for text in texts]
    for key, texts in own.items():
        detailed = _MOST_MISTAKES if key == "invalid_counts" else most
        concerned = _("all groups") if len(noted[key]) == outcome.groups.size > most else names(noted[key])
        brief, text = wordings()[key].brief, _wording(key, texts, len(noted[key]), detailed, names)
        if len(concerned) <= _LONGEST_IN_HEADING:
            notes.append((f"{brief} ({concerned})", text))
        else:
            notes.append((brief, _("{note} This concerns: {groups}.", note=text, groups=concerned)))
    return notes


def for_print(notes: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(about, without_flags(text)) for about, text in notes]
