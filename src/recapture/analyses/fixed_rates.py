"""What a fixed rate that compounds, such as survival per day, amounts to over the study's intervals."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array
from recapture.errors import listed, quoted
from recapture.findings import Findings
from recapture.messages import number, setting
from recapture.models.engine import Model
from recapture.models.fitting import Fit, fit
from recapture.models.formulas import Fix
from recapture.notes import Remark

# The data contradict a rate if its log-likelihood is this far below that of the same value over the whole interval.
_CONTRADICTED = 5.0


def _rule(fix: Fix) -> str:
    """As it is typed."""
    where = ",".join(f"{name}={level}" for name, level in fix.where)
    value = np.format_float_positional(fix.value, precision=7, fractional=False, trim="-")
    return f"{fix.parameter}[{where}]={value}" if where else f"{fix.parameter}={value}"


def _intervals_of(fix: Fix, intervals: Array) -> Array:
    for name, level in fix.where:
        if name in ("time", "session") and level.isdecimal() and 1 <= int(level) <= len(intervals):
            return intervals[[int(level) - 1]]
    return intervals


def review(found: Findings, best: Fit, times: Array, seed: int, c_hat: float) -> None:
    """Say what each such rate amounts to. Where the data would have it for the whole interval, all is weak."""
    model, intervals = best.model, np.diff(times[np.isfinite(times)])
    for fix in model.fixes:
        part, lengths = model.parts.get(fix.parameter), _intervals_of(fix, intervals)
        compounds = part is not None and part.grid.parameter.compounds and fix.value not in (0, 1)
        if not compounds or np.allclose(lengths, 1, rtol=0.01):
            continue
        distinct = np.unique(lengths)
        facts = {
            "rule": quoted(_rule(fix)),
            "lengths": listed((number(length, ".4g") for length in distinct), most=6),
            "amounts": listed((number(amount, ".3g") for amount in fix.value**distinct), most=6),
            "intervals": len(distinct),
        }
        found.remarks.append(Remark("fixed_rate", facts, found.only_group))
        usual = float(np.median(lengths))
        if np.isclose(usual, 1, rtol=0.01):
            continue
        meant = replace(fix, value=fix.value ** (1 / usual))
        fixes = [meant if other is fix else other for other in model.fixes]
        gain = fit(Model(model.family, model.formulas, fixes), seed).log_likelihood - best.log_likelihood
        if gain / c_hat > _CONTRADICTED:
            advice = {"rule": facts["rule"], "value": fix.value, "length": usual, "meant": setting("fix", _rule(meant))}
            for rows in found.rows:
                rows.warn("fix_contradicted", True, **advice)
