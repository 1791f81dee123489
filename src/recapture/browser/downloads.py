"""The files that the app offers to save, and their names."""

import re
from typing import NamedTuple

from recapture.browser.keeping import study_files
from recapture.browser.keeping.study import DATA, Study
from recapture.catalogue.analyses import ANALYSES
from recapture.messages import N_


class Download(NamedTuple):
    button: str
    ending: str


RESULTS = {
    "html": Download(N_("Report (HTML)"), "-report.html"),
    "xlsx": Download(N_("Results (Excel workbook)"), "-results.xlsx"),
    "csv": Download(N_("Results (CSV)"), "-results.csv"),
    "semicolons": Download(N_("Results (CSV for French or Greek Excel)"), "-results-excel.csv"),
}
FIGURES = {
    "png": Download(N_("Figure (PNG)"), "-figure.png"),
    "svg": Download(N_("Figure (SVG)"), "-figure.svg"),
    "pdf": Download(N_("Figure (PDF)"), "-figure.pdf"),
}
_DATA = {
    "study": Download(N_("The whole study, to keep or send"), study_files.ENDING),
    "data": Download(N_("Data as shown (CSV)"), "-data.csv"),
    "plain": Download(N_("Data in the plain layout (CSV)"), "-plain.csv"),
    "jol": Download(N_("Data as .JOL"), ".JOL"),
    "mig": Download(N_("Data as .MIG"), ".MIG"),
}
DOWNLOADS = RESULTS | FIGURES | _DATA


def of_data(study: Study, command: str) -> dict[str, Download]:
    sheet = study.content.sheets.get(DATA)
    kinds = ["study", "data", "plain" if sheet and not sheet.form else "", ANALYSES[command].old_layout]
    return {kind: _DATA[kind] for kind in kinds if kind}


def file_stem(study: Study) -> str:
    """A name that any system takes, and that no shell reads as an option."""
    return re.sub(r"[^\w .()-]", "_", study.name)[:80].strip(". -") or "study"


def table_file(study: Study, table: str) -> str:
    return f"{file_stem(study)}-{table}.csv"
