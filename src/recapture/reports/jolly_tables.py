"""The tables of the Jolly-Seber method."""

from dataclasses import replace

from recapture.messages import _
from recapture.reports.estimate_grids import quantities
from recapture.reports.grids import Column, Grid, column, starred_column
from recapture.reports.phrases import Phrases, Row


def by_occasion(say: Phrases, rows: list[Row], title: str) -> list[Grid]:
    """Jolly's table, in three parts that each fit a screen."""
    if not rows[0]["occasion"]:
        return [quantities(say, rows, title)]
    occasions = sorted({row["occasion"] for row in rows if row["occasion"]})
    found = {(row["parameter"], row["occasion"]): row for row in rows}

    def of(parameter: str) -> list[Row | None]:
        return [found.get((parameter, occasion)) for occasion in occasions]

    def estimates(parameter: str) -> Column:
        return starred_column(say, say.title(parameter), of(parameter))

    def errors(parameter: str, header: str, field: str) -> Column:
        return column(header, of(parameter), lambda row: say.number(parameter, row[field]))

    def grid(caption: str, columns: list[Column]) -> Grid:
        whole = Grid.of(caption, [Column(_("Occasion"), True, list(map(str, occasions))), *columns])
        return replace(whole, rows=[row for row in whole.rows if any(row[1:])])

    main, standard_errors = [], []
    for name in ("abundance", "survival", "recruits"):
        main += [estimates(name), column(say.interval_heading, of(name), say.interval)]
        standard_errors.append(errors(name, say.title(name), "se"))
    for name in ("abundance", "survival"):
        standard_errors.append(errors(name, _("{title}, estimation alone", title=say.title(name)), "se_estimation"))
    others = [estimates(name) for name in ("marked_fraction", "marked", "capture", "release_rate")]
    return [grid(title, main), grid(_("Marks and capture"), others), grid(_("Standard errors"), standard_errors)]
