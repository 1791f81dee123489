"""An outcome as HTML: the printable report, and the parts of it that the app and notebooks show."""

import base64
from dataclasses import replace
from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from recapture._version import __version__
from recapture.catalogue.analyses import ANALYSES
from recapture.messages import _, ngettext, voice
from recapture.outcome import Outcome
from recapture.reports import recipe
from recapture.reports.listing import count_blocks
from recapture.reports.methods import methods_paragraph
from recapture.reports.views import view

# The report lists every group up to this many, and past it gives a summary.
_MOST_REPORTED = 3000
_MOST_DRAWN_ALONE = 6


@cache
def templates(*packages: str) -> Environment:
    """The templates of the reports, and of these further packages."""
    loader = ChoiceLoader([PackageLoader(package) for package in (*packages, "recapture.reports")])
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.globals.update(_=_, ngettext=ngettext, voice=voice)
    return environment


def figure_address(outcome: Outcome, group: int | None = None) -> str:
    """The figure as an image that can stand inside a page, where no text in it can act as markup."""
    from recapture.reports.figures.drawing import draw, image_bytes

    return "data:image/svg+xml;base64," + base64.b64encode(image_bytes(draw(outcome, group), "svg")).decode()


def notebook_html(outcome: Outcome) -> str:
    return templates().get_template("notebook.html").render(view=view(outcome))


def _study_as_fished(outcome: Outcome) -> Any:
    """The study, with no passes at a site that was not fished."""
    if not len(outcome.unfished):
        return outcome.study
    passes = outcome.study.passes.copy()
    passes[outcome.unfished] = 0
    return replace(outcome.study, passes=passes)


def report_html(outcome: Outcome) -> str:
    size, analysis = outcome.groups.size, ANALYSES[outcome.command]
    alone = range(size) if 1 < size <= _MOST_DRAWN_ALONE and analysis.drawn_alone else ()
    paragraph, references = methods_paragraph(outcome)
    parts: dict[str, Any] = {
        "view": view(outcome, everything=size <= (_MOST_REPORTED if analysis.compact else 100)),
        "figures": [figure_address(outcome, group) for group in (None, *alone) if group not in outcome.unfished],
        "data": list(
            count_blocks(_study_as_fished(outcome), outcome.groups, _MOST_REPORTED, 20, outcome.provenance.layout_key)
        ),
        "assumptions": analysis.assumptions,
        "paragraph": paragraph,
        "references": references,
        "command": recipe.options_used(outcome),
        "source": outcome.provenance.source,
        "version": __version__,
        "settings": outcome.settings,
    }
    return templates().get_template("report.html").render(parts)
