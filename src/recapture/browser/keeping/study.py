"""What a study holds, and the few operations that change it. A step of its history is a list of them."""

from dataclasses import dataclass, field
from typing import Any

from recapture.browser.keeping.sheet import Sheet

# The name of the main table. A further one has the name of its option, such as "sites".
DATA = "data"
# The scope of the settings that describe the fieldwork, and so serve every analysis.
SHARED = ""
# A row's id holds the step that made it, so that no two rows of a study ever share one.
_IDS_IN_A_STEP = 2**24

# The name of a method of `Content`, and then its arguments.
Operation = list[Any]


@dataclass
class Content:
    """`settings` are by scope: SHARED, or a command. `files` say where a table came from: a stored file's `number`, its
    `name`, and the settings of its `opening`. A table that has a file and no sheet has yet to be opened.
    """

    sheets: dict[str, Sheet] = field(default_factory=dict)
    files: dict[str, dict[str, Any]] = field(default_factory=dict)
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)

    def copy(self) -> "Content":
        sheets = {name: sheet.copy() for name, sheet in self.sheets.items()}
        return Content(sheets, dict(self.files), {scope: dict(own) for scope, own in self.settings.items()})

    @property
    def unopened(self) -> list[str]:
        return [name for name in self.files if name not in self.sheets]

    def apply(self, step: int, operation: Operation) -> None:
        kind, *arguments = operation
        getattr(self, f"_{kind}")(step, *arguments)

    def _changing(self, step: int, table: str) -> Sheet:
        self.sheets[table].step = step
        return self.sheets[table]

    def _file(self, step: int, table: str, file: dict[str, Any] | None) -> None:
        self.sheets.pop(table, None)
        self.files.pop(table, None)
        if file:
            self.files[table] = file

    def _sheet(self, step: int, table: str, record: dict[str, Any]) -> None:
        first = step * _IDS_IN_A_STEP
        self.sheets[table] = Sheet(**record, ids=list(range(first, first + len(record["lines"]))), step=step).copy()

    def _cells(self, step: int, table: str, cells: list[tuple[int, str, str]]) -> None:
        """Each is a row's place, a column and the text."""
        sheet = self._changing(step, table)
        for place, column, text in cells:
            sheet.columns[column][place] = text

    def _add_row(self, step: int, table: str) -> None:
        sheet = self._changing(step, table)
        sheet.ids.append(max(sheet.ids[-1] + 1, step * _IDS_IN_A_STEP))
        sheet.lines.append(sheet.lines[-1] + 1)
        for cells in sheet.columns.values():
            cells.append("")

    def _remove_row(self, step: int, table: str, place: int) -> None:
        sheet = self._changing(step, table)
        del sheet.ids[place], sheet.lines[place]
        for cells in sheet.columns.values():
            del cells[place]

    def _add_column(self, step: int, table: str, name: str) -> None:
        sheet = self._changing(step, table)
        sheet.columns[name] = [""] * len(sheet)

    def _remove_column(self, step: int, table: str, name: str) -> None:
        del self._changing(step, table).columns[name]

    def _setting(self, step: int, scope: str, name: str, value: Any) -> None:
        """None takes the setting away."""
        own = self.settings.setdefault(scope, {})
        if value is None:
            own.pop(name, None)
        else:
            own[name] = value


@dataclass(frozen=True)
class Study:
    """As it stands at one `step` of its history. `command` is the analysis that it was last opened in, if any."""

    id: str
    name: str
    command: str
    binned: bool
    step: int
    content: Content
    # The steps that Undo and Redo lead to.
    undone: int | None = None
    redone: int | None = None


@dataclass
class Change:
    """A step in the making. `kind` and `facts` describe it in the history. One that `continues` the step before is
    undone with it.
    """

    study: Study
    step: int
    content: Content
    kind: str = ""
    facts: dict[str, Any] = field(default_factory=dict)
    operations: list[Operation] = field(default_factory=list)
    continues: bool = False
    file: bytes | None = None

    def do(self, *operation: Any) -> None:
        self.content.apply(self.step, list(operation))
        self.operations.append(list(operation))

    def describe(self, kind: str, **facts: Any) -> None:
        self.kind, self.facts = kind, facts

    def bring_file(self, table: str, name: str, content: bytes) -> None:
        self.file = content
        self.do("file", table, {"number": self.step, "name": name, "opening": {}})
        self.describe("file", name=name)
