"""Checking a sheet and settings that come from a file, before they enter the store."""

from typing import Any

from recapture.browser.forms import form_for
from recapture.browser.keeping.sheet import Sheet
from recapture.catalogue.analyses import ANALYSES
from recapture.notes import wordings

# What a file of the wrong shape raises as it is read.
MISSHAPEN = (ValueError, TypeError, LookupError, AttributeError, RecursionError)


def require(condition: object) -> None:
    if not condition:
        raise ValueError("not as the format has it")


def _are_all(kind: type, values: Any) -> bool:
    return isinstance(values, list) and set(map(type, values)) <= {kind}


def checked_sheet(record: dict[str, Any]) -> dict[str, Any]:
    sheet = Sheet(**record)
    require(sheet.columns and len(sheet) and _are_all(int, sheet.lines) and _are_all(str, sheet.tabs))
    require(all(_are_all(str, cells) and len(cells) == len(sheet) for cells in sheet.columns.values()))
    require(_are_all(str, [sheet.source, sheet.form, sheet.separator, sheet.pairs_for]))
    require(sheet.decimal in ("", ".", ",") and _are_all(str, sheet.written))
    require(not sheet.form or (sheet.form in ANALYSES and len(sheet.columns) > len(form_for(sheet.form).given[0])))
    for key, facts in sheet.remarks:
        wordings()[key].say(**facts)
    return sheet.record()


def checked_setting(name: str, value: Any) -> Any:
    """Text or a list of names; or, for the roles of columns, such a list for each role."""
    if name == "columns":
        require(all(_are_all(str, names) for names in value.values()))
    else:
        require(_are_all(str, value) or (isinstance(value, str) and name != "by"))
    return value
