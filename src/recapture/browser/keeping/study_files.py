"""A study as one file, to send to a colleague.

It is a ZIP archive with one member, study.json. That has the study as it stands: its tables and settings, without its
history or the files that it came from, which may hold things that were not meant to be sent. Later versions must go on
reading this one.
"""

import io
import json
import zipfile
import zlib
from typing import Any

from recapture.browser.keeping.records import MISSHAPEN, checked_setting, checked_sheet, require
from recapture.browser.keeping.store import Store
from recapture.browser.keeping.study import DATA, Change, Study
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError
from recapture.messages import _

ENDING = ".recapture"
_MEMBER, _VERSION, _MOST_BYTES = "study.json", 1, 300_000_000


def study_bytes(study: Study) -> bytes:
    content = study.content
    if content.unopened:
        raise InputError(_("A file of this study has not been opened yet. Answer the question about it first."))
    record = {
        "version": _VERSION,
        "name": study.name,
        "command": study.command,
        "sheets": {name: {**sheet.record(), "tabs": []} for name, sheet in content.sheets.items()},
        "settings": content.settings,
    }
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_MEMBER, json.dumps(record))
    return file.getvalue()


def is_study_file(name: str, content: bytes) -> bool:
    """By its ending or, should that have been changed, by the name of its first member."""
    return name.lower().endswith(ENDING) or (content.startswith(b"PK") and content[30:].startswith(_MEMBER.encode()))


def _record(content: bytes) -> Any:
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open(_MEMBER) as member:
        return json.loads(member.read(_MOST_BYTES))


def bring_in(store: Store, name: str, content: bytes) -> str:
    """Returns the id of the new study."""
    try:
        record = _record(content)
        is_later = record["version"] > _VERSION or record["command"] not in ("", *ANALYSES)
        if not is_later:
            sheets = {table: checked_sheet(sheet) for table, sheet in record["sheets"].items()}
            given = [
                (scope, key, checked_setting(key, value))
                for scope, own in record["settings"].items()
                for key, value in own.items()
            ]
            require(DATA in sheets and isinstance(record["name"], str))
    except (*MISSHAPEN, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(
            _("{name} is not a whole study file. Save the study again, and send that.", name=name)
        ) from None
    if is_later:
        raise InputError(_("{name} was saved by a later version of recapture. Upgrade to open it.", name=name))

    def begin(change: Change) -> None:
        change.describe("file", name=name)
        for table, sheet in sheets.items():
            change.do("sheet", table, sheet)
        for setting in given:
            change.do("setting", *setting)

    return store.create(record["name"], record["command"], begin)
