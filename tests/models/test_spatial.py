import numpy as np
import pandas as pd
import pytest
import trapping
from support import assert_honest, central_differences, codes, flowing, note, refusal, values

import recapture as rc
from recapture import limits
from recapture.analyses import modelling
from recapture.models.spatial import ground, sums
from recapture.studies.places import Nearby

TRAPS = trapping.grid()
MICE = trapping.study(TRAPS)
QUICK = {"interval": "classic"}
DETECTORS = ("multi", "proximity", "count")


def fit(captures=MICE, traps=TRAPS, detector="multi", **options):
    return rc.spatial(captures, traps=traps, detector=detector, **QUICK | options)


def near_truth(result, parameter, truth, errors=3):
    found, se = np.array(values(result, parameter)), np.array(values(result, parameter, "se"))
    return (np.abs(found - truth) < errors * se).all() and (se < 0.3 * found).all()


@pytest.fixture
def models(monkeypatch):
    """Each model that is fitted."""
    seen, plain = [], modelling.fit
    monkeypatch.setattr(modelling, "fit", lambda model, seed: seen.append(model) or plain(model, seed))
    return seen


def test_neighbours_are_those_that_measuring_every_pair_finds():
    rng = np.random.default_rng(1)
    for width in (None, 0.3, 50):
        points, targets = rng.normal(0, 9, (40, 2)), rng.normal(0, 5, (200, 2)).round()
        every, radii, nearby = np.hypot(*(points[:, None] - targets).T).T, rng.uniform(0, 9, 40), Nearby(targets, width)
        point, target, _distance = nearby.within(points, radii)
        assert sorted(zip(point, target)) == list(zip(*np.nonzero(every <= radii[:, None])))
        assert (nearby.at_most(points, radii) >= np.bincount(point, minlength=40)).all()
        assert nearby.nearest(points)[1] == pytest.approx(every.min(axis=1))


def test_a_buffer_has_the_area_of_its_circles():
    traps = np.array([[0.0, 0], [1, 0], [5000, 300]])
    assert ground.around(traps, 100, 4).patch_hectares == pytest.approx([2 * np.pi], rel=0.01)


@pytest.mark.parametrize("curve", trapping.CURVES)
@pytest.mark.parametrize("detector", DETECTORS)
def test_the_likelihood_is_the_plain_sum_and_its_gradient_is_exact(detector, curve, models):
    """With sessions, sexes, a response to capture, covariates of traps and habitat, uneven effort and deaths."""
    rng, traps, habitat = np.random.default_rng(3), trapping.grid(4, 30), trapping.cells(-60, 150, 7.5)
    effort = rng.choice([0, 0.5, 1, 1], (4, 16))
    traps = traps.assign(trail=np.arange(16) % 2, **{f"effort{n + 1}": own for n, own in enumerate(effort)})
    habitat["cover"] = (habitat["x"] / 100).round(1)
    scale = 22 if curve == "half-normal" else 15
    drawn = {
        (session, sex): trapping.study(traps, detector, 40, 0.25, scale, 4, seed, curve, effort).assign(
            session=session, sex=sex
        )
        for seed, (session, sex) in enumerate([(1, "f"), (1, "m"), (2, "f"), (2, "m")])
    }
    for own in drawn.values():
        own["dead"] = ~own.duplicated("tag", keep="last") & (rng.random(len(own)) < 0.3)
    formulas = {"density": "~sex + session + cover", "capture": "~caught_before + trail + trend", "scale": "~sex"}
    result = fit(pd.concat(drawn.values()), traps, detector, habitat=habitat, curve=curve, **formulas)

    known = result.coefficients.set_index(["parameter", "term"])["estimate"]
    density, capture, scale = known["density"], known["capture"], known["scale"]

    def g0(seen):
        eta = capture["intercept"] + capture["caught_before"] * seen + capture["trail"] * traps["trail"].to_numpy()
        eta = eta + capture["trend"] * np.arange(4)[:, None]
        return np.exp(eta) if detector == "count" else 1 / (1 + np.exp(-eta))

    total = 0
    for (session, sex), own in drawn.items():
        eta = density["intercept"] + density["session[2]"] * (session == 2) + density["sex[m]"] * (sex == "m")
        expected = np.exp(eta + density["cover"] * habitat["cover"].to_numpy()) * 7.5**2 / 1e4
        sigma = np.exp(scale["intercept"] + scale["sex[m]"] * (sex == "m"))
        total += trapping.log_likelihood(own, traps, habitat[["x", "y"]], expected, detector, curve, g0, sigma, effort)
    assert len(models[-1].family.grounds[0].points) == len(habitat)
    assert result.models["neg2_log_likelihood"][0] == pytest.approx(-2 * total, abs=0.01)
    theta = rng.standard_normal(models[-1].size)
    assert models[-1].objective(theta)[1] == pytest.approx(central_differences(models[-1], theta), abs=1e-5)


@pytest.mark.parametrize("curve", trapping.CURVES)
@pytest.mark.parametrize("detector", DETECTORS)
def test_a_large_study_gives_the_truth(detector, curve):
    scale = 22 if curve == "half-normal" else 14
    result = fit(trapping.study(TRAPS, detector, 90, 0.3, scale, curve=curve), detector=detector, curve=curve)
    assert (
        near_truth(result, "density", 90) and near_truth(result, "capture", 0.3) and near_truth(result, "scale", scale)
    )
    assert values(result, "density", "se")[0] < 7 and not result.notes
    assert_honest(result)


def test_animals_caught_very_often_are_still_placed_rightly():
    """Their centres may lie far outside the traps that caught them."""
    traps, habitat = trapping.grid(3, 30), trapping.cells(-100, 160, 4)
    captures = trapping.study(traps, "count", 8, 40, 20, 1)
    result = fit(captures, traps, "count", habitat=habitat)
    density, capture, scale = (values(result, name)[0] for name in ("density", "capture", "scale"))
    expected, curve = np.full(len(habitat), density * 16 / 1e4), "half-normal"
    plain = trapping.log_likelihood(
        captures, traps, habitat, expected, "count", curve, lambda seen: capture, scale, np.ones((1, 9))
    )
    assert result.models["neg2_log_likelihood"][0] == pytest.approx(-2 * plain, abs=0.02)


def test_the_recommended_intervals_hold_the_truth():
    found = rc.simulate("spatial", trap_count=25, density=12, replicates=40, parameter="density")
    assert found["coverage"][0] >= 0.85 and abs(found["median_bias"][0]) < 0.1


@pytest.mark.parametrize("seed", range(4))
def test_turning_shifting_and_stretching_the_map_changes_only_the_units(seed):
    rng = np.random.default_rng(seed)
    angle, stretch = rng.uniform(0, 6), rng.uniform(0.5, 100)
    turned = (TRAPS["x"] + 1j * TRAPS["y"]).to_numpy() * np.exp(1j * angle) * stretch + 5e5 + 4e6j
    captures = trapping.study(TRAPS, seed=seed)
    moved = fit(captures.sample(frac=1, random_state=seed), TRAPS.assign(x=turned.real, y=turned.imag)[::-1])
    assert values(moved, "density")[0] * stretch**2 == pytest.approx(values(fit(captures), "density")[0], rel=0.003)


def test_each_sex_has_its_own_density_and_they_add_up():
    sexes = [
        trapping.study(TRAPS, density=d, scale=s, seed=s).assign(sex=n) for n, d, s in (("f", 60, 16), ("m", 25, 30))
    ]
    result = fit(pd.concat(sexes), scale=["~1", "~sex"])
    assert near_truth(result, "density", [60, 25]) and near_truth(result, "scale", [16, 30])
    assert result.models["parameters"].tolist() == [5, 4]
    assert values(result, "mean_density") == pytest.approx([sum(values(result, "density"))])
    assert values(result, "total_abundance") == pytest.approx([sum(values(result, "abundance"))])


def test_capture_may_depend_on_the_occasion_the_trap_and_an_earlier_capture():
    by_occasion = np.array([[0.1], [0.4], [0.2], [0.3]])
    captures = trapping.study(TRAPS, density=80, capture=by_occasion, occasions=4)
    result = fit(captures, capture="~occasion")
    assert near_truth(result, "capture", by_occasion.ravel()) and values(result, "capture", "occasion") == [1, 2, 3, 4]
    moon = pd.DataFrame({"occasion": [1, 2, 3, 4], "moon": [3, 0, 2, 1]})
    assert near_truth(fit(captures, capture="~moon", occasions=moon, predict="moon=0,3"), "capture", [0.4, 0.1])
    baited = TRAPS.assign(bait=["oats", "none"] * 18)
    captures = trapping.study(TRAPS, density=80, capture=np.tile([0.4, 0.1], 18))
    assert near_truth(fit(captures, baited, capture="~bait"), "capture", [0.1, 0.4])
    captures = trapping.study(TRAPS, density=80, capture=0.15, again=0.5)
    assert near_truth(fit(captures, capture="~caught_before"), "capture", [0.15, 0.5])


def test_sessions_may_have_other_traps_and_other_occasions():
    other = trapping.grid(5, 40).assign(x=lambda traps: traps["x"] + 9000)
    first, second = trapping.study(TRAPS, density=30), trapping.study(other, density=70, occasions=3, seed=2)
    captures = pd.concat([first.assign(session="spring"), second.assign(session="autumn")])
    traps = pd.concat([TRAPS.assign(session="spring"), other.assign(session="autumn")])
    result = fit(captures, traps, density="~session", capture="~session", scale="~session", buffer=100)
    alone = [fit(own, at, buffer=100) for own, at in ((first, TRAPS), (second, other))]
    for parameter in ("density", "scale", "abundance"):
        assert values(result, parameter) == pytest.approx([values(own, parameter)[0] for own in alone], rel=0.02)
    assert "one_density" in codes(fit(captures, traps)) - codes(result)


def test_a_session_that_caught_nothing_has_a_density_of_zero():
    traps = pd.concat([TRAPS.assign(session=2020), TRAPS.assign(session=2021)])
    empty = rc.spatial(MICE.assign(session=2020), traps=traps, density="~session").get("density", session=2021)
    assert empty.estimate == 0 and 0.2 < empty.upper < 2


def test_density_follows_the_habitat_however_fine_its_cells():
    rng, coarse = np.random.default_rng(1), trapping.cells(-120, 280, 40)
    centres = rng.uniform(-120, 280, (1600, 2))
    captures = trapping.study(TRAPS, centres=centres[(centres[:, 0] > 80) | (rng.random(1600) < 0.3)])
    found = [
        fit(captures, habitat=own.assign(wood=np.where(own["x"] > 80, "yes", "no")), density="~wood")
        for own in (coarse, trapping.cells(-120, 280, 2))
    ]
    assert near_truth(found[0], "density", [30, 100])
    assert values(found[0], "density") == pytest.approx(values(found[1], "density"), rel=0.01)
    assert values(found[0], "abundance") == pytest.approx([8 * sum(values(found[0], "density"))])


def test_predictions_and_averages():
    habitat = trapping.cells().assign(cover=lambda own: own["x"] / 100)
    options = {"habitat": habitat, "predict": {"cover": [0, 1, 9]}}
    sloped, flat = fit(density="~cover", **options), fit(habitat=habitat)
    slope = sloped.coefficients.set_index("term")["estimate"]["cover"]
    assert np.diff(np.log(values(sloped, "density"))) == pytest.approx([slope, 8 * slope])
    assert "beyond_the_data" in codes(sloped)
    both = fit(density=["~1", "~cover"], average=True, **options)
    weight = both.models.set_index("density")["weight"]
    wanted = weight["~1"] * values(flat, "density")[0] + weight["~cover"] * np.array(values(sloped, "density"))
    assert values(both, "density") == pytest.approx(wanted, rel=1e-3)
    assert "not a numeric covariate" in refusal(fit, predict="cover=1")


def test_a_narrow_buffer_or_habitat_is_told_with_what_it_costs():
    chosen, narrow = fit(), fit(buffer=35)
    assert values(chosen, "density") == pytest.approx(values(fit(buffer=400), "density"), rel=0.003)
    assert values(narrow, "density")[0] > 1.05 * values(chosen, "density")[0]
    assert narrow.get("density").status == "weak" and "35 m" in note(narrow, "buffer_narrow")
    tight = trapping.cells(-15, 165)
    assert values(fit(habitat=tight), "density", "notes") == ["habitat_edge"]
    island = fit(habitat=tight, insist=True)
    assert island.get("density").status == "ok" and "habitat_edge" in codes(island)
    assert "buffer_narrow" in codes(fit(habitat=trapping.cells(), buffer=25))


def test_with_no_moves_there_is_no_estimate_unless_the_scale_is_known():
    stayed = MICE.assign(trap=MICE.groupby("tag")["trap"].transform("first"))
    result = fit(stayed)
    assert set(result.estimates["status"]) == {"not_estimable"} and codes(result) == {"no_moves"}
    assert "no animal at two traps" in flowing(result) and result.plot()
    assert fit(stayed, fix="scale=10").get("density").status == "ok"
    assert codes(fit(MICE.drop_duplicates("tag"))) == {"no_recaptures"}


@pytest.mark.parametrize(
    ("code", "traps", "truth"),
    [
        ("traps_far_apart", trapping.grid(8, 100), {"density": 10, "capture": 0.6, "occasions": 10, "scale": 24}),
        ("traps_close", trapping.grid(4, 10), {"density": 6, "capture": 0.1, "scale": 60}),
        ("few_moves", TRAPS, {"density": 3, "capture": 0.15}),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_design_that_cannot_show_the_ranges_is_never_passed_as_sound(code, traps, truth, seed):
    result = rc.spatial(trapping.study(traps, seed=seed, **truth), traps=traps, detector="multi")
    assert codes(result) & {code, "no_moves"} and result.get("density").status != "ok"
    assert_honest(result)


def test_one_long_move_is_named_with_its_rows():
    traps = trapping.grid(10, 30)
    captures = trapping.study(traps, density=6)
    slip = pd.DataFrame({"tag": "stray", "occasion": [1, 2], "trap": ["A1", "J7"]})
    result = fit(pd.concat([slip, captures]), traps)
    assert "'stray' moved 324 m (rows 1 and 2)" in note(result, "long_move") and result.get("density").status == "weak"
    assert "long_move" not in codes(fit(pd.concat([slip, captures]), traps, insist=True)) | codes(fit(captures, traps))


def test_full_traps_that_hold_one_animal_are_told():
    crowded = trapping.study(TRAPS, density=150).sample(frac=1, random_state=1).drop_duplicates(["occasion", "trap"])
    assert "traps_full" in codes(fit(crowded))


def test_overdispersion_can_be_given_or_found():
    plain, wide = fit(), fit(c_hat=4)
    assert values(wide, "density", "se") == pytest.approx(2 * np.array(values(plain, "density", "se")))
    mixed = pd.concat(
        [trapping.study(TRAPS, density=d, capture=g, occasions=8, seed=d) for d, g in ((60, 0.03), (9, 0.9))]
    )
    checked = [fit(own, c_hat="bootstrap", replicates=30) for own in (MICE, mixed)]
    assert ["lack_of_fit" in codes(own) for own in checked] == [False, True]


def test_fixed_values_hold_or_are_refused():
    assert values(fit(fix=["capture=0.25", "scale=22"]), "scale") == pytest.approx([22])
    assert "impossible" in refusal(fit, fix="capture[time=2]=0")
    assert "above 0" in refusal(fit, fix="scale=0")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"density": "~time"}, "same throughout a session"),
        ({"capture": "~mass"}, "unknown for those never caught"),
        ({"capture": "~rain"}, "changes between the captures of one animal"),
        ({"density": "~shade"}, "each cell of habitat="),
        ({"scale": "~shadow"}, "Did you mean 'shade'?"),
        ({"scale": "~sex"}, "row 1, column 'sex'"),
        ({"buffer": -3}, "above 0"),
    ],
)
def test_formulas_that_cannot_be_fitted_are_refused(options, words):
    animal = pd.factorize(MICE["tag"])[0]
    captures = MICE.assign(
        mass=animal + 9, rain=np.where(MICE["occasion"] % 2, "wet", "dry"), sex=np.where(animal, "f", "")
    )
    assert words in refusal(fit, captures, TRAPS.assign(shade=np.arange(36)), **options)


def test_a_study_past_the_limit_is_refused_before_it_is_fitted(models):
    assert f"past the limit of {limits.SPATIAL_POINTS:,}" in refusal(fit, buffer=50_000) and not models


def test_a_search_that_the_limit_stops_says_so(monkeypatch):
    asked = []

    def only_room_for_the_first(terms):
        asked.append(terms)
        ground.require_room(terms, int(1.2 * asked[0]))

    monkeypatch.setattr(sums, "require_room", only_room_for_the_first)
    traps = trapping.grid(8, 12)
    result = fit(trapping.study(traps, density=30, capture=0.1, scale=25), traps)
    assert result.get("density").status == "not_estimable" and "size_limit" in codes(result)


def test_the_report_has_the_maps_the_curve_and_the_counts(tmp_path):
    result = rc.spatial(rc.example("wood-mice"), scale="~sex", **QUICK)
    titles = [axes.get_title("left") for axes in result.plot().axes]
    assert {"Traps and movements", "Where the animals' centres lay", "Detection at one trap"} <= set(titles)
    curves = next(axes for axes in result.plot().axes if axes.get_title("left").startswith("Detection")).lines
    assert [line.get_label() for line in curves[:2]] == ["sex female", "sex male"]
    assert curves[0].get_ydata()[0] == values(result, "capture")[0]
    assert "5 64 20.0 45 109 49" in flowing(result)
    sparse = fit(traps=TRAPS.assign(x=TRAPS["x"] * 100, y=TRAPS["y"] * 100))
    assert f"That is {sparse.get('density').estimate * 1e4:.1f} per 100 km²" in flowing(sparse)
