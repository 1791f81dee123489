"""Cells that a spreadsheet left without a value: what each one means, and how to mend it."""

import re

from recapture.messages import N_, _

# In a text file, #N/A is a missing value. A workbook's own #N/A is a formula that failed, and is spelt apart.
NOT_AVAILABLE = "#N/A!"
# What stands for a formula that no spreadsheet has worked out, and for an error that the file does not name.
NOT_CALCULATED = "#FORMULA"
UNNAMED = "#ERROR!"

_CAUSES = {
    "#DIV/0!": N_("the cell shows the error {error}: its formula divides by zero or by a blank."),
    "#VALUE!": N_("the cell shows the error {error}: its formula found text where it needs a number."),
    "#REF!": N_("the cell shows the error {error}: its formula points to a cell that was deleted."),
    "#NAME?": N_(
        "the cell shows the error {error}: its formula has a name or function that the spreadsheet does not know."
    ),
    "#NUM!": N_("the cell shows the error {error}: its formula gives an impossible number."),
    "#NULL!": N_("the cell shows the error {error}: its formula joins ranges that do not meet."),
    "#SPILL!": N_("the cell shows the error {error}: other cells stand in the way of its formula's results."),
    "#CALC!": N_("the cell shows the error {error}: its formula could not be worked out."),
}
_OTHERS = re.compile(
    r"#(GETTING_DATA|(FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON|EXTERNAL|TIMEOUT|ERROR)!)|Err: ?\d{3}", re.ASCII
)
# French and German spreadsheets write their own spellings into text files.
_IN_OTHER_LANGUAGES = {
    "#VALEUR!": "#VALUE!",
    "#WERT!": "#VALUE!",
    "#BEZUG!": "#REF!",
    "#NOM?": "#NAME?",
    "#NOMBRE!": "#NUM!",
    "#ZAHL!": "#NUM!",
    "#NUL!": "#NULL!",
}


def _cause(cell: str) -> str | None:
    """The message, not yet translated, for a formula that failed."""
    if _OTHERS.fullmatch(cell):
        return N_("the cell shows the error {error}: its formula gave no value.")
    return _CAUSES.get(_IN_OTHER_LANGUAGES.get(cell, cell))


def explain(cell: str) -> str | None:
    """The cause of an error cell and its remedy, to follow the cell's place. None for an ordinary cell."""
    if cell == NOT_CALCULATED:
        return _(
            "the cell holds a formula that was never calculated, so the file has no value for it. Open the"
            " workbook in Excel or LibreOffice, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it, or type"
            " the value in."
        )
    if cell == NOT_AVAILABLE:
        return _(
            "the cell shows the error #N/A: its formula looked for a value and found none. Type the value in (0"
            " if none were caught), or empty the cell if there is no value."
        )
    if cause := _cause(cell):
        remedy = _("Correct the formula, or type the value in its place.")
        return f"{_(cause, error=cell)} {remedy}"
    if re.fullmatch("#{4,}", cell):
        return _("the cell shows only # signs, as in a column too narrow for its number. Widen it and save again.")
    return None


def spelling(error: str) -> str:
    """The text that stands in a table for a workbook's error cell. `explain` knows it, and it is no missing mark."""
    if error == "#N/A":
        return NOT_AVAILABLE
    return error if explain(error) else UNNAMED
