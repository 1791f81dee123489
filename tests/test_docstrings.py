"""Each public name is documented as in SciPy, and its examples run."""

import dataclasses
import doctest
import inspect
import re

import pytest

import recapture as rc
from recapture.analyses.public import _papers
from recapture.analyses.shared_keywords import SHARED_KEYWORDS

# These rest on no published method.
WITHOUT_REFERENCES = ("app", "convert", "example", "show")

PUBLIC = [name for name in rc.__all__ if not name.startswith("_")]
FUNCTIONS = [name for name in PUBLIC if name.islower()]


def sections(documented):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(documented) or "", flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2]))


def entries(section):
    """The names that have a description beneath them. Several may share one, as in `alpha, beta : float`."""
    headings = re.findall(r"^(\S[^:\n]*?)(?: :.*)?\n +\S", section, re.MULTILINE)
    return {name.strip("* ") for heading in headings for name in heading.split(",")}


def parameters(function):
    return {name: found for name, found in inspect.signature(function).parameters.items() if name != "self"}


def callables(name):
    """A public function, or the public methods of a class."""
    found = getattr(rc, name)
    if not inspect.isclass(found):
        return [found]
    return [method for key, method in vars(found).items() if inspect.isfunction(method) and not key.startswith("_")]


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE, verbose=False)
    for examples in doctest.DocTestFinder().find(getattr(rc, name), name, globs={}):
        runner.run(examples)
    assert runner.failures == 0
    # The app would run until it is stopped.
    assert runner.tries > 0 or name == "app"


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_is_documented_and_no_other(name):
    found = getattr(rc, name)
    for function in callables(name):
        assert entries(sections(function).get("Parameters", "")) == set(parameters(function)), function
    if dataclasses.is_dataclass(found):
        fields = {field.name for field in dataclasses.fields(found) if not field.name.startswith("_")}
        assert entries(sections(found).get("Attributes", "")) == fields
    elif found is rc.InputError:
        assert entries(sections(found)["Parameters"]) == set(parameters(found))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_shows_every_keyword_and_has_every_section(name):
    function = getattr(rc, name)
    assert [key for key, found in parameters(function).items() if found.kind == found.VAR_KEYWORD] == []
    wanted = {"Parameters", "Examples"}
    if inspect.signature(function).return_annotation not in (None, "None"):
        wanted.add("Returns")
    if name not in WITHOUT_REFERENCES:
        wanted.add("References")
    assert wanted <= set(sections(function))


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in WITHOUT_REFERENCES])
def test_references_are_papers_of_the_catalogue_in_full(name):
    assert set(sections(getattr(rc, name))["References"].strip().split("\n\n")) <= set(_papers().values())


@pytest.mark.parametrize("name", [name for name in vars(rc.Result) if not name.startswith("_")])
def test_each_member_of_a_result_has_an_example_and_says_what_it_returns(name):
    wanted = {"Examples"} if name == "save" else {"Examples", "Returns"}
    assert wanted <= set(sections(getattr(rc.Result, name)))


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in ("plan", "simulate")])
def test_a_shared_keyword_is_not_given_by_default(name):
    for key, found in parameters(getattr(rc, name)).items():
        if key in entries(SHARED_KEYWORDS) - {"data"}:
            assert found.default is None or found.default is False, key


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "app"])
def test_an_unknown_keyword_is_refused_with_a_suggestion(name):
    function = getattr(rc, name)
    keyword = list(parameters(function))[-1]
    with pytest.raises(rc.InputError, match=f"no option '{keyword}x' here. Did you mean '{keyword}'"):
        function("data.csv", **{f"{keyword}x": 1})


def test_a_keyword_of_another_analysis_may_be_off():
    assert rc.removal([40, 18, 7], pool=None, insist=False).get("abundance").estimate == 69
