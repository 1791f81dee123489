"""Bringing in the drafts of version 1, each as a study.

A draft is COMMAND.json, and the one that it last replaced is COMMAND.earlier.json. Each holds
{"version": 1, "draft": {...}}. The files are left as they are, and one is brought in again only if it has changed.
"""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

from recapture.browser import settings
from recapture.browser.keeping.records import MISSHAPEN, checked_setting, checked_sheet, require
from recapture.browser.keeping.sheet import Sheet
from recapture.browser.keeping.store import Store
from recapture.browser.keeping.study import DATA, Change
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError
from recapture.messages import _
from recapture.readers.cells.table import unique_names
from recapture.readers.options import ReadOptions
from recapture.readers.tables.source import table_from_bytes

# The settings that a draft holds as the pasted text of a table.
_PASTED_TABLES = ("occasions", "sites")


def _sheet(draft: dict[str, Any]) -> Sheet:
    """A draft with no `source` is the form of its command."""
    header, rows, source = draft["header"], draft["rows"], draft.get("source", "")
    require(all(len(row) == len(header) for row in rows))
    names = header if len(set(header)) == len(header) else unique_names(header)
    record: dict[str, Any] = {
        "columns": {name: [row[place] for row in rows] for place, name in enumerate(names)},
        "source": source or draft.get("opened_from", ""),
        "form": "" if source else draft["command"],
        **{name: draft[name] for name in ("lines", "point", "separator", "remarks") if name in draft},
    }
    return Sheet(**checked_sheet(record))


def _pasted_sheet(name: str, text: str) -> Sheet:
    """Text that makes no table is kept line by line."""
    try:
        return Sheet.of(table_from_bytes(text.encode("utf-8", "replace"), f"{name}.csv", ReadOptions()))
    except InputError:
        lines = text.splitlines()
        return Sheet({name: lines}, list(range(1, len(lines) + 1)), source=f"{name}.csv")


def _settings(draft: dict[str, Any]) -> dict[str, Any]:
    found = {name: text for name, text in draft.get("options", {}).items() if text.strip()}
    if draft.get("columns"):
        found["columns"] = draft["columns"]
    if draft.get("by") is not None:
        found["by"] = draft["by"]
    return {name: checked_setting(name, value) for name, value in found.items()}


def _bring_in(stored: dict[str, Any], command: str, is_earlier: bool, create: Callable[..., str]) -> None:
    draft = stored["draft"]
    require(stored["version"] == 1 and draft["command"] == command)
    sheet, given = _sheet(draft), _settings(draft)
    if sheet.is_empty and not given:
        return

    def begin(change: Change) -> None:
        change.describe("draft")
        change.do("sheet", DATA, sheet.record())
        for name, value in given.items():
            if name in _PASTED_TABLES:
                change.do("sheet", name, _pasted_sheet(name, value).record())
            else:
                change.do("setting", settings.scope_of(name, command), name, value)

    name = PurePath(sheet.source).stem or _(ANALYSES[command].title)
    create(_("{name}, earlier", name=name) if is_earlier else name, command, begin)


def _migrate(store: Store, path: Path, command: str, is_earlier: bool, made: float) -> bool:
    """False for a file that is newly found to be unreadable."""
    content = path.read_bytes()
    with store.importing(f"{path.name} {hashlib.sha256(content).hexdigest()}", made) as create:
        try:
            if create:
                _bring_in(json.loads(content), command, is_earlier, create)
        except MISSHAPEN:
            return False
    return True


def migrate(store: Store) -> list[str]:
    """Returns a warning for each file that could not be read."""
    warnings = []
    for command in ANALYSES:
        latest = float("inf")
        for path, is_earlier in (
            (store.folder / f"{command}.json", False),
            (store.folder / f"{command}.earlier.json", True),
        ):
            if not path.exists():
                continue
            try:
                # The earlier draft must come second in the list, whatever copying has done to the files' dates.
                latest = min(path.stat().st_mtime, latest - 1)
                was_read = _migrate(store, path, command, is_earlier, latest)
            except OSError:
                was_read = False
            if not was_read:
                warnings.append(_("Your earlier data could not be read. The file was kept as {path}.", path=path))
    return warnings
