"""Spatial studies drawn, and their likelihood summed, in the plainest way, with none of the package's code."""

import numpy as np
import pandas as pd

CURVES = {
    "half-normal": lambda distance, scale: np.exp(-(distance**2) / (2 * scale**2)),
    "exponential": lambda distance, scale: np.exp(-distance / scale),
}


def grid(side=6, spacing=30):
    cells = [(f"{'ABCDEFGHIJKLMNOPQRSTUVWXYZ'[x]}{y + 1}", x * spacing, y * spacing) for x, y in np.ndindex(side, side)]
    return pd.DataFrame(cells, columns=["trap", "x", "y"])


def cells(low=-90, high=240, side=15):
    x, y = np.meshgrid(*[np.arange(low, high, side) + side / 2] * 2)
    return pd.DataFrame({"x": x.ravel(), "y": y.ravel()})


def _distances(points, traps):
    return np.hypot(*(np.asarray(points, float)[:, None] - traps[["x", "y"]].to_numpy(float)).transpose(2, 0, 1))


def study(
    traps,
    detector="multi",
    density=12,
    capture=0.25,
    scale=22,
    occasions=5,
    seed=1,
    curve="half-normal",
    effort=1.0,
    again=None,
    centres=None,
):
    """`capture` and `effort` broadcast to (occasion, trap). `again` is g₀ after an animal's first capture."""
    rng = np.random.default_rng(seed)
    if centres is None:
        margin = scale * (5 if curve == "half-normal" else 12)
        low, high = traps[["x", "y"]].min() - margin, traps[["x", "y"]].max() + margin
        centres = rng.uniform(low, high, (rng.poisson(density * (high - low).prod() / 1e4), 2))
    shape, rows = (occasions, len(traps)), []
    for animal, near in enumerate(CURVES[curve](_distances(centres, traps), scale)):
        seen = False
        for occasion in range(occasions):
            g = near * (again if seen and again else np.broadcast_to(capture, shape)[occasion])
            hazard = np.broadcast_to(effort, shape)[occasion] * (g if detector == "count" else -np.log(1 - g))
            visits = rng.poisson(hazard)
            found = np.repeat(np.arange(len(traps)), visits if detector != "proximity" else visits > 0)
            if detector == "multi" and len(found):
                found = [rng.choice(found)]
            rows += [(f"{seed}-{animal}", occasion + 1, traps["trap"].iloc[trap]) for trap in found]
            seen |= bool(len(found))
    return pd.DataFrame(rows, columns=["tag", "occasion", "trap"]).sort_values(
        "occasion", kind="stable", ignore_index=True
    )


def log_likelihood(captures, traps, points, expected, detector, curve, capture, scale, effort):
    """For one session and kind. `capture` gives (occasion, trap), from whether the animal was caught before."""
    near, number = CURVES[curve](_distances(points, traps), scale), {name: n for n, name in enumerate(traps["trap"])}

    def chance_of(rows):
        total, seen = np.ones(len(points)), False
        for occasion in range(len(effort)):
            own = rows[rows["occasion"] == occasion + 1]
            counts = np.bincount([number[name] for name in own["trap"]], minlength=len(traps)).astype(int)
            g = near * np.broadcast_to(capture(seen), effort.shape)[occasion]
            hazard = effort[occasion] * (g if detector == "count" else -np.log1p(-g))
            if detector == "count":
                total *= (hazard**counts * np.exp(-hazard)).prod(axis=1)
            elif detector == "proximity":
                total *= np.where(counts, -np.expm1(-hazard), np.exp(-hazard)).prod(axis=1)
            elif len(own):
                total *= -np.expm1(-hazard.sum(axis=1)) * (hazard @ counts) / np.maximum(hazard.sum(axis=1), 1e-300)
            else:
                total *= np.exp(-hazard.sum(axis=1))
            seen |= bool(len(own))
            if "dead" in own and own["dead"].any():
                break
        return total

    caught = sum(np.log(expected @ chance_of(rows)) for _tag, rows in captures.groupby("tag"))
    return caught - expected @ (1 - chance_of(captures[:0]))
