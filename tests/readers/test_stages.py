"""Data go one way through the readers, and a new layout is one module and one line."""

import ast
from dataclasses import FrozenInstanceError
from pathlib import Path

import numpy as np
import pytest
from support import refusal, text, values

import recapture as rc
from recapture.analyses.history_models import fit_histories
from recapture.catalogue.analyses import ANALYSES
from recapture.readers import study
from recapture.readers.layouts import fields, kinds, known
from recapture.readers.layouts.grouping import group_rows
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.options import ReadOptions
from recapture.readers.roles.needs import RemovalOptions
from recapture.readers.roles.search import Search, choose
from recapture.readers.roles.settled import Roles
from recapture.readers.tables.source import load
from recapture.studies.histories import Histories

STAGES = ["options", "cells", "tables", "roles", "layouts", "accounting", "sites", "study", "surveys", "spatial"]
READERS = Path(study.__file__).parent


def imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def later_stages(stage, source):
    used = {name.split(".")[2] for name in imported(source) if name.startswith("recapture.readers.")}
    return used - set(STAGES[: STAGES.index(stage) + 1])


def test_no_stage_imports_a_later_one():
    assert later_stages("roles", "def f():\n    from recapture.readers import layouts") == {"layouts"}
    for path in READERS.rglob("*.py"):
        if path != READERS / "__init__.py":
            stage = path.relative_to(READERS).parts[0].removesuffix(".py")
            assert not later_stages(stage, path.read_text("utf-8")), path


def test_the_checks_have_no_means_to_change_what_was_read():
    for path in (READERS / "accounting").glob("*.py"):
        names = {name.rpartition(".")[2] for name in imported(path.read_text("utf-8"))}
        assert "Search" not in names and ("Collector" not in names or path.name == "verdicts.py"), path


def test_roles_and_records_cannot_be_changed():
    table = load(rc.example("mice"), ReadOptions())
    reading, _ = study.read_study(table, ReadOptions(), kinds.animals(), ANALYSES["closed"])
    with pytest.raises(FrozenInstanceError):
        reading.roles.by = ()
    for mapping in (reading.roles.columns, reading.roles.given, reading.faults, reading.absences):
        with pytest.raises(TypeError):
            mapping[0] = None


@pytest.mark.parametrize(
    ("rows", "kind", "key"),
    [
        ("pass1,pass2|40,18", kinds.catches(RemovalOptions()), "removal_by_series"),
        ("pass,catch|1,40|2,18", kinds.catches(RemovalOptions()), "removal_by_pass"),
        ("pass,length|1,90|1,95|2,80", kinds.catches(RemovalOptions()), "removal_by_fish"),
        ("run,recap,tag|1,no,a|2,yes,a", kinds.two_samples(), "animals_of_two_samples"),
        ("run,recap,tag|1,no,a|2,yes,a", kinds.samples(), "log"),
    ],
)
def test_the_layout_depends_on_the_kind_of_study(rows, kind, key):
    search = Search(Roles.as_given(load(text(rows.replace("|", "\n")), ReadOptions()), ReadOptions(), kind.needs))
    assert choose(search, kind.layouts()).key == search.roles.layout == key


def test_each_layout_has_its_own_key():
    assert len({layout.key for layout in known.every_layout()}) == len(known.every_layout())


def test_a_length_of_reach_is_never_also_that_of_a_fish():
    """A blank catch beside a fish's length is one fish. Beside the reach's, it is a pass not made."""
    rows = "pass,catch,Length (m)\n1,40,50\n2,18,50\n3,,50"
    assert values(rc.removal(text(rows))) == values(rc.removal([40, 18]))


def spans(on_request):
    """A layout of animals that were seen on every occasion from `opening` to `closing`."""

    def claim(search):
        for role in ("opening", "closing"):
            search.take(role, search.roles.column_named(role))

    def read(roles, collector):
        group_rows(roles, collector)
        first, last = (fields.required_counts(roles, collector, roles[role]) for role in ("opening", "closing"))
        times, rows = np.arange(1.0, last.max() + 1), np.arange(len(first))
        seen = ((first[:, None] <= times) & (times <= last[:, None])).astype(np.uint8)
        count, occasions = np.ones(len(rows)), np.array([len(times)])
        found = Histories(seen, count, count < 0, collector.group, occasions, times[None], rows=rows)
        return found, RowMeaning("history", last.astype(int) - 1, seen.sum(axis=1))

    return Layout(
        key="spans",
        title="spans, one row an animal",
        fits=lambda roles: bool(roles.column_named("opening")),
        claim=claim,
        gives=Histories,
        read=read,
        on_request=on_request,
    )


SPANS = {"opening": [1, 1, 1, 2, 2, 1] * 5, "closing": [1, 2, 3, 3, 2, 3] * 5}
AS_HISTORIES = {"ch": ["100", "110", "111", "011", "010", "111"] * 5}


def test_a_layout_in_the_table_serves_every_analysis_that_can_use_its_study(monkeypatch):
    assert "not recognised" in refusal(rc.schnabel, SPANS)
    monkeypatch.setattr(known, "LAYOUTS", (*known.LAYOUTS, spans(on_request=False)))
    assert rc.show(SPANS).layout == "spans, one row an animal"
    for analysis in (rc.schnabel, rc.jolly_seber):
        assert analysis(SPANS).estimates.equals(analysis(AS_HISTORIES).estimates)


def test_a_layout_on_request_is_listed_and_serves_only_those_that_name_it(monkeypatch):
    layout = spans(on_request=True)
    monkeypatch.setattr(known, "LAYOUTS", (*known.LAYOUTS, layout))
    assert rc.show(SPANS).layout == layout.title
    assert "not recognised" in refusal(rc.cjs, SPANS)
    found = fit_histories("cjs", SPANS, {}, kinds.animals(preferred=(layout,)))
    assert values(found, "survival") == pytest.approx(values(rc.cjs(AS_HISTORIES), "survival"))
