"""What a cell says of an animal's fate. The words are in vocabulary.toml, and whatever is in doubt is not read."""

from recapture.readers.cells import vocabulary


def _has(words: list[str], kind: str) -> bool:
    return not vocabulary.words(kind).isdisjoint(words)


def _from_flag(cell: str, header: str) -> bool | None:
    """Yes and no, or 1 and 0, mean something only under a header such as "dead" or "censored"."""
    key, named = vocabulary.cell_key(cell), vocabulary.tokens(header)
    yes_is_death = _has(named, "fate_dead")
    if yes_is_death == _has(named, "fate_not_dead") or _has(named, "negations"):
        return None
    if key in vocabulary.words("yes"):
        return yes_is_death
    return not yes_is_death if key in vocabulary.words("no") else None


def died(cell: str, header: str) -> bool | None:
    """True for a death, False for an animal that was alive when last followed, and None where that is not plain."""
    if (flag := _from_flag(cell, header)) is not None:
        return flag
    words = vocabulary.tokens(cell)
    if not words or "?" in cell:
        return None
    if len(words) == 1 and len(words[0]) == 1:
        return {"d": True, "a": False, "c": False}.get(words[0])
    if vocabulary.key(cell) in vocabulary.words("study_ends"):
        return False
    if _has(words, "fate_dead"):
        # A cause may follow, as in "dead, hit by a car". But a dead battery is no dead animal.
        doubts = ("fate_not_dead", "fate_doubts", "negations", "transmitters")
        return None if any(_has(words, kind) for kind in doubts) else True
    plain = ("fate_not_dead", "transmitters", "transmitter_ends", "around_fates")
    if not all(any(word in vocabulary.words(kind) for kind in plain) for word in words):
        return None
    gear_ended = _has(words, "transmitters") and _has(words, "transmitter_ends")
    return False if gear_ended or _has(words, "fate_not_dead") else None
