"""A view as text, at most 100 columns wide."""

import io
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from string import ascii_letters

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from recapture.messages import _
from recapture.reports.byline import NO_BYLINE, Byline
from recapture.reports.grids import Grid, Heading
from recapture.reports.text import printable
from recapture.reports.views import View

WIDTH = 100
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _widths(grid: Grid) -> list[int]:
    """Headers wrap first, then the widest columns of words. Numbers are never broken."""
    cells = [max((len(row[i]) for row in grid.rows), default=0) for i in range(len(grid.headers))]
    least = [max(cell, *map(len, header.split() or [""])) for cell, header in zip(cells, grid.headers)]
    widths = [max(cell, len(header)) for cell, header in zip(cells, grid.headers)]
    room = WIDTH - 2 * (len(widths) - 1)
    while sum(widths) > room:
        loose = [i for i, width in enumerate(widths) if width > least[i]]
        loose = (
            loose
            or [i for i, width in enumerate(widths) if not grid.numeric[i] and width > 6]
            or list(range(len(widths)))
        )
        widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _with_footnotes(grid: Grid) -> tuple[Grid, str]:
    """Where the notes would make rows wrap, each gives way to a letter."""
    needed = sum(max(len(row[i]) for row in grid.rows) + 2 for i in range(len(grid.headers))) if grid.rows else 0
    if not grid.ends_in_notes or needed < WIDTH - 12:
        return grid, ""
    letters = dict(zip(dict.fromkeys(row[-1] for row in grid.rows if row[-1]), ascii_letters))
    rows = [[*row[:-1], letters.get(row[-1], row[-1])] for row in grid.rows]
    return replace(grid, rows=rows), "; ".join(f"({letter}) {note}" for note, letter in letters.items())


def grid_text(grid: Grid) -> str:
    grid, footnotes = _with_footnotes(grid)
    table = Table(box=_RULED, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), header_style="")
    for header, numeric, width in zip(grid.headers, grid.numeric, _widths(grid)):
        table.add_column(
            Text(printable(header)), justify="right" if numeric else "left", overflow="fold", width=max(width, 1)
        )
    for row in grid.rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    page = io.StringIO()
    Console(file=page, width=WIDTH, color_system=None, legacy_windows=False, force_jupyter=False).print(table)
    lines = [line.rstrip() for line in page.getvalue().splitlines()]
    if grid.title:
        lines.insert(0, paragraph(grid.title))
    if footnotes:
        lines.append(paragraph(footnotes))
    return "\n".join(lines)


def _block_text(block: str | Grid) -> str:
    if isinstance(block, Grid):
        return grid_text(block)
    return paragraph(f"== {block} ==" if isinstance(block, Heading) else block)


def page_text(blocks: Iterable[str | Grid]) -> str:
    return "\n\n".join(_block_text(block) for block in blocks if block) + "\n"


def view_text(view: View, rest: str = "", byline: Byline = NO_BYLINE) -> str:
    """`rest` is a sentence on how to see the groups that a summary leaves out."""
    blocks: list[str | Grid] = [byline.title, byline.author, view.title]
    for section in view.sections:
        blocks += [Heading(section.heading), section.answer, *section.grids]
    if view.omitted:
        blocks.append(f"{view.omitted} {rest}")
    parts = [page_text(blocks)]
    if view.notes:
        notes = [paragraph(f"- {about}: {words}", "  ") for about, words in view.notes]
        parts.append("\n".join([_("Notes"), *notes, ""]))
    if closing := [paragraph(line) for line in (view.key, *view.reading) if line]:
        parts.append("\n".join([*closing, ""]))
    return "\n".join(parts)
