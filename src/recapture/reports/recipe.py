"""How a result was obtained: as a command, and as a Python call."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.options import Option, shell_word
from recapture.groups import column_words
from recapture.messages import SOURCE_LANGUAGE, _, number
from recapture.outcome import Outcome
from recapture.readers.cells.table import Table
from recapture.reports.digits import in_a_row
from recapture.reports.plain_words import choice, label

_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def _plain(value: Any) -> Any:
    """An option's value as plain text, numbers, lists and dictionaries."""
    if isinstance(value, os.PathLike):
        return Path(value).name
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item) for item in value]
    return value.item() if hasattr(value, "item") else value


@cache
def _table_options() -> set[str]:
    return {option.name for analysis in ANALYSES.values() for option in analysis.options if option.value == "FILE"}


def _plain_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """A table that came from no file is written as if it had been saved under its option's name."""

    def is_table(name: str, value: Any) -> bool:
        return name in _table_options() and not isinstance(value, str | os.PathLike)

    def file_name(name: str, table: Any) -> str:
        if isinstance(table, Table):
            return table.source
        is_open_file = hasattr(table, "read") and isinstance(getattr(table, "name", None), str)
        return Path(table.name).name if is_open_file else f"{name}.csv"

    return {name: file_name(name, value) if is_table(name, value) else _plain(value) for name, value in options.items()}


def _joined(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_joined, value))
    return "" if value is None else str(value)


def command_line(
    command: str, file: str | None, options: Mapping[str, Any], quote: Callable[[str], str] = shell_word
) -> str:
    known = {option.name: option for option in ANALYSES[command].options}
    words = ["recapture", command, file] if file else ["recapture", command]
    for name, value in _plain_options(options).items():
        option = known[name]
        if not option.value:
            words.append(option.flag)
        elif isinstance(value, dict):
            words += [word for key, item in value.items() for word in (option.flag, f"{key}={_joined(item)}")]
        else:
            each = value if option.repeats and isinstance(value, list) else [value]
            words += [word for item in each for word in (option.flag, _joined(item) or "none")]
    return " ".join(quote(str(word)) for word in words)


def python_call(command: str, file: str, options: Mapping[str, Any]) -> str:
    def literal(value: Any) -> str:
        return (
            value if isinstance(value, str) and re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", value, re.ASCII) else repr(value)
        )

    given = [repr(file), *(f"{name}={literal(value)}" for name, value in _plain_options(options).items())]
    return f"import recapture as rc\nrc.{ANALYSES[command].function}({', '.join(given)})"


def options_used(outcome: Outcome) -> str:
    origin, file = outcome.provenance, None
    if origin.form or Path(origin.source).suffix:
        file = origin.source
    elif origin.columns:
        file = "data.csv"
    language = "" if outcome.language == SOURCE_LANGUAGE else f" --language {outcome.language}"
    return command_line(outcome.command, file, outcome.options) + language


def _numbers_in_words(option: Option, value: Any) -> str:
    """With the language's decimal mark, if the value is only numbers. Labels and codes are text, whatever they hold."""
    items = _joined(value).split(",")
    if option.value == "TEXT" or option.name == "missing" or not all(map(_NUMBER.fullmatch, items)):
        return ""
    return in_a_row(item.replace(".", number(0.5)[1]) for item in items)


def settings_in_words(outcome: Outcome) -> list[str]:
    """The options that were given, for a printed page."""
    known = {option.name: option for option in ANALYSES[outcome.command].options}
    found = []
    for name, value in _plain_options(outcome.options).items():
        if not known[name].value:
            text = _("yes")
        elif isinstance(value, dict):
            text = ", ".join(f"{key} = {_joined(item)}" for key, item in value.items())
        elif known[name].choices:
            text = choice(value)
        elif known[name].value == "FILE":
            text = Path(_joined(value)).name
        elif numbers := _numbers_in_words(known[name], value):
            text = numbers
        else:
            text = column_words(", ".join(map(_joined, value)) if isinstance(value, list) else _joined(value))
        found.append(_("{setting_name}: {value}", setting_name=label(name), value=text or _("none")))
    return found
