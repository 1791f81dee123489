"""Studies written out as data: the plain CSV layouts, .JOL, .MIG and MARK's .inp."""

import textwrap
from functools import singledispatch
from itertools import product
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.groups import Groups
from recapture.readers.layouts.presentation import Lines
from recapture.studies.catches import Catches
from recapture.studies.histories import Histories
from recapture.studies.recaptures import ZONE_COUNTS, RecaptureTable, ZoneTable
from recapture.studies.samples import Samples, SingleRelease, TwoSamples

# The longest line that MARK reads.
INP_LINE = 240


def cell_text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.15g}" if np.isfinite(value) else ""
    return "" if value is None else str(value)


@singledispatch
def lines(study: Any) -> Lines:
    """The study in its plain layout."""
    raise TypeError(study)


def _site(study: Catches, group: int) -> dict[str, Any]:
    return {name: values[group] for name in ("area", "reach_length") if (values := getattr(study, name)) is not None}


@lines.register
def _(study: Catches) -> Lines:
    for group, made in enumerate(study.made):
        cells = _site(study, group)
        for name, values in (("pass", study.catch), ("effort", study.effort)):
            if values is not None:
                cells |= {f"{name}{i + 1}": value if made[i] else None for i, value in enumerate(values[group])}
        yield group, cells


def long_lines(study: Catches) -> Lines:
    for group, i in np.argwhere(study.made).tolist():
        effort = {} if study.effort is None else {"effort": study.effort[group, i]}
        yield group, {**_site(study, group), "pass": i + 1, "catch": study.catch[group, i], **effort}


@lines.register
def _(study: TwoSamples) -> Lines:
    for group, counts in enumerate(zip(study.marked, study.caught, study.recaptured)):
        yield group, dict(zip(("marked", "caught", "recaptured"), counts))


@lines.register
def _(study: Samples) -> Lines:
    for group, occasions in enumerate(study.occasions):
        for i in range(occasions):
            yield (
                group,
                {
                    "occasion": i + 1,
                    **{name: getattr(study, name)[group, i] for name in ("caught", "recaptured", "marked")},
                },
            )


@lines.register
def _(study: SingleRelease) -> Lines:
    for group, occasions in enumerate(study.occasions):
        yield group, {"occasion": 0, "released": study.released[group], "caught": None, "recaptured": None}
        for i in range(occasions):
            yield (
                group,
                {
                    "occasion": study.time[group, i],
                    "caught": study.caught[group, i],
                    "recaptured": study.recaptured[group, i],
                },
            )


@lines.register
def _(study: RecaptureTable) -> Lines:
    for group, occasions in enumerate(study.occasions):
        for j in range(occasions):
            cells = {"occasion": j + 1, "caught": study.caught[group, j], "released": study.released[group, j]}
            cells |= {
                f"last_{i + 1}": study.last[group, j, i] if i < j else None for i in range(study.caught.shape[1] - 1)
            }
            if j == 0 and np.isfinite(study.initial_size[group]):
                cells["initial_size"] = study.initial_size[group]
            yield group, cells


def has_losses(study: ZoneTable) -> bool:
    return bool((study.released != study.caught)[:, :2].any())


@lines.register
def _(study: ZoneTable) -> Lines:
    losses = has_losses(study)
    for group, j, y in product(range(len(study.caught)), range(3), range(2)):
        cells = {"occasion": j + 1, "zone": study.zones[y], "caught": study.caught[group, j, y]}
        cells |= {"released": study.released[group, j, y]} if losses else {}
        for i, x in product(range(2), range(2)):
            cells[f"last_{i + 1}_{study.zones[x]}"] = study.last[group, j, y, i, x] if i < j else None
        yield group, cells


def history_strings(study: Histories) -> list[str]:
    letters = np.array([ord(event.code) for event in study.alphabet], np.uint32)
    padded = np.ascontiguousarray(letters[study.states]).view(f"U{study.states.shape[1]}").ravel().tolist()
    return [text[:length] for text, length in zip(padded, study.occasions[study.study].tolist())]


def _frequencies(study: Histories) -> Array:
    return np.where(study.lost, -study.count, study.count)


@lines.register
def _(study: Histories) -> Lines:
    return history_lines(study, history_strings(study))


def history_lines(study: Histories, written: list[str]) -> Lines:
    for i, (text, count) in enumerate(zip(written, _frequencies(study))):
        yield (
            int(study.study[i]),
            {"ch": text, "freq": count, **{name: values[i] for name, values in study.covariates.items()}},
        )


def plain_rows(found: Lines, groups: Groups) -> list[list[str]]:
    """A header and rows, with the groups' columns in front."""
    labels = {name: values for name, values in groups.shown.items() if name != "row"}
    records = [{**{name: values[group] for name, values in labels.items()}, **cells} for group, cells in found]
    names = list(dict.fromkeys(name for record in records for name in record))
    return [names, *([cell_text(record.get(name)) for name in names] for record in records)]


def _as_basic_wrote(rows: list[list[Any]]) -> bytes:
    """BASIC's PRINT# leaves a space on each side of a number and tabs to 14 columns; Ctrl-Z ends the file."""
    text = ["".join(f" {value:.0f} ".ljust(14) for value in row[:-1]) + f" {row[-1]:.0f} \r\n" for row in rows]
    return ("".join(text) + "\x1a").encode("ascii")


def jol_bytes(study: RecaptureTable) -> bytes:
    k = int(study.occasions[0])
    samples = np.column_stack([study.caught[0, :k], study.released[0, :k]]).ravel()[:-1]
    values = [*samples, *study.last[0][np.tril_indices(k, -1)]]
    return _as_basic_wrote([[k, np.nan_to_num(study.initial_size[0])], *([value] for value in values)])


def mig_bytes(study: ZoneTable) -> bytes:
    return _as_basic_wrote([[study.count(name)[0]] for name in ZONE_COUNTS])


def _comment_lines(words: str) -> list[str]:
    """A long comment goes on in `more:` comments, broken after a comma where there is one. MARK counts bytes."""
    room = INP_LINE - len("/* more:  */")
    pieces = []
    while len(words.encode()) > room:
        piece = words.encode()[:room].decode(errors="ignore")
        pieces.append(piece[: piece.rfind(",") + 1] or piece)
        words = words.removeprefix(pieces[-1])
    first, *others = [*pieces, words]
    return [f"/* {first} */", *(f"/* more: {piece} */" for piece in others)]


def _record_lines(record: str) -> list[str]:
    """A record ends at its semicolon, and so may run over several lines."""
    if len(record) <= INP_LINE:
        return [record]
    return textwrap.wrap(record, INP_LINE, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def inp_bytes(study: Histories, histories: list[str], factors: dict[str, Array], covariates: dict[str, Array]) -> bytes:
    """A frequency column for each combination of the factors' levels. The opening comment names the columns."""
    levels = {name: sorted(set(values.tolist())) for name, values in factors.items()}
    combinations = list(product(*levels.values()))
    naming = [f"groups: {name}={','.join(found)}" for name, found in levels.items()]
    if covariates:
        naming.append(f"covariates: {','.join(covariates)}")
    written = [line for words in naming for line in _comment_lines(words)]
    for i, (text, count) in enumerate(zip(histories, _frequencies(study))):
        own = tuple(values[i] for values in factors.values())
        counts = [f"{count:.0f}" if combination == own else "0" for combination in combinations]
        numbers = [*counts, *(cell_text(values[i]) for values in covariates.values())]
        written += _record_lines(f"{text} {' '.join(numbers)};")
    return "".join(line + "\r\n" for line in written).encode("utf-8")
