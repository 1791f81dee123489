"""Choosing the figure for an outcome, and saving it."""

import io
import os
import warnings
from pathlib import Path

import numpy as np

from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import load
from recapture.catalogue.options import FIGURE_ENDINGS
from recapture.catalogue.parameters import Featured, Measure
from recapture.errors import InputError, listed, quoted
from recapture.messages import _
from recapture.outcome import Outcome
from recapture.reports.answers import no_estimate
from recapture.reports.figures import open_studies
from recapture.reports.figures.comparisons import comparison
from recapture.reports.figures.fit_tests import fit_tests
from recapture.reports.figures.names import group_name
from recapture.reports.figures.style import Chart, literal, own_settings, panels, say_nothing
from recapture.reports.files import write_chunks
from recapture.reports.phrases import Phrases, has_counts
from recapture.reports.presenter import presenter

# As journals and printers ask.
_DOTS_PER_INCH = 300


def _compared(say: Phrases) -> Chart:
    """By density where every group has one, since that allows for the sizes of the sites."""
    table, parameter = say.outcome.table, say.analysis.main
    table = table[table["method"] == say.outcome.methods[0]]
    groups = ((table["parameter"] == parameter) & table["keys"].astype(str).map(has_counts)).sum()
    for name in say.featured(Featured.BESIDE):
        if say.declared(name).unit is Measure.CATCH_PER_AREA and (table["parameter"] == name).sum() == groups:
            parameter = name
    without_counts = (table["parameter"] == say.analysis.main) & ~table["keys"].astype(str).map(has_counts)
    rows = say.records(table[(table["parameter"] == parameter) | without_counts])
    return comparison(say, [{**row, "parameter": parameter} for row in rows])


def _chart(say: Phrases, group: int | None) -> Chart:
    outcome = say.outcome
    analysis = ANALYSES[outcome.command]
    if not analysis.main:
        return fit_tests(say, group)
    if group is None and analysis.compact:
        return _compared(say)
    groups = range(min(outcome.groups.size, open_studies.MOST_PANELS)) if group is None else [group]
    every = say.rows(groups)
    rows = [row for row in every if has_counts(row["keys"])]
    own = [row for row in rows if row["method"] == rows[0]["method"]]
    if not rows:
        figure, (axes,) = panels(1, 1, 2)
        say_nothing(axes, no_estimate(say, every[0]))
        return figure
    if group is not None and analysis.figure:
        chart: Chart = load(analysis.figure)(say, outcome.study.take(np.array([group])), own)
        return chart
    return open_studies.over_time(
        say, own, [parameter.name for parameter in analysis.drawn or analysis.modelled.values()]
    )


def _heading(say: Phrases, group: int | None) -> str:
    """Which groups the figure shows and, where several methods were run, by which."""
    outcome, parts = say.outcome, []
    size = outcome.groups.size
    if size > 1 and group is not None:
        parts.append(literal(group_name(say, group), 70))
    elif size > open_studies.MOST_PANELS and say.analysis.main and not say.analysis.compact:
        parts.append(_("The first {shown} of {size:,} groups", shown=open_studies.MOST_PANELS, size=size))
    if len(outcome.methods) > 1:
        methods = outcome.methods if group is None else [row["method"] for row in say.rows([group])]
        parts.append(_("Method: {method}", method=say.method(methods[0])))
    return " · ".join(parts)


def draw(outcome: Outcome, group: int | None = None) -> Chart:
    """One group in detail or, with several and none chosen, all of them compared."""
    if own := presenter(outcome):
        return own.figure(None if group is None else np.array([group]))
    group, say = 0 if outcome.groups.size == 1 else group, Phrases(outcome)
    with own_settings(), np.errstate(all="ignore"):
        figure = _chart(say, group)
        if heading := _heading(say, group):
            figure.suptitle(heading, fontsize=11)
            figure.set_figheight(figure.get_figheight() + 0.25)
    return figure


def image_bytes(figure: Chart, form: str) -> bytes:
    image = io.BytesIO()
    with own_settings(), warnings.catch_warnings(), np.errstate(all="ignore"):
        # A label in a script that the font lacks is drawn as boxes, which is no reason to alarm anyone.
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(image, format=form, dpi=_DOTS_PER_INCH)
    return image.getvalue()


def image_format(path: str | os.PathLike[str]) -> str:
    ending = Path(path).suffix.lower()
    if ending not in FIGURE_ENDINGS:
        raise InputError(
            _(
                "The ending of {path} names no kind of image. Use {endings}.",
                path=quoted(path),
                endings=listed(FIGURE_ENDINGS, last="or"),
            )
        )
    return ending[1:]


def save_figure(figure: Chart, path: str | os.PathLike[str], outcome: Outcome) -> None:
    write_chunks(path, [image_bytes(figure, image_format(path))], outcome.provenance.paths)
