"""The tables of a survey. A `width` is in characters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.catalogue.parameters import Kind
from recapture.groups import column_words
from recapture.messages import _, date, number, with_semicolons
from recapture.notes import wordings
from recapture.outcome import COVARIATE
from recapture.reports.digits import if_finite, in_a_row, significant
from recapture.reports.grids import Column, Grid
from recapture.reports.phrases import Row, has_counts
from recapture.reports.surveys.arrangement import Arrangement, Quantity

DISAGREES = "†"
_GAP, _MOST_DETAILS = 2, 4


def _range(estimate: str, lower: str, upper: str) -> str:
    # Translators: an estimate and its interval, in a narrow column.
    return _("{estimate} ({lower}–{upper})", estimate=estimate, lower=lower, upper=upper)


def _places(size: float) -> int:
    """For three digits, or two below 1."""
    if size >= 100 or size <= 0:
        return 0
    return 1 if size >= 1 else 1 - math.floor(math.log10(size))


def _why_none(keys: str) -> str:
    if "not_fished" in keys:
        return _("not fished")
    if "invalid_counts" in keys:
        return _("mistake")
    return _("none caught") if "none_caught" in keys else "-"


def with_interval(survey: Arrangement, quantity: Quantity, group: int) -> str:
    """An estimate and its interval, or a minimum, or why there is neither. A weak estimate has a star."""
    if group < 0:
        return ""
    if not quantity.present[group]:
        keys = survey.quantity("abundance").keys[group]
        return "-" if has_counts(keys) else _why_none(keys)
    estimate, lower, upper = quantity.estimate[group], quantity.lower[group], quantity.upper[group]
    is_count = survey.say.declared(quantity.parameter).kind is Kind.COUNT
    size = next((value for value in (estimate, lower, upper) if 0 < value < math.inf), 0)
    form = f",.{0 if is_count else _places(size)}f"
    if math.isnan(estimate):
        return _("at least {lower}", lower=number(lower, form)) if lower > 0 else _why_none(quantity.keys[group])
    if estimate == 0 and not math.isfinite(upper):
        return _("none caught")
    shown, least = (number(value, form) if value else number(0) for value in (estimate, lower))
    if quantity.weak[group]:
        shown += "*"
    if math.isfinite(upper):
        return _range(shown, least, number(upper, form))
    return _("{estimate} (at least {lower})", estimate=shown, lower=least) if lower > 0 else shown


def _estimates(survey: Arrangement, header: str, quantities: Sequence[Quantity], groups: Array) -> Column:
    cells = [with_interval(survey, quantity, group) for quantity, group in zip(quantities, groups.tolist())]
    return Column(header, True, cells, has_stars=any("*" in cell for cell in cells))


def titled(title: str, unit: str) -> str:
    return f"{title}, {unit}" if unit else title


def _label_columns(survey: Arrangement, names: Sequence[str], groups: Array) -> list[Column]:
    def cells(name: str) -> list[str]:
        return [survey.text(name, group) or _("(blank)") for group in groups.tolist()]

    return [Column(_("Series") if name == "row" else column_words(name), False, cells(name)) for name in names]


def _width(column: Column) -> int:
    """A header over numbers may be a species, which is not broken."""
    return max(map(len, [column.header, *column.cells])) + _GAP


def grid_width(grid: Grid) -> int:
    return sum(max(map(len, column)) + _GAP for column in zip(grid.headers, *grid.rows))


def sites_by_species(survey: Arrangement, quantity: Quantity, visits: Array, title: str, width: int) -> list[Grid]:
    """A row for each visit and a column for each species, in as many tables as the width needs."""
    labels = _label_columns(survey, survey.visit_names, survey.visit_leaders[visits])
    room = width - sum(map(_width, labels))
    bands: list[list[Column]] = [[]]
    for species, groups in enumerate(survey.cells[visits].T):
        column = _estimates(survey, survey.species_label(species), [quantity] * len(visits), groups)
        if bands[-1] and sum(map(_width, [*bands[-1], column])) > room:
            bands.append([])
        bands[-1].append(column)
    continued = _("{title}, continued", title=title)
    return [Grid.of(continued if place else title, [*labels, *band]) for place, band in enumerate(bands)]


def title_of(survey: Arrangement, quantity: Quantity) -> str:
    """As in "Density, per 100 m² (95% interval)"."""
    name = titled(_(survey.say.declared(quantity.parameter).title), quantity.unit)
    return _("{title} ({level} interval)", title=name, level=survey.say.level)


def main_parts(survey: Arrangement, visits: Array) -> list[tuple[str, Quantity, Array]]:
    """Density, and abundance for any site that has no area: each with its title and its visits."""
    lacking = survey.fished[visits] & np.isnan(survey.area[visits]) & survey.has("density")
    without_area = _("Abundance at the sites that have no area ({level} interval)", level=survey.say.level)
    parts = [
        (title_of(survey, survey.main), survey.main, visits[~lacking]),
        (without_area, survey.quantity("abundance"), visits[lacking]),
    ]
    return [(title, quantity, own) for title, quantity, own in parts if len(own)]


def main_tables(survey: Arrangement, visits: Array, width: int) -> list[Grid]:
    parts = main_parts(survey, visits)
    return [grid for title, quantity, own in parts for grid in sites_by_species(survey, quantity, own, title, width)]


def biomass_tables(survey: Arrangement, visits: Array, width: int) -> list[Grid]:
    for parameter in ("biomass_density", "biomass"):
        if survey.has(parameter):
            quantity = survey.quantity(parameter)
            return sites_by_species(survey, quantity, visits, title_of(survey, quantity), width)
    return []


def briefs(keys: str, weakening_only: bool = True) -> str:
    found = (wordings()[key] for key in keys.split())
    return with_semicolons(dict.fromkeys(note.brief for note in found if note.weakens or not weakening_only))


def total_measures(survey: Arrangement) -> dict[str, str]:
    """The titles of those that the survey has."""
    titles = {"abundance": _("Total abundance"), "density": _("Mean density"), "biomass": _("Total biomass")}
    return {name: title for name, title in titles.items() if survey.of_total(name, 0).present.any()}


def totals_title(survey: Arrangement) -> str:
    return _("Totals for the water fished ({level} interval)", level=survey.say.level)


def totals(survey: Arrangement, groups: Array) -> Grid:
    labels = _label_columns(survey, survey.total_names, groups)
    if survey.total_names != survey.study.total_by:
        years = survey.labels(survey.total_names[-1])[groups]
        labels[-1] = labels[-1]._replace(
            cells=[_("all years") if year is None else cell for year, cell in zip(years, labels[-1].cells)]
        )
    columns = [*labels, Column(_("Caught"), True, [if_finite(n, ",.0f") for n in survey.caught_in_totals[groups]])]
    for measure, title in total_measures(survey).items():
        quantities = [survey.of_total(measure, group) for group in groups.tolist()]
        columns.append(_estimates(survey, titled(title, quantities[0].unit), quantities, groups))
    return Grid.of(totals_title(survey), columns)


def change_rows(survey: Arrangement) -> list[Row]:
    table = survey.outcome.table
    rows = survey.say.records(table[table["parameter"] == "density_change"])
    places = {group: place for place, group in enumerate(survey.totals.tolist())}
    return sorted(rows, key=lambda row: places[row["group"]])


def _percent(ratio: float) -> str:
    return if_finite(ratio - 1, "+,.0%", "-")


def _change_interval(row: Row) -> str:
    if math.isnan(row["estimate"]) or math.isnan(row["lower"]):
        return ""
    if math.isinf(row["upper"]):
        return _("at least {lower}", lower=_percent(row["lower"]))
    return _("{lower} to {upper}", lower=_percent(row["lower"]), upper=_percent(row["upper"]))


def _verdict(row: Row) -> str:
    if row["status"] != "ok":
        return briefs(row["keys"])
    if row["lower"] > 1:
        return _("a rise")
    return _("a fall") if row["upper"] < 1 else _("no clear change")


def changes_title(survey: Arrangement) -> str:
    if survey.has("density"):
        return _("Change in mean density, at the sites fished in both years")
    return _("Change in abundance, at the sites fished in both years")


def changes(survey: Arrangement, rows: list[Row]) -> Grid:
    groups, year = np.array([row["group"] for row in rows]), survey.names.year[0]
    stars = ["*" if row["status"] == "weak" else "" for row in rows]
    sizes = [_percent(row["estimate"]) + star for row, star in zip(rows, stars)]
    columns = [
        *_label_columns(survey, [name for name in survey.total_names if name != year], groups),
        Column(_("From"), False, [str(row[COVARIATE + "since"]) for row in rows]),
        Column(_("To"), False, [survey.text(year, group) for group in groups.tolist()]),
        Column(_("Change"), True, sizes, has_stars=any(stars)),
        Column(survey.say.interval_heading, True, list(map(_change_interval, rows))),
        Column(_("Verdict"), False, list(map(_verdict, rows)), holds_notes=True),
    ]
    return Grid.of(changes_title(survey), columns)


# Site by site


def _by_pass(survey: Arrangement, values: Array, series: int) -> str:
    return in_a_row(number(value, ".6g") for value in values[series, : survey.study.catches.passes[series]])


def _series_columns(survey: Arrangement, series: Array) -> list[Column]:
    study, counted = survey.study, survey.counted
    size, alone, capture = (survey.quantity(name) for name in ("abundance", "abundance_alone", "capture"))
    marks = [DISAGREES if study.disagrees[own] else "" for own in series]
    columns = [
        Column(
            column_words(", ".join(survey.names.of_kind)),
            False,
            [survey.kind_label(own) for own in series],
        ),
        Column(_("Catches"), True, [_by_pass(survey, study.catches.catch, s) if counted[s] else "" for s in series]),
        Column(_("Capture"), True, [if_finite(capture.estimate[own], ".2f") for own in series]),
        _estimates(survey, _("Pooled") if study.pooled else _("Abundance"), [size] * len(series), series),
    ]
    if study.pooled:
        own = _estimates(survey, _("Carle-Strub"), [alone] * len(series), np.where(counted[series], series, -1))
        columns.append(own._replace(cells=[cell + mark for cell, mark in zip(own.cells, marks)]))
    return columns


def every_series(survey: Arrangement) -> Grid:
    series = np.argsort(np.argsort(survey.visits)[survey.visit], kind="stable")
    labels = _label_columns(survey, survey.visit_names, series)
    return Grid.of(_("Catches and abundance, site by site"), [*labels, *_series_columns(survey, series)])


@dataclass(frozen=True)
class Block:
    """One site visit. `facts` are its date, area and the like; `remark` stands under the `grid`, or in its place."""

    name: str
    facts: list[str]
    grid: Grid | None
    remark: str


def size_text(survey: Arrangement, role: str, size: float) -> str:
    """An area or a length, with its unit."""
    unit = survey.say.extent("density" if role == "area" else "linear_density", scaled=False)[1]
    return f"{number(size, ',.6g') if size < 100 else significant(size)} {unit}"


def _facts(survey: Arrangement, series: Array) -> list[str]:
    leader, catches = series[0], survey.study.catches
    facts = []
    for name in survey.visit_details[:_MOST_DETAILS]:
        day = survey.dates[name][leader] if name in survey.dates else None
        facts.append(date(day) if day else survey.named([name], leader))
    for role, sizes in (("area", catches.area), ("reach_length", catches.reach_length)):
        if sizes is not None and np.isfinite(sizes[series]).any():
            facts.append(size_text(survey, role, np.nanmax(sizes[series])))
    if catches.effort is not None and len(uneven := series[catches.uneven[series] & survey.counted[series]]):
        facts.append(_("effort {efforts}", efforts=_by_pass(survey, catches.effort, uneven[0])))
    return list(filter(None, facts))


def block(survey: Arrangement, visit: int) -> Block:
    series = np.flatnonzero(survey.visit == visit)
    name, facts = survey.visit_label(visit), _facts(survey, series)
    if survey.left_unfished[visit]:
        return Block(name, facts, None, _("Not fished."))
    absent = survey.counted[series] & (survey.study.catches.total[series] == 0)
    if absent.all():
        return Block(name, facts, None, _("Nothing was caught."))
    # A species of which some size class was caught is not said to be absent.
    missing = np.setdiff1d(survey.species[series], survey.species[series[~absent]])
    remark = _("None caught: {species}.", species=", ".join(map(survey.species_label, missing))) if len(missing) else ""
    return Block(name, facts, Grid.of("", _series_columns(survey, series[~absent])), remark)
