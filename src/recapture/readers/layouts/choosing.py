"""Telling which layout a table has, and reading it as the kind of study that a command needs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, counted, listed, quoted
from recapture.readers.cells import vocabulary
from recapture.readers.layouts import (
    batch_marks,
    histories,
    logs,
    recapture_tables,
    removal,
    removal_long,
    sample_tables,
)
from recapture.readers.layouts.individuals import note_pooling
from recapture.readers.layouts.reading import Reading
from recapture.readers.layouts.removal import RemovalOptions
from recapture.readers.layouts.removal_rows import pass_stand_in
from recapture.readers.roles import advice, by_values
from recapture.readers.study import Study
from recapture.studies.catches import Catches
from recapture.studies.histories import Histories
from recapture.studies.recaptures import RecaptureTable, ZoneTable
from recapture.studies.samples import Samples, SingleRelease, TwoSamples


def _unrecognised(reading: Reading, expected: str, example: str) -> InputError:
    table = reading.table
    found = (
        f"its columns are {listed(map(quoted, table.names), most=12)}"
        if table.headed
        else "it has no header, so its columns are named 1, 2, 3 and so on"
    )
    return table.error(
        f"the layout was not recognised: {found}. Expected {expected}. Name the columns, as in {example}."
    )


def _flag_groups(reading: Reading, groups: Array, text: Callable[[int], str]) -> None:
    for group in np.flatnonzero(groups).tolist():
        reading.faults.setdefault(group, reading.table.error(text(group)))


def _need_occasions(reading: Reading, occasions: Array, least: int, most: int | None, remedy: str) -> None:
    wanted = f"exactly {least}" if most else f"at least {least}"
    wrong = (occasions < least) | (occasions > (most or np.inf))
    _flag_groups(
        reading,
        wrong,
        lambda group: f"this method needs {wanted} occasions, and the data have {occasions[group]}. {remedy}",
    )


def _is_log(reading: Reading) -> bool:
    return reading.has("tag") and (reading.has("occasion") or reading.has("date"))


def _find_unnamed_roles(reading: Reading) -> None:
    """For data on marked animals: where the headers make up no layout, look at the values."""
    by_values.find_textbook_letters(reading)
    if _has_counts(reading) or recapture_tables.last_columns(reading):
        return
    if runs := histories.history_columns(reading):
        if "history" not in reading.given:
            by_values.complete_run(reading, max(runs, key=len))
        return
    if reading.has("tag") or reading.has("recaptured") or any(map(by_values.names_a_tag, reading.free_columns())):
        by_values.find_date(reading)
    if not reading.has("recaptured"):
        by_values.find_tag(reading)
    if not _is_log(reading) and not _has_batch_marks(reading) and "history" not in reading.given:
        by_values.find_histories(reading)


def of_marked_animals(layout: Callable[[Reading], Study]) -> Callable[[Reading], Study]:
    """The same layout, read once the roles that no header names have been looked for."""

    def read(reading: Reading) -> Study:
        _find_unnamed_roles(reading)
        return layout(reading)

    return read


def _has_batch_marks(reading: Reading) -> bool:
    """One row an animal, with a flag for those that bore a mark."""
    dated = reading.has("occasion") or reading.has("date")
    return (
        dated and reading.has("recaptured") and not reading.given.get("tag") and not histories.history_columns(reading)
    )


def has_animals(reading: Reading) -> bool:
    if _has_batch_marks(reading) and not _has_counts(reading):
        # Beside a recapture flag, tags are looked for only by the analyses that need them.
        by_values.find_tag(reading)
    return bool(histories.history_columns(reading)) or _is_log(reading)


def _has_counts(reading: Reading) -> bool:
    """Counts by occasion, unless the user has named the columns of histories or tags."""
    return reading.has("caught", "recaptured") and not {"history", "tag"} & reading.given.keys()


def _has_triangle(reading: Reading, zoned: bool) -> bool:
    return any(bool(zone) == zoned for _, zone in recapture_tables.last_columns(reading))


def animals(reading: Reading, least: int = 2, with_states: bool = False) -> Histories:
    if has_animals(reading) and histories.history_columns(reading) and not reading.given.get("tag"):
        reading.layout = "capture histories"
        found = histories.read_histories(reading)
    elif _is_log(reading):
        reading.layout = "capture log, one row a capture"
        found = logs.read_log(reading, with_states)
    elif _has_triangle(reading, False) or _has_triangle(reading, True) or _has_counts(reading):
        raise reading.table.error(
            "it holds totals by occasion, and this needs each animal's history. Give histories or a capture log."
        )
    else:
        raise _unrecognised(
            reading, "capture histories (ch, freq), or a log with tag and occasion or date", "--column history=NAME"
        )
    reading.histories = found
    _need_occasions(reading, found.occasions, least, None, "Check the occasions, or add more.")
    none = np.bincount(found.study, minlength=len(found.occasions)) == 0
    _flag_groups(reading, none, lambda _: "no animal was caught. Check the histories or the tags.")
    note_pooling(reading)
    gaps = np.diff(found.times, axis=1)
    held = np.arange(gaps.shape[1]) < found.occasions[:, None] - 1
    if found.time_unit and held.any() and (not np.allclose(gaps[held], gaps[held][0]) or gaps[held][0] != 1):
        shown = listed((f"{gap:.3g}" for gap in gaps[0][held[0]]), most=6)
        reading.remark("real_intervals", intervals=shown, unit=found.time_unit)
    return found


def _fitted(found: Histories, occasions: int) -> Histories:
    """Histories cut or padded to a number of occasions; the groups that had another number are already faulted."""
    padding = ((0, 0), (0, max(occasions - found.states.shape[1], 0)))
    return replace(found, states=np.pad(found.states, padding)[:, :occasions])


def catches(reading: Reading, options: RemovalOptions) -> Catches:
    if removal.pass_columns(reading):
        reading.layout = "removal, one column a pass"
        return removal.read_wide(reading, options)
    by_values.find_pass(reading)
    if reading.has("pass") or reading.has("catch", "effort") or (reading.has("catch") and options.effort):
        return removal_long.read_long(reading, options)
    if reading.has("effort") and reading.has("mass") and "catch" not in reading.given:
        reading.roles["catch"] = reading.candidates("mass")
        return removal_long.read_long(reading, options)
    expected = "pass1, pass2, ...; or pass and catch; or one row a fish, with pass"
    numbered = [(found, c) for c in reading.table.columns if (found := vocabulary.numbered(c.name)) and found[0]]
    stems = [stem for (stem, number), _ in numbered if number == 1 and (stem, 0) not in dict(numbered)]
    run = [column for (stem, _), column in numbered if stems and stem == stems[0]]
    wide = advice.column_option("catch", *run) if len(run) > 1 else "--column catch=A,B,C"
    stand_in = pass_stand_in(reading)
    long = advice.column_option("pass", stand_in) if stand_in else "--column pass=NAME"
    raise _unrecognised(reading, expected, f"{wide} or {long}")


def two_samples(reading: Reading, replaced: bool = False) -> TwoSamples:
    if _has_counts(reading) and (reading.has("marked") or not reading.has("occasion")):
        reading.layout = "two samples, one row a study"
        return sample_tables.read_two_samples(reading, replaced)
    if _has_counts(reading):
        found = samples(reading)
        _need_occasions(reading, found.occasions, 2, 2, "For more, use `recapture schnabel`.")
        return TwoSamples(
            found.marked[:, -1 if found.marked.shape[1] < 2 else 1],
            *(part[:, :2][:, -1] for part in (found.caught, found.recaptured)),
        )
    if _has_batch_marks(reading):
        reading.layout = "two samples, one row an animal"
        return batch_marks.read_two_runs(reading, replaced)
    if not has_animals(reading):
        raise _unrecognised(
            reading,
            "marked, caught and recaptured; one row an animal with its run and a recapture flag; or histories",
            "--column marked=NAME or, for one row an animal, --column occasion=NAME --column recaptured=NAME",
        )
    animal = animals(reading)
    _need_occasions(reading, animal.occasions, 2, 2, "For more, use `recapture schnabel` or `recapture closed`.")
    return _fitted(animal, 2).two_samples()


def samples(reading: Reading) -> Samples:
    if _has_counts(reading):
        reading.layout = "samples, one row an occasion"
        found = sample_tables.read_samples(reading)
        _need_occasions(reading, found.occasions + (found.marked[:, 0] > 0), 2, None, "Add the other samples.")
        return found
    if _has_batch_marks(reading) and not has_animals(reading):
        reading.layout = "samples, one row an animal"
        found = batch_marks.read_runs(reading)
        _need_occasions(reading, found.occasions, 2, None, "Add the other samples.")
        return found
    if not (has_animals(reading) or _has_triangle(reading, False) or _has_triangle(reading, True)):
        raise _unrecognised(reading, "occasion, caught and recaptured; or histories", "--column caught=NAME")
    return recapture_table(reading, least=2).samples()


def single_release(reading: Reading) -> SingleRelease:
    if _has_counts(reading):
        reading.layout = "one release, then one row a sample"
        found = sample_tables.read_single_release(reading)
    elif has_animals(reading):
        found = animals(reading).single_release()
        _flag_groups(
            reading,
            found.released == 0,
            lambda _: "no animal was released on the first occasion. Start the histories at the release.",
        )
    else:
        raise _unrecognised(reading, "occasion, released, caught and recaptured; or histories", "--column caught=NAME")
    return found


def recapture_table(reading: Reading, least: int = 3) -> RecaptureTable:
    if _has_triangle(reading, False):
        reading.layout = "recapture table, one row an occasion"
        found = recapture_tables.read_recapture_table(reading)
    elif _has_triangle(reading, True):
        found = zone_table(reading).pooled()
    elif has_animals(reading):
        found = animals(reading, least=1).recapture_table()
    else:
        raise _unrecognised(
            reading,
            "occasion, caught, released, last_1, last_2, ...; histories; or a capture log",
            "--column history=NAME",
        )
    _need_occasions(reading, found.occasions, least, None, "For two, use `recapture two-sample`.")
    return found


def histories_or_table(reading: Reading) -> Histories | RecaptureTable:
    return animals(reading, least=3) if has_animals(reading) else recapture_table(reading)


def zone_table(reading: Reading) -> ZoneTable:
    if _has_triangle(reading, True):
        reading.layout = "two zones, one row a sample"
        return recapture_tables.read_zone_table(reading)
    if not has_animals(reading):
        raise _unrecognised(
            reading,
            "occasion, zone, caught, last_1_A, last_1_B, last_2_A, last_2_B; or histories such as A0B",
            "--column history=NAME",
        )
    found = animals(reading, with_states=True)
    if len(found.state_names) != 2:
        raise reading.table.error(
            f"this method needs two zones, and the data have {counted(len(found.state_names), 'zone')}"
            f" ({listed(map(quoted, found.state_names))}). Name a log's zones with --column state=NAME; for more, use"
            " `recapture multistate`."
        )
    _need_occasions(reading, found.occasions, 3, 3, "For more, use `recapture multistate`.")
    return _fitted(found, 3).zone_table()


def native(reading: Reading, options: RemovalOptions | None = None) -> Any:
    """The study in the form in which the table holds it, for listing and converting."""
    if not removal.pass_columns(reading) and not reading.has("effort"):
        _find_unnamed_roles(reading)
    if _has_triangle(reading, True):
        return zone_table(reading)
    if _has_triangle(reading, False):
        return recapture_table(reading, least=1)
    if _has_counts(reading):
        release = reading.candidates("released")
        if release and release[0].filled.sum() == (~reading.candidates("caught")[0].filled).sum() > 0:
            return single_release(reading)
        first_has_recaptures = reading.candidates("recaptured")[0].cell(0).strip("0.,-NA") != ""
        if reading.has("marked") and (first_has_recaptures or not reading.has("occasion")):
            return two_samples(reading, replaced=True)
        return samples(reading)
    runs = removal.pass_columns(reading)
    if has_animals(reading) and not (
        runs and any(len(label) > 1 for column in runs[0] for label in column.labels[:50])
    ):
        return animals(reading, least=1, with_states=True)
    if _has_batch_marks(reading) and not runs:
        when = (reading.candidates("occasion") or reading.candidates("date"))[0]
        return samples(reading) if len(when.labels) > 2 and not reading.by else two_samples(reading, replaced=True)
    by_values.find_pass(reading)
    if runs or reading.has("pass") or reading.has("catch", "effort"):
        return catches(reading, replace(options or RemovalOptions(), by_weight=True))
    raise _unrecognised(reading, "one of the layouts in the manual", "--column catch=A,B,C or --column history=NAME")
