"""The app's own words for settings, their choices, the terms of formulas, and the steps of a history."""

import json

from recapture.browser.keeping.store import Step
from recapture.catalogue.entries.robust import EMIGRATION
from recapture.catalogue.options import Option
from recapture.messages import N_, _
from recapture.reports.plain_words import choice, label

# Settings that are not named here stand in the last group. Those of `MODELS` stand beside the formulas.
GROUPS = {
    N_("Method"): ("method", "curve", "buffer", "decline", "total_by", "merge_marking", "merge_recovery"),
    N_("The fieldwork"): (
        *("area", "reach_length", "passes", "effort", "size_classes", "visit"),
        *("detector", "occasion_count", "coordinates", "sessions", "pool", "intervals", "uncertain"),
    ),
    N_("Intervals"): ("level", "interval"),
    N_("Reading the cells"): ("dates", "decimal", "missing", "year_starts", "insist"),
    N_("Seldom needed"): (),
}
MODELS = ("emigration", "random", "c_hat", "average", "replicates", "predict", "fix", "age_at_marking", "unobservable")
# These are ticked from the study's columns.
OF_COLUMNS = ("total_by", "visit")
# These are ticked from a list.
LISTS = {"emigration": tuple(EMIGRATION)}
TAKE_A_COLUMN = ("area", "reach_length", "passes", "random", "age_at_marking")
# The first choice of these is their default, and the value in the help of those.
FIRST_IS_USUAL, SHOW_DEFAULT = ("interval", "decline", "curve"), ("level", "alpha", "beta", "replicates")

_HELP = {
    "method": "",
    "level": N_("How often an interval should hold the truth. 0.95 is 95%."),
    "interval": N_("The recommended interval holds the truth as often as it should. The textbook one often does not."),
    "decline": N_("The fish left after a pass are the warier ones, which makes estimates too low."),
    "total_by": N_("One total for each combination of the ticked columns. With none ticked, one for each species."),
    "visit": N_("The columns that together name one visit to one site. With none ticked, they are found for you."),
    "effort": N_("A number for each pass with spaces between, such as 30 30 22.5; or the names of their columns."),
    "intervals": N_("The time from each occasion to the next, with spaces between, such as 1 2 0.5."),
    "size_classes": N_("The lengths at which classes part, with spaces between, such as 100 150."),
    "sessions": N_("The number of samples in each session, with spaces between, where the data do not show it."),
    "missing": N_("What your file has for a value that was not recorded, such as -9. One on each line."),
    "emigration": N_("Whether animals are sometimes away for a session. Tick several to compare them."),
    "random": N_("The column of sites. Each may then differ in capture by chance."),
    "c_hat": N_("It widens the intervals where the data scatter more than the model allows. The check above finds it."),
    "replicates": N_("The number of studies that the check by simulation draws and refits."),
    "predict": N_("A covariate and its values, such as mass=15 20 25, or a range, such as mass=15:25."),
    "fix": N_("One rule on each line, such as capture[time=3]=0 for an occasion that was not sampled."),
    "detector": N_("Left blank, it is found from the captures where they show it."),
    "occasion_count": N_("Needed only where the last occasions caught nothing. One number, or one for each session."),
    "sheet": N_("The sheet of the workbook, by name or number."),
    "groups": N_("What the frequencies of a MARK file stand for, such as sex=male,female."),
}
_TERMS = {
    "time": N_("each occasion"),
    "trend": N_("a steady trend"),
    "age": N_("age"),
    "caught_before": N_("having been caught before"),
    "caught_last": N_("being caught last time"),
    "state": N_("zone or state"),
    "session": N_("each session"),
    "sample": N_("each sample of a session"),
}
_STEPS = {
    "blank": N_("Began with a blank form"),
    "draft": N_("Brought in from an earlier version of recapture"),
    "file": N_("Opened {name}"),
    "reopen": N_("Opened {name} afresh"),
    "remove_table": N_("Removed “{label}”"),
    "cell": N_("Row {row}, {column}: “{text}”"),
    "paste": N_("Pasted cells from row {row} on"),
    "add_row": N_("Added row {row}"),
    "remove_row": N_("Removed row {row}: “{text}”"),
    "add_column": N_("Added the column “{column}”"),
    "setting": N_("Changed “{label}”"),
    "role": N_("Changed the role of “{column}”"),
    "reset_roles": N_("Put back the columns' roles"),
    "starter_set": N_("Took the starter set of models"),
}


def help_of(option: Option) -> str:
    return _(_HELP[option.name]) if option.name in _HELP else option.help


def term(name: str) -> str:
    return _(_TERMS[name]) if name in _TERMS else name


def step_text(step: Step) -> str:
    facts = json.loads(step.facts)
    if step.kind == "setting" and facts["text"]:
        return _("{label}: {value}", label=label(facts["name"]), value=choice(facts["text"]))
    return _(_STEPS[step.kind], label=label(facts.get("name", "")), **facts)
