"""The pooled method of the removal analysis."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from recapture.analyses.modelling import ModelSet, covariate_columns
from recapture.analyses.overdispersion import Bootstrapping
from recapture.analyses.run import Run
from recapture.arrays import Array
from recapture.catalogue.parameters import CAPTURE
from recapture.estimators.goodness_of_fit import SERIOUS_OVERDISPERSION
from recapture.estimators.intervals import chi_square, p_phrases
from recapture.estimators.removal.common import survey_rows
from recapture.findings import Findings
from recapture.messages import setting
from recapture.models import selection
from recapture.models.design import UndefinedTermError
from recapture.models.fitting import Fit
from recapture.models.formulas import Formula
from recapture.models.impossible import ImpossibleFixError
from recapture.models.pooled import PooledRemoval
from recapture.models.pooled_estimates import series_rows, shared_capture_check
from recapture.models.variables import Variable
from recapture.readers.layouts import covariate_cells, covariates
from recapture.reports.labels import common_label, group_namer
from recapture.studies.catches import Catches

_BUILT_IN = ("pass", "trend")


def _catch_counts(fit: Fit, groups: Array) -> list[dict[str, Any]]:
    """Each pass's catch, as the history of an animal that is caught then and not released."""
    family = fit.model.family
    assert isinstance(family, PooledRemoval)
    catches, expected = family.catches, family.expected_catches(fit.model.rates(fit.theta))
    return [
        {
            "group": int(groups[series]),
            "covariates": {},
            "history": "1".rjust(number + 1, "0").ljust(catches.passes[series], "0"),
            "released": False,
            "observed": catches.catch[series, number],
            "expected": expected[series, number],
        }
        for series, number in np.argwhere(catches.made).tolist()
    ]


def _whatever_the_formulas(family: PooledRemoval, formulas: Mapping[str, Formula]) -> PooledRemoval:
    return family


class Pooling:
    """Made before any method runs, since a covariate that is missing is a fault of its series."""

    def __init__(self, run: Run) -> None:
        self.run, reading = run, run.reading
        self.set = ModelSet(run, [[CAPTURE]])
        keys = reading.groups.keys
        made_up = [name for name in self.set.names() if name in keys and name not in reading.table.names]
        columns = covariate_columns(run, [name for name in self.set.names() if name not in made_up], _BUILT_IN)
        self.values = {
            name: covariates.series_values(reading, run.collector, column) for name, column in columns.items()
        }
        self.values |= {name: keys[name] for name in made_up}
        self.sites = self._sites(run.given.get("random"))

    def _sites(self, name: str | None) -> Array | None:
        """The site of each series, if sites have a random effect."""
        reading = self.run.reading
        if name is None:
            return None
        if name in reading.groups.keys:
            return reading.groups.keys[name]
        return covariates.series_values(reading, self.run.collector, reading.roles.named(name, setting("random")))

    def _series(self, study: Catches, group: int) -> str:
        catches = ", ".join(f"{catch:.0f}" for catch in study.catch[group, study.made[group]])
        groups = self.run.reading.groups
        label = group_namer(groups)(group) if groups.size > 1 else common_label(groups)
        return f"{catches} ({label})" if label else catches

    def findings(self, study: Catches) -> list[Findings]:
        groups = self.run.sound_groups()
        catches, settings = study.take(groups), self.run.settings
        traits = {
            name: Variable.from_cells(values[groups], "animal", self.run.orders.get(name, ()))
            for name, values in self.values.items()
        }
        family = PooledRemoval(catches, traits, None if self.sites is None else self.sites[groups])
        try:
            fits = self.set.fit_all(partial(_whatever_the_formulas, family))
        except UndefinedTermError as fault:
            raise covariate_cells.of_rows(self.run.reading, groups, fault.variables, str(fault)) from None
        except ImpossibleFixError as fault:
            raise self.run.reading.table.error(fault.of_catches(self._series(study, groups[fault.record]))) from None

        def by_pass(formulas: Mapping[str, Formula]) -> bool:
            return any(
                name in _BUILT_IN and name not in traits
                for name in self.set.names(None if self.set.average else [formulas])
            )

        found, whole = Findings("pooled", groups), Findings("pooled", np.array([-1]))
        asked, bootstrapped = self.set.c_hat, isinstance(self.set.c_hat, Bootstrapping)
        c_hat = asked.c_hat(fits, whole) if isinstance(asked, Bootstrapping) else asked or 1.0
        selection.conclude(
            found,
            fits,
            lambda fit: series_rows(fit, settings, c_hat, by_pass(fit.model.formulas)),
            settings,
            c_hat,
            self.set.average,
        )
        best = selection.best_of(fits, c_hat)
        found.histories = partial(_catch_counts, best, groups)
        if bootstrapped:
            found.rows[0].warn("overdispersion-serious", c_hat > SERIOUS_OVERDISPERSION, c_hat=c_hat)
        if self.sites is None:
            statistic, df = shared_capture_check(best)
            check = chi_square("shared_capture", statistic / (1 if bootstrapped else c_hat), df)
            whole.checks.append(check)
            found.rows[0].warn("capture_not_shared", check.failed[0], p=p_phrases(check.p_value)[0])
        return [replace(found, rows=[*found.rows, *survey_rows(catches, found.rows[0])]), whole]
