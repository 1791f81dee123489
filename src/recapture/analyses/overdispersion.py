"""The option `c_hat`, and the check of fit that it can ask for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture.analyses import arguments
from recapture.analyses.run import Run
from recapture.errors import InputError, quoted
from recapture.findings import Check, Findings
from recapture.messages import _, setting
from recapture.models.bootstrap import bootstrap, most_general
from recapture.models.fitting import Fit
from recapture.models.selection import formula_texts
from recapture.notes import Remark
from recapture.workers import Workers

# With fewer, no p-value could fall below 0.05.
_FEWEST_REPLICATES, _USUAL_REPLICATES = 20, 200


@dataclass(frozen=True)
class Bootstrapping:
    replicates: int
    seed: int
    workers: Workers

    def c_hat(self, fits: Sequence[Fit], found: Findings, test: str = "bootstrap") -> float:
        """That to use, which is at least 1. The test and its notes are added to what was `found`."""
        general, group = most_general(fits), found.only_group
        result = bootstrap(general, self.replicates, self.seed, self.workers)
        model = ", ".join(f"{name} {text}" for name, text in formula_texts(general).items())
        facts = {"model": f"{found.method}: {model}", "studies": len(result.simulated)}
        group = None if group == -1 else group
        if len(result.simulated) < max(self.replicates / 2, _FEWEST_REPLICATES):
            found.remarks.append(Remark("fit_not_tested-refits", {**facts, "replicates": self.replicates}, group))
            return 1.0
        if not result.testable:
            found.remarks.append(Remark("fit_not_tested", {"model": facts["model"]}, group))
            return 1.0
        numbers = (result.observed, round(result.degrees), result.p_value, result.c_hat)
        statistic, df, p_value, c_hat = (np.array([value]) for value in numbers)
        check = Check(test, statistic, df, p_value, c_hat)
        found.checks.append(check)
        key = "lack_of_fit" if check.failed[0] else "fit_tested"
        found.remarks.append(Remark(key, {**facts, "p": result.p_value}, group))
        key = "c_hat-bootstrap" if result.c_hat > 1 else "c_hat-below_one"
        found.remarks.append(Remark(key, {"c_hat": result.c_hat}, group))
        return max(result.c_hat, 1.0)


def asked_for(run: Run) -> float | Bootstrapping | None:
    """None where the tests of `gof` are to give it."""
    given = run.given.get("c_hat", 1)
    if given == "bootstrap":
        replicates = run.given.get("replicates", _USUAL_REPLICATES)
        replicates = arguments.whole(replicates, "replicates", _FEWEST_REPLICATES, 10**5)
        return Bootstrapping(replicates, run.settings.seed, arguments.workers(run.given))
    if unused := [name for name in ("replicates", "scheduler") if name in run.given]:
        raise arguments.only_with(unused, setting("c_hat", "bootstrap"))
    if given == "gof" and run.analysis.tested_by_gof:
        return None
    if given == "gof":
        raise InputError(
            _(
                "{setting:c_hat=gof} is for open populations with live recaptures, and its tests do not suit this"
                " model. Give {setting:c_hat=bootstrap}, or a number."
            )
        )
    if isinstance(given, str) and given.isalpha() and not run.analysis.tested_by_gof:
        raise InputError(
            _("{setting:c_hat} must be a number of at least 1, or bootstrap; it is {value}.", value=quoted(given))
        )
    if isinstance(given, str) and given.isalpha():
        raise InputError(
            _("{setting:c_hat} must be a number of at least 1, gof or bootstrap; it is {value}.", value=quoted(given))
        )
    return arguments.number(given, "c_hat", 1, 1000, or_equal=True)
