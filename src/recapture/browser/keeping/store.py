"""Keeping studies in one SQLite file, which any number of tabs and running apps may share.

A study is a tree of steps, and a pointer to the present one. Steps are only ever added, so nothing that was once saved
can be overwritten. What a study holds is found by replaying the steps from the root. Each change is one transaction,
which is either saved whole or not at all.

The format's version is SQLite's `user_version`. Later versions must go on reading this one, and its operations.
"""

import json
import secrets
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from recapture.browser.keeping.study import Change, Content, Study
from recapture.errors import InputError
from recapture.messages import _
from recapture.reports.text import printable

# Version 1 was a JSON file for each kind of study.
VERSION = 2
_TABLES = (
    """CREATE TABLE studies (id TEXT PRIMARY KEY, name TEXT NOT NULL, command TEXT NOT NULL, step INTEGER NOT NULL,
    changed REAL NOT NULL, binned INTEGER NOT NULL DEFAULT 0)""",
    # The large columns stand last, where SQLite need not read them to reach the others.
    """CREATE TABLE steps (study TEXT NOT NULL, number INTEGER NOT NULL, parent INTEGER NOT NULL,
    continues INTEGER NOT NULL, made REAL NOT NULL, kind TEXT NOT NULL, facts TEXT NOT NULL, operations TEXT NOT NULL,
    file BLOB, PRIMARY KEY (study, number))""",
    "CREATE TABLE imported (fingerprint TEXT PRIMARY KEY)",
)
# In seconds: how long to wait for another app's write, and the pause that ends a spell of typing in one cell.
_PATIENCE, _PAUSE_IN_TYPING = 30, 3
_LONGEST_NAME, _STUDIES_REMEMBERED = 120, 4


class StorageError(InputError):
    """The store could not be read or written. What was asked may be tried again."""


class NoSuchStudy(InputError):
    def __init__(self) -> None:
        super().__init__(_("That study is no longer here. It was deleted for good, or is kept in another folder."))


@dataclass(frozen=True)
class Listed:
    id: str
    name: str
    command: str
    changed: float
    binned: bool


@dataclass(frozen=True)
class Step:
    """Its `parent` is 0 at the root."""

    number: int
    parent: int
    continues: bool
    made: float
    kind: str
    facts: str


def _plain_name(name: str) -> str:
    return printable(" ".join(name.encode("utf-8", "replace").decode().split()))[:_LONGEST_NAME]


def _undone(steps: dict[int, Step], number: int) -> int | None:
    while steps[number].continues:
        number = steps[number].parent
    return steps[number].parent or None


def _redone(steps: dict[int, Step], number: int) -> int | None:
    newest_child = {step.parent: step.number for step in steps.values()}
    found = newest_child.get(number)
    while found in newest_child and steps[newest_child[found]].continues:
        found = newest_child[found]
    return found


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / "studies.sqlite"
        # By study, the step last read and its content, which is never changed once it is here.
        self._remembered: dict[str, tuple[int, Content]] = {}
        self._remembering = threading.Lock()
        try:
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            if not self.path.exists():
                self.path.touch(mode=0o600)
        except OSError as error:
            raise InputError(
                _(
                    "The folder {folder} cannot hold studies: {cause}. Name another with {setting:folder}.",
                    folder=folder,
                    cause=error.strerror,
                )
            ) from None
        with self._transaction(writing=True) as database:
            self._prepare(database)

    def _prepare(self, database: sqlite3.Connection) -> None:
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise InputError(
                _(
                    "{path} was written by a later version of recapture, and was left as it is. Upgrade, or name"
                    " another folder with {setting:folder}.",
                    path=self.path,
                )
            )
        if not version:
            for statement in (*_TABLES, f"PRAGMA user_version = {VERSION}"):
                database.execute(statement)

    @contextmanager
    def _transaction(self, writing: bool = False) -> Iterator[sqlite3.Connection]:
        """The journal is SQLite's usual one, since its write-ahead log does not work on a network drive."""
        try:
            with closing(sqlite3.connect(self.path, timeout=_PATIENCE, isolation_level=None)) as database:
                database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield database
                database.execute("COMMIT")
        except sqlite3.Error as error:
            raise StorageError(
                _(
                    "The studies in {path} could not be read or saved: {cause}. Check that the disk has room. If the"
                    " file is damaged, move it aside or bring back a copy.",
                    path=self.path,
                    cause=error,
                )
            ) from None

    # Reading

    def _steps(self, database: sqlite3.Connection, study: str) -> dict[int, Step]:
        query = "SELECT number, parent, continues, made, kind, facts FROM steps WHERE study = ? ORDER BY number"
        return {row[0]: Step(*row) for row in database.execute(query, [study])}

    def _content(self, database: sqlite3.Connection, study: str, steps: dict[int, Step], wanted: int) -> Content:
        known, content = self._remembered.get(study, (0, Content()))
        path, number = [], wanted
        while number not in (known, 0):
            path.append(number)
            number = steps[number].parent
        if path:
            content = content.copy() if number else Content()
        for number in reversed(path):
            query = "SELECT operations FROM steps WHERE study = ? AND number = ?"
            for operation in json.loads(database.execute(query, [study, number]).fetchone()[0]):
                content.apply(number, operation)
        with self._remembering:
            others = [item for item in self._remembered.items() if item[0] != study]
            self._remembered = dict([*others, (study, (wanted, content))][-_STUDIES_REMEMBERED:])
        return content

    def _read(self, database: sqlite3.Connection, study: str) -> tuple[Study, dict[int, Step]]:
        found = database.execute("SELECT name, command, binned, step FROM studies WHERE id = ?", [study]).fetchone()
        if found is None:
            raise NoSuchStudy
        (name, command, binned, step), steps = found, self._steps(database, study)
        content = self._content(database, study, steps, step)
        return Study(
            study, name, command, bool(binned), step, content, _undone(steps, step), _redone(steps, step)
        ), steps

    def read(self, study: str) -> Study:
        with self._transaction() as database:
            return self._read(database, study)[0]

    def settings_at(self, study: str, step: int) -> dict[str, dict[str, Any]]:
        """Empty if the study has no such step."""
        with self._transaction() as database:
            steps = self._steps(database, study)
            return self._content(database, study, steps, step).settings if step in steps else {}

    def step_of(self, study: str) -> int | None:
        with self._transaction() as database:
            found = database.execute("SELECT step FROM studies WHERE id = ?", [study]).fetchone()
        return found[0] if found else None

    def file(self, study: str, number: int) -> bytes:
        with self._transaction() as database:
            found = database.execute(
                "SELECT file FROM steps WHERE study = ? AND number = ?", [study, number]
            ).fetchone()
        if found is None:
            raise NoSuchStudy
        return bytes(found[0])

    def history(self, study: Study) -> list[Step]:
        """The newest first. Of steps that continue one another, the last stands for all."""
        with self._transaction() as database:
            steps = list(self._steps(database, study.id).values())
        continued = {step.parent for step in steps if step.continues} - {study.step}
        return [step for step in reversed(steps) if step.number not in continued]

    def studies(self) -> list[Listed]:
        """The last changed first. A blank form is no study until something is done to it."""
        query = """SELECT id, name, command, changed, binned FROM studies
        WHERE EXISTS (SELECT 1 FROM steps WHERE study = id AND kind != 'blank') ORDER BY changed DESC"""
        with self._transaction() as database:
            return [Listed(*row) for row in database.execute(query)]

    # Changing what a study holds

    def _add_step(self, database: sqlite3.Connection, change: Change, made: float) -> None:
        study, facts = change.study, json.dumps(change.facts)
        database.execute(
            "INSERT INTO steps VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [
                *(study.id, change.step, study.step, change.continues, made, change.kind, facts),
                *(json.dumps(change.operations, separators=(",", ":"), default=_plain_number), change.file),
            ],
        )
        database.execute("UPDATE studies SET step = ?, changed = ? WHERE id = ?", [change.step, made, study.id])

    @contextmanager
    def changing(self, study: str) -> Iterator[Change]:
        """No one else can write meanwhile. If the block raises an error, or does nothing, nothing is saved."""
        with self._transaction(writing=True) as database:
            found, steps = self._read(database, study)
            change, last, now = Change(found, max(steps) + 1, found.content.copy()), steps[found.step], time.time()
            yield change
            if change.kind == last.kind == "cell" and now - last.made < _PAUSE_IN_TYPING:
                change.continues = json.loads(last.facts)["place"] == change.facts["place"]
            if change.operations:
                self._add_step(database, change, now)

    def go_to(self, study: str, choose: Callable[[Study], int | None]) -> None:
        """Make another step the present one, if `choose` names one."""
        with self._transaction(writing=True) as database:
            found, steps = self._read(database, study)
            if (step := choose(found)) in steps:
                database.execute("UPDATE studies SET step = ?, changed = ? WHERE id = ?", [step, time.time(), study])

    # The list of studies

    def _unused_name(self, database: sqlite3.Connection, name: str) -> str:
        query = """SELECT name FROM studies WHERE NOT binned
        AND EXISTS (SELECT 1 FROM steps WHERE study = id AND kind != 'blank')"""
        taken, name = {row[0] for row in database.execute(query)}, _plain_name(name) or _("Study")
        numbered = (f"{name} ({number})" for number in range(2, len(taken) + 3))
        return next(own for own in (name, *numbered) if own not in taken)

    def _create(
        self, database: sqlite3.Connection, name: str, command: str, begin: Callable[[Change], None], made: float
    ) -> str:
        study = Study(secrets.token_hex(6), self._unused_name(database, name), command, False, 0, Content())
        database.execute("INSERT INTO studies VALUES (?, ?, ?, 0, 0, 0)", [study.id, study.name, command])
        begin(change := Change(study, 1, Content()))
        self._add_step(database, change, made)
        return study.id

    def create(self, name: str, command: str, begin: Callable[[Change], None]) -> str:
        """`begin` makes its first step. Returns its id."""
        with self._transaction(writing=True) as database:
            return self._create(database, name, command, begin, time.time())

    @contextmanager
    def importing(self, fingerprint: str, made: float) -> Iterator[Callable[..., str] | None]:
        """Gives a function like `create`, or None if what has this fingerprint was imported before."""
        with self._transaction(writing=True) as database:
            is_new = database.execute("INSERT OR IGNORE INTO imported VALUES (?)", [fingerprint]).rowcount
            yield partial(self._create, database, made=made) if is_new else None

    def copy(self, study: str) -> str:
        """With its history."""
        with self._transaction(writing=True) as database:
            found, new = self._read(database, study)[0], secrets.token_hex(6)
            name = self._unused_name(database, _("{name}, copy", name=found.name))
            values = [new, name, found.command, found.step, time.time()]
            database.execute("INSERT INTO studies VALUES (?, ?, ?, ?, ?, 0)", values)
            database.execute(
                """INSERT INTO steps SELECT ?, number, parent, continues, made, kind, facts, operations, file
                FROM steps WHERE study = ?""",
                [new, study],
            )
        return new

    def _set(self, study: str, column: str, value: object) -> None:
        with self._transaction(writing=True) as database:
            if not database.execute(f"UPDATE studies SET {column} = ? WHERE id = ?", [value, study]).rowcount:
                raise NoSuchStudy

    def rename(self, study: str, name: str) -> None:
        if not _plain_name(name):
            raise InputError(_("A study needs a name. Type one."))
        self._set(study, "name", _plain_name(name))

    def set_command(self, study: str, command: str) -> None:
        self._set(study, "command", command)

    def set_binned(self, study: str, binned: bool) -> None:
        self._set(study, "binned", binned)

    def delete_for_good(self, study: str) -> None:
        """Only from the bin."""
        with self._transaction(writing=True) as database:
            if database.execute("DELETE FROM studies WHERE id = ? AND binned", [study]).rowcount:
                database.execute("DELETE FROM steps WHERE study = ?", [study])


def _plain_number(value: Any) -> Any:
    """A remark's facts may hold NumPy's numbers."""
    return value.item()
