"""Removal series that share a model of capture, by the likelihood given each series' total catch.

With capture p[j] on pass j, an animal is caught there with the chance π[j] = p[j] Π (1 - p[i]) over the passes i before
it. A series with catches c[j] has L = Π (π[j] / Σ π)^c[j].

A random effect adds a normal deviate to the log-odds of all the series at one site. It is integrated out by adaptive
Gauss-Hermite quadrature. Its standard deviation enters as a signed number, so that zero is no boundary.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from recapture import limits
from recapture.arrays import Array, broadcast, distinct, tally
from recapture.catalogue.parameters import (
    CAPTURE,
    Kind,
    Parameter,
)
from recapture.messages import N_, _
from recapture.models.engine import Family
from recapture.models.rates import Rates
from recapture.models.tables import Table
from recapture.models.variables import Grid, Variable, Variables
from recapture.studies.catches import Catches

SITE_SD = "site_sd"
_SITE_SD = Parameter(SITE_SD, Kind.AMOUNT, N_("Standard deviation among sites"))
_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(15)


@dataclass(frozen=True)
class SiteEffects:
    """Near its best effect, a site's log-likelihood is `score` u - `information` u²/2."""

    effect: Array
    score: Array
    information: Array
    cell_information: Array


class PooledRemoval(Family):
    """Series with the same covariates and site form a class. Arrays are (pass, class, quadrature node)."""

    def __init__(self, catches: Catches, traits: Variables, sites: Array | None) -> None:
        self.catches, self.random = catches, sites is not None
        self.records, self._traits, self._sites = len(catches.passes), traits, sites
        sites = np.zeros(len(catches.passes), np.intp) if sites is None else distinct(sites)[0]
        self.kind, leaders = distinct(sites, *(trait.values for trait in traits.values()))
        self.site, k = sites[leaders], int(catches.passes.max())
        shape = (k, len(leaders))
        limits.require(
            k * len(leaders) * (1 + self.random * len(_NODES)),
            limits.GRID_CELLS,
            _("Passes x sites x covariate values"),
            _("Pool fewer series at once."),
        )
        self.caught = np.stack([np.bincount(self.kind, catch, len(leaders)) for catch in catches.catch.T[:k]])[
            ..., None
        ]
        self.escaped = self.caught[::-1].cumsum(axis=0)[::-1] - self.caught
        # The animals of the series that ended with each pass.
        self.ended = tally((catches.passes - 1, self.kind), shape, catches.total)[..., None]
        self.animals = float(catches.total.sum())
        self.sample_size = float(catches.total @ catches.passes)
        made = tally((catches.passes - 1, self.kind), shape)[::-1].cumsum(axis=0)[::-1] > 0
        variables = {
            "pass": Variable(np.arange(k)[:, None], range(1, k + 1), "occasion"),
            "trend": Variable(np.arange(k, dtype=float)[:, None], of="occasion"),
            **{name: trait.holding(trait.values[leaders][None]) for name, trait in traits.items()},
        }
        self.grids = [Grid(CAPTURE, variables, (self.caught + self.escaped)[..., 0] / 2 + 0.1 * made)]
        if self.random:
            self.grids = [*self.grids, Grid(_SITE_SD, {}, np.array([10.0 * len(set(self.site.tolist()))]), 0.4)]

    def reweighted(self, weights: Array) -> "PooledRemoval":
        catches = replace(self.catches, catch=self.catches.catch * weights[:, None])
        return PooledRemoval(catches, self._traits, self._sites)

    def _shares(self, rates: Mapping[str, Rates], effects: Array) -> Array:
        """Of each series' total that each pass takes, as (series, pass), given these effects of the sites."""
        eta = (broadcast(rates["capture"].eta, self.caught.shape[:2]) + effects[self.site]).T[self.kind]
        logs = special.log_expit(-eta).cumsum(axis=1) + eta
        return np.asarray(special.softmax(np.where(self.catches.made[:, : eta.shape[1]], logs, -np.inf), axis=1))

    def simulated(self, rates: Mapping[str, Rates], rng: np.random.Generator) -> "PooledRemoval":
        """Each series keeps its total, and each site draws a new effect."""
        site_sd = float(rates[SITE_SD].eta[0]) if self.random else 0.0
        shares = self._shares(rates, site_sd * rng.standard_normal(self.site.max() + 1))
        catch = np.zeros_like(self.catches.catch)
        catch[:, : shares.shape[1]] = rng.multinomial(np.rint(self.catches.total).astype(int), shares)
        return PooledRemoval(replace(self.catches, catch=catch), self._traits, self._sites)

    def expected_catches(self, rates: Mapping[str, Rates]) -> Array:
        """As (series, pass), given each series' total and each site's most probable effect."""
        effects = np.zeros(self.site.max() + 1)
        if self.random:
            effects = self.site_effects(rates["capture"].eta, float(rates[SITE_SD].eta[0])).effect
        return np.asarray(self.catches.total[:, None] * self._shares(rates, effects))

    def table(self, rates: Mapping[str, Rates], copies: int, rng: np.random.Generator) -> Table:
        """A row for each series."""
        cells = np.nonzero(self.catches.made & (self.catches.total > 0)[:, None])
        return Table(cells[0], self.catches.catch[cells], self.expected_catches(rates)[cells], np.zeros(len(cells[0])))

    def _terms(self, eta: Array) -> tuple[Array, Array]:
        """Each class's log-likelihood, and each cell's derivative."""
        log_p = special.log_expit(eta)
        log_q, p = np.broadcast_to(special.log_expit(-eta), (len(self.caught), *eta.shape[1:])), np.exp(log_p)
        found = np.maximum(-np.expm1(log_q.cumsum(axis=0)), 1e-300)
        values = (self.caught * log_p + self.escaped * log_q - self.ended * np.log(found)).sum(axis=0)
        missed = (self.ended * (1 - found) / found)[::-1].cumsum(axis=0)[::-1]
        return values, self.caught * (1 - p) - (self.escaped + missed) * p

    def _by_site(self, values: Array) -> Array:
        return np.column_stack([np.bincount(self.site, column) for column in values.T])

    def site_effects(self, eta: Array, site_sd: float) -> SiteEffects:
        """Each site's most probable effect, by Newton's method."""
        effect, nudge = np.zeros(self.site.max() + 1), 1e-4
        for _step in range(40):
            gradients = self._terms(eta[..., None] + effect[self.site, None] + [0, nudge])[1]
            cells = np.maximum(gradients[..., 0] - gradients[..., 1], 0) / nudge
            score, nudged = self._by_site(gradients.sum(axis=0)).T
            information = np.maximum(score - nudged, 0) / nudge
            step = np.clip((site_sd**2 * score - effect) / (1 + site_sd**2 * information), -1, 1)
            if np.abs(step).max() < 1e-5:
                break
            effect += step
        return SiteEffects(effect + step, score + information * effect, information, cells)

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float, dict[str, Array]]:
        eta = rates["capture"].eta
        if not self.random:
            values, gradients = self._terms(eta[..., None])
            return values.sum(), {"capture": gradients[..., 0]}
        site_sd = float(rates[SITE_SD].eta[0]) or 1e-12
        sites = self.site_effects(eta, site_sd)
        width = 1 / np.sqrt(1 + site_sd**2 * sites.information[:, None])
        nodes = sites.effect[:, None] / site_sd + width * _NODES
        values, gradients = self._terms(eta[..., None] + site_sd * nodes[self.site])
        logs = self._by_site(values) + np.log(width * _NODE_WEIGHTS / np.sqrt(2 * np.pi)) + (_NODES**2 - nodes**2) / 2
        totals = special.logsumexp(logs, axis=1, keepdims=True)
        gradients *= np.exp(logs - totals)[self.site]
        return totals.sum(), {
            "capture": gradients.sum(axis=2),
            SITE_SD: np.array([(gradients * nodes[self.site]).sum()]),
        }
