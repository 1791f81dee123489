"""Fitting one study's spatial models on ground that suits them, and judging the result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from recapture.analyses.densities.terms import Terms
from recapture.analyses.modelling import ModelSet, check_predicted
from recapture.analyses.overdispersion import Bootstrapping
from recapture.analyses.run import Run
from recapture.errors import InputError, quoted
from recapture.estimators import intervals
from recapture.findings import Findings, Rows
from recapture.messages import _
from recapture.models import inference, selection
from recapture.models.fitting import Fit
from recapture.models.formulas import Formula
from recapture.models.impossible import ImpossibleRecordError
from recapture.models.quantities import Reporting
from recapture.models.spatial import doubts, estimates, extents, guesses
from recapture.models.spatial.conditions import BUILT_IN, Term
from recapture.models.spatial.curves import Curve
from recapture.models.spatial.extents import Extent, Shift
from recapture.models.spatial.family import Fieldwork, Spatial
from recapture.models.spatial.ground import Ground
from recapture.models.spatial.guesses import Guess
from recapture.notes import Remark
from recapture.studies.detections import Detections

_MOST_GROUNDS = 4
# Ground that we chose is changed if other ground moves density by this share. The user is told of a move of this
# share, and the estimates are weak if it is also this many standard errors.
_TOLERATED, _TOLD, _HARMFUL = 0.004, 0.01, 0.2
# The user is told if the habitat leaves out this share of the ground from which animals could be caught.
_CUT_OFF = 0.02
# A model this far behind the best in AICc has no say in the ground.
_FAR_BEHIND = 20
# A search needs room for sums with a σ this many times its last.
_ROOM_TO_SEARCH = 1.5


@dataclass(frozen=True)
class Call:
    """What all the groups share."""

    run: Run
    models: ModelSet
    terms: Terms
    study: Detections
    curve: Curve
    buffer: float | None
    predict: Mapping[str, Sequence[float]]


class Group:
    def __init__(self, call: Call, group: int, quiet: bool) -> None:
        self._call, self._models, self._group, self._quiet = call, call.models, group, quiet
        self._settings, self._found = call.run.settings, Findings("spatial", np.array([group]))
        sessions, self._habitat = call.study.sessions[group], call.study.habitat
        if self._habitat and call.buffer:
            self._habitat = self._habitat.near(np.vstack([session.places for session in sessions]), call.buffer)
        self._terms = terms = call.terms.of_study(sessions, self._habitat)
        kinds = len(next(iter(terms.kinds.values()), [0]))
        self._work = Fieldwork(terms.sessions, call.study.detector, call.curve, kinds, tuple(terms.kinds))
        self._doubts: list[Remark] = []

    def _remark(self, key: str, **facts: Any) -> None:
        self._found.remarks.append(Remark(key, facts, self._group))

    def _fixed(self, parameter: str) -> list[float]:
        return [fix.value for fix in self._models.fixes if fix.parameter == parameter]

    # The fit

    def _terms_of(self, parameter: str, formulas: Mapping[str, Formula]) -> dict[str, Term]:
        """Averaged models must all report the same rows, and so all have every term."""
        known = self._terms.of[parameter]
        names = self._models.names(None if self._models.average else [formulas], parameter)
        if parameter == "density":
            names += self._work.factors
        if any(known[name].variable.of == "occasion" for name in names):
            names.append("time")
        return {name: known[name] for name in names}

    def _family(self, grounds: Sequence[Ground], guess: Guess, formulas: Mapping[str, Formula]) -> Spatial:
        return Spatial(self._work, grounds, {name: self._terms_of(name, formulas) for name in formulas}, guess)

    def _fits_on(self, extent: Extent, scale: float) -> list[Fit]:
        work, grounds = self._work, extent.grounds(self._work)
        guess = Guess.of(work.sessions, grounds, work.detector, work.curve, scale)
        try:
            return self._models.fit_all(partial(self._family, grounds, guess), self._quiet)
        except ImpossibleRecordError as fault:
            firsts = [own.rows[np.unique(own.animal, return_index=True)[1]] for own in work.sessions]
            problem = _("{setting:fix} makes this animal's captures impossible. Correct them, or change {setting:fix}.")
            raise self._call.run.reading.table.error(problem, int(np.concatenate(firsts)[fault.record])) from None

    def _as_given(self, extent: Extent) -> Extent:
        return replace(extent, buffer=self._call.buffer or extent.buffer)

    def _shifts(self, fit: Fit, extent: Extent) -> tuple[Shift, Shift]:
        """On wider ground, and on finer. They are tried together first, since that seldom moves anything."""
        try:
            if extent.habitat is not None:
                return Shift(), Shift.on(fit, extent.finer())
            if abs(Shift.on(fit, extent.wider().finer()).share) < _TOLERATED:
                return Shift(), Shift()
            return Shift.on(fit, extent.wider()), Shift.on(fit, extent.finer())
        except InputError:
            self._remark("ground_unchecked")
            return Shift(), Shift()

    def _improved(self, extent: Extent, wider: Shift, finer: Shift) -> Extent:
        if abs(wider.share) >= _TOLERATED:
            extent = self._as_given(extent.wider())
        return extent.finer() if abs(finer.share) >= _TOLERATED else extent

    def _settled(self) -> tuple[list[Fit], Extent]:
        """The models, refitted until their ground suits them."""
        work, fixed = self._work, self._fixed("scale")
        scale = max(fixed) if fixed else guesses.guessed_scale(work.sessions, work.curve)
        # The guess is low, since the traps see only part of each range.
        wanted = Extent.suiting(work, scale, 1.15 * scale, self._habitat)
        for remaining in reversed(range(_MOST_GROUNDS)):
            extent = self._as_given(wanted)
            fits = self._fits_on(extent, scale)
            best = selection.best_of(fits, 1.0)
            rivals = [
                fit
                for fit in fits
                if fit.parameters - fit.log_likelihood < best.parameters - best.log_likelihood + _FAR_BEHIND / 2
            ]
            wanted = self._as_given(extents.wanted_by(rivals or fits, self._habitat))
            scale = float(np.clip(np.median(extents.scales(best)), scale / 3, 2 * scale))
            if extent.serves_for(wanted) or not remaining:
                wider, finer = self._shifts(best, extent) if best.converged else (Shift(), Shift())
                wanted = self._improved(extent, wider, finer)
                if (wanted.buffer, wanted.side) == (extent.buffer, extent.side):
                    break
        self._judge_ground(best, extent, wider, finer)
        if not best.converged:
            self._judge_room(best)
        return fits, extent

    # What may be amiss

    def _judge_shift(self, key: str, shift: Shift, **facts: Any) -> None:
        if abs(shift.share) >= _TOLD and shift.in_errors >= _HARMFUL:
            self._doubts.append(Remark(key, {"share": abs(shift.share), **facts}))
        elif abs(shift.share) >= _TOLD:
            self._remark(f"{key}-slightly", share=abs(shift.share), **facts)

    def _judge_ground(self, fit: Fit, extent: Extent, wider: Shift, finer: Shift) -> None:
        needed = extents.wanted_by([fit], None)
        advised = max(needed.buffer, extent.wider().buffer)
        self._judge_shift("buffer_narrow", wider, buffer=extent.buffer, advised=advised)
        self._judge_shift("cells_coarse", finer)
        if extent.habitat is None or not fit.converged or (whole := self._call.study.habitat) is None:
            return
        seen, unclipped = (extents.hectares_seen(fit, replace(extent, habitat=own)) for own in (extent.habitat, whole))
        self._judge_shift("buffer_narrow", Shift(1 - seen / unclipped, np.inf), buffer=extent.buffer, advised=advised)
        if (share := 1 - unclipped / extents.hectares_seen(fit, needed)) < _CUT_OFF:
            return
        if whole.is_rectangle and not self._call.run.read_options.insist:
            self._doubts.append(Remark("habitat_edge-rectangle", {"share": share, "advised": needed.buffer}))
        else:
            self._remark("habitat_edge", share=share)

    def _judge_room(self, fit: Fit) -> None:
        """A search turns back from a σ whose sums would pass the limit, and so may stop short of the estimate."""
        family = extents.family_of(fit)
        try:
            family.on(family.grounds, _ROOM_TO_SEARCH * float(extents.scales(fit).max()))
        except InputError:
            self._doubts.append(Remark("size_limit"))

    def _long_moves(self, fit: Fit) -> Iterator[Remark]:
        roles = self._call.run.reading.roles
        for move in doubts.long_moves(self._work, float(extents.scales(fit).max()))[:1]:
            rows = np.sort(move.session.rows[list(move.ends)])
            tag = next((cell for column in roles.all("tag") if (cell := column.cell(rows[0]))), "")
            yield Remark(
                "long_move", {"tag": quoted(tag), "metres": move.metres, "rows": roles.table.rows_phrase(rows)}
            )

    def _without_estimates(self) -> Remark | None:
        """Why no model can be fitted, if none can."""
        sessions = self._work.sessions
        if not guesses.recaptures(sessions) and not (self._fixed("scale") and self._fixed("capture")):
            return Remark("no_recaptures-spatial")
        return None if doubts.moves(sessions) or self._fixed("scale") else Remark("no_moves")

    # What is reported

    def _reporting(self, parameter: str) -> Reporting:
        """A measure that has many values is reported at its mean, or at the values asked for."""
        at: dict[str, Sequence[float]] = {}
        for name, term in self._terms.of[parameter].items():
            values = term.variable.values
            if term.variable.levels is not None or name in BUILT_IN:
                continue
            if wanted := self._call.predict.get(name):
                at[name] = wanted
                if min(wanted) < values.min() or max(wanted) > values.max():
                    self._remark("beyond_the_data", name=quoted(name), least=values.min(), most=values.max())
            elif term.axis != "session" and len(np.unique(values)) > 2 and not self._models.is_factor(name):
                at[name] = [float(values.mean())]
        shared = {parameter: self._models.names(parameter=parameter)}
        return Reporting(at, shared if self._models.average else None)

    def _check_predictions(self) -> None:
        every = [(name, term) for own in self._terms.of.values() for name, term in own.items() if name not in BUILT_IN]
        numeric = [name for name, term in every if term.variable.levels is None]
        check_predicted(self._call.predict, numeric)

    def _rows(self, fit: Fit, reporting: Mapping[str, Reporting], c_hat: float) -> list[Rows]:
        quantities = estimates.quantities(fit, reporting, self._terms.kinds)
        found = inference.estimates(fit, quantities, self._settings, c_hat, self._quiet)
        for rows in found:
            if rows.parameter != "capture":
                intervals.judge_size(rows, np.asarray(0), (np.asarray(0), np.asarray(rows.upper)))
        return found

    def _estimate(self) -> None:
        models, found = self._models, self._found
        fits, extent = self._settled()
        c_hat = models.c_hat.c_hat(fits, found) if isinstance(models.c_hat, Bootstrapping) else models.c_hat or 1.0
        reporting = {parameter: self._reporting(parameter) for parameter in models.parameters}
        rows_of = partial(self._rows, reporting=reporting, c_hat=c_hat)
        selection.conclude(found, fits, rows_of, self._settings, c_hat, models.average)
        best = selection.best_of(fits, c_hat)
        known = not best.model.parts["scale"].size
        self._doubts += doubts.of_the_design(self._work, extents.scales(best), known)
        if not known and not self._call.run.read_options.insist:
            self._doubts += self._long_moves(best)
        self._call.study.surfaces[self._group] = estimates.surface(best, extent)
        by_session = any(term.axis == "session" for term in self._terms.of["density"].values())
        if len(self._work.sessions) > 1 and not by_session and "density" not in self._call.run.given:
            self._remark("one_density", sessions=len(self._work.sessions))
            if not self._call.run.read_options.insist:
                self._doubts += doubts.of_one_density(self._work.sessions)

    def findings(self) -> Findings:
        self._check_predictions()
        if reason := self._without_estimates():
            self._found.rows = [Rows(name, np.full(1, np.nan)) for name in self._models.parameters]
            self._doubts.append(reason)
        else:
            self._estimate()
        for rows in self._found.rows:
            for doubt in self._doubts:
                rows.warn(doubt.key, True, **doubt.facts)
        return self._found
