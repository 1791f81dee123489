"""The steps that every analysis shares, from options and data to a result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from recapture.analyses import areas, arguments, unheeded
from recapture.analyses.result import Result
from recapture.arrays import Array
from recapture.catalogue.analyses import ANALYSES, Analysis, Method
from recapture.catalogue.entry import implementation
from recapture.findings import Findings, Rows
from recapture.messages import _
from recapture.models.formulas import parse, parse_fix
from recapture.notes import Remark, wordings
from recapture.outcome import Outcome
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.kinds import Kind
from recapture.readers.options import ReadOptions
from recapture.readers.study import Study, prepared, read_study
from recapture.readers.tables.source import load

if TYPE_CHECKING:
    from recapture.readers.sites.joining import Join


class Run:
    """One call of an analysis. `given` holds its arguments, as `locals()` gives them at the top of its function.

    Those that are None or False were not given, and the data are left for `read`.
    """

    def __init__(self, command: str, given: Mapping[str, Any]) -> None:
        self._command = command
        self.given = {name: value for name, value in given.items() if arguments.was_given(value)}
        self.given = {name: value for name, value in self.given.items() if name not in ("data", "language")}
        arguments.check_keywords(self.given, self.analysis.options)
        self.settings = arguments.settings(self.given)
        self.read_options = arguments.read_options(self.given)
        self.asked = arguments.methods(self.given.get("method"), self.analysis)
        self.other_inputs: list[str] = []
        self.join: Join | None = None
        # For each covariate that is an ordered category, its levels.
        self.orders: dict[str, tuple[str, ...]] = {}

    @property
    def analysis(self) -> Analysis:
        """Looked up by name, since an entry could not be sent to another process."""
        return ANALYSES[self._command]

    @property
    def methods(self) -> list[Method]:
        return self.asked or [method for method in self.analysis.methods if method.in_all]

    def _modelled(self) -> list[str]:
        """The names that the formulas and their like use, whose columns therefore play a part."""
        texts = [
            str(text)
            for option in self.analysis.options
            if option.value == "FORMULA"
            for text in arguments.repeated(self.given.get(option.name))
        ]
        names = [name for text in texts for name in parse(text).names]
        names += [
            name for text in arguments.repeated(self.given.get("fix")) for name, _level in parse_fix(str(text)).where
        ]
        if "age_at_marking" in self.given:
            names.append(arguments.age_at_marking(self.given["age_at_marking"])[0])
        names += [*self.read_options.also_by, *self.read_options.totalled_by]
        return [*names, *arguments.names(self.given.get("random"))]

    def read(self, data: Any, kind: Kind[Study]) -> Study:
        """The data as a study of this kind. `reading` is its record, and `collector` takes what is found later."""
        options = replace(self.read_options, modelled=self._modelled())
        if "sites" in self.given or "sites_sheet" in self.given:
            return self._read_with_sites(data, options, kind)
        loaded = load(data, options, self.analysis.old_endings)
        table, options = prepared(loaded, options, self.analysis.stacks_blocks, kind.tidied)
        self.reading, study = read_study(table, options, kind, self.analysis)
        self.collector = Collector.after(self.reading)
        return study

    def _read_with_sites(self, data: Any, options: ReadOptions, kind: Kind[Study]) -> Study:
        from recapture.readers.sites import joining, loading, reporting

        catches, sites = loading.both_tables(data, self.given.get("sites"), self.given.get("sites_sheet"), options)
        join = joining.joined(catches, sites, options, kind)
        self.join = join
        reading, study = read_study(join.table, join.options, kind, self.analysis)
        self.reading = reporting.with_notes_on_sites(reading, join)
        self.collector = Collector.after(self.reading)
        if sites.path:
            self.other_inputs.append(sites.path)
        return study

    def sound_groups(self) -> Array:
        """The groups that have data and no impossible counts. With none left, the first fault is the error."""
        faults, absences = self.collector.faults, self.collector.absences
        sound = np.ones(self.collector.groups.size, bool)
        sound[[*faults, *absences]] = False
        if not sound.any() and faults:
            raise faults[min(faults)]
        if not sound.any():
            raise self.reading.table.error(wordings()[absences[min(absences)]].say())
        return np.flatnonzero(sound)

    def estimate(self, study: Any, check: Callable[[Any], Any] | None = None) -> Result:
        """Run each method on the sound groups. A `check` of fit is made once, and handed to each of them."""
        groups = self.sound_groups()
        sound = study.take(groups)
        with np.errstate(all="ignore"):
            checks = [check(sound)] if check else []
            findings = [
                Findings(method.name, groups, implementation(method)(sound, self.settings, *checks))
                for method in self.methods
            ]
        findings[0].checks = checks
        return self.result(findings, study)

    def _blanks(self, methods: Sequence[str]) -> list[Findings]:
        """For each method, a row with no estimate for each group that has a mistake or has no data."""
        faults = self.collector.faults
        absences = {group: key for group, key in self.collector.absences.items() if group not in faults}
        groups = np.array(sorted([*faults, *absences]), int)
        if not len(groups):
            return []
        keys = np.array([absences.get(group, "invalid_counts") for group in groups.tolist()], object)
        problems = np.array([str(faults.get(group, "")) for group in groups.tolist()], object)
        blanks = []
        for method in methods:
            rows = Rows(self.analysis.main, np.full(len(groups), np.nan))
            for key in dict.fromkeys(keys.tolist()):
                rows.warn(key, keys == key, problem=problems)
            blanks.append(Findings(method, groups, [rows]))
        return blanks

    def _cast_doubts(self, findings: Sequence[Findings]) -> None:
        for doubt in self.collector.doubts:
            if not any(found.rows for found in findings):
                self.collector.remark(doubt.key, **doubt.facts)
            for found in findings:
                for rows in found.rows:
                    chosen = doubt.groups[found.groups].reshape(-1, *[1] * (rows.estimate.ndim - 1))
                    rows.warn(doubt.key, chosen & (doubt.about in rows.parameter), **doubt.facts)

    def _unheeded(self, findings: Sequence[Findings]) -> list[Remark]:
        methods = [self.analysis.method(name) for name in dict.fromkeys(found.method for found in findings)]
        models = max((len(found.models) for found in findings), default=0)
        over_time = self.analysis.over_time or "elapsed" in self.reading.roles.options.modelled
        remarks = [
            *unheeded.of_reading(self.given, self.collector.record()),
            *unheeded.of_methods(self.given, methods, models, over_time),
        ]
        remarks = [
            replace(remark, key=own) if (own := f"{remark.key}-in_{self.analysis.name}") in wordings() else remark
            for remark in remarks
        ]
        return list({(remark.key, remark.facts["option"]): remark for remark in remarks}.values())

    def result(self, findings: Sequence[Findings], study: Any) -> Result:
        collector, faults = self.collector, sorted(self.collector.faults.items())
        blanks = []
        if self.analysis.main:
            blanks = self._blanks(list(dict.fromkeys(found.method for found in findings)))
        else:
            collector.remarks += [Remark("invalid_counts", {"problem": str(fault)}, group) for group, fault in faults]
        self._cast_doubts(findings)
        collector.remarks += self._unheeded(findings)
        if self.settings.legacy:
            collector.remark("legacy", mistake=_(self.analysis.legacy_mistake))
        origin = replace(self.reading.provenance(), histories=self.reading.histories)
        origin = replace(origin, paths=[*origin.paths, *self.other_inputs], faults=[fault for _group, fault in faults])
        if unit := areas.split_unit(self.given.get("area"))[1]:
            origin = replace(origin, units={**origin.units, "area": unit})
        outcome = Outcome(
            self.analysis.name,
            collector.groups,
            [*findings, *blanks],
            collector.remarks,
            self.settings,
            origin,
            self.given,
            study,
        )
        return Result(outcome)
