"""Program MARK's .inp files and the headed files of U-CARE and E-SURGE, read into a table of histories."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from recapture import limits
from recapture.errors import InputError, counted, quoted
from recapture.readers.options import ReadOptions
from recapture.readers.table import Table, unique_names

_WHOLE = re.compile(r"[-+]?\d{1,15}(\.0*)?", re.ASCII)
_RECORD = re.compile(r"[^;]+")
_NAMING = re.compile(r"^/\* (groups(?=: [^=\n]+=)|covariates): ([^*\n]+) \*/$", re.MULTILINE)
_HEADING = re.compile(r"(H|S|RC|LC|\$?COV):", re.IGNORECASE)


def _without_comments(text: str, source: str) -> str:
    """Comments become blanks, and keep their line breaks so that rows keep their numbers."""
    parts, position = [], 0
    while (start := text.find("/*", position)) >= 0:
        end = text.find("*/", start + 2)
        if end < 0:
            line = text.count("\n", 0, start) + 1
            raise InputError(
                f"{source}, row {line}: a comment opens with /* and never closes. Close it with */.", row=line
            )
        parts += [text[position:start], " " + "\n" * text.count("\n", start, end)]
        position = end + 2
    return "".join([*parts, text[position:]])


def looks_like_inp(text: str) -> bool:
    head = re.sub(r"/\*.*?(\*/|\Z)", " ", text[:20_000], flags=re.DOTALL)
    return re.match(r"\s*[0-9A-Za-z.]{2,}([ \t]+[-+\d.eE]+)+[ \t]*;[ \t]*(\n|\Z)", head) is not None


def _records(text: str, source: str) -> Iterator[tuple[int, list[str]]]:
    text, line, position = _without_comments(text, source), 1, 0
    for found in _RECORD.finditer(text):
        if words := found[0].split():
            start = found.end() - len(found[0].lstrip())
            line, position = line + text.count("\n", position, start), start
            yield line, words


def _named_in_comments(text: str, options: ReadOptions) -> ReadOptions:
    """`convert` names the columns in opening comments, which serve where the user names none."""
    found = _NAMING.findall(text[:100_000])
    if options.groups or options.covariates or not found:
        return options
    groups = [
        (name, levels.split(","))
        for kind, words in found
        if kind == "groups"
        for name, _, levels in [words.partition("=")]
    ]
    covariates = [name for kind, words in found if kind == "covariates" for name in words.split(",")]
    return replace(options, groups=groups, covariates=covariates)


def _layout(
    records: list[tuple[int, list[str]]], source: str, options: ReadOptions
) -> tuple[list[tuple[str, ...]], list[str]]:
    """The levels that each frequency column stands for, and the names of the covariates after them."""
    numbers = len(records[0][1]) - 1
    combinations = int(np.prod([float(len(levels)) for _, levels in options.groups]))
    if combinations + len(options.covariates) == numbers:
        return list(product(*(levels for _, levels in options.groups))), list(options.covariates)
    if options.groups or options.covariates:
        raise InputError(
            f"{source}: each history is followed by {counted(numbers, 'number')}, but the options account for"
            f" {counted(combinations, 'frequency', 'frequencies')} and {counted(len(options.covariates), 'covariate')}."
            " Name every group with --groups and every covariate with --covariates."
        )
    whole = 0
    while whole < numbers and all(_WHOLE.fullmatch(words[whole + 1]) for _, words in records):
        whole += 1
    if whole <= 1:
        return [()], [f"covariate{position}" for position in range(1, numbers)]
    raise InputError(
        f"{source}: each history is followed by {numbers} numbers, which could be the frequencies of groups or"
        " covariates. Say which, as in --groups sex=male,female or --covariates weight,length."
    )


def read_inp(text: str, source: str, options: ReadOptions) -> Table:
    records = list(_records(text, source))
    if not records:
        raise InputError(f"{source}: there are no histories in it. Check the file.")
    limits.require(len(records), limits.ROWS, f"{source}, rows", "Split the file.")
    width = len(records[0][1])
    if len(records) == 1 and sum(len(word) == len(records[0][1][0]) > 2 for word in records[0][1]) > 1:
        raise InputError(f"{source}: the histories run together. End each history's line with a semicolon.")
    limits.require(width, limits.COLUMNS, f"{source}, columns", "End each history's line with a semicolon.")
    for line, words in records:
        if words[0].casefold() in ("proc", "recovery", "known", "nest", "glabel") or "=" in words[0]:
            raise InputError(
                f"{source}, row {line}: {quoted(' '.join(words))} is a MARK statement or a recovery, known-fate or nest"
                " table, which cannot be modelled. Keep only live-recapture histories.",
                row=line,
            )
        if len(words) != width or width < 2:
            raise InputError(
                f"{source}, row {line}: this record has {counted(len(words), 'item')}, where"
                f" {f'the first has {width}' if width > 1 else 'a history and its frequency are needed'}."
                " Look for a missing number or semicolon.",
                row=line,
            )
    options = _named_in_comments(text, options)
    combinations, covariates = _layout(records, source, options)
    rows = [
        (line, [words[0], count, *levels, *words[len(combinations) + 1 :]])
        for line, words in records
        for count, levels in zip(words[1:], combinations)
        if count != "0"
    ]
    if not rows:
        raise InputError(f"{source}: every frequency is zero. Check the file.")
    names = unique_names(["ch", "freq", *(name for name, _ in options.groups), *covariates])
    cells = {name: [row[position] for _, row in rows] for position, name in enumerate(names)}
    return Table.of(source, dict(cells), lines=np.array([line for line, _ in rows]), form="MARK file", point=True)


def looks_headed(text: str) -> bool:
    words = text.lstrip()[:5000].partition("\n")[0].split()
    return bool(words) and words[0].upper().startswith("H:") and all(_HEADING.match(word) for word in words)


def read_headed(text: str, source: str) -> Table:
    """H: columns hold the history, S: the frequency, RC: the animals removed, and $COV: or COV: the covariates."""
    rows = [(line, row.strip()) for line, row in enumerate(text.split("\n"), 1) if row.strip()]
    heading = rows[0][1].split()
    records = [(line, row.split("\t" if row.count("\t") == len(heading) - 1 else None)) for line, row in rows[1:]]
    kinds, labels = zip(*((kind.upper().lstrip("$"), label) for kind, _, label in (w.partition(":") for w in heading)))
    if not records:
        raise InputError(f"{source}: there are no histories beneath the heading. Check the file.")
    if "LC" in kinds or kinds.count("S") > 1 or kinds.count("RC") > 1:
        raise InputError(
            f"{source}: left censoring (LC:) and several S: or RC: columns cannot be modelled. Keep one S: column,"
            " and give groups as a $COV: column."
        )
    for line, words in records:
        if len(words) != len(heading):
            raise InputError(
                f"{source}, row {line}: there are {counted(len(words), 'item')} under a heading of {len(heading)}."
                " Add or remove one.",
                row=line,
            )

    def items(kind: str) -> list[list[str]]:
        return [[word for word, own in zip(words, kinds) if own == kind] for _, words in records]

    counts = [found[0] if found else "1" for found in items("S")]
    for position, found in enumerate(items("RC")):
        if found and found[0] not in ("0", "1", "-1"):
            line = records[position][0]
            raise InputError(
                f"{source}, row {line}: RC: is {quoted(found[0])}. Write 0, or -1 for animals not released.", row=line
            )
        if found and found[0] != "0":
            counts[position] = "-" + counts[position].lstrip("-")
    if kinds.count("H") > 1 and any(len(word) > 1 for words in items("H") for word in words):
        raise InputError(
            f"{source}: state codes of more than one character cannot be modelled. Recode them as single letters."
        )
    names = unique_names(["ch", "freq", *(label for kind, label in zip(kinds, labels) if kind == "COV")])
    cells = [["".join(words) for words in items("H")], counts, *zip(*items("COV"))]
    lines = np.array([line for line, _ in records])
    return Table.of(source, dict(zip(names, cells)), lines=lines, form="U-CARE headed file", point=True)
