"""Cells that a spreadsheet left without a value: what each one means, and how to mend it."""

import re

# In a text file, #N/A is a missing value. A workbook's own #N/A is a formula that failed, and is spelt apart.
NOT_AVAILABLE = "#N/A!"
# What stands for a formula that no spreadsheet has worked out, and for an error that the file does not name.
NOT_CALCULATED = "#FORMULA"
UNNAMED = "#ERROR!"

_RETYPE = "Correct the formula, or type the value in its place."
_CAUSES = {
    "#DIV/0!": "its formula divides by zero or by a blank",
    "#VALUE!": "its formula found text where it needs a number",
    "#REF!": "its formula points to a cell that was deleted",
    "#NAME?": "its formula has a name or function that the spreadsheet does not know",
    "#NUM!": "its formula gives an impossible number",
    "#NULL!": "its formula joins ranges that do not meet",
    "#SPILL!": "other cells stand in the way of its formula's results",
    "#CALC!": "its formula could not be worked out",
}
_OTHERS = re.compile(
    r"#(GETTING_DATA|(FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON|EXTERNAL|TIMEOUT|ERROR)!)|Err: ?\d{3}", re.ASCII
)
# French and German spreadsheets write their own spellings into text files.
_TRANSLATED = {
    "#VALEUR!": "#VALUE!",
    "#WERT!": "#VALUE!",
    "#BEZUG!": "#REF!",
    "#NOM?": "#NAME?",
    "#NOMBRE!": "#NUM!",
    "#ZAHL!": "#NUM!",
    "#NUL!": "#NULL!",
}


def explain(cell: str) -> str | None:
    """The cause of an error cell and its remedy, to follow the cell's place. None for an ordinary cell."""
    if cell == NOT_CALCULATED:
        return (
            "the cell holds a formula that was never calculated, so the file has no value for it. Open the workbook in"
            " Excel or LibreOffice, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it, or type the value in."
        )
    if cell == NOT_AVAILABLE:
        return (
            "the cell shows the error #N/A: its formula looked for a value and found none. Type the value in (0 if"
            " none were caught), or empty the cell if there is no value."
        )
    if cause := _CAUSES.get(_TRANSLATED.get(cell, cell)):
        return f"the cell shows the error {cell}: {cause}. {_RETYPE}"
    if _OTHERS.fullmatch(cell):
        return f"the cell shows the error {cell}: its formula gave no value. {_RETYPE}"
    if re.fullmatch("#{4,}", cell):
        return "the cell shows only # signs, as in a column too narrow for its number. Widen it and save again."
    return None


def spelling(error: str) -> str:
    """The text that stands in a table for a workbook's error cell. `explain` knows it, and it is no missing mark."""
    if error == "#N/A":
        return NOT_AVAILABLE
    return error if explain(error) else UNNAMED
