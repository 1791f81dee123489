"""Blank field sheets. Each is a plain layout, so that what is typed can be saved and read like any file."""

from dataclasses import dataclass

from recapture.reports.listing import zone_count_words
from recapture.studies.recaptures import ZONE_COUNTS


@dataclass(frozen=True)
class Form:
    """`given` are the first cells of each starting row. `optional` columns count only once something is in them."""

    header: tuple[str, ...]
    given: tuple[tuple[str, ...], ...]
    hint: str
    row_word: str = ""
    column_word: str = ""
    optional: tuple[str, ...] = ()


def _numbered(first: int, last: int) -> tuple[tuple[str, ...], ...]:
    return tuple((str(number),) for number in range(first, last + 1))


_LABELS = ("site", "date", "species")
FORMS = {
    "removal": Form(
        (*_LABELS, "area", "pass1", "pass2", "pass3"),
        ((),) * 3,
        "One row for each site and species. Type 0 for a pass that caught nothing, and leave a pass not made blank.",
        "row",
        "pass",
        (*_LABELS, "area"),
    ),
    "two-sample": Form(
        (*_LABELS, "marked", "caught", "recaptured"), ((),) * 2, "One row for each study.", "row", optional=_LABELS
    ),
    "schnabel": Form(
        ("occasion", "caught", "recaptured", "newly_marked"),
        _numbered(1, 5),
        "One row for each sample. Leave the last column empty if every new animal was marked and released.",
        "occasion",
        optional=("newly_marked",),
    ),
    "jackson": Form(
        ("occasion", "released", "caught", "recaptured"),
        _numbered(0, 4),
        "The first row is the release. For each sample, give the time since then.",
        "occasion",
    ),
    "jolly-seber": Form(
        ("occasion", "caught", "released", "initial_size", "last_1", "last_2"),
        _numbered(1, 3),
        "One row for each occasion. Split its marked animals by the occasion on which they were last caught.",
        "occasion",
        optional=("initial_size",),
    ),
    "two-zone": Form(
        ("occasion", "zone", "caught", "last_1_A", "last_1_B", "last_2_A", "last_2_B"),
        tuple((occasion, zone) for occasion in "123" for zone in "AB"),
        "Every animal caught was marked and released. Count a marked animal by where and when it was last caught.",
    ),
}
HISTORIES = Form(
    ("ch", "freq", "group"),
    ((),) * 8,
    "One row for each history, such as 0110: 0 for not caught, and 1 or a zone's letter for caught.",
    "row",
    optional=("freq", "group"),
)
_TITLES = {
    "area": "Area (m²)",
    "marked": "Marked in the first sample",
    "caught": "Caught, marked or not",
    "recaptured": "Of those, already marked",
    "initial_size": "Initial size, if known",
    "ch": "History",
    "freq": "Number of animals",
}


def form_for(command: str) -> Form:
    return FORMS.get(command, HISTORIES)


def column_title(command: str, name: str) -> str:
    if name.startswith("last_"):
        return f"Last caught at {name[5:]}"
    if (command, name) == ("jackson", "occasion"):
        return "Time since release"
    return _TITLES.get(name, name.replace("pass", "pass ").replace("_", " ").capitalize())


def is_blocked(command: str, name: str, row: int) -> bool:
    """Whether a cell of a form can hold nothing, like those above the recapture triangle."""
    if command == "jackson" and name != "occasion":
        return (name == "released") == (row > 0)
    if name == "initial_size":
        return row > 0
    return command == "jolly-seber" and name.startswith("last_") and int(name[5:]) > row


def zone_questions() -> list[tuple[str, list[tuple[str, str, int, int]]]]:
    """Arnason's 18 counts by sample: each one's name and sentence, and its row and column in the form."""
    header, samples = FORMS["two-zone"].header, FORMS["two-zone"].given
    questions: dict[tuple[str, ...], list[tuple[str, str, int, int]]] = {sample: [] for sample in samples}
    for name in ZONE_COUNTS:
        sample, column = (
            (tuple(name[1:]), "caught") if name[0] == "n" else ((name[2], name[4]), f"last_{name[1]}_{name[3]}")
        )
        questions[sample].append((name, zone_count_words(name), samples.index(sample), header.index(column)))
    return [(f"Sample {occasion}, zone {zone}", found) for (occasion, zone), found in questions.items()]
