"""Averaging joins like rows, whichever of the variables each model names."""

import numpy as np
import pytest

import recapture as rc


def test_models_with_different_factors_are_averaged_level_by_level():
    birds = rc.example("birds")
    birds["size"] = np.where(birds["mass"] > birds["mass"].median(), "large", "small")
    formulas = ["~sex", "~size"]
    averaged = rc.cjs(birds, survival=formulas, average=True, interval="classic")
    weight = dict(zip(averaged.models["survival"], averaged.models["weight"]))
    by_sex, by_size = (rc.cjs(birds, survival=formula, interval="classic") for formula in formulas)
    for sex in birds["sex"].unique():
        for size in ("large", "small"):
            expected = (
                weight["~sex"] * by_sex.get("survival", sex=sex).estimate
                + weight["~size"] * by_size.get("survival", size=size).estimate
            )
            assert averaged.get("survival", sex=sex, size=size).estimate == pytest.approx(expected, rel=1e-5)
