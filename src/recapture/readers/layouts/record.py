"""What reading a table has found, beside the study itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from recapture.arrays import Array
from recapture.errors import InputError, quoted
from recapture.groups import Groups
from recapture.notes import Remark
from recapture.outcome import Provenance
from recapture.readers.cells import numbers
from recapture.readers.cells.table import Table
from recapture.readers.roles import values
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories


@dataclass(frozen=True)
class RowMeaning:
    """What a row of the table was taken for. `step` is its pass or occasion, from 0, and -1 where it has none.

    | kind | a row is |
    |---|---|
    | study | a whole two-sample study |
    | series | a whole removal series |
    | catch | fish of one removal pass |
    | sample | the counts of one occasion |
    | stratum | the counts of one stratum, or of a day in it |
    | animal | animals of one sample, with a batch mark or none |
    | capture | a capture of a tagged animal |
    | detection | the same at a trap, of which there may be several on one occasion |
    | history | animals with one history, whose last capture is the `step` |
    | spell | animals of known fate, which were followed until the `step` |
    | tally | the deaths among a stated number of animals, at risk or marked in the `step` |

    `caught` counts the row's animals, and `recaptured` those of them that bore a mark. For a history, `caught` is its
    number of captures. A capture has its `animal`, -1 for none, and is `tagged` or not.
    """

    kind: Literal[
        "study", "series", "catch", "sample", "stratum", "animal", "capture", "detection", "history", "spell", "tally"
    ]
    step: Array
    caught: Array
    recaptured: Array | None = None
    animal: Array | None = None
    tagged: Array | None = None


@dataclass(frozen=True)
class Doubt:
    """A note that makes the estimates of some groups weak. `groups` is a mask.

    It concerns the parameters whose names hold the word that it is `about`; by default, all.
    """

    key: str
    facts: Mapping[str, Any]
    groups: Array
    about: str = ""


@dataclass(frozen=True)
class Record:
    """What was found in a table, whether or not it was read to the end.

    `group` is each row's group, -1 for a row that was left out. `faults` are each group's first mistake. `absences` are
    the groups that have nothing to estimate from, through no mistake, each with the key of its note.
    """

    roles: Roles
    groups: Groups
    group: Array
    faults: Mapping[int, InputError]
    absences: Mapping[int, str]
    remarks: tuple[Remark, ...]
    doubts: tuple[Doubt, ...]
    heeded: frozenset[str]

    @property
    def table(self) -> Table:
        return self.roles.table

    def _idle_columns(self) -> list[str]:
        """Those that played no part, not even as a label."""
        roles, labels = self.roles, set(self.groups.keys)
        for name in self.groups.details:
            column = roles.column_named(name)
            if column and not values.is_harmless(column) and not values.is_notes(column):
                labels.add(name)
        idle = (*roles.unused, *roles.unused_of_sites, *roles.given.get("ignore", ()))
        clocks = {remark.facts["column"] for remark in self.remarks if remark.key == "nights"}
        return [column.name for column in idle if column.name not in labels and quoted(column.name) not in clocks]

    def provenance(self) -> Provenance:
        roles, table = self.roles, self.table
        units = {role: unit for role, found in roles.columns.items() if found and (unit := numbers.unit_of(found[0]))}
        return Provenance(
            table.source,
            roles.title,
            table.form,
            roles.sources() if table.row_noun == "row" else {},
            units,
            [table.path] if table.path else [],
            unused=self._idle_columns(),
            layout_key=roles.layout,
        )


@dataclass(frozen=True)
class Reading(Record):
    """The record of a table that was read to the end. It has `histories` where the table holds individual animals."""

    meaning: RowMeaning
    histories: Histories | None
