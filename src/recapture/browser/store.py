"""Keeping drafts on disk, so that typed data survive a reload and a restart.

Each study type has a JSON file, {"version": 1, "draft": {...}}, with the fields of `Draft`. The draft that it last
replaced is kept beside it. Later versions must go on reading these files.
"""

import json
import time
from contextlib import suppress
from pathlib import Path

from recapture.browser.draft import Draft
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError
from recapture.messages import _
from recapture.reports.files import write_chunks

_VERSION = 1


class Store:
    """One for the whole app, so that two browser tabs edit the same drafts."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        except OSError as error:
            raise InputError(
                _(
                    "The folder {folder} cannot hold typed data: {cause}. Name another with {setting:folder}.",
                    folder=folder,
                    cause=error.strerror,
                )
            ) from None
        self.folder = folder
        self.warnings: list[str] = []
        self._drafts: dict[str, Draft | None] = {}

    def _read(self, name: str) -> Draft | None:
        path = self.folder / f"{name}.json"
        if not path.exists():
            return None
        with suppress(OSError, ValueError, TypeError, KeyError):
            stored = json.loads(path.read_text(encoding="utf-8"))
            draft = Draft(**stored["draft"])
            shaped = len(draft.lines) == len(draft.rows) > 0 and all(
                len(row) == len(draft.header) for row in draft.rows
            )
            if stored["version"] == _VERSION and shaped and draft.command == name.partition(".")[0]:
                return draft
        aside = path.with_name(f"{name}.unreadable-{time.time_ns()}.json")
        with suppress(OSError):
            path.rename(aside)
        self.warnings.append(_("Your earlier data could not be read. The file was kept as {path}.", path=aside))
        return None

    def _get(self, name: str) -> Draft | None:
        if name not in self._drafts:
            self._drafts[name] = self._read(name)
        return self._drafts[name]

    def _put(self, name: str, draft: Draft) -> None:
        self._drafts[name] = draft
        write_chunks(self.folder / f"{name}.json", [json.dumps({"version": _VERSION, "draft": vars(draft)}).encode()])

    def draft(self, command: str) -> Draft:
        return self._get(command) or Draft.blank(command)

    def earlier(self, command: str) -> Draft | None:
        return self._get(f"{command}.earlier")

    def save(self, draft: Draft, replacing: bool = False) -> None:
        """With `replacing`, the data that are displaced can be brought back."""
        current = self.draft(draft.command)
        if replacing and not current.is_empty and current.rows != draft.rows:
            self._put(f"{draft.command}.earlier", current)
        self._put(draft.command, draft)

    def started(self) -> list[str]:
        return [command for command in ANALYSES if not self.draft(command).is_empty]
