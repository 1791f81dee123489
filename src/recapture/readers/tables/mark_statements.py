"""What a MARK file says about itself: its statements, and the comments in which `convert` names the columns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from recapture.errors import InputError, quoted
from recapture.messages import _, ngettext
from recapture.notes import Remark
from recapture.readers.cells.table import unique_names
from recapture.readers.options import ReadOptions

# The row on which a record starts, and its words.
Record = tuple[int, list[str]]

_GROUP_LABEL = re.compile(r"glabel ?\( ?(\d{1,4}) ?\) ?= ?(.*)", re.IGNORECASE)
_SETTING = re.compile(r"(\w+) ?= ?(\S+)")
_INTERVALS = re.compile(r"time ?intervals? ?=?(.*)", re.IGNORECASE)
_OPENING_WORDS = ("proc", "glabel", "time", "icovariates", "strata", "recovery", "known", "nest")
# The openings of MARK's names for the data types whose histories are live captures alone.
_LIVE_TYPES = ("live", "cjs", "popan", "jolly", "prad", "link", "clos", "hug", "het", "fullhet", "multistra")
_NAMING = re.compile(r"^/\* (groups(?=: [^=\n]+=)|covariates): ([^*\n]+) \*/$", re.MULTILINE)


@dataclass
class Statements:
    """`groups` is the number of frequency columns, where the file states it, and `labels` their names by number."""

    labels: dict[int, str] = field(default_factory=dict)
    groups: int | None = None
    occasions: int | None = None
    covariates: list[str] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)

    def group_names(self) -> list[str]:
        """One for each group, all different, with MARK's own "Group 2" for one that has no label."""
        count = self.groups or max(self.labels, default=0)
        return unique_names([self.labels.get(number) or f"Group {number}" for number in range(1, count + 1)])


def is_statement(first_word: str) -> bool:
    return "=" in first_word or first_word.partition("(")[0].casefold() in _OPENING_WORDS


def _refusal(source: str, line: int, text: str) -> InputError:
    return InputError(_("{source}, row {row}: {problem}", source=source, row=line, problem=text), row=line)


def _read_settings(statement: str, found: Statements, source: str, line: int) -> None:
    settings = {name.casefold(): value for name, value in _SETTING.findall(statement)}
    data_type = settings.get("etype", "live")
    if not data_type.casefold().startswith(_LIVE_TYPES):
        raise _refusal(
            source,
            line,
            _(
                "the data type is {quoted_type}, which cannot be modelled as live recaptures. If the histories do"
                " hold live captures alone, remove etype={data_type}.",
                quoted_type=quoted(data_type),
                data_type=data_type,
            ),
        )
    sizes = {name: int(value) for name, value in settings.items() if re.fullmatch("[0-9]{1,4}", value)}
    found.groups, found.occasions = sizes.get("groups"), sizes.get("occasions")


def _check_intervals(words: list[str], options: ReadOptions, source: str, line: int) -> None:
    """Intervals other than 1 change what survival means, so they may not be passed over."""
    if not options.intervals and not all(re.fullmatch(r"1(\.0*)?", word) for word in words):
        raise _refusal(
            source,
            line,
            _(
                "the file sets the time between occasions. Give {setting:intervals={intervals}} to use it or,"
                " with a command that has no {setting:intervals}, remove this statement.",
                intervals=",".join(words),
            ),
        )


def set_apart(records: Iterable[Record], source: str, options: ReadOptions) -> tuple[list[Record], Statements]:
    """The records that are histories, and what the others state."""
    histories, found, in_model = [], Statements(), False
    for line, words in records:
        if not in_model and not is_statement(words[0]):
            histories.append((line, words))
            continue
        statement = " ".join(words)
        opening = statement.casefold()
        if opening.startswith("proc estimate"):
            found.remarks = found.remarks or [Remark("mark_model_ignored", {"row": line})]
            in_model = True
        elif opening.startswith("proc chmatrix"):
            _read_settings(statement, found, source, line)
            in_model = False
        elif in_model or opening.startswith(("proc title", "proc stop", "strata")):
            continue
        elif label := _GROUP_LABEL.fullmatch(statement):
            found.labels[int(label[1])] = label[2].strip("'\"")
        elif intervals := _INTERVALS.fullmatch(statement):
            _check_intervals(intervals[1].replace(",", " ").split(), options, source, line)
        elif opening.startswith("icovariates"):
            found.covariates = statement.replace("=", " ").split()[1:]
        else:
            raise _refusal(
                source,
                line,
                _(
                    "{statement} is a MARK statement or a recovery, known-fate or nest table, which cannot be"
                    " modelled. Keep only live-recapture histories.",
                    statement=quoted(statement),
                ),
            )
    if histories and found.occasions and found.occasions != (length := len(histories[0][1][0])):
        raise _refusal(
            source,
            histories[0][0],
            ngettext(
                "the history has {count} code, and the file states occasions={occasions}. Live recaptures have"
                " one code an occasion. Correct whichever is wrong.",
                "the history has {count} codes, and the file states occasions={occasions}. Live recaptures have"
                " one code an occasion. Correct whichever is wrong.",
                length,
                occasions=found.occasions,
            ),
        )
    return histories, found


def named_in_comments(text: str) -> tuple[list[tuple[str, list[str]]], list[str]]:
    """The factors, with their levels, and the covariates. A comment too long for a line goes on in a `more:`."""
    found = _NAMING.findall(re.sub(r" \*/\n/\* more: ", "", text))
    groups = [words.partition("=") for kind, words in found if kind == "groups"]
    covariates = [name for kind, words in found if kind == "covariates" for name in words.split(",")]
    return [(name, levels.split(",")) for name, equals, levels in groups], covariates
