"""Each public name is documented as in SciPy, and its examples run."""

import dataclasses
import doctest
import inspect
import re

import pytest

import recapture as rc

# Names whose docstrings and signatures are not in this form yet.
NOT_YET = (
    "Estimate",
    "Listing",
    "Result",
    "app",
    "cjs",
    "closed",
    "convert",
    "example",
    "gof",
    "jackson",
    "jolly_seber",
    "multistate",
    "popan",
    "removal",
    "schnabel",
    "show",
    "two_sample",
    "two_zone",
)
# These rest on no published method.
WITHOUT_REFERENCES = ("app", "convert", "example", "show")

PUBLIC = [name for name in rc.__all__ if not name.startswith("_")]
NAMES = [name for name in PUBLIC if name not in NOT_YET]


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
    assert runner.tries > 0 or name in (*NOT_YET, "app")


@pytest.mark.parametrize("name", NAMES)
def test_every_parameter_is_documented_and_no_other(name):
    found = getattr(rc, name)
    for function in callables(name):
        assert entries(sections(function).get("Parameters", "")) == set(parameters(function)), function
    if dataclasses.is_dataclass(found):
        fields = {field.name for field in dataclasses.fields(found) if not field.name.startswith("_")}
        assert entries(sections(found).get("Attributes", "")) == fields
    elif found is rc.InputError:
        assert entries(sections(found)["Parameters"]) == set(parameters(found))


@pytest.mark.parametrize("name", [name for name in NAMES if name.islower()])
def test_a_function_shows_every_keyword_and_has_every_section(name):
    function = getattr(rc, name)
    assert [key for key, found in parameters(function).items() if found.kind == found.VAR_KEYWORD] == []
    wanted = {"Parameters", "Examples"}
    if inspect.signature(function).return_annotation not in (None, "None"):
        wanted.add("Returns")
    if name not in WITHOUT_REFERENCES:
        wanted.add("References")
    assert wanted <= set(sections(function))
