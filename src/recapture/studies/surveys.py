"""A survey: removal series of several kinds of animal at many sites, and the sums that are reported of them."""

from dataclasses import dataclass
from enum import IntEnum

from recapture.arrays import Array
from recapture.studies.catches import Catches


class Level(IntEnum):
    """What a group of a survey's result stands for. The series come first, in order of site visit."""

    # One kind of animal at one site visit: removal's rows, and `abundance_alone`.
    SERIES = 0
    # A species at one site visit, summed over its size classes: the same, less `capture` and `abundance_alone`.
    SPECIES = 1
    # `total_abundance`, `mean_density` and `total_biomass`, for a combination of the `total_by` columns.
    TOTAL = 2
    # The same in one year, where the totals span several: `yearly_abundance`, `yearly_density` and `yearly_biomass`.
    # These groups, or the totals if they are by year, also have `density_change`: the ratio to the year that its
    # covariate `since` names, at the sites fished in both.
    YEAR = 3


@dataclass(frozen=True)
class KeyNames:
    """The names of the group keys, by what they tell apart. Any may be empty, and `year` has at most one.

    `visit` has the dates, seasons and the like. `size_class` has all else that divides a species, such as age or sex.
    """

    site: tuple[str, ...]
    year: tuple[str, ...]
    visit: tuple[str, ...]
    species: tuple[str, ...]
    size_class: tuple[str, ...]

    @property
    def of_visit(self) -> tuple[str, ...]:
        return (*self.site, *self.year, *self.visit)

    @property
    def of_kind(self) -> tuple[str, ...]:
        return (*self.species, *self.size_class)


@dataclass(frozen=True)
class Lengths:
    """For each row of measured animals: their series, their length and their number."""

    series: Array
    length: Array
    count: Array
    unit: str


@dataclass(frozen=True)
class Survey:
    """`catches` and `visit`, the site visit from 0, have an entry for each series, and `level` has one for each group.

    `disagrees` marks the series that are flagged as unlike the rest. `capture_terms` name what capture depends on, and
    are empty where it was not `pooled`. `fall` is the share by which the estimates take it to fall on each pass.
    """

    catches: Catches
    visit: Array
    names: KeyNames
    total_by: tuple[str, ...]
    level: Array
    lengths: Lengths | None
    disagrees: Array
    pooled: bool
    capture_terms: tuple[str, ...]
    fall: float
