"""One group's result as a sentence or two."""

import math
from collections.abc import Callable

from recapture.catalogue.entry import load
from recapture.catalogue.parameters import Featured
from recapture.errors import listed
from recapture.messages import N_, _, ngettext
from recapture.readers.cells import vocabulary
from recapture.reports import spans
from recapture.reports.digits import plural_count
from recapture.reports.phrases import Phrases, Row, covariate_words

# What can be said of a parameter. One that has a noun is named by it, and any other by its title.
_BY_TITLE = {
    "alone": N_("{name} was about {value}."),
    "interval": N_("{name} was about {value} ({level} interval {interval})."),
    "fixed": N_("{name} was fixed at {value}."),
    "outside": N_("{name}: the {level} interval is {interval}, and the estimate lies outside it."),
    "each": N_("{name} was about {value} for each of {levels}."),
    "range": N_("{name}: the estimates range from {value} to {highest}."),
    "apart": N_("{name}: the estimates range from {value} to {highest}, for {levels} apart."),
}
_BY_NOUN = {
    "alone": N_("The estimate of {name} is about {value}."),
    "interval": N_("The estimate of {name} is about {value} ({level} interval {interval})."),
    "fixed": N_("The value of {name} was fixed at {value}."),
    "outside": N_("The {level} interval of {name} is {interval}, and the estimate lies outside it."),
    "each": N_("The estimate of {name} is about {value} for each of {levels}."),
    "range": N_("Estimates of {name} range from {value} to {highest}."),
    "apart": N_("Estimates of {name} range from {value} to {highest}, for {levels} apart."),
}


def _is_outside(row: Row) -> bool:
    """Whether the estimate lies outside its interval, as an impossible one does: the interval is kept possible."""
    slack = 1e-9 * abs(row["estimate"])
    return bool(row["estimate"] < row["lower"] - slack or row["estimate"] > row["upper"] + slack)


def _with_unit(say: Phrases, group: int, amount: str) -> str:
    """As in "40 trout" or "40 kg of trout". It is empty for a count of animals that have no name."""
    names = [values[group] for name, values in say.outcome.groups.shown.items() if vocabulary.fit(name, "species")]
    species = names[0] if names and isinstance(names[0], str) else ""
    if not say.by_weight:
        return _("{amount} {species}", amount=amount, species=species) if species else ""
    if say.catch_unit and species:
        return _("{amount} {unit} of {species}", amount=amount, unit=say.catch_unit, species=species)
    if say.catch_unit:
        return _("{amount} {unit} of stock", amount=amount, unit=say.catch_unit)
    if species:
        return _("{amount} units of catch of {species}", amount=amount, species=species)
    return _("{amount} units of catch of stock", amount=amount)


def no_estimate(say: Phrases, row: Row) -> str:
    if briefs := say.briefs(row):
        return _("No estimate: {reasons}.", reasons=", ".join(briefs))
    return _("No estimate: see the notes.")


def _at_least(say: Phrases, row: Row, least: float, shown: str) -> str:
    reasons = ", ".join(say.briefs(row)) or _("no upper limit")
    if say.by_weight:
        return _(
            "The stock is at least {amount}: {reasons}.", amount=f"{shown} {say.catch_unit}".strip(), reasons=reasons
        )
    return ngettext(
        "There is at least {number}: {reasons}.",
        "There are at least {number}: {reasons}.",
        plural_count(least),
        number=shown,
        reasons=reasons,
    )


def _interval_alone(say: Phrases, row: Row) -> str:
    interval = say.interval(row)
    if amount := _with_unit(say, row["group"], interval):
        return _(
            "The {level} interval is {amount}, and the method's own estimate lies outside it.",
            level=say.level,
            amount=amount,
        )
    return _(
        "The {level} interval is {interval} animals, and the method's own estimate lies outside it.",
        level=say.level,
        interval=interval,
    )


def _about(say: Phrases, row: Row) -> str:
    value, interval, count = say.value(row), say.interval(row), plural_count(row["estimate"])
    amount = _with_unit(say, row["group"], value)
    if amount and interval:
        return _("About {amount}; {level} interval {interval}.", amount=amount, level=say.level, interval=interval)
    if amount:
        return _("About {amount}.", amount=amount)
    if interval:
        return ngettext(
            "About {number} animal; {level} interval {interval}.",
            "About {number} animals; {level} interval {interval}.",
            count,
            number=value,
            level=say.level,
            interval=interval,
        )
    return ngettext("About {number} animal.", "About {number} animals.", count, number=value)


def _abundance(say: Phrases, row: Row) -> str:
    if "not_fished" in row["keys"]:
        return _("This site was not fished, so it has no estimate.")
    if "unknown_passes-all" in row["keys"]:
        return _("No estimate: the whole catch was left out, for want of pass numbers.")
    if "none_caught" in row["keys"]:
        if say.by_weight:
            return _("Nothing was caught, so the stock is unknown.")
        return _("Nothing was caught, so the number present is unknown.")
    if minimum := say.minimum(row):
        return _at_least(say, row, *minimum)
    if row["status"] == "not_estimable":
        return no_estimate(say, row)
    sentences = [_interval_alone(say, row) if _is_outside(row) else _about(say, row)]
    if briefs := say.briefs(row):
        sentences.append(_("Treat it with care: {reasons}.", reasons=", ".join(briefs)))
    return " ".join(sentences)


def sentences_on(say: Phrases, rows: list[Row], parameter: str) -> list[str]:
    """A sentence on one parameter, if it has any estimate."""
    found = [row for row in rows if row["parameter"] == parameter and math.isfinite(row["estimate"])]
    if not found:
        return []
    least, most = (pick(found, key=lambda row: row["estimate"]) for pick in (min, max))
    value, highest, interval = say.value(least), say.value(most), say.interval(least)
    levels = list(dict.fromkeys(map(covariate_words, found)))
    if len(found) > 1:
        case = "alone" if value == highest else "range"
        # The numbers of each sex are no total.
        if len(levels) > 1 and say.is_count(parameter):
            case = "each" if case == "alone" else "apart"
    elif least["interval"] == "fixed":
        case = "fixed"
    elif _is_outside(least):
        case = "outside"
    else:
        case = "interval" if interval else "alone"
    declared = say.declared(parameter)
    if declared.noun and parameter == declared.name:
        sentence, name = _BY_NOUN[case], _(declared.noun)
    else:
        sentence, name = _BY_TITLE[case], say.title(parameter)
    named = listed(levels, most=6)
    return [_(sentence, name=name, value=value, highest=highest, level=say.level, interval=interval, levels=named)]


def _sizes_at_the_start(say: Phrases, sizes: list[Row]) -> list[str]:
    """A sentence on each zone, if there are any."""
    return [
        ngettext(
            "Zone {zone} held about {number} animal at the start.",
            "Zone {zone} held about {number} animals at the start.",
            plural_count(row["estimate"]),
            zone=row["state"],
            number=say.value(row),
        )
        for row in sizes
        if row["state"] and row["occasion"] == 1 and math.isfinite(row["estimate"])
    ]


def _doubts(say: Phrases, main: list[Row]) -> list[str]:
    doubtful = sum(row["status"] != "ok" for row in main)
    if not doubtful:
        return []
    if len(main) == 1:
        return [_("The main estimate is weak or missing.")]
    tallied = [say.declared(name) for name in dict.fromkeys(row["parameter"] for row in main)]
    return [
        ngettext(
            "Weak or missing: {doubtful:,} of {count:,} main estimate ({parameters}).",
            "Weak or missing: {doubtful:,} of the {count:,} main estimates ({parameters}).",
            len(main),
            doubtful=doubtful,
            parameters=listed(_(parameter.title) for parameter in tallied),
        )
    ]


def answer(say: Phrases, rows: list[Row]) -> str:
    """From the group's first method."""
    rows = [row for row in rows if row["method"] == rows[0]["method"]]
    sentence: Callable[[Phrases, list[Row]], str] = (
        load(say.analysis.headline) if say.analysis.headline else usual_answer
    )
    return sentence(say, rows)


def usual_answer(say: Phrases, rows: list[Row]) -> str:
    """A sentence on each parameter that is featured in the headline, the leading one first."""
    leading = say.analysis.main
    sizes = [row for row in rows if row["parameter"] == leading and say.declared(leading).is_size]
    if len(sizes) == 1 and sizes[0]["occasion"] is None:
        return _abundance(say, sizes[0])
    sentences = []
    for name in dict.fromkeys([leading, *say.featured(Featured.HEADLINE)]):
        by_zone = _sizes_at_the_start(say, sizes) if name == leading else []
        sentences += by_zone or sentences_on(say, rows, name)
        for ending in (spans.OVER_SPAN, spans.OVER_INTERVAL):
            sentences += sentences_on(say, rows, name + ending)
    tallied = say.featured(Featured.TALLY)
    main = [row for row in rows if row["parameter"] in tallied]
    if not sentences:
        return no_estimate(say, main[0]) if main else ""
    return " ".join(sentences + _doubts(say, main))
