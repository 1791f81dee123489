"""Which of the groups' columns readers see beside a result."""

from collections.abc import Callable, Iterable

from recapture.arrays import Array, distinct
from recapture.groups import Groups, label_text
from recapture.messages import _, ngettext
from recapture.readers.cells import vocabulary

# Columns that say where and when a result belongs, and to what, in the order in which they are shown.
_PLACING_ROLES = ("site", "year", "date", "visit", "species")
_USUAL_COLUMNS, _MOST_COLUMNS = 3, 5


def _placing(details: Iterable[str]) -> list[str]:
    """The first column for each placing role."""
    names = list(details)
    found = (next((name for name in names if vocabulary.fit(name, role)), None) for role in _PLACING_ROLES)
    return list(dict.fromkeys(name for name in found if name is not None))


def _told_apart(groups: Groups, names: list[str]) -> int:
    """How many groups these details tell apart."""
    return len(distinct(*(groups.details[name] for name in names))[1]) if names else 1


def label_columns(groups: Groups, fill: bool = True) -> dict[str, Array]:
    """The keys, the details that place a result, and those needed to tell rows apart. With `fill`, others as fit."""
    keys = {name: groups.keys[name] for name in groups.by}
    chosen = _placing(groups.varied)
    if "row" in groups.keys:
        for name in groups.varied:
            if len(chosen) < _MOST_COLUMNS and _told_apart(groups, [*chosen, name]) > _told_apart(groups, chosen):
                chosen.append(name)
        if _told_apart(groups, chosen) < groups.size:
            keys = groups.keys
    if fill:
        room = max(_USUAL_COLUMNS - len(groups.by) - len(chosen), 0)
        chosen += [name for name in groups.varied if name not in chosen][:room]
    return {**keys, **{name: groups.details[name] for name in chosen}}


def group_namer(groups: Groups) -> Callable[[int], str]:
    """What each of several groups is called in headings, lists and messages."""
    columns = label_columns(groups, fill=False)
    return lambda group: label_text(columns, group) or _("(blank)")


def common_label(groups: Groups) -> str:
    """What places all the results alike, for a title. A single group has its other labels too, as room allows."""
    names = _placing(name for name, values in groups.details.items() if name not in groups.varied and values[0] != "")
    if groups.size == 1:
        names = [*groups.by, *names]
        names += [name for name in groups.details if name not in names][: max(4 - len(names), 0)]
    return label_text({name: groups.shown[name] for name in names}, 0)


def first_groups_shown(shown: int, size: int) -> str:
    return ngettext(
        "The first of {size:,} groups is shown.", "The first {count:,} of {size:,} groups are shown.", shown, size=size
    )
