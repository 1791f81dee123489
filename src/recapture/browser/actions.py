"""What each thing that the user does changes. All that comes from the browser is checked here."""

import base64
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import PureWindowsPath
from typing import Any

from recapture import limits
from recapture.analyses import arguments
from recapture.browser import controls
from recapture.browser.analysis import Analysed
from recapture.browser.draft import Draft
from recapture.browser.forms import form_for, is_blocked
from recapture.browser.store import Store
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.designs import DESIGNS
from recapture.catalogue.examples import EXAMPLES
from recapture.errors import InputError
from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.options import ReadOptions
from recapture.readers.tables.source import load, table_from_bytes

UPLOAD_BYTES = 25_000_000
ROWS_A_PAGE = 25
_MOST_PASTED_ROWS = 1000


@cache
def _example_draft(command: str) -> Draft:
    return Draft.of(command, load(EXAMPLES[ANALYSES[command].example].path, ReadOptions()))


def _page_start(draft: Draft, row: int) -> int:
    return min(row, len(draft.rows) - 1) // ROWS_A_PAGE * ROWS_A_PAGE


@dataclass
class Desk:
    """One browser tab. `page` is "start", "plan" or the name of an analysis. `redraws` counts changes of layout."""

    store: Store
    page: str = "start"
    first_row: int = 0
    group: int | None = None
    redraws: int = 0
    focus: str = ""
    message: str = ""
    # The last action was to open a file, and failed. The settings for opening it may be the remedy.
    could_not_open: bool = False
    upload: tuple[str, bytes] | None = None
    opening: dict[str, str] = field(default_factory=dict)
    plan: dict[str, str] = field(default_factory=lambda: {"design": "removal", "abundance": "100"})
    analysed: Analysed | None = None
    edited: bool = False

    @property
    def draft(self) -> Draft:
        return self.store.draft(self.page)

    def act(self, action: dict[str, Any]) -> None:
        kind = action["kind"]
        self.message, self.could_not_open = "", False
        try:
            if kind in ("go", "example", "plan"):
                getattr(self, f"_{kind}")(action)
            elif kind in _ON_A_STUDY and self.page in ANALYSES:
                _ON_A_STUDY[kind](self, action)
        except InputError as error:
            self.message, self.could_not_open = str(error), kind in ("upload", "reopen")

    def _show(self, draft: Draft, replacing: bool = False, row: int | None = None) -> None:
        """Save a draft whose layout has changed, and turn to the page of one of its rows."""
        self.first_row = _page_start(draft, self.first_row if row is None else row)
        self.redraws, self.group = self.redraws + 1, None
        # An untouched example is not worth keeping in place of what the user had before it.
        self.store.save(draft, replacing and self.draft.rows != _example_draft(self.page).rows)

    def _go(self, action: dict[str, Any]) -> None:
        self.page = action["to"] if action["to"] in (*ANALYSES, "plan") else "start"
        self.first_row, self.group, self.upload, self.opening, self.focus = 0, None, None, {}, "heading"
        self.redraws += 1

    def _example(self, action: dict[str, Any]) -> None:
        draft = _example_draft(action["to"])
        self._go(action)
        self._show(draft, replacing=True, row=0)

    def _plan(self, action: dict[str, Any]) -> None:
        name, value = str(action["name"]), str(action["value"])
        self.plan[name] = value
        if name == "design":
            self.plan = {"design": value if value in DESIGNS else "removal", "abundance": self.plan["abundance"]}
            self.redraws += 1

    def _open(self, name: str, content: bytes) -> None:
        options = arguments.read_options(controls.typed_values(controls.OPENING, self.opening))
        self._show(Draft.of(self.page, table_from_bytes(content, name, options)), replacing=True, row=0)

    def _upload(self, action: dict[str, Any]) -> None:
        content = base64.b64decode(action["content"])
        limits.require(
            len(content), UPLOAD_BYTES, _("Bytes in the file"), _("Use the command line for a file this large.")
        )
        # The name is only a label, and its ending a hint at the format. No file is opened by it.
        self.upload, self.opening = (PureWindowsPath(str(action["name"])).name[-100:], content), {}
        self.redraws, self.edited = self.redraws + 1, False
        self._open(*self.upload)

    def _reopen(self, action: dict[str, Any]) -> None:
        self.opening[str(action["name"])] = str(action["value"])
        if self.upload:
            self._open(*self.upload)
            if self.edited:
                self.message = _(
                    "The file was opened afresh, without your corrections. 'Bring back the earlier data' restores them."
                )
            self.edited = False

    def _edit(self, action: dict[str, Any]) -> None:
        self.edited = True
        self.store.save(
            self.draft.with_cells([(int(row), int(column), str(text)) for row, column, text in action["cells"]])
        )

    def _paste_block(self, action: dict[str, Any]) -> None:
        """Cells copied from a spreadsheet go in from the current cell on, and the table grows to hold them."""
        top, left, draft = int(action["row"]), int(action["column"]), self.draft
        block = [line.split("\t") for line in str(action["text"]).splitlines()]
        if (
            top == 0
            and len(block) > 1
            and sum(map(vocabulary.is_header_word, block[0])) > 1
            and not any(map(str.isdecimal, block[0]))
        ):
            self._open(_("pasted cells"), str(action["text"]).encode("utf-8", "replace"))
            return
        limits.require(
            top + len(block), len(draft.rows) + _MOST_PASTED_ROWS, _("Rows pasted"), _("Use 'Paste a whole table'.")
        )
        form = form_for(draft.command)
        while top + len(block) > len(draft.rows) and (draft.source or form.row_word):
            draft = draft.with_row()
        width = min(left + max(map(len, block)), 100)
        while width > len(draft.header) and form.column_word and not draft.source:
            draft = draft.with_pass()
        cells = [(top + i, left + j, text) for i, row in enumerate(block) for j, text in enumerate(row)]
        for row, column, text in cells:
            outside = row >= len(draft.rows) or column >= len(draft.header)
            if text.strip() and (
                outside
                or (not draft.source and text.strip() != "0" and is_blocked(draft.command, draft.header[column], row))
            ):
                raise InputError(
                    _(
                        "The pasted cells do not fit this table from here. Start further left, or use 'Paste a whole"
                        " table'."
                    )
                )
        self._show(draft.with_cells(cells), replacing=True)

    def _add_row(self, action: dict[str, Any]) -> None:
        draft = self.draft.with_row()
        self.focus = f"cell-{len(draft.rows) - 1}-{int(bool(draft.rows[-1][0]))}"
        self._show(draft, row=len(draft.rows) - 1)

    def _add_pass(self, action: dict[str, Any]) -> None:
        self._show(self.draft.with_pass())

    def _remove_row(self, action: dict[str, Any]) -> None:
        self._show(self.draft.without_row(int(action["row"])), replacing=True)

    def _turn(self, action: dict[str, Any]) -> None:
        row = max(int(action["row"]), 0)
        self.first_row = _page_start(self.draft, row)
        self.focus = f"cell-{row}-{int(action['column'])}" if "column" in action else ""
        self.redraws += 1

    def _find_row(self, action: dict[str, Any]) -> None:
        line = arguments.whole(action["value"], "row")
        self._turn({"row": sum(other < line for other in self.draft.lines), "column": 0})

    def _clear(self, action: dict[str, Any]) -> None:
        self.upload = None
        self._show(Draft.blank(self.page), replacing=True, row=0)

    def _bring_back(self, action: dict[str, Any]) -> None:
        if earlier := self.store.earlier(self.page):
            self.upload = None
            self._show(earlier, replacing=True)

    def _option(self, action: dict[str, Any]) -> None:
        draft = self.draft
        self.store.save(replace(draft, options={**draft.options, str(action["name"]): str(action["value"])}))

    def _role(self, action: dict[str, Any]) -> None:
        name, role = str(action["name"]), str(action["value"])
        if self.analysed and name in self.draft.header and role in ("", "group", *vocabulary.roles()):
            self.group = None
            self.store.save(self.draft.with_role(name, role, self.analysed.columns, self.analysed.by))

    def _reset_roles(self, action: dict[str, Any]) -> None:
        self.store.save(replace(self.draft, columns={}, by=None))

    def _draw(self, action: dict[str, Any]) -> None:
        self.group = int(action["value"]) if str(action["value"]).isdecimal() else None


_ON_A_STUDY = {
    "upload": Desk._upload,
    "reopen": Desk._reopen,
    "edit": Desk._edit,
    "paste": Desk._paste_block,
    "add-row": Desk._add_row,
    "add-pass": Desk._add_pass,
    "remove-row": Desk._remove_row,
    "turn": Desk._turn,
    "find-row": Desk._find_row,
    "clear": Desk._clear,
    "bring-back": Desk._bring_back,
    "option": Desk._option,
    "role": Desk._role,
    "reset-roles": Desk._reset_roles,
    "draw": Desk._draw,
}
