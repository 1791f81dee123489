"""What makes a function public: its language, the shared parts of its docstring, and its check of keywords."""

import inspect
import re
from collections.abc import Callable, Iterable
from functools import cache, wraps
from typing import ParamSpec, TypeVar, cast

from recapture import languages
from recapture.analyses.arguments import unknown_keyword, was_given
from recapture.analyses.repeating import repeatable
from recapture.analyses.shared_keywords import SHARED_KEYWORDS
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.references import papers
from recapture.messages import SOURCE_LANGUAGE, speaking, voice

_Parameters = ParamSpec("_Parameters")
_Returned = TypeVar("_Returned")
_HEADING = re.compile(r"^(\w[\w ]*\n-{3,}\n)", re.MULTILINE)


def _entries(section: str) -> dict[str, str]:
    """The entries of a Parameters section by name, each with its type and its description."""
    entries = re.split(r"\n(?=\S)", section.strip())
    return {entry.partition(" :")[0]: entry for entry in entries}


@cache
def _papers() -> dict[str, str]:
    known = dict(papers())
    for analysis in ANALYSES.values():
        known.update(analysis.papers)
    return known


def _all_parameters(section: str, names: Iterable[str]) -> str:
    entries = _entries(SHARED_KEYWORDS) | _entries(section)
    return "\n".join(entries[name] for name in names if name in entries)


def _full_references(section: str) -> str:
    citations = section.strip().splitlines()
    return "\n\n".join(_papers().get(citation, citation) for citation in citations)


def _completed(docstring: str, names: Iterable[str]) -> str:
    summary, *parts = _HEADING.split(inspect.cleandoc(docstring))
    sections = [summary.strip()]
    for heading, section in zip(parts[::2], parts[1::2]):
        if heading.startswith("Parameters"):
            section = _all_parameters(section, names)
        elif heading.startswith("References"):
            section = _full_references(section)
        sections.append(heading + section.strip())
    return "\n\n".join(sections)


def public(function: Callable[_Parameters, _Returned]) -> Callable[_Parameters, _Returned]:
    """Speak the call's `language`, make an unknown keyword an `InputError`, and complete the docstring.

    Parameters gains each shared keyword of the signature that it does not describe itself. In References, each line is
    a paper's short form, such as "Jolly 1965", and becomes the full reference.
    """
    parameters = inspect.signature(function).parameters

    @wraps(function)
    def checked(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Returned:
        with speaking(language=languages.asked_for(keywords.get("language"))):
            for name in [name for name in keywords if name not in parameters]:
                # One dictionary of settings can serve several analyses, so long as those that do not apply are off.
                if was_given(keywords.pop(name)):
                    raise unknown_keyword(name, parameters)
            if voice().language == SOURCE_LANGUAGE:
                return function(*arguments, **keywords)
            return cast(_Returned, repeatable(function, checked, arguments, keywords))

    # Python can be told to drop docstrings.
    if function.__doc__:
        checked.__doc__ = _completed(function.__doc__, parameters)
    return checked
