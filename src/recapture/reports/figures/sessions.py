"""The estimates of a robust design, session by session."""

import math

from recapture.reports.figures import open_studies
from recapture.reports.figures.style import Chart
from recapture.reports.phrases import Phrases, Row
from recapture.studies.histories import Histories


def by_session(say: Phrases, study: Histories, rows: list[Row]) -> Chart:
    names = [parameter.name for parameter in say.analysis.drawn]
    if "predict" in say.outcome.options:
        names.append("capture")
    estimated = {row["parameter"] for row in rows if math.isfinite(row["estimate"])}
    names = [name for name in names if name in estimated] or names
    return open_studies.over_time(say, rows, names)
