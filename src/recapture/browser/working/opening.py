"""Turning a study's stored files into sheets."""

from dataclasses import replace
from typing import Any

from recapture.analyses import arguments
from recapture.browser import settings
from recapture.browser.keeping.sheet import Sheet
from recapture.browser.keeping.store import Store
from recapture.browser.keeping.study import DATA, Study
from recapture.errors import quoted
from recapture.readers.tables.source import table_from_bytes
from recapture.readers.tables.workbooks.books import visible_sheets


def _sheet(content: bytes, file: dict[str, Any], table: str, command: str) -> Sheet:
    options = arguments.read_options(settings.typed_values(settings.OPENING, file["opening"]))
    read = table_from_bytes(content, file["name"], options)
    sheet = Sheet.of(read)
    if "sheet" in read.heeded:
        sheet.tabs = [name for name in visible_sheets(content, file["name"]) if not read.form.endswith(quoted(name))]
    if table != DATA:
        # Messages must tell it from the data, whose file may have the same name.
        return replace(sheet, source=f"{sheet.source} ({options.sheet or table})")
    return sheet.in_form(command) if command else sheet


def open_file(store: Store, study: Study, table: str, command: str) -> None:
    """The sheet joins the step that brought its file, unless another window has got there first."""
    file = study.content.files[table]
    sheet = _sheet(store.file(study.id, file["number"]), file, table, command)
    with store.changing(study.id) as change:
        if table in change.content.unopened and change.content.files[table] == file:
            change.do("sheet", table, sheet.record())
            change.describe("file", name=sheet.source)
            change.continues = True
