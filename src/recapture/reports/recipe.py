"""How a result was obtained: as a command, as a Python call, and as a paragraph for a report."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from recapture import catalogue
from recapture._version import __version__
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import listed
from recapture.outcome import Outcome
from recapture.reports.phrases import Phrases


@cache
def _literature() -> dict[str, dict[str, str]]:
    return tomllib.loads((Path(catalogue.__file__).parent / "references.toml").read_text(encoding="utf-8"))


def _plain(value: Any) -> Any:
    """An option's value as plain text, numbers, lists and dictionaries."""
    if isinstance(value, os.PathLike):
        return Path(value).name
    if hasattr(value, "columns") or hasattr(value, "read"):
        return "occasions.csv"
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item) for item in value]
    return value.item() if hasattr(value, "item") else value


def _joined(value: Any) -> str:
    return ",".join(map(_joined, value)) if isinstance(value, list) else "" if value is None else str(value)


def _word(text: str) -> str:
    """Double quotes work in every common shell. Text that a shell would expand inside them gets single ones."""
    if re.fullmatch(r"[\w.,=+/:-]+", text):
        return text
    return "'" + text.replace("'", "'\\''") + "'" if re.search(r'[$`"\\!]', text) else f'"{text}"'


def command_line(command: str, file: str | None, options: Mapping[str, Any]) -> str:
    known = {option.name: option for option in ANALYSES[command].options}
    words = ["recapture", command, *[file] * bool(file)]
    for name, value in _plain(options).items():
        option = known[name]
        if not option.value:
            words.append(option.flag)
        elif isinstance(value, dict):
            words += [word for key, item in value.items() for word in (option.flag, f"{key}={_joined(item)}")]
        else:
            each = value if option.repeats and isinstance(value, list) else [value]
            words += [word for item in each for word in (option.flag, _joined(item) or "none")]
    return " ".join(_word(str(word)) for word in words)


def python_call(command: str, file: str, options: Mapping[str, Any]) -> str:
    def literal(value: Any) -> str:
        return (
            value if isinstance(value, str) and re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", value, re.ASCII) else repr(value)
        )

    given = [repr(file), *(f"{name}={literal(value)}" for name, value in _plain(options).items())]
    return f"import recapture as rc\nrc.{ANALYSES[command].function}({', '.join(given)})"


def options_used(outcome: Outcome) -> str:
    origin = outcome.provenance
    return command_line(
        outcome.command, origin.source if origin.form else "data.csv" if origin.columns else None, outcome.options
    )


def methods_paragraph(outcome: Outcome) -> tuple[str, list[str]]:
    """Sentences that can go in a survey report, and the references that they cite."""
    analysis, say, literature = ANALYSES[outcome.command], Phrases(outcome), _literature()
    methods = [analysis.method(name) for name in outcome.methods]
    names = listed((f"{method.title} ({method.reference})" for method in methods), most=20)
    sentences = [
        f"The data were analysed with recapture {__version__}, by the following method{'s' * (len(methods) > 1)}:"
        f" {names}."
    ]
    if by := [name for name in outcome.groups.keys if name != "row"]:
        sentences.append(f"Results are given for each {listed(by)}.")
    table = outcome.table
    for kind in table["interval"].dropna().unique():
        parameters = table.loc[table["interval"] == kind, "parameter"].unique()
        what = listed((name.replace("_", " ") for name in parameters), most=20)
        sentences.append(f"The {say.level} intervals of {what} {literature['intervals'][kind]}.")
    if outcome.records("models"):
        sentences.append("Models were fitted by maximum likelihood and ranked by AICc (Burnham and Anderson 2002).")
    if outcome.settings.legacy:
        sentences.append("The calculations reproduce those of the 1987 BASIC programs, including their known mistakes.")
    text = " ".join(sentences)
    papers = {**literature["papers"], **analysis.papers}
    return text, sorted(full for short, full in papers.items() if short in text)
