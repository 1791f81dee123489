"""The cells of the blank field sheets: their titles, and those that can hold nothing."""

from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import Form
from recapture.messages import N_, _
from recapture.reports.listing import zone_count_words
from recapture.reports.terms import heading
from recapture.studies.recaptures import ZONE_COUNTS

_TITLES = {
    "area": N_("Area (m²)"),
    "marked": N_("Marked in the first sample"),
    "caught": N_("Caught, marked or not"),
    "recaptured": N_("Of those, already marked"),
    "initial_size": N_("Initial size, if known"),
    "ch": N_("History"),
    "freq": N_("Number of animals"),
}


def form_for(command: str) -> Form:
    return ANALYSES[command].form


def column_title(command: str, name: str) -> str:
    if name.startswith("last_"):
        return _("Last caught at {occasion}", occasion=name.removeprefix("last_"))
    titles = {**_TITLES, **form_for(command).titles}
    if name in titles:
        return _(titles[name])
    stem, _bar, number = name.rpartition("_")
    if f"{stem}_#" in titles:
        return _(titles[f"{stem}_#"], number=number)
    if (number := name.removeprefix("pass")).isdecimal():
        return _("Pass {number}", number=number)
    return heading(name)


def is_blocked(command: str, name: str, row: int) -> bool:
    """Whether a cell of a form can hold nothing, like those above the recapture triangle."""
    if form_for(command).starts_with_release and name != "occasion":
        return (name == "released") == (row > 0)
    if name == "initial_size":
        return row > 0
    return form_for(command).triangle and name.startswith("last_") and int(name[5:]) > row


def zone_questions(form: Form) -> list[tuple[str, list[tuple[str, str, int, int]]]]:
    """Arnason's 18 counts by sample: each one's name and sentence, and its row and column in the form."""
    header, samples = form.header, form.given
    questions: dict[tuple[str, ...], list[tuple[str, str, int, int]]] = {sample: [] for sample in samples}
    for name in ZONE_COUNTS:
        sample, column = (
            (tuple(name[1:]), "caught") if name[0] == "n" else ((name[2], name[4]), f"last_{name[1]}_{name[3]}")
        )
        questions[sample].append((name, zone_count_words(name), samples.index(sample), header.index(column)))
    return [
        (_("Sample {occasion}, zone {zone}", occasion=occasion, zone=zone), found)
        for (occasion, zone), found in questions.items()
    ]
