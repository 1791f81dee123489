"""Two samples in strata, in words and tables: the total, the run's timing, and a line for each stratum."""

import datetime as dt
import math

import numpy as np

from recapture.estimators.stratified.darroch import is_by_recapture
from recapture.estimators.stratified.pooling import TESTS
from recapture.messages import _, date, number, with_colon
from recapture.readers.layouts.strata import heading_of
from recapture.reports.answers import no_estimate
from recapture.reports.grids import Grid, column, note_column
from recapture.reports.phrases import Phrases, Row
from recapture.studies.strata import Strata

# The methods whose totals leave out the marked animals, and those whose rows pair a stratum's marks with its catch.
_OF_UNMARKED = ("one-trap", "modelled")
_PAIRED = ("chapman", *_OF_UNMARKED)


def rows_of(rows: list[Row], parameter: str) -> list[Row]:
    return [row for row in rows if row["parameter"] == parameter]


def own_study(say: Phrases, row: Row) -> Strata:
    """The row's group, with its strata merged as its method had them. Darroch's rows do not need it."""
    study: Strata = say.outcome.study.take(np.array([row["group"]]))
    return study.merged(study.paired if row["method"] in _PAIRED else study.recovery)


def _total(say: Phrases, row: Row) -> str:
    facts = {"number": say.value(row), "level": say.level, "interval": say.interval(row)}
    if math.isinf(row["upper"]):
        return _("At least {number} animals in all; the data give no upper limit.", number=say.value(row, "lower"))
    if "run_incomplete" in row["keys"]:
        return _("About {number} animals, not counting the times left out; {level} interval {interval}.", **facts)
    if row["method"] in _OF_UNMARKED:
        return _("About {number} unmarked animals in all; {level} interval {interval}.", **facts)
    return _("About {number} animals in all; {level} interval {interval}.", **facts)


def moment(study: Strata, row: Row) -> str:
    """When a share of the run had passed: a date, or else a stratum, as in "week 17"."""
    if "date" in row["covariates"]:
        day = str(row["covariates"]["date"])
        return date(dt.date.fromisoformat(day)) if day.count("-") == 2 else day
    name = str(row["covariates"]["stratum"])
    return f"{study.heading} {name}".strip() if name[0].isdigit() else name


def has_timing(total: Row) -> bool:
    """An impossible solution shares the run among the strata at random, so its timing is not put forward."""
    return "negative_solution" not in total["keys"].split()


def _timing(study: Strata, rows: list[Row]) -> str:
    if not rows:
        return ""
    first, half, last = (moment(study, row) for row in rows)
    if study.start is None:
        return _("The run reached 10% in {first}, half in {half} and 90% in {last}.", first=first, half=half, last=last)
    return _("10% had passed by {first}, half by {half} and 90% by {last}.", first=first, half=half, last=last)


def _pooling(say: Phrases, group: int) -> str:
    tests = say.outcome.tests
    own = tests.loc[(tests["group"] == group) & tests["test"].isin(TESTS), "p_value"]
    if own.empty:
        return ""
    if (own < 0.05).all():
        return _("The strata differ, so pooling them would not be fair.")
    return _("The tests show no harm in pooling the strata.")


def headline(say: Phrases, rows: list[Row]) -> str:
    (total,) = rows_of(rows, "total_abundance")
    if total["status"] == "not_estimable":
        return no_estimate(say, total)
    sentences = [_total(say, total)]
    if briefs := say.briefs(total):
        sentences.append(_("Treat it with care: {reasons}.", reasons=", ".join(briefs)))
    if "run_interpolated" in total["keys"].split():
        sentences.append(_("It includes an estimate for the time that was not fished."))
    if has_timing(total):
        sentences.append(_timing(say.outcome.study, rows_of(rows, "passage")))
    sentences.append(_pooling(say, total["group"]))
    return " ".join(filter(None, sentences))


def _remark(say: Phrases, row: Row, total: Row) -> str:
    """What is peculiar to a stratum. The total's line says what concerns them all."""
    keys = row["keys"].split()
    own = {
        "not_fished-interpolated": _("interpolated"),
        "not_fished-stratum": _("not fished"),
        "run_incomplete-part": _("fished in part"),
        "part_fished": _("fished in part"),
        "efficiency_borrowed-no_marks": _("no marks"),
        "no_marks": _("no marks"),
        "efficiency_borrowed-no_recaptures": _("no recaptures"),
        "no_recaptures-strata": _("no recaptures"),
        "thin_strata": _("few recaptures"),
    }
    if row is total:
        return _("weak") if row["status"] == "weak" else ""
    found = [words for key, words in own.items() if key in keys]
    found += [brief for brief in say.briefs(row) if brief not in say.briefs(total)]
    if found:
        return found[0]
    return _("weak") if row["status"] == "weak" else ""


def _side(say: Phrases, total: Row) -> str:
    """Which of a matrix's two kinds of strata Darroch's rows are of."""
    study: Strata = say.outcome.study.take(np.array([total["group"]]))
    if total["method"] != "darroch":
        return ""
    if is_by_recapture(study)[0]:
        return _("By stratum of recapture")
    return _("By stratum of marking; capture is the chance of being caught for marking")


def tables(say: Phrases, rows: list[Row], title: str) -> list[Grid]:
    (total,), strata = rows_of(rows, "total_abundance"), rows_of(rows, "abundance")
    if not strata:
        return []
    study, lines = own_study(say, total), [*strata, total]
    captures = {row["occasion"]: row for row in rows_of(rows, "capture")}
    is_paired = total["method"] in _PAIRED

    def name(row: Row) -> str:
        return _("Total") if row is total else str(row["covariates"]["stratum"])

    def counts(values: np.ndarray) -> list[str]:
        """Blank where the stratum was not fished, or the method does not pair marks with catches."""
        cells = [*np.where(study.fished[0] > 0, values[0], np.nan)[: len(strata)], values.sum()]
        return [number(cell, ",.0f") if is_paired and math.isfinite(cell) else "" for cell in cells]

    def capture(row: Row) -> str:
        own = captures.get(row["occasion"])
        return say.number("capture", own["estimate"]).strip("-") if own else ""

    marked, recaptured = study.trials
    # A merging is written with places, where the strata are not named by numbers.
    needs_places = study.order == "class" or not all(name(row)[:1].isdigit() and "-" not in name(row) for row in strata)
    is_merged = len(strata) < say.outcome.study.count[total["group"]]
    columns = [
        column("", lines, lambda row: row["occasion"] if needs_places and not is_merged else None),
        column(heading_of(study), lines, name, False),
        *(
            column(header, lines, name)._replace(cells=counts(values))
            for header, values in (
                (_("Marked"), marked),
                (_("Recaptured"), recaptured),
                (_("Unmarked"), study.unmarked),
            )
        ),
        column(_("Capture"), lines, capture),
        column(_("Estimate"), lines, say.value),
        column(_("SE"), lines, lambda row: "" if is_paired else say.number("abundance", row["se"]).strip("-")),
        column(say.interval_heading, lines, say.interval),
        note_column(lines, lambda row: _remark(say, row, total)),
    ]
    return [Grid.of(with_colon(*filter(None, [title, _side(say, total)])), columns)]
