"""Shared code follows the declarations, and knows no parameter or command by name."""

import ast
from pathlib import Path

import pytest

import recapture as rc
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.examples import EXAMPLES

PACKAGE = Path(rc.__file__).parent
PARAMETERS = {name for analysis in ANALYSES.values() for name in analysis.parameters}
# The code that an entry names is that analysis's own, and may know its parameters.
NAMED = [
    reference.partition(":")[0]
    for analysis in ANALYSES.values()
    for reference in (analysis.headline, analysis.tables, analysis.figure, *(own.family for own in analysis.methods))
]
# So is the package of its presenter.
PRESENTING = [analysis.presenter.rpartition(".")[0] for analysis in ANALYSES.values() if analysis.presenter]
# Plans and simulations have true values of the same names, a file has such columns, and formulas have scale().
OTHER_MEANINGS = ["analyses.design", "analyses.simulation", "analyses.conversion", "models.design"]
SHARED = [
    path
    for pattern in ("analyses/*.py", "models/*.py", "reports/**/*.py", "browser/**/*.py", "cli/*.py", "*/intervals.py")
    for path in PACKAGE.glob(pattern)
    if ".".join(path.relative_to(PACKAGE).with_suffix("").parts) not in NAMED + OTHER_MEANINGS
    and ".".join(path.relative_to(PACKAGE).parent.parts) not in PRESENTING
]


def names_tested(source):
    """The texts that are compared with something, or are picked out with `isin`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Compare):
            sides = [node.left, *node.comparators]
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "isin":
            sides = node.args
        else:
            continue
        for side in sides:
            yield from (item.value for item in getattr(side, "elts", [side]) if isinstance(item, ast.Constant))


def test_the_search_finds_each_kind_of_test():
    source = 'a == "one"; b in ("two", "three"); "four" not in c; d.isin(["five"]); e["not this"] == 1'
    assert set(names_tested(source)) == {"one", "two", "three", "four", "five", 1}


def test_no_shared_code_tests_the_name_of_a_parameter():
    found = {path.name: PARAMETERS & set(names_tested(path.read_text("utf-8"))) for path in SHARED}
    assert len(found) > 40
    assert {name: tested for name, tested in found.items() if tested} == {}


def test_no_report_or_page_tests_the_name_of_a_command():
    paths = [path for path in SHARED if {"reports", "browser"} & set(path.relative_to(PACKAGE).parts)]
    found = {path.name: set(ANALYSES) & set(names_tested(path.read_text("utf-8"))) for path in paths}
    assert {name: tested for name, tested in found.items() if tested} == {}


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_each_entry_is_whole(analysis):
    assert analysis.function in rc.__all__, "editors need it in recapture/__init__.py"
    path = EXAMPLES[analysis.example].path
    method = {"method": "all"} if len(analysis.methods) > 1 else {}
    reported = getattr(rc, analysis.function)(path, **method).estimates
    assert set(reported["parameter"]) <= set(analysis.parameters)
