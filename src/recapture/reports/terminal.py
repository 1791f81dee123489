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

from recapture.messages import _, with_colon, with_semicolons
from recapture.reports.byline import NO_BYLINE, Byline
from recapture.reports.grids import Grid, Heading
from recapture.reports.text import printable
from recapture.reports.views import View

WIDTH = 100
_LONGEST_KEPT_WHOLE = 20
# Rich would wrap at a no-break space, so each stands as an unused character while it works.
_GLUED = {0xA0: 0xFDD0, 0x202F: 0xFDD1}
_UNGLUED = {glued: space for space, glued in _GLUED.items()}
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _longest_word(texts: Iterable[str]) -> int:
    return min(max((len(word) for text in texts for word in text.split(" ")), default=0), _LONGEST_KEPT_WHOLE)


def _stages(grid: Grid) -> list[list[int]]:
    """The columns' widths as they stand; with their headers wrapped; and with their words wrapped too."""
    columns = [[row[place] for row in grid.rows] for place in range(len(grid.headers))]
    cells = [max(map(len, own), default=0) for own in columns]
    words = [cell if numeric else _longest_word(own) for cell, numeric, own in zip(cells, grid.numeric, columns)]
    headers = [_longest_word([header]) for header in grid.headers]
    return [
        list(map(max, cells, map(len, grid.headers))),
        list(map(max, cells, headers)),
        list(map(max, words, headers)),
    ]


def _overflows(widths: list[int]) -> bool:
    return sum(widths) + 2 * (len(widths) - 1) > WIDTH


def _widths(grid: Grid) -> list[int]:
    """Headers wrap first, then the widest columns of words. A word is broken only if nothing else helps."""
    widths, *stages = _stages(grid)
    broken = [width if numeric else min(width, 6) for width, numeric in zip(stages[-1], grid.numeric)]
    for least in (*stages, broken, [1] * len(widths)):
        while _overflows(widths) and (loose := [place for place, width in enumerate(widths) if width > least[place]]):
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _in_parts(grid: Grid) -> list[Grid]:
    """A table that would have to break its words is set in two, one under the other, each with the rows' labels."""
    size = len(grid.headers)
    labels = max(next((place for place, numeric in enumerate(grid.numeric) if numeric), size), 1)
    least = _stages(grid)[-1]
    if not _overflows(least) or size - labels < 2 or _overflows(least[: labels + 1]):
        return [grid]
    middle = (labels + size + 1) // 2
    parts = []
    for title, places in ((grid.title, range(middle)), ("", [*range(labels), *range(middle, size)])):
        headers, *rows = ([own[place] for place in places] for own in (grid.headers, *grid.rows))
        numeric = [grid.numeric[place] for place in places]
        parts += _in_parts(replace(grid, title=title, headers=headers, rows=rows, numeric=numeric))
    return parts


def _with_footnotes(grid: Grid) -> tuple[Grid, str]:
    """Where the notes would make rows wrap, each gives way to a letter."""
    needed = sum(max(len(row[i]) for row in grid.rows) + 2 for i in range(len(grid.headers))) if grid.rows else 0
    if not grid.ends_in_notes or needed < WIDTH - 12:
        return grid, ""
    letters = dict(zip(dict.fromkeys(row[-1] for row in grid.rows if row[-1]), ascii_letters))
    rows = [[*row[:-1], letters.get(row[-1], row[-1])] for row in grid.rows]
    return replace(grid, rows=rows), with_semicolons(f"({letter}) {note}" for note, letter in letters.items())


def _cell(text: str) -> Text:
    return Text(printable(text).translate(_GLUED))


def _table_text(grid: Grid) -> str:
    table = Table(box=_RULED, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), header_style="")
    for header, numeric, width in zip(grid.headers, grid.numeric, _widths(grid)):
        table.add_column(_cell(header), justify="right" if numeric else "left", overflow="fold", width=max(width, 1))
    for row in grid.rows:
        table.add_row(*(_cell(cell) for cell in row))
    page = io.StringIO()
    Console(file=page, width=WIDTH, color_system=None, legacy_windows=False, force_jupyter=False).print(table)
    lines = [line.rstrip() for line in page.getvalue().translate(_UNGLUED).splitlines()]
    if grid.title:
        lines.insert(0, paragraph(grid.title))
    return "\n".join(lines)


def grid_text(grid: Grid) -> str:
    grid, footnotes = _with_footnotes(grid)
    tables = "\n\n".join(map(_table_text, _in_parts(grid)))
    return f"{tables}\n{paragraph(footnotes)}" if footnotes else tables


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
        notes = [paragraph(f"- {with_colon(about, words)}", "  ") for about, words in view.notes]
        parts.append("\n".join([_("Notes"), *notes, ""]))
    if closing := [paragraph(line) for line in (view.key, *view.reading) if line]:
        parts.append("\n".join([*closing, ""]))
    return "\n".join(parts)
