"""What a MARK file says about itself: its statements, and the comments in which `convert` names the columns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from recapture.errors import quoted
from recapture.messages import _, ngettext
from recapture.notes import Remark
from recapture.readers.cells.table import unique_names
from recapture.readers.options import ReadOptions
from recapture.readers.tables import mark_matrices
from recapture.readers.tables.mark_matrices import Record, refusal

_GROUP_LABEL = re.compile(r"glabel ?\( ?(\d{1,4}) ?\) ?= ?(.*)", re.IGNORECASE)
_SETTING = re.compile(r"(\w+) ?= ?(\S+)")
_INTERVALS = re.compile(r"time ?intervals? ?=?(.*)", re.IGNORECASE)
_OPENING_WORDS = ("proc", "glabel", "time", "icovariates", "strata", "recovery", "known", "nest")
# The openings of MARK's names for the data types whose histories are live captures alone.
_LIVE_TYPES = ("live", "cjs", "popan", "jolly", "prad", "link", "clos", "hug", "het", "fullhet", "multistra")
# The same for those whose histories are live-dead pairs, each with the command that models them.
_PAIRED_TYPES = dict.fromkeys(("dead", "recov", "brownie", "both", "burnham"), "recovery") | {"known": "known-fate"}
_MATRIX = re.compile(r"recovery matrix(?: group ?= ?(\d{1,4}))?", re.IGNORECASE)
_NAMING = re.compile(r"^/\* (groups(?=: [^=\n]+=)|covariates): ([^*\n]+) \*/$", re.MULTILINE)


@dataclass
class Statements:
    """`groups` is the number of frequency columns, where the file states it, and `labels` their names by number.

    `pairs_for` is as in a `Table`.
    """

    labels: dict[int, str] = field(default_factory=dict)
    groups: int | None = None
    occasions: int | None = None
    pairs_for: str = ""
    covariates: list[str] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)

    def group_names(self) -> list[str]:
        """One for each group, all different, with MARK's own "Group 2" for one that has no label."""
        count = self.groups or max(self.labels, default=0)
        return unique_names([self.labels.get(number) or f"Group {number}" for number in range(1, count + 1)])


def is_statement(first_word: str) -> bool:
    return "=" in first_word or first_word.partition("(")[0].casefold() in _OPENING_WORDS


def _read_settings(statement: str, found: Statements, source: str, line: int) -> None:
    settings = {name.casefold(): value for name, value in _SETTING.findall(statement)}
    data_type = settings.get("etype", "live")
    commands = [command for opening, command in _PAIRED_TYPES.items() if data_type.casefold().startswith(opening)]
    found.pairs_for = commands[0] if commands else ""
    if not commands and not data_type.casefold().startswith(_LIVE_TYPES):
        raise refusal(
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
        raise refusal(
            source,
            line,
            _(
                "the file sets the time between occasions. Give {setting:intervals={intervals}} to use it or,"
                " with a command that has no {setting:intervals}, remove this statement.",
                intervals=",".join(words),
            ),
        )


def _check_length(record: Record, occasions: int, pairs_for: str, source: str) -> None:
    line, length = record[0], len(record[1][0])
    if length != (2 * occasions if pairs_for else occasions):
        problem = ngettext(
            "the history has {count} code, and the file states occasions={occasions}. Live recaptures have one code"
            " an occasion, and live-dead pairs have two. Correct whichever is wrong.",
            "the history has {count} codes, and the file states occasions={occasions}. Live recaptures have one code"
            " an occasion, and live-dead pairs have two. Correct whichever is wrong.",
            length,
            occasions=occasions,
        )
        raise refusal(source, line, problem)


def set_apart(records: Iterable[Record], source: str, options: ReadOptions) -> tuple[list[Record], Statements]:
    """The records that are histories, and what the others state."""
    histories: list[Record] = []
    found, in_model = Statements(), False
    matrices: dict[int, list[Record]] = {}
    gathering = histories
    for line, words in records:
        if not in_model and not is_statement(words[0]):
            gathering.append((line, words))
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
        elif matrix := _MATRIX.fullmatch(statement):
            group = int(matrix[1] or len(matrices) + 1)
            if group in matrices:
                raise refusal(source, line, _("group {group} has two recovery matrices. Renumber one.", group=group))
            gathering = matrices[group] = [(line, words)]
        elif opening.startswith("icovariates"):
            found.covariates = statement.replace("=", " ").split()[1:]
        else:
            raise refusal(
                source,
                line,
                _(
                    "{statement} is a MARK statement or a nest table, which cannot be read. Give"
                    " histories, live-dead pairs or a recovery matrix.",
                    statement=quoted(statement),
                ),
            )
    if matrices:
        if histories:
            problem = _("the file has both histories and a recovery matrix. Keep one of the two.")
            raise refusal(source, histories[0][0], problem)
        found.groups, found.pairs_for = found.groups or max(matrices), "recovery"
        histories = mark_matrices.as_pairs(matrices, found.groups, source)
    if histories and found.occasions:
        _check_length(histories[0], found.occasions, found.pairs_for, source)
    return histories, found


def named_in_comments(text: str) -> tuple[list[tuple[str, list[str]]], list[str]]:
    """The factors, with their levels, and the covariates. A comment too long for a line goes on in a `more:`."""
    found = _NAMING.findall(re.sub(r" \*/\n/\* more: ", "", text))
    groups = [words.partition("=") for kind, words in found if kind == "groups"]
    covariates = [name for kind, words in found if kind == "covariates" for name in words.split(",")]
    return [(name, levels.split(",")) for name, equals, levels in groups], covariates
