"""Program MARK's .inp files and the headed files of U-CARE and E-SURGE, read into a table of histories."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from recapture import limits
from recapture.errors import InputError, Question, quoted
from recapture.messages import _, ngettext
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Table, unique_names
from recapture.readers.options import ReadOptions
from recapture.readers.tables import mark_known_fates, mark_statements
from recapture.readers.tables.mark_matrices import Record, refusal
from recapture.readers.tables.mark_statements import Statements

_MOST_ANSWERS = 12
_WHOLE = re.compile(r"[-+]?\d{1,15}(\.0*)?", re.ASCII)
_RECORD = re.compile(r"[^;]+")
_NAME = re.compile(r"[^\s,;\"]+")
_HEADING = re.compile(r"(H|S|RC|LC|\$?COV):", re.IGNORECASE)


def _without_comments(text: str, source: str) -> str:
    """Comments become blanks, and keep their line breaks so that rows keep their numbers."""
    parts, position = [], 0
    while (start := text.find("/*", position)) >= 0:
        end = text.find("*/", start + 2)
        if end < 0:
            line = text.count("\n", 0, start) + 1
            raise refusal(source, line, _("a comment opens with /* and never closes. Close it with */."))
        parts += [text[position:start], " " + "\n" * text.count("\n", start, end)]
        position = end + 2
    return "".join([*parts, text[position:]])


def looks_like_inp(text: str) -> bool:
    head = re.sub(r"/\*.*?(\*/|\Z)", " ", text[:20_000], flags=re.DOTALL)
    if re.match(
        r"\s*(glabel ?\(|proc (title|chmatrix)\b|recovery matrix\b|known[ -]?fates?( group|;))", head, re.IGNORECASE
    ):
        return True
    return re.match(r"\s*[0-9A-Za-z.]{2,}([ \t]+[-+\d.eE]+)+[ \t]*;[ \t]*(\n|\Z)", head) is not None


def _header(text: str) -> list[str]:
    """The names on the first line of a text without comments, if that line is a header and not a record."""
    first, _, rest = text.lstrip()[:100_000].partition("\n")
    names = _NAME.findall(first)
    if not names or not rest.strip() or mark_statements.is_statement(names[0]):
        return []
    if vocabulary.fit(names[0], "history"):
        return names
    all_words = len(names) > 1 and all(name[0].isalpha() for name in names)
    return names if all_words else []


def plain_table(text: str, source: str, options: ReadOptions) -> str | None:
    """An .inp file whose header says what its columns are, as an ordinary text table; None for any other."""
    text = _without_comments(text, source)
    names = _header(text)
    if not names or options.groups or options.covariates:
        return None
    text = re.sub(r"(?<![ \t]) *;[ \t]*$|[ \t];[ \t]*$", "", text, flags=re.MULTILINE)
    first_row = _NAME.findall(text.lstrip().partition("\n")[2].lstrip().partition("\n")[0])
    counts = [word for word in first_row[1:3] if _WHOLE.fullmatch(word)]
    named = any(vocabulary.fit(name, "frequency") for name in names)
    if len(counts) == 2 and not named and len(first_row[0]) > 1:
        raise InputError(
            _(
                "{source}: the columns after the history could be the frequencies of groups, or covariates. For"
                " groups, give {setting:groups=group={names}}, and name any covariates among them with"
                " {setting:covariates} instead. Otherwise name the column of frequencies 'freq'.",
                source=source,
                names=",".join(names[1:]),
            )
        )
    return text


def _records(text: str, source: str) -> Iterator[Record]:
    """A record ends at a semicolon or, under a header in a file with none, at the end of its line."""
    text, line, position = _without_comments(text, source), 1, 0
    if _header(text):
        text = re.sub(r"\S[^\n]*", "", text, count=1)
        text = text if ";" in text else text.replace("\n", ";\n")
    for found in _RECORD.finditer(text):
        if words := found[0].split():
            start = found.end() - len(found[0].lstrip())
            line, position = line + text.count("\n", position, start), start
            if words[0][:6].casefold() == "glabel" and "\n" in found[0].strip():
                raise refusal(source, line, _("this label runs on. End it with a semicolon."))
            yield line, words


def _is_whole(records: list[Record], position: int) -> bool:
    return all(_WHOLE.fullmatch(words[position]) for line, words in records)


def _with_own_names(text: str, records: list[Record], stated: Statements, options: ReadOptions) -> ReadOptions:
    """The file's names for its columns serve where the user gives none."""
    if options.groups:
        return replace(options, covariates=options.covariates or stated.covariates)
    groups, covariates = mark_statements.named_in_comments(text)
    if (groups or covariates) and not options.covariates:
        return replace(options, groups=groups, covariates=covariates)
    names, covariates = stated.group_names(), list(options.covariates or stated.covariates)
    if not names:
        return replace(options, covariates=covariates)
    # Further whole numbers might be groups that have no label, unless the file says how many there are.
    spare = len(records[0][1]) - 1 - len(names)
    if spare > 0 and not covariates and (stated.groups or not _is_whole(records, len(names) + 1)):
        covariates = [f"covariate{number}" for number in range(1, spare + 1)]
    return replace(options, groups=[("group", names)] if stated.labels or len(names) > 1 else [], covariates=covariates)


def _layout(records: list[Record], source: str, options: ReadOptions) -> tuple[list[tuple[str, ...]], list[str]]:
    """The levels that each frequency column stands for, and the names of the covariates after them."""
    numbers = len(records[0][1]) - 1
    combinations = int(np.prod([float(len(levels)) for name, levels in options.groups]))
    if combinations + len(options.covariates) == numbers:
        return list(product(*(levels for name, levels in options.groups))), list(options.covariates)
    if options.groups or options.covariates:
        raise InputError(
            ngettext(
                "{source}: each history is followed by {count} number, but the names given account for {named}"
                " (frequencies: {frequencies}; covariates: {covariates}). Name every group with {setting:groups}"
                " and every covariate with {setting:covariates}.",
                "{source}: each history is followed by {count} numbers, but the names given account for {named}"
                " (frequencies: {frequencies}; covariates: {covariates}). Name every group with {setting:groups}"
                " and every covariate with {setting:covariates}.",
                numbers,
                source=source,
                named=combinations + len(options.covariates),
                frequencies=combinations,
                covariates=len(options.covariates),
            )
        )
    whole = 0
    while whole < numbers and _is_whole(records, whole + 1):
        whole += 1
    if whole <= 1:
        return [()], [f"covariate{position}" for position in range(1, numbers)]
    raise Question(
        ngettext(
            "{source}: each history is followed by {count} number, which could be the frequencies of groups or"
            " covariates. Say which, as in {setting:groups=sex=male,female} or {setting:covariates=weight,length}.",
            "{source}: each history is followed by {count} numbers, which could be the frequencies of groups or"
            " covariates. Say which, as in {setting:groups=sex=male,female} or {setting:covariates=weight,length}.",
            numbers,
            source=source,
        ),
        [_as_groups(groups, numbers - groups) for groups in range(min(whole, _MOST_ANSWERS), 0, -1)],
    )


def _as_groups(groups: int, covariates: int) -> tuple[str, dict[str, str]]:
    """One way to take the numbers after a history, as an answer to the question."""
    words = ngettext("One frequency", "The frequencies of {count} groups", groups)
    if covariates:
        words = ngettext(
            "{groups}, then {count} covariate", "{groups}, then {count} covariates", covariates, groups=words
        )
    levels = ",".join(f"Group {number}" for number in range(1, groups + 1))
    names = ",".join(f"covariate{number}" for number in range(1, covariates + 1))
    return words, {"groups": f"group={levels}" if groups > 1 else "", "covariates": names}


def _check_widths(records: list[Record], source: str) -> None:
    width = len(records[0][1])
    for line, words in records:
        if width < 2:
            problem = _(
                "this record has 1 item, where a history and its frequency are needed. Look for a missing number or"
                " semicolon."
            )
            raise refusal(source, line, problem)
        if len(words) != width:
            problem = ngettext(
                "this record has {count} item, where the first has {width}. Look for a missing number or semicolon.",
                "this record has {count} items, where the first has {width}. Look for a missing number or semicolon.",
                len(words),
                width=width,
            )
            raise refusal(source, line, problem)


def read_inp(text: str, source: str, options: ReadOptions) -> Table:
    records = list(_records(text, source))
    if any(map(mark_known_fates.opens_a_table, records)):
        return mark_known_fates.read(records, source, options)
    records, stated = mark_statements.set_apart(records, source, options)
    if not records:
        raise InputError(_("{source}: there are no histories in it. Check the file.", source=source))
    limits.require(len(records), limits.ROWS, _("{source}, rows", source=source), _("Split the file."))
    width = len(records[0][1])
    if len(records) == 1 and sum(len(word) == len(records[0][1][0]) > 2 for word in records[0][1]) > 1:
        raise InputError(
            _("{source}: the histories run together. End each history's line with a semicolon.", source=source)
        )
    limits.require(
        width, limits.COLUMNS, _("{source}, columns", source=source), _("End each history's line with a semicolon.")
    )
    _check_widths(records, source)
    options = _with_own_names(text, records, stated, options)
    combinations, covariates = _layout(records, source, options)
    rows = [
        (line, [words[0], count, *levels, *words[len(combinations) + 1 :]])
        for line, words in records
        for count, levels in zip(words[1:], combinations)
        if count != "0"
    ]
    if not rows:
        raise InputError(_("{source}: every frequency is zero. Check the file.", source=source))
    names = unique_names(["ch", "freq", *(name for name, levels in options.groups), *covariates])
    cells = {name: [row[position] for line, row in rows] for position, name in enumerate(names)}
    lines = np.array([line for line, row in rows])
    return Table.of(
        source,
        dict(cells),
        lines=lines,
        form=_("MARK file"),
        point=True,
        remarks=tuple(stated.remarks),
        pairs_for=stated.pairs_for,
    )


def looks_headed(text: str) -> bool:
    words = text.lstrip()[:5000].partition("\n")[0].split()
    return bool(words) and words[0].upper().startswith("H:") and all(_HEADING.match(word) for word in words)


def read_headed(text: str, source: str) -> Table:
    """H: columns hold the history, S: the frequency, RC: the animals removed, and $COV: or COV: the covariates."""
    rows = [(line, row.strip()) for line, row in enumerate(text.split("\n"), 1) if row.strip()]
    heading = rows[0][1].split()
    records = [(line, row.split("\t" if row.count("\t") == len(heading) - 1 else None)) for line, row in rows[1:]]
    kinds = [word.partition(":")[0].upper().lstrip("$") for word in heading]
    labels = [word.partition(":")[2] for word in heading]
    if not records:
        raise InputError(_("{source}: there are no histories beneath the heading. Check the file.", source=source))
    if "LC" in kinds or kinds.count("S") > 1 or kinds.count("RC") > 1:
        raise InputError(
            _(
                "{source}: left censoring (LC:) and several S: or RC: columns cannot be modelled. Keep one S:"
                " column, and give groups as a $COV: column.",
                source=source,
            )
        )
    for line, words in records:
        if len(words) != len(heading):
            problem = ngettext(
                "there is {count} item under a heading of {width}. Add or remove one.",
                "there are {count} items under a heading of {width}. Add or remove one.",
                len(words),
                width=len(heading),
            )
            raise refusal(source, line, problem)

    def items(kind: str) -> list[list[str]]:
        return [[word for word, own in zip(words, kinds) if own == kind] for line, words in records]

    counts = [found[0] if found else "1" for found in items("S")]
    for position, found in enumerate(items("RC")):
        if found and found[0] not in ("0", "1", "-1"):
            problem = _("RC: is {value}. Write 0, or -1 for animals not released.", value=quoted(found[0]))
            raise refusal(source, records[position][0], problem)
        if found and found[0] != "0":
            counts[position] = "-" + counts[position].lstrip("-")
    if kinds.count("H") > 1 and any(len(word) > 1 for words in items("H") for word in words):
        raise InputError(
            _(
                "{source}: state codes of more than one character cannot be modelled. Recode them as single letters.",
                source=source,
            )
        )
    names = unique_names(["ch", "freq", *(label for kind, label in zip(kinds, labels) if kind == "COV")])
    cells = [["".join(words) for words in items("H")], counts, *zip(*items("COV"))]
    lines = np.array([line for line, words in records])
    return Table.of(source, dict(zip(names, cells)), lines=lines, form=_("U-CARE headed file"), point=True)
