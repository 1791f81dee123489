import io

import numpy as np
import pandas as pd
import pytest
import trapping
from support import advice, codes, note, refusal, text, values

import recapture as rc

TRAPS = trapping.grid()
MICE = trapping.study(TRAPS)
WORKED = np.ones((5, 36), int)
WORKED[:2, :9] = WORKED[3:, 25:] = 0
PATCHY = trapping.study(TRAPS, effort=WORKED)
DAYS = pd.date_range("2024-06-13", periods=5)


def fit(captures=MICE, traps=TRAPS, **options):
    return rc.spatial(captures, **{"traps": traps, "detector": "multi", "interval": "classic", "buffer": 90} | options)


def numbers(result):
    return pytest.approx([values(result, name)[0] for name in ("density", "capture", "scale")], rel=1e-3)


def same(result, other):
    return numbers(result).expected == numbers(other) and result.get("density").status == "ok"


def dated(captures, days=DAYS):
    return captures.assign(date=days[captures["occasion"] - 1].strftime("%d/%m/%Y")).drop(columns="occasion")


def lines(frame, *head):
    return text("\r\n".join([*head, *(" ".join(map(str, row)) for row in frame.to_numpy())]), "a.txt")


PLAIN = fit()
WITH_USAGE = fit(PATCHY, TRAPS.assign(**{f"occasion{n + 1}": own for n, own in enumerate(WORKED)}))
FIRST, LAST = WORKED.argmax(axis=0), 4 - WORKED[::-1].argmax(axis=0)


@pytest.mark.parametrize(
    ("captures", "traps"),
    [
        (
            MICE.set_axis(["Animal ID", "Night", "Station"], axis=1),
            TRAPS.set_axis(["Station", "UTM_E", "UTM_N"], axis=1),
        ),
        (
            MICE.set_axis(["Individu", "Occasion", "Piège"], axis=1),
            TRAPS.set_axis(["N° piège", "X (m)", "Y (m)"], axis=1),
        ),
        (
            MICE.assign(trap=MICE["trap"].str.lower().str.replace(r"(\d)", r"0\1", regex=True)),
            TRAPS.rename(columns={"trap": "ID"}),
        ),
        (MICE.merge(TRAPS).drop(columns="trap"), TRAPS),
        (MICE, TRAPS.assign(X=np.arange(36) + 1)),
        (MICE, TRAPS.assign(x=TRAPS["x"] / 1000, y=TRAPS["y"] / 1000).rename(columns={"x": "x (km)", "y": "y (km)"})),
        (dated(MICE), TRAPS),
        (dated(MICE, pd.date_range("2024-06-13", periods=5, freq="7D")), TRAPS),
        (MICE.assign(occasion=MICE["occasion"] + 170), TRAPS),
        (MICE.assign(occasion=np.array(["Mon", "Tue", "Wed", "Thu", "Fri"])[MICE["occasion"] - 1]), TRAPS),
        (pd.concat([MICE, MICE[:1]]), TRAPS),
        (pd.concat([MICE, TRAPS]), None),
    ],
)
def test_one_study_written_in_many_ways(captures, traps):
    assert same(fit(captures, traps), PLAIN)


def test_the_text_files_of_density_and_secr():
    captures, numbered = (
        MICE.assign(session="wood")[["session", "tag", "occasion", "trap"]],
        TRAPS.assign(trap=range(1, 37)),
    )
    assert same(fit(lines(captures), lines(TRAPS)), PLAIN)
    assert same(fit(lines(captures.merge(TRAPS).drop(columns="trap").assign(sex=1)), lines(numbered)), PLAIN)
    commented = lines(
        captures, "# Capture histories exported from 'x'", "# Mon May 03", "# Session ID Occasion Detector"
    )
    assert same(fit(commented, lines(TRAPS, "# Detector locations", "# Detector x y")), PLAIN)
    used = TRAPS.assign(usage=["".join(map(str, own)) for own in WORKED.T], slash="/", bait=["a", "b"] * 18)
    patchy = PATCHY.assign(session=1)[captures.columns]
    assert same(fit(lines(patchy), lines(used)), WITH_USAGE)
    assert len(values(fit(lines(patchy), lines(used), capture="~V1"), "capture")) == 2
    died = ~MICE.duplicated("tag", keep="last")
    signed = fit(lines(captures.assign(occasion=np.where(died, -1, 1) * MICE["occasion"])), lines(TRAPS))
    assert same(signed, fit(MICE.assign(dead=died))) and not same(signed, PLAIN)


def test_sheets_of_one_workbook(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        for name, frame in (("Pièges", TRAPS), ("Captures", MICE), ("Forest", trapping.cells(-30, 240))):
            frame.to_excel(book, sheet_name=name, index=False)
    assert same(fit(path, None), PLAIN) and same(fit(io.BytesIO(path.read_bytes()), None), PLAIN)
    assert values(fit(path, None, habitat_sheet="Forest", buffer=None)) == values(
        fit(habitat=trapping.cells(-30, 240), buffer=None)
    )
    assert "Forest" in refusal(fit, path, None, traps_sheet="Forest")


def test_no_input_is_written_over(tmp_path):
    TRAPS.to_csv(tmp_path / "traps.csv", index=False)
    with pytest.raises(rc.InputError):
        fit(traps=tmp_path / "traps.csv").save(tmp_path / "traps.csv")


def test_columns_can_be_named_in_either_table():
    result = fit(
        MICE.rename(columns={"trap": "box"}), TRAPS.set_axis(["box", "p", "q"], axis=1), columns={"x": "p", "y": "q"}
    )
    assert same(result, PLAIN)


@pytest.mark.parametrize(
    ("captures", "traps"),
    [
        (PATCHY, TRAPS.assign(usage=["".join(map(str, own)) for own in WORKED.T])),
        (PATCHY, TRAPS.assign(occasions=[f"{first + 1}-{last + 1}" for first, last in zip(FIRST, LAST)])),
        (PATCHY, TRAPS.assign(start=FIRST + 1, end=LAST + 1)),
        (PATCHY, TRAPS.assign(**{str(n + 1): np.where(own, "x", "") for n, own in enumerate(WORKED)})),
        (PATCHY, pd.concat(TRAPS.assign(occasion=n + 1, working=own) for n, own in enumerate(WORKED))),
        (PATCHY, TRAPS.assign(**{str(day.date()): own for day, own in zip(DAYS, WORKED)})),
        (dated(PATCHY), TRAPS.assign(**{str(day.date()): own for day, own in zip(DAYS, WORKED)})),
        (dated(PATCHY), TRAPS.assign(Setup_date=DAYS[FIRST], Retrieval_date=DAYS[LAST])),
        (dated(PATCHY), TRAPS.assign(start=45456 + FIRST, end=45456 + LAST)),
        (dated(PATCHY), TRAPS.assign(start=20240613 + FIRST, end=20240613 + LAST)),
        (
            dated(PATCHY),
            TRAPS.assign(
                start=DAYS[FIRST],
                end=DAYS[4],
                Problem1_from=DAYS[[3] * 36].where(LAST < 4),
                Problem1_to=DAYS[[4] * 36].where(LAST < 4),
            ),
        ),
        (dated(PATCHY), TRAPS.assign(**{f"night{n + 1}": own for n, own in enumerate(WORKED)})),
    ],
)
def test_when_the_traps_worked_may_be_written_in_many_ways(captures, traps):
    result = fit(captures, traps)
    assert same(result, WITH_USAGE) and "trap_usage" in codes(result)
    assert not same(fit(PATCHY), WITH_USAGE)


def test_usage_that_is_not_understood_does_not_pass_in_silence():
    result = fit(PATCHY, TRAPS.assign(stolen=DAYS[LAST]))
    assert result.get("density").status == "weak"
    assert (
        fit(PATCHY, TRAPS.assign(stolen=DAYS[LAST]), **advice(note(result, "trap_usage"), "columns")[0])
        .get("density")
        .status
        == "ok"
    )
    assert "drops zeros" in refusal(fit, PATCHY, TRAPS.assign(usage=[int("".join(map(str, own))) for own in WORKED.T]))
    assert "dates in both" in refusal(fit, PATCHY, TRAPS.assign(start=DAYS[FIRST], end=DAYS[LAST]))
    assert not same(fit(PATCHY, TRAPS.assign(nights=WORKED.sum(axis=0))), fit(PATCHY))


def test_days_may_be_pooled_with_the_share_that_each_camera_worked():
    days, start = pd.date_range("2024-06-13", periods=30), np.arange(36) % 9
    effort = np.arange(30)[:, None] >= start
    photos = dated(trapping.study(TRAPS, "count", capture=0.03, occasions=30, effort=effort), days)
    daily, weekly = (
        fit(photos, TRAPS.assign(start=days[start], end=days[-1]), detector="count", pool=own) for own in (None, "week")
    )
    assert values(weekly, "density") == pytest.approx(values(daily, "density"), rel=1e-4)
    assert values(weekly, "capture")[0] == pytest.approx(7 * values(daily, "capture")[0], rel=1e-4)


def test_sessions_may_number_their_occasions_afresh_or_run_on_or_be_dated():
    second = trapping.study(TRAPS, seed=2)
    afresh = fit(pd.concat([MICE.assign(session=1), second.assign(session=2)]))
    assert same(
        fit(pd.concat([MICE.assign(session=1), second.assign(session=2, occasion=second["occasion"] + 5)])), afresh
    )
    assert same(fit(pd.concat([MICE.assign(year=2020), second.assign(year=2021)])), afresh)
    later = DAYS + pd.DateOffset(years=1)
    captures = pd.concat([dated(MICE).assign(session=1), dated(second, later).assign(session=2)])
    traps = pd.concat(TRAPS.assign(start=own[0], end=own[-1]) for own in (DAYS, later))
    assert same(fit(captures, traps), afresh) and same(fit(captures), afresh)
    unlabelled = captures.drop(columns="session")
    assert "long_session" in codes(fit(unlabelled, traps))
    assert values(fit(unlabelled, traps, by="year"), "capture")[0] == pytest.approx(values(PLAIN, "capture")[0])


def test_groups_may_have_their_own_traps_and_their_own_mistakes():
    wide = TRAPS.assign(x=TRAPS["x"] * 2, y=TRAPS["y"] * 2)
    captures = pd.concat([MICE.assign(site="a"), MICE.assign(site="b"), MICE.assign(site="c", trap="Z9")])
    traps = pd.concat([TRAPS.assign(site="a"), wide.assign(site="b"), TRAPS.assign(site="c")])
    first, second, third = values(fit(captures, traps, by="site", buffer=None), "density")
    assert first == pytest.approx(4 * second, rel=0.01) and np.isnan(third)
    assert "stands elsewhere in row 2" in refusal(fit, captures, traps)


def test_occasions_that_caught_nothing_lower_capture():
    assert values(fit(occasion_count=8), "capture")[0] < 0.7 * values(PLAIN, "capture")[0]
    assert same(fit(MICE.replace({"occasion": {5: 8}})), fit(occasion_count=8))
    assert "past the last of the occasions" in refusal(fit, occasion_count=4)
    assert "one for each of the 1 sessions" in refusal(fit, occasion_count=[5, 5])


@pytest.mark.parametrize(("longitude", "latitude"), [(5.3, 45.2), (179.9995, -62.0)])
def test_degrees_are_projected_and_never_taken_for_metres(longitude, latitude):
    sine = np.sin(np.radians(latitude))
    across = 6378137 / np.sqrt(1 - 0.00669438 * sine**2)
    along = across * (1 - 0.00669438) / (1 - 0.00669438 * sine**2)

    def in_degrees(frame):
        east = longitude + np.degrees(frame["x"] / across / np.cos(np.radians(latitude)))
        return frame.assign(x=(east + 180) % 360 - 180, y=latitude + np.degrees(frame["y"] / along))

    traps, names = in_degrees(TRAPS), {"x": "Longitude", "y": "Latitude"}
    result = fit(traps=traps.rename(columns=names))
    assert same(result, PLAIN) and "projected" in codes(result)
    assert same(fit(traps=traps, coordinates="degrees"), PLAIN)
    assert "look like longitude and latitude" in refusal(fit, traps=traps)
    if longitude < 170:
        habitat = in_degrees(trapping.cells())
        assert same(fit(traps=traps.rename(columns=names), habitat=habitat), fit(habitat=trapping.cells()))


def test_coordinates_that_may_not_be_metres_are_questioned():
    assert "only 1 m apart" in refusal(fit, traps=TRAPS.assign(x=TRAPS["x"] / 30, y=TRAPS["y"] / 30))
    assert same(fit(traps=TRAPS.assign(x=TRAPS["x"] / 0.3048, y=TRAPS["y"] / 0.3048), coordinates="feet"), PLAIN)
    slipped = TRAPS.assign(x=TRAPS["x"].where(TRAPS["trap"] != "F6", 15000))
    assert "'F6'" in note(fit(traps=slipped, buffer=None), "lone_trap")


@pytest.mark.parametrize("detector", ["multi", "proximity", "count"])
def test_the_detector_is_inferred(detector):
    captures = trapping.study(TRAPS, detector, capture=0.35)
    assert same(fit(captures, detector=None), fit(captures, detector=detector))
    assert same(
        fit(pd.concat([captures, captures[:1]]), detector=None),
        fit(pd.concat([captures, captures[:1]]), detector=detector),
    )


def test_bursts_of_pictures_are_not_counted_as_visits():
    photos = trapping.study(TRAPS, "proximity")
    bursts = pd.concat([photos] * 3)
    assert same(fit(bursts, detector=None), fit(photos, detector="proximity"))
    assert values(fit(bursts, detector="count"), "density", "notes") == ["bursts"]


def test_counts_may_stand_in_a_column_with_no_occasions():
    photos = trapping.study(TRAPS, "count")
    summed = photos.groupby(["tag", "trap"]).size().rename("count").reset_index()
    assert values(fit(summed, detector="count"), "density") == pytest.approx(
        values(fit(photos, detector="count"), "density")
    )


def with_row(captures, **cells):
    return pd.concat([captures[:2], captures[:1].assign(**cells), captures[2:]])


@pytest.mark.parametrize(
    ("captures", "options", "words"),
    [
        (with_row(MICE, trap="A77"), {}, "row 3, column 'trap': there is no trap 'A77' in the table of traps"),
        (with_row(MICE, trap=""), {}, "row 3, column 'trap': the trap is missing"),
        (with_row(MICE, trap="F6"), {}, "row 3, column 'tag': .* another trap on the same occasion in row 1"),
        (with_row(MICE, trap="F6"), {"detector": None}, "do not show what kind of detector"),
        (MICE[:12], {"detector": None}, "do not show what kind of detector"),
        (
            with_row(PATCHY, tag="new", trap="A2"),
            {"traps": TRAPS.assign(start=FIRST + 1)},
            "row 3, .* not working then",
        ),
        (
            with_row(MICE, tag="new", trap="F6"),
            {"habitat": trapping.cells().query("x < 140 or y < 140")},
            "row 3, .* outside the habitat",
        ),
        (with_row(MICE.merge(TRAPS).drop(columns="trap"), x=15), {}, "row 3, column 'x': no trap .* 15 m away"),
        (MICE.assign(dead=MICE.duplicated("tag", keep="last")), {}, "after it was recorded dead in row"),
        (MICE, {"traps": None}, "places of all the traps are needed"),
        (MICE.merge(TRAPS), {"traps": None}, "places of all the traps are needed"),
        (MICE, {"traps": TRAPS.drop(columns="y")}, "recognised as 'y'"),
        (
            MICE,
            {"traps": TRAPS.assign(y=TRAPS["y"].where(TRAPS.index != 4))},
            "row 5, column 'y': the coordinate is missing",
        ),
        (
            MICE,
            {"habitat": trapping.cells().sample(30, random_state=1) * 1.37 + np.arange(30)[:, None]},
            "centres of square cells",
        ),
        (MICE, {"habitat": pd.concat([trapping.cells(), trapping.cells()[:1]])}, "also in row 1"),
    ],
)
def test_mistakes_are_refused_with_their_place(captures, options, words):
    with pytest.raises(rc.InputError, match=words):
        fit(captures, **options)


def test_cells_marked_as_no_habitat_are_left_out():
    habitat = trapping.cells()
    assert same(
        fit(habitat=habitat.assign(habitat=(habitat["x"] + habitat["y"] > -20) * 1)),
        fit(habitat=habitat[habitat["x"] + habitat["y"] > -20]),
    )


def test_show_suggests_it_for_captures_at_traps():
    assert rc.show(rc.example("wood-mice")).commands[0] == "spatial"
    assert "spatial" in rc.show(MICE).commands and "spatial" not in rc.show(MICE.drop(columns="trap")).commands
    assert "spatial" in rc.show(PHOTOS).commands and "spatial" not in rc.show(PHOTOS.assign(Station="A")).commands


@pytest.mark.parametrize("seed", range(60))
def test_spoilt_tables_give_a_result_or_a_plain_refusal(seed):
    rng = np.random.default_rng(seed)
    usage = [
        {},
        {"start": DAYS[FIRST].astype(str), "end": DAYS[LAST].astype(str)},
        {"usage": "11111"},
        {"occasions": "1-5"},
    ]
    tables = [
        (dated(PATCHY) if seed % 4 < 2 else PATCHY).assign(session=1),
        TRAPS.assign(**usage[seed % 4]),
        trapping.cells(),
    ]
    tables = [own.astype(str) for own in tables]
    for _slip in range(rng.integers(1, 4)):
        own = tables[rng.integers(3)]
        rows = np.s_[:] if rng.random() < 0.2 else rng.integers(len(own))
        own.iloc[rows, rng.integers(own.shape[1])] = rng.choice(
            ["", "0", "-1", "2", "1e9", "x", "0.5", "2031-01-01", "#REF!"]
        )
    try:
        result = rc.spatial(
            tables[0],
            traps=tables[1],
            habitat=tables[2] if seed % 3 == 0 else None,
            detector="proximity",
            interval="classic",
        )
    except rc.InputError as error:
        assert "{" not in str(error)
    else:
        assert "{" not in repr(result)


def test_cells_that_a_raster_masks_are_left_out_and_other_layers_are_pointed_out():
    habitat = trapping.cells()
    land = habitat["x"] + habitat["y"] > -20
    for nothing in (np.nan, -9999):
        result = fit(habitat=habitat.assign(height=habitat["y"].where(land, nothing)))
        assert same(result, fit(habitat=habitat[land])) and "habitat_masked" in codes(result)
    assert "'layer'" in note(fit(habitat=habitat.assign(layer=land * 1)), "habitat_columns_unused")


PHOTOS = dated(trapping.study(TRAPS, "proximity")).rename(columns={"trap": "Station"})
STATIONS = TRAPS.rename(columns={"trap": "Station"}).assign(start=DAYS[0], end=DAYS[4])


def photographed(photos=PHOTOS, stations=STATIONS, **options):
    return fit(photos, stations, detector="proximity", **options)


def test_a_station_with_two_cameras_is_one_trap_and_works_while_either_does():
    one = photographed()
    for prefix in (lambda table: "", lambda table: table["Station"]):
        photos, cameras = (
            pd.concat(table.assign(Camera=prefix(table) + side) for side in "ab") for table in (PHOTOS, STATIONS)
        )
        assert same(photographed(photos, cameras), one) and same(photographed(PHOTOS, cameras), one)
    failed = STATIONS.assign(Problem1_from=DAYS[1], Problem1_to=DAYS[3])
    assert same(photographed(PHOTOS, pd.concat([STATIONS, failed])), one)


def test_a_camera_may_take_pictures_on_the_days_when_it_fails_and_is_mended():
    first = PHOTOS[PHOTOS["date"] == "15/06/2024"].iloc[0]

    def failing(start, end):
        own = STATIONS["Station"] == first["Station"]
        days = {"Problem1_from": DAYS[[start] * 36].where(own), "Problem1_to": DAYS[[end] * 36].where(own)}
        return photographed(PHOTOS, STATIONS.assign(**days))

    assert same(failing(2, 2), photographed())
    assert "not working then" in refusal(failing, 0, 4)
    monday = PHOTOS[PHOTOS["date"] == "17/06/2024"].iloc[0]
    lost = STATIONS.assign(Problem1_from=DAYS[[4] * 36].where(STATIONS["Station"] == monday["Station"]), Problem1_to="")
    assert same(photographed(PHOTOS, lost, pool="week"), photographed(pool="week"))


def test_one_column_of_the_traps_dates_settles_the_order_of_all():
    for start, end in (("01/06/2024", "17/06/2024"), ("06/01/2024", "06/17/2024")):
        result = photographed(PHOTOS, STATIONS.assign(start=start, end=end))
        assert "(17)" in note(result, "occasions_from")


@pytest.mark.parametrize("header", ["DateTimeOriginal", "eventStart", "timestamp"])
def test_a_pictures_timestamp_gives_its_date(header):
    photos = PHOTOS.assign(date=PHOTOS["date"] + " 21:03:55").rename(columns={"date": header})
    assert same(photographed(photos), photographed())


@pytest.mark.parametrize("word", ["Unidentified", "UNID", "no ID", "non identifié"])
def test_pictures_that_were_not_identified_are_of_no_one_animal(word):
    assert same(photographed(pd.concat([PHOTOS, PHOTOS[:9].assign(tag=word)])), photographed())


@pytest.mark.parametrize(("unit", "metres"), [(" (cm)", 0.01), (" (yards)", 0.9144), ("_miles", 1609.344)])
def test_the_unit_in_a_header_is_heeded(unit, metres):
    assert same(fit(traps=TRAPS[["trap"]].assign(**{axis + unit: TRAPS[axis] / metres for axis in "xy"})), PLAIN)


@pytest.mark.parametrize(
    "form", ["{0:.0f}°{1:.0f}'{2:.3f}\"{5}", "{5} {0:.0f}° {3:.5f}'", "{4:.7f} {5}", "-{0:.0f}°{3:.5f}′"]
)
def test_degrees_may_have_minutes_seconds_and_a_hemisphere(form):
    def written(angles, side):
        return [form.format(own // 1, own * 60 % 60 // 1, own * 3600 % 60, own * 60 % 60, own, side) for own in angles]

    west, south = 70.9991 + TRAPS["x"] / 1e5, 33.4992 + TRAPS["y"] / 1e5
    traps = TRAPS[["trap"]].assign(lon=written(west, "W"), lat=written(south, "S"))
    assert same(fit(traps=traps), fit(traps=traps.assign(lon=-west, lat=-south)))
    for slip in ("33°61'S", "33.5"):
        assert "row 2, column 'lat'" in refusal(fit, traps=traps.assign(lat=traps["lat"].where(traps.index != 1, slip)))
