"""Many removal series as one study, with capture shared among them.

In series s, at site visit v, the chance of capture on pass j = 0, 1, 2, ... is p exp(δ j), where

    logit p = x[s]·β + u[v] + e[s],    u ~ N(0, σ_site²),    e ~ N(0, σ_series²).

The trend δ is 0 unless capture falls from pass to pass. `passes` has the likelihood of one series, `terms` builds x,
`evidence` solves the normal approximation, `fitting` iterates it, `decline` and `outliers` check it, and `draws`
carries its uncertainty to the animals missed.
"""
