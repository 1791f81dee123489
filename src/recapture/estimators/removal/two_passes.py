"""Closed forms for two passes: Seber and Le Cren (1967), and Robson and Regier (1968)."""

import numpy as np

from recapture.arrays import only
from recapture.estimators.removal.common import conclude
from recapture.findings import Rows, Settings
from recapture.studies.catches import Catches


def _two_passes(catches: Catches, settings: Settings, corrected: bool) -> list[Rows]:
    first = only((catches.passes == 2) & catches.falling, catches.catch[:, 0])
    second = catches.total - first
    fall = first - second
    numerator = first**2 - second if corrected else first**2
    standard_error = first * second * np.sqrt(catches.total) / fall**2
    size = Rows("abundance", numerator / fall, standard_error)
    capture = Rows("capture", fall / first, np.sqrt(second * catches.total / first**3))
    for rows in (size, capture):
        rows.warn("wrong_number_of_passes", catches.passes > 2, passes=catches.passes)
    blocks = conclude(catches, settings, size, capture)
    for rows in blocks:
        rows.lower = only(catches.passes <= 2, rows.lower)
    return blocks


def seber_le_cren(catches: Catches, settings: Settings) -> list[Rows]:
    """With catches C1 and C2:

    N = C1² / (C1 - C2)     var N = C1² C2² T / (C1 - C2)⁴
    p = (C1 - C2) / C1      var p = C2 T / C1³
    """
    return _two_passes(catches, settings, corrected=False)


def robson_regier(catches: Catches, settings: Settings) -> list[Rows]:
    """N = (C1² - C2) / (C1 - C2), which has less bias. The rest is Seber and Le Cren's."""
    return _two_passes(catches, settings, corrected=True)
