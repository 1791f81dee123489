"""Settings and analyses in plain words, for a reader who may never have seen a command line."""

import ast
import re
from collections.abc import Sequence
from functools import cache

from recapture.catalogue.analyses import ANALYSES
from recapture.messages import N_, Front, _, with_semicolons
from recapture.reports.terms import heading, term

_LABELS = {
    "abundance": N_("Abundance"),
    "age_at_marking": N_("Age at marking"),
    "alpha": N_("Prior for capture (alpha)"),
    "area": N_("Area"),
    "average": N_("Average the models"),
    "author": N_("Author"),
    "beta": N_("Prior for capture (beta)"),
    "buffer": N_("Buffer, in metres"),
    "by": N_("Group by"),
    "c_hat": N_("Check of fit (c-hat)"),
    "capture": N_("Capture"),
    "columns": N_("Roles of columns"),
    "coordinates": N_("Unit of the coordinates"),
    "covariates": N_("Covariates"),
    "curve": N_("Detection curve"),
    "dates": N_("Order of dates"),
    "decimal": N_("Decimal mark"),
    "decline": N_("Falling capture"),
    "detector": N_("Kind of detector"),
    "effort": N_("Effort"),
    "emigration": N_("Emigration"),
    "encoding": N_("Encoding"),
    "entry": N_("Entry"),
    "fix": N_("Fixed values"),
    "groups": N_("Groups"),
    "habitat": N_("Table of habitat"),
    "habitat_sheet": N_("Sheet of habitat"),
    "header": N_("Header row"),
    "insist": N_("Analyse anyway"),
    "interval": N_("Kind of interval"),
    "intervals": N_("Time between occasions"),
    "language": N_("Language"),
    "legacy": N_("As in the 1987 programs"),
    "level": N_("Confidence level"),
    "marked": N_("Marked"),
    "merge_marking": N_("Merge strata"),
    "merge_recovery": N_("Merge strata of recapture"),
    "method": N_("Method"),
    "missing": N_("Codes for missing values"),
    "movement": N_("Movement"),
    "occasion_count": N_("Number of occasions"),
    "occasions": N_("Table of occasions"),
    "passes": N_("Passes"),
    "pool": N_("Pool dates by"),
    "precision": N_("Precision"),
    "predict": N_("Report at these values"),
    "random": N_("Random effect of"),
    "reach_length": N_("Reach length"),
    "replicates": N_("Simulated studies"),
    "samples": N_("Samples"),
    "seed": N_("Random seed"),
    "sessions": N_("Sessions"),
    "sheet": N_("Sheet"),
    "sites": N_("Table of sites"),
    "sites_sheet": N_("Sheet of sites"),
    "size_classes": N_("Size classes"),
    "spacing": N_("Spacing, in metres"),
    "survival": N_("Survival"),
    "title": N_("Title"),
    "total_by": N_("Totals by"),
    "transition": N_("Transition"),
    "trap_count": N_("Number of traps"),
    "traps": N_("Table of traps"),
    "traps_sheet": N_("Sheet of traps"),
    "uncertain": N_("Code for an unknown state"),
    "unobservable": N_("Unobservable state"),
    "visit": N_("Columns of a site visit"),
    "year_starts": N_("Year starts"),
}
_CHOICES = {
    "recommended": N_("Recommended"),
    "classic": N_("Textbook"),
    "manly": N_("Manly's (1984)"),
    "point": N_("A point: 1.5"),
    "comma": N_("A comma: 1,5"),
    "day-first": N_("Day first: 31/12/2024"),
    "month-first": N_("Month first: 12/31/2024"),
    "day": N_("Each day"),
    "week": N_("Each week"),
    "month": N_("Each month"),
    "year": N_("Each year"),
    "test": N_("Allow for it if the test finds it"),
    "allow": N_("Always allow for it"),
    "ignore": N_("Never allow for it"),
    "random": N_("Away at random"),
    "none": N_("Never away"),
    "markov": N_("Those away tend to stay away"),
    "multi": N_("Traps that hold animals"),
    "proximity": N_("Cameras or hair snags: seen or not"),
    "count": N_("Detectors that count every visit"),
    "half-normal": N_("Half-normal"),
    "exponential": N_("Exponential, for many long moves"),
    "metres": N_("Metres"),
    "kilometres": N_("Kilometres"),
    "feet": N_("Feet"),
    "degrees": N_("Degrees of longitude and latitude"),
}
# On a command line: a quoted word, or an assignment such as catch=A,B.
_TYPED_VALUE = r"""(?:"[^"]*"|'[^']*'|\w[\w-]*=[\w.,=+/:-]*\w)"""


def label(key: str) -> str:
    """The words beside a setting's control. One that takes a family's own formula has that parameter's title."""
    if key in _LABELS:
        return _(_LABELS[key])
    titles = (analysis.modelled[key].title for analysis in ANALYSES.values() if key in analysis.modelled)
    return _(next(titles, "")) or heading(key)


def choice(value: str) -> str:
    return _(_CHOICES[value]) if value in _CHOICES else value


def role_label(role: str) -> str:
    """As in the menu of a column."""
    return _("fish length") if role == "length" else term(role)


def _method_label(name: str) -> str:
    """As in the menu of methods. A name that two analyses title differently stands for itself."""
    if name == "all":
        return _("All that suit the data")
    methods = (method for analysis in ANALYSES.values() for method in analysis.methods)
    titles = {method.title for method in methods if method.name == name and method.advised}
    return _(titles.pop()) if len(titles) == 1 else name


def _role(assignment: str) -> str:
    role, _equals, names = assignment.partition("=")
    if not names:
        return _("the role “{role}” to no column", role=role_label(role))
    return _("the role “{role}” to {names}", role=role_label(role), names=names)


class PlainWords(Front):
    def setting(self, key: str, values: Sequence[str]) -> str:
        given = with_semicolons(value for value in values if value != "True")
        if key == "columns" and all("=" in value for value in values):
            return with_semicolons(map(_role, values)) or _("the columns' roles")
        if key == "method" and given:
            return _("the method “{name}”", name=_method_label(given))
        if given in _CHOICES and key in _keys_with_choices():
            return _("the setting “{label}: {choice}”", label=label(key), choice=choice(given))
        if given:
            return _("the setting “{label}” {value}", label=label(key), value=given)
        return _("the setting “{label}”", label=label(key))

    def command(self, name: str) -> str:
        if name in ANALYSES:
            return _("the analysis “{title}”", title=_(ANALYSES[name].title))
        return _("the program's “{name}” tool", name=name)


@cache
def _keys_with_choices() -> set[str]:
    return {option.name for analysis in ANALYSES.values() for option in analysis.options if option.choices}


@cache
def _keys_by_flag() -> dict[str, str]:
    return {option.flag: option.name for analysis in ANALYSES.values() for option in analysis.options}


@cache
def _as_typed() -> re.Pattern[str]:
    """A setting or an analysis, as Python or the command line writes it.

    Nothing marks a lone word after a flag as its value, so it is left where it stands unless it is a known choice.
    """
    flags, keys = "|".join(_keys_by_flag()), "|".join(_keys_by_flag().values())
    text = r'"(?:[^"\\\n\r\x00]|\\["\\])*"'
    literal = rf"(?:{text}|True|(?:0|[1-9][0-9]*)(?:\.[0-9]+)?)"
    return re.compile(
        r"`recapture[ .](?P<command>[a-z_-]+)`"
        rf"|(?<![^\s(])(?P<flag>{flags})(?![\w-])(?P<words>(?: {_TYPED_VALUE}(?: (?P=flag)(?= ))?)*)"
        rf"(?: (?P<choice>{'|'.join(sorted(_CHOICES, key=len, reverse=True))})(?![\w-]))?"
        rf"|(?<![^\s(])(?<!” )(?P<key>{keys})=(?P<literal>{literal}|\[{literal}(?:, {literal})*\])?(?!\w)"
    )


def _plainly(typed: re.Match[str]) -> str:
    front = PlainWords()
    if typed["command"]:
        return front.command(typed["command"].replace("_", "-"))
    if typed["flag"]:
        words = [word.strip("\"'") for word in re.findall(_TYPED_VALUE, typed["words"])]
        key = _keys_by_flag()[typed["flag"]]
        if typed["choice"] and key in _keys_with_choices():
            return front.setting(key, [typed["choice"]])
        return " ".join(filter(None, [front.setting(key, words), typed["choice"]]))
    found = ast.literal_eval(typed["literal"]) if typed["literal"] else []
    return front.setting(typed["key"], [str(value) for value in (found if isinstance(found, list) else [found])])


def without_flags(note: str) -> str:
    """A note in plain words throughout. Its facts were fixed during the analysis, and may hold settings as typed."""
    return _as_typed().sub(_plainly, note)
