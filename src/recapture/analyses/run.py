"""The steps that every analysis shares, from options and data to a result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from itertools import product
from typing import Any

import numpy as np

from recapture.analyses import arguments
from recapture.analyses.result import Result
from recapture.arrays import Array
from recapture.catalogue.analyses import ANALYSES, Method
from recapture.errors import InputError
from recapture.findings import Findings, Rows
from recapture.notes import Remark
from recapture.outcome import Outcome
from recapture.readers.options import ReadOptions
from recapture.readers.reading import Reading
from recapture.readers.source import load

_LEGACY_MISTAKES = {
    "removal": "Carle-Strub's interval is two standard errors either way at any level, and can start below the catch",
    "jolly-seber": "a missing bracket makes the standard error of recruits slightly wrong",
    "two-zone": "under partial migration, each rate of movement is divided by the other zone's recaptures",
}


def implementation(method: Method) -> Any:
    """The method's estimator, or its family of models."""
    module, _, name = (f"models.{method.family}" if method.family else f"estimators.{method.estimator}").partition(":")
    return getattr(import_module(f"recapture.{module}"), name)


class Run:
    """One call of an analysis. `given` holds all its keywords; those that are None were not given."""

    def __init__(self, command: str, given: Mapping[str, Any]) -> None:
        self.analysis = ANALYSES[command]
        self.given = {name: value for name, value in given.items() if value is not None and value is not False}
        arguments.check_keywords(self.given, self.analysis.options)
        self.settings = arguments.settings(self.given)
        self.read_options = arguments.read_options(self.given)
        self.asked = arguments.methods(self.given.get("method"), self.analysis)
        self.other_inputs: list[str] = []

    @property
    def methods(self) -> list[Method]:
        return self.asked or [method for method in self.analysis.methods if method.in_all]

    def read(self, data: Any, options: ReadOptions | None = None) -> Reading:
        options = options or self.read_options
        endings = {"jolly-seber": (".JOL",), "two-zone": (".MIG",)}.get(self.analysis.name, (".JOL", ".MIG"))
        self.reading = Reading(load(data, options, endings), options)
        return self.reading

    def sound_groups(self) -> Array:
        """The groups with no impossible counts. With none left, the first fault is the error."""
        faults, size = self.reading.faults, self.reading.groups.size
        if len(faults) == size:
            raise faults[min(faults)]
        sound = np.ones(size, bool)
        sound[list(faults)] = False
        return np.flatnonzero(sound)

    def estimate(self, study: Any, check: Callable[[Any], Any] | None = None) -> Result:
        """Run each method on the sound groups."""
        groups = self.sound_groups()
        sound = study.take(groups)
        with np.errstate(all="ignore"):
            findings = [
                Findings(method.name, groups, implementation(method)(sound, self.settings)) for method in self.methods
            ]
            findings[0].checks = [check(sound)] if check else []
        return self.result(findings, study)

    def result(self, findings: Sequence[Findings], study: Any) -> Result:
        reading, faults = self.reading, sorted(self.reading.faults.items())
        failed = np.array([group for group, _ in faults], int)
        problems = np.array([str(fault) for _, fault in faults], object)
        blanks = [
            Findings(
                name,
                failed,
                [Rows(self.analysis.main, np.full(len(failed), np.nan)).warn("invalid_counts", True, problem=problems)],
            )
            for name in dict.fromkeys(found.method for found in findings)
            if faults and self.analysis.main
        ]
        if not self.analysis.main:
            reading.remarks += [Remark("invalid_counts", {"problem": str(fault)}, group) for group, fault in faults]
        for found, (key, groups) in product(findings, reading.doubts.items()):
            for rows in found.rows:
                rows.warn(key, np.isin(found.groups, groups).reshape(-1, *[1] * (rows.estimate.ndim - 1)))
        if self.settings.legacy:
            reading.remark(
                "legacy",
                mistake=_LEGACY_MISTAKES.get(
                    self.analysis.name, "none touches this analysis, whose intervals are the classic ones"
                ),
            )
        origin = reading.provenance()
        origin = replace(origin, paths=[*origin.paths, *self.other_inputs], faults=[fault for _, fault in faults])
        outcome = Outcome(
            self.analysis.name,
            reading.groups,
            [*findings, *blanks],
            reading.remarks,
            self.settings,
            origin,
            self.given,
            study,
        )
        return Result(outcome)


def one_source(data: Any, numbers: str) -> None:
    if data is not None:
        raise InputError(f"Give either a file or {numbers}, not both.")
