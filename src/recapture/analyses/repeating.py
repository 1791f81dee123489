"""Keeping what a call needs to be made again in English, since JSON is the same in every language."""

import io
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from recapture import limits
from recapture.analyses.result import Result
from recapture.lazy import is_pandas
from recapture.messages import SOURCE_LANGUAGE, _
from recapture.outcome import Outcome
from recapture.readers.tables.source import rereadable


class _StandardInput(io.BytesIO):
    @property
    def name(self) -> str:
        return _("standard input")


def _kept(value: Any) -> Any:
    if is_pandas(value, "DataFrame"):
        return value.copy()
    return list(value) if isinstance(value, Iterator) and not hasattr(value, "read") else rereadable(value)


def _called(function: Callable[..., Any], arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
    for value in (*arguments, *keywords.values()):
        if isinstance(value, io.BytesIO):
            value.seek(0)
    return function(*arguments, **keywords)


def _again(function: Callable[..., Result], arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Outcome:
    result: Result = _called(function, arguments, {**keywords, "language": SOURCE_LANGUAGE})
    return result._outcome


def repeatable(
    function: Callable[..., Any], public: Callable[..., Any], arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> Any:
    """What the function returns. A result can repeat the call, through the function's `public` form."""
    kept = {id(value): value for value in (*arguments, *keywords.values())}
    kept = {key: _kept(value) for key, value in kept.items()}
    if arguments and isinstance(arguments[0], str) and arguments[0] == "-":
        arguments = [_StandardInput(sys.stdin.buffer.read(limits.FILE_BYTES + 1)), *arguments[1:]]
    arguments = [kept.get(id(value), value) for value in arguments]
    keywords = {name: kept[id(value)] for name, value in keywords.items()}
    found = _called(function, arguments, keywords)
    if not isinstance(found, Result):
        return found
    return Result(replace(found._outcome, again=partial(_again, public, arguments, keywords)))
