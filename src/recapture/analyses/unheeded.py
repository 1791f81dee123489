"""Options that were given and had no effect. None passes in silence."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from recapture.catalogue.analyses import Method
from recapture.messages import setting
from recapture.notes import Remark
from recapture.readers.cells import numbers
from recapture.readers.layouts.record import Record

# Each of these is marked as heeded by the step that uses it.
_OF_READING = (
    "sheet",
    "encoding",
    "header",
    "groups",
    "covariates",
    "dates",
    "pool",
    "year_starts",
    "intervals",
    "visit",
    "insist",
)
_OF_MODELS = ("capture", "fix", "predict", "average", "c_hat", "replicates", "scheduler", "occasions")
_OF_THE_PRIOR = ("alpha", "beta")
# These name labels, which need no further use.
_LABEL_ROLES = ("ignore", "site", "species", "year", "visit", "date")


def _remark(reason: str, option: str) -> Remark:
    return Remark(f"option_unused-{reason}", {"option": option})


def _is_in_some_cell(code: str, reading: Record) -> bool:
    spellings = numbers.spellings(code)
    return any(not spellings.isdisjoint(column.labels.tolist()) for column in reading.table.columns)


def of_reading(given: Mapping[str, Any], reading: Record) -> Iterator[Remark]:
    for name in _OF_READING:
        if given.get(name) is not None and name not in reading.heeded:
            yield _remark(name, setting(name))
    for role, columns in reading.roles.given.items():
        if columns and role not in (*reading.roles.columns, *_LABEL_ROLES):
            yield _remark("role", setting("columns", role))
    if absent := [code for code in reading.roles.options.missing if not _is_in_some_cell(code, reading)]:
        yield _remark("missing", setting("missing", ",".join(absent)))


def of_methods(given: Mapping[str, Any], methods: Sequence[Method], models: int, over_time: bool) -> Iterator[Remark]:
    """`models` were fitted to each group. `over_time` says that some estimate depends on the time between occasions."""
    if not any(method.name == "carle-strub" for method in methods):
        yield from (_remark("prior", setting(name)) for name in _OF_THE_PRIOR if name in given)
    if not any(method.family for method in methods):
        yield from (_remark("model", setting(name)) for name in _OF_MODELS if name in given)
    elif "average" in given and models == 1:
        yield _remark("average", setting("average"))
    if "intervals" in given and not over_time:
        yield _remark("intervals", setting("intervals"))
