"""An outcome as HTML: the printable report, and the parts of it that the app and notebooks show."""

import base64
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from recapture._version import __version__
from recapture.catalogue.analyses import ANALYSES
from recapture.groups import label_words
from recapture.messages import _, mark, ngettext, speaking, voice
from recapture.outcome import Outcome
from recapture.reports import recipe
from recapture.reports.byline import NO_BYLINE, Byline
from recapture.reports.gathered_notes import for_print
from recapture.reports.grids import Grid
from recapture.reports.listing import count_blocks
from recapture.reports.methods import methods_paragraph
from recapture.reports.plain_words import PlainWords
from recapture.reports.presenter import presenter
from recapture.reports.terms import term
from recapture.reports.unbroken import unbroken
from recapture.reports.views import view

if TYPE_CHECKING:
    from recapture.reports.figures.style import Chart

# The report lists every group up to this many, and past it gives a summary.
_MOST_REPORTED = 3000
_MOST_DRAWN_ALONE = 6
# In characters: the longest text that is taken for a name, the width of a printed page, and that of a column's margins.
_LONGEST_NAME, _PAGE_WIDTH, _MARGINS = 70, 100, 2


def _print_scale(grid: Grid, room: int = _PAGE_WIDTH) -> float:
    """How much a table's type must shrink to fit its room, with no name or number broken."""
    width = 0
    for position, header in enumerate(grid.headers):
        wraps = grid.ends_in_notes and position == len(grid.headers) - 1
        cells = {row[position] for row in grid.rows}
        whole = {cell for cell in cells if not wraps and len(cell) <= _LONGEST_NAME}
        words = [word for text in (header, *(cells - whole)) for word in text.split(" ")]
        width += max(map(len, [*whole, *words]), default=0) + _MARGINS
    return round(min(1, room / max(width, 1)), 2)


@cache
def templates(*packages: str) -> Environment:
    """The templates of the reports, and of these further packages."""
    loader = ChoiceLoader([PackageLoader(package) for package in (*packages, "recapture.reports")])
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.globals.update(
        _=_, ngettext=ngettext, voice=voice, mark=mark, term=term, print_scale=_print_scale, longest_name=_LONGEST_NAME
    )
    return environment


def image_address(figure: "Chart") -> str:
    """The figure as an image that can stand inside a page, where no text in it can act as markup."""
    from recapture.reports.figures.drawing import image_bytes

    return "data:image/svg+xml;base64," + base64.b64encode(image_bytes(figure, "svg")).decode()


def figure_address(outcome: Outcome, group: int | None = None) -> str:
    from recapture.reports.figures.drawing import draw

    return image_address(draw(outcome, group))


def notebook_html(outcome: Outcome) -> str:
    return templates().get_template("notebook.html").render(view=view(outcome))


def _study_as_fished(outcome: Outcome) -> Any:
    """The study, with no passes at a site that was not fished."""
    if not len(outcome.unfished):
        return outcome.study
    passes = outcome.study.passes.copy()
    passes[outcome.unfished] = 0
    return replace(outcome.study, passes=passes)


def _usual_parts(outcome: Outcome) -> dict[str, Any]:
    size, analysis = outcome.groups.size, ANALYSES[outcome.command]
    alone = range(size) if 1 < size <= _MOST_DRAWN_ALONE and analysis.drawn_alone else ()
    return {
        "view": view(outcome, everything=size <= (_MOST_REPORTED if analysis.compact else 100), notes_once=True),
        "figures": [figure_address(outcome, group) for group in (None, *alone) if group not in outcome.unfished],
        "data": list(
            count_blocks(_study_as_fished(outcome), outcome.groups, _MOST_REPORTED, 20, outcome.provenance.layout_key)
        ),
    }


def _report(outcome: Outcome, byline: Byline) -> str:
    own = presenter(outcome)
    template, parts = own.report() if own else ("report.html", _usual_parts(outcome))
    paragraph, references = methods_paragraph(outcome)
    parts |= {
        "view": replace(parts["view"], notes=for_print(parts["view"].notes)),
        "byline": byline,
        "assumptions": ANALYSES[outcome.command].assumptions,
        "paragraph": paragraph,
        "references": references,
        "command": recipe.options_used(outcome),
        "given": recipe.settings_in_words(outcome),
        "source": outcome.provenance.source,
        "version": __version__,
        "settings": outcome.settings,
    }
    return templates().get_template(template).render(parts)


def report_html(outcome: Outcome, byline: Byline = NO_BYLINE) -> str:
    with speaking(front=PlainWords()):
        page = _report(outcome, byline)
    labels = (
        label_words(name, own)
        for name, labels in outcome.groups.shown.items()
        for own in set(labels.tolist())
        if isinstance(own, str)
    )
    return unbroken(page, [*labels, byline.author, outcome.provenance.source])
