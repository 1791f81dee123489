"""What users may rely on. Things may be added here; none may be changed or taken away."""

import ast
import dataclasses
import inspect
import json
from pathlib import Path

import pytest

import recapture as rc
from recapture.catalogue.analyses import ANALYSES
from recapture.cli.commands import program

READING = "by columns sheet header encoding decimal missing dates year_starts"
MARKING = f"{READING} pool groups covariates intervals insist"
ESTIMATING = "level interval legacy seed"
MODELLING = f"{MARKING} {ESTIMATING} occasions fix average c_hat predict replicates jobs scheduler"
TRUE_VALUES = "abundance capture samples survival movement level"
KEYWORDS = {
    "removal": f"{READING} {ESTIMATING} method catches area reach_length effort visit"
    " passes size_classes site date species sites sites_sheet"
    " alpha beta capture random average c_hat fix replicates jobs scheduler",
    "survey": f"{READING} level seed sites sites_sheet total_by capture decline average"
    " area reach_length effort visit passes size_classes insist",
    "two-sample": f"{MARKING} {ESTIMATING} method marked caught recaptured area",
    "schnabel": f"{MARKING} {ESTIMATING} method",
    "jackson": f"{MARKING} {ESTIMATING} method",
    "jolly-seber": f"{MARKING} {ESTIMATING} method initial_size",
    "two-zone": f"{MARKING} {ESTIMATING} method",
    "cjs": f"{MODELLING} age_at_marking survival capture",
    "popan": f"{MODELLING} survival capture entry superpopulation",
    "pradel": f"{MODELLING} survival capture recruitment growth",
    "multistate": f"{MODELLING} age_at_marking survival capture transition"
    " uncertain ascertainment initial unobservable",
    "known-fate": f"{MODELLING} age_at_marking survival",
    "closed": f"{MODELLING} method capture",
    "recovery": f"{MODELLING} method survival reporting recovery capture fidelity age_at_marking",
    "robust": f"{MODELLING} method sessions emigration survival capture leave stay_away",
    "stratified": f"{MARKING} {ESTIMATING} method capture merge_marking merge_recovery",
    "spatial": f"{MODELLING} traps detector density capture scale curve buffer habitat occasion_count coordinates"
    " traps_sheet habitat_sheet",
    "gof": MARKING,
    "plan": f"{TRUE_VALUES} marked precision density scale trap_count spacing detector",
    "simulate": f"{TRUE_VALUES} passes zones marked heterogeneity decline tag_loss growth"
    " collars periods censoring"
    " reporting fidelity"
    " strata variation unfished"
    " sites species site_spread"
    " density scale trap_count spacing"
    " sessions leave stay_away"
    " replicates method parameter interval seed jobs scheduler",
    "show": MARKING,
    "convert": f"{MARKING} output to allow_loss passes",
    "example": "output",
    "app": "port no_browser folder shortcut",
}
FIELDS = {
    rc.Estimate: "parameter estimate se lower upper status interval method"
    " occasion state to_state group covariates se_estimation cv",
    rc.Note: "group code message",
    rc.Plan: "answer assumed table",
    rc.Listing: "layout columns commands text",
}


def test_names():
    classes = {"Estimate", "InputError", "Listing", "Note", "Plan", "Result"}
    assert set(dir(rc)) == {name.replace("-", "_") for name in KEYWORDS} | classes | {"__version__"}
    assert set(program.commands) == set(KEYWORDS)
    members = {name for name in dir(rc.Result) if not name.startswith("_")}
    assert members == {
        "estimates",
        "notes",
        "models",
        "tests",
        "coefficients",
        "covariance",
        "histories",
        "get",
        "plot",
        "save",
    }
    for kind, fields in FIELDS.items():
        assert [field.name for field in dataclasses.fields(kind)] == fields.split()
    assert issubclass(rc.InputError, ValueError)


@pytest.mark.parametrize(("command", "keywords"), KEYWORDS.items())
def test_keywords_and_flags(command, keywords):
    found = set(inspect.signature(getattr(rc, command.replace("-", "_"))).parameters)
    keywords += " language"
    assert found - {"data", "design", "name"} == set(keywords.split())
    output = ""
    if command in ANALYSES:
        output = "format output title author plot all_rows"
        if ANALYSES[command].expects_counts:
            output += " histories"
    elif command in ("plan", "simulate"):
        output = "format output"
    flags = {"--" + name.replace("_", "-").replace("columns", "column") for name in f"{keywords} {output}".split()}
    assert {
        flag for option in program.commands[command].params for flag in option.opts if flag.startswith("--")
    } == flags


def test_methods():
    assert {name: " ".join(method.name for method in analysis.methods) for name, analysis in ANALYSES.items()} == {
        "removal": "carle-strub zippin leslie delury delury-effort seber-le-cren"
        " robson-regier burnham moran schnute pooled",
        "two-sample": "chapman petersen bailey inverse-with-replacement inverse-without-replacement",
        "schnabel": "schnabel schnabel-chapman schumacher-eschmeyer",
        "jackson": "positive",
        "jolly-seber": "jolly bias-corrected",
        "two-zone": "general partial restricted",
        "stratified": "chapman one-trap modelled darroch pooled",
        "known-fate": "known-fate",
        "spatial": "spatial",
        "recovery": "seber brownie joint",
        "robust": "huggins full",
        "closed": "full huggins mixture jackknife chao",
        **{name: name for name in ("survey", "cjs", "popan", "pradel", "multistate", "gof")},
    }


def test_output_fields(tmp_path):
    rc.cjs(rc.example("birds"), c_hat="gof").save(tmp_path / "a.json")
    found = json.loads((tmp_path / "a.json").read_text())
    assert {name: " ".join(part if name == "about" else part[0]) for name, part in found.items()} == {
        "estimates": "group method parameter occasion state to_state covariates"
        " estimate se lower upper interval status",
        "notes": "group code message",
        "models": "group method formulas parameters neg2_log_likelihood aicc delta_aicc weight converged c_hat",
        "tests": "group test statistic df p_value c_hat",
        "coefficients": "group method parameter term estimate se lower upper covariance",
        "about": "command version level source layout columns",
    }
    assert (
        " ".join(rc.removal([9, 3]).estimates)
        == "method parameter occasion state to_state estimate se lower upper interval status notes"
    )


LAYERS = [
    "catalogue",
    "studies",
    "estimators",
    "models",
    "planning",
    "readers",
    "reports",
    "analyses",
    "browser",
    "cli",
]


def test_imports_run_one_way():
    package = Path(rc.__file__).parent

    def layer(name):
        return LAYERS.index(name) if name in LAYERS else -1

    for path in package.rglob("*.py"):
        own = path.relative_to(package).parts[0]
        imports = [
            node.module.split(".")
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom)
        ]
        used = [layer(parts[1]) for parts in imports if parts[0] == "recapture" and len(parts) > 1]
        assert own.startswith("__") or max(used, default=-1) <= layer(own), path
