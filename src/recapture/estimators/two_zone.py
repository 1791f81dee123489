"""Arnason's (1972) estimates for two zones sampled three times.

m12, m13 and m23 are 2 x 2 tables of recaptures, from the zone of last capture to the zone of recapture. In the
arrays here the zones come first, and the last axes run over studies or draws.
"""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, only
from recapture.estimators import intervals
from recapture.findings import Rows, Settings
from recapture.studies.recaptures import ZoneTable

FEWEST_TRUSTED = 6
SMALL_POPULATION = 200
# Each parameter's first index runs over these occasions, or over the zone of origin on that occasion.
_BY_OCCASION = ("abundance", "capture")
_OCCASION = {"survival": 1, "survival_transition": 1, "transition": 1, "recapture_rate": 2}


@dataclass(frozen=True)
class _Cells:
    """The study as 20 counts that vary independently, once each release's fates are scaled to its size.

    Per zone: the five fates of the first release, the three of the second, and the unmarked at occasions 2 and 3.
    """

    counts: Array
    caught: Array
    released: Array

    @classmethod
    def of(cls, table: ZoneTable) -> "_Cells":
        m12, m13, m23 = (np.moveaxis(table.moves(*pair), 0, -1) for pair in ((1, 2), (1, 3), (2, 3)))
        caught, released = np.moveaxis(table.caught, 0, -1), np.moveaxis(table.released, 0, -1)
        rest = [released[0] - (m12 + m13).sum(axis=1), released[1] - m23.sum(axis=1)]
        unmarked = [caught[1] - m12.sum(axis=0), caught[2] - (m13 + m23).sum(axis=0)]
        parts = [m12, m13, rest[0][:, None], m23, rest[1][:, None], np.stack(unmarked, axis=1)]
        return cls(np.concatenate(parts, axis=1), caught, released)

    def dispersion(self) -> Array:
        """Variance over mean. The unmarked are binomial, with about the marked animals' chance of recapture."""
        ratio = np.ones_like(self.counts)
        for cell, recaptures, release in ((8, slice(0, 2), 0), (9, slice(5, 7), 1)):
            rates = np.nan_to_num(self.counts[:, recaptures] / self.released[release][:, None])
            ratio[:, cell] = np.clip(1 - np.nan_to_num((rates**2).sum(axis=0) / rates.sum(axis=0)), 0.01, 1)
        return ratio


def _determinant(m: Array) -> Array:
    return np.asarray(m[0, 0] * m[1, 1] - m[0, 1] * m[1, 0])


def _solve(row: Array, m: Array) -> Array:
    """The x for which x m = row."""
    parts = np.stack([row[0] * m[1, 1] - row[1] * m[1, 0], row[1] * m[0, 0] - row[0] * m[0, 1]])
    return np.asarray(parts / _determinant(m))


def _values(counts: Array, caught: Array, released: Array, model: str, legacy: bool) -> dict[str, Array]:
    """Every parameter. With n caught and s released in each zone, and D(s) the diagonal matrix of s:

    capture:  (1/p1) m12 = n2 and (1/p2) m23 = n3, for row vectors 1/p; then N = n / p
    general:  phi = D(s1)⁻¹ (m12 + m13 m23⁻¹ D(s2))
    others:   phi_xx = (s2x m13xx / m23xx + m12xx) / s1x
    partial:  phi_xy = phi_yy s1y m12xy / (s1x m12yy)
    """
    first = counts[:, :5] * (released[0] / counts[:, :5].sum(axis=1))[:, None]
    second = counts[:, 5:8] * (released[1] / counts[:, 5:8].sum(axis=1))[:, None]
    m12, m13, m23 = first[:, :2], first[:, 2:4], second[:, :2]
    caught_second = m12.sum(axis=0) + counts[:, 8]
    caught_third = (m13 + m23).sum(axis=0) + counts[:, 9]
    per_capture = np.stack([_solve(caught_second, m12), _solve(caught_third, m23)])
    capture = 1 / per_capture
    rate = m23 / released[1][:, None]
    if model == "general":
        phi = (m12 + np.stack([_solve(row, m23) for row in m13]) * released[1]) / released[0][:, None]
    else:
        phi = np.full_like(m12, np.nan)
        for x in (0, 1):
            phi[x, x] = (released[1, x] * m13[x, x] / m23[x, x] + m12[x, x]) / released[0, x]
        for x, y in ((0, 1), (1, 0)):
            # ARNASON's lines 1620 and 1680 divide by the wrong zone's recaptures.
            stayed = m12[x, x] if legacy else m12[y, y]
            movable = 1.0 if model == "partial" else np.nan
            phi[x, y] = movable * phi[y, y] * released[0, y] * m12[x, y] / (released[0, x] * stayed)
            rate[x, y] = movable * m23[x, y] * capture[0, x] / m12[x, x]
    survival = phi.sum(axis=1, keepdims=True)
    return {
        "abundance": caught[:2] * per_capture,
        "capture": only(np.isfinite(per_capture), capture),
        "survival": survival,
        "survival_transition": phi,
        "transition": phi / survival,
        "recapture_rate": rate,
    }


def _standard_errors(cells: _Cells, model: str, legacy: bool) -> dict[str, Array]:
    """The delta method, with the derivatives by central differences."""
    step = 1e-4
    nudges = np.eye(20).reshape(2, 10, 1, 20) * (step * np.sqrt(cells.counts * cells.dispersion()))[..., None]
    fixed = cells.caught[..., None], cells.released[..., None]
    up, down = (_values(cells.counts[..., None] + sign * nudges, *fixed, model, legacy) for sign in (1, -1))
    variances = {name: ((up[name] - down[name]) ** 2).sum(axis=-1) / (2 * step) ** 2 for name in up}
    # The counts give the share that was caught, and the chance of capture differs from that by binomial error.
    share = up["capture"][..., 0]
    variances["capture"] += np.clip(share**2 * (1 - share), 0, None) / cells.caught[:2]
    return {name: np.sqrt(variance) for name, variance in variances.items()}


def _drawn_limits(cells: _Cells, model: str, settings: Settings) -> dict[str, Array]:
    """Limits from draws under Jeffreys's prior, as (end, ..., study). Each study starts from the same seed."""
    dispersion = cells.dispersion()
    found: dict[str, list[Array]] = {}
    for study in range(cells.counts.shape[-1]):
        one = np.s_[..., study, None]
        rng = np.random.default_rng(settings.seed)
        counts = rng.gamma((cells.counts[one] + 0.5) / dispersion[one], dispersion[one], (2, 10, intervals.DRAWS))
        draws = _values(counts, cells.caught[one], cells.released[one], model, settings.legacy)
        share = np.clip(draws["capture"], 0, 1)
        binomial_error = share * np.sqrt((1 - share) / np.maximum(cells.caught[:2][one], 1))
        draws["capture"] += binomial_error * rng.standard_normal(share.shape)
        # Where a determinant may be zero, whatever is divided by it may be anything.
        shares_positive = [(_determinant(counts[:, part]) > 0).mean() for part in (slice(0, 2), slice(5, 7))]
        vague = [settings.tail < positive < 1 - settings.tail for positive in shares_positive]
        for name, values in draws.items():
            limits = np.stack(intervals.central(values, settings))
            if name in _BY_OCCASION:
                limits[0, vague], limits[1, vague] = 0, np.inf
            elif name != "recapture_rate" and model == "general" and vague[1]:
                limits[0], limits[1] = 0, 1
            found.setdefault(name, []).append(limits)
    return {name: np.stack(limits, axis=-1) for name, limits in found.items()}


def _not_in_model(parameter: str, model: str) -> Array:
    """The restricted model estimates abundance, capture and the rates of staying, and nothing else."""
    if model != "restricted" or parameter in _BY_OCCASION:
        return np.array(False)
    if parameter in ("survival_transition", "recapture_rate"):
        return ~np.eye(2, dtype=bool)
    return np.array(True)


def _two_zone(table: ZoneTable, settings: Settings, model: str) -> list[Rows]:
    cells, zones = _Cells.of(table), np.array(table.zones, object)
    values = _values(cells.counts, cells.caught, cells.released, model, settings.legacy)
    standard_errors = _standard_errors(cells, model, settings.legacy)
    limits = _drawn_limits(cells, model, settings) if settings.recommended else {}
    fewest = cells.counts[:, [0, 1, 2, 3, 5, 6]].min(axis=(0, 1))[:, None, None]
    returned, seen = table.returned[:, None, None], table.caught[:, :2]
    blocks = []
    for name, value in values.items():
        rows = Rows(name, np.moveaxis(value, -1, 0), np.moveaxis(standard_errors[name], -1, 0))
        if name in _BY_OCCASION:
            rows.occasion, rows.state = np.array([[1], [2]]), zones
        else:
            rows.occasion, rows.state = _OCCASION[name], zones[:, None]
            rows.to_state = None if name == "survival" else zones
        excluded = _not_in_model(name, model)
        rows.warn("not_in_model", excluded)
        rows.warn("no_recaptures-zones", ~np.isfinite(rows.estimate) & ~excluded)
        rows.warn("few_recaptures-zones", fewest < FEWEST_TRUSTED, least=fewest)
        rows.warn(
            "return_migration", (returned > 0) & (model != "general") & (name not in _BY_OCCASION), returned=returned
        )
        if settings.recommended:
            lower, upper = np.moveaxis(limits[name], -1, 1)
            if name == "abundance":
                intervals.admissible(rows, "simulation", (lower, np.where(upper < seen, np.inf, upper)), seen, np.inf)
            else:
                # An interval wholly outside 0..1 shows a failed model, and rules out nothing.
                failed = (lower >= 1) | (upper <= 0)
                intervals.admissible(rows, "simulation", (np.where(failed, 0, lower), np.where(failed, 1, upper)), 0, 1)
        else:
            intervals.symmetric(rows, intervals.normal_quantile(settings))
        if name == "abundance":
            intervals.judge_size(rows, seen, (np.asarray(rows.lower), np.asarray(rows.upper)))
            rows.warn("small_population", (rows.estimate < SMALL_POPULATION) & (np.asarray(rows.occasion) == 1))
        else:
            intervals.judge_probability(rows)
        blocks.append(rows)
    return blocks


def general(table: ZoneTable, settings: Settings) -> list[Rows]:
    return _two_zone(table, settings, "general")


def partial(table: ZoneTable, settings: Settings) -> list[Rows]:
    """Iwao's (1963) model, in which an animal moves at most once."""
    return _two_zone(table, settings, "partial")


def restricted(table: ZoneTable, settings: Settings) -> list[Rows]:
    """Some animals never move."""
    return _two_zone(table, settings, "restricted")
