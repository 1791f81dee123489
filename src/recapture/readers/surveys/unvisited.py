"""Sites that the table of sites marks as not fished, and that the catches leave out. Each still gets its row."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from recapture.arrays import Array
from recapture.groups import Groups
from recapture.readers.layouts.collector import Collector
from recapture.readers.sites.joining import Join
from recapture.readers.sites.reporting import unfished_without_catches
from recapture.readers.surveys.labels import REPEAT, Labels
from recapture.studies.catches import Catches


@dataclass(frozen=True)
class Unvisited:
    """`rows` are those of the table of sites."""

    join: Join
    rows: Array

    @classmethod
    def of(cls, join: Join | None, labels: Labels) -> "Unvisited | None":
        """None where there are none, or where their year is not known."""
        if join is None or not len(rows := unfished_without_catches(join)):
            return None
        found = cls(join, rows)
        return found if all(found._cells(name).all() for name in labels.names.year) else None

    def _cells(self, name: str) -> Array:
        keys = {key.of_catches.name: key.of_sites for key in self.join.keys if key.kind != "year of a date"}
        column = keys.get(name) or self.join.sites.column_named(name)
        return np.asarray(column.cells[self.rows]) if column else np.full(len(self.rows), "", object)

    def labelled(self, columns: Mapping[str, Array]) -> dict[str, Array]:
        """Labels of the series that were read, and then of these sites."""

        def longer(name: str, known: Array) -> Array:
            cells = ["1"] * len(self.rows) if name == REPEAT else self._cells(name).tolist()
            are_numbers = isinstance(known[0], int)
            return np.append(
                known, np.array([int(own) if are_numbers and own.isdecimal() else own for own in cells], object)
            )

        return {name: longer(name, known) for name, known in columns.items()}

    def unused(self, size: int) -> Array:
        """The series that were read, and then the first as a placeholder for each of these sites."""
        return np.append(np.arange(size), np.zeros(len(self.rows), int))

    def added(self, labels: Labels, catches: Catches, collector: Collector) -> tuple[Labels, Catches]:
        read, size = labels.size, labels.size + len(self.rows)
        keys, is_read = self.labelled(labels.keys), np.arange(size) < read
        collector.regroup(
            Groups(size, keys, self.labelled(collector.groups.details)), np.where(is_read, np.arange(size), -1)
        )
        collector.excuse(np.arange(read, size), "not_fished-marked")
        collector.remarks = [remark for remark in collector.remarks if remark.key != "not_fished-sites"]
        longer = catches.take(self.unused(read))
        area, length = (
            None if own is None else np.where(is_read, own, np.nan) for own in (longer.area, longer.reach_length)
        )
        longer = replace(longer, catch=longer.catch * is_read[:, None], area=area, reach_length=length)
        return Labels(keys, labels.names, size), longer
