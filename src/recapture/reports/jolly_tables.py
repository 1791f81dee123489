"""The tables of the Jolly-Seber method."""

from collections.abc import Callable

from recapture.reports.estimate_grids import quantities
from recapture.reports.grids import Grid, column
from recapture.reports.phrases import Phrases, Row


def by_occasion(say: Phrases, rows: list[Row], title: str) -> list[Grid]:
    """Jolly's table, in three parts that each fit a screen."""
    if not rows[0]["occasion"]:
        return [quantities(say, rows, title)]
    occasions = sorted({row["occasion"] for row in rows if row["occasion"]})
    found = {(row["parameter"], row["occasion"]): row for row in rows}

    def cells(parameter: str, header: str, text: Callable[[Row], str]) -> tuple[str, bool, list[str]]:
        return column(header, [found.get((parameter, occasion)) for occasion in occasions], text)

    def error(name: str) -> Callable[[Row], str]:
        return lambda row: say.number(row["parameter"], row[name])

    def grid(caption: str, columns: list[tuple[str, bool, list[str]]]) -> Grid:
        whole = Grid.of(caption, [("Occasion", True, list(map(str, occasions))), *columns])
        return Grid(caption, whole.headers, [row for row in whole.rows if any(row[1:])], whole.numeric)

    main = [
        part
        for name in ("abundance", "survival", "recruits")
        for part in (cells(name, say.title(name), say.estimate), cells(name, f"{say.level} interval", say.interval))
    ]
    others = [
        cells(name, say.title(name), say.estimate) for name in ("marked_fraction", "marked", "capture", "release_rate")
    ]
    errors = [cells(name, say.title(name), error("se")) for name in ("abundance", "survival", "recruits")]
    errors += [
        cells(name, f"{say.title(name)}, estimation alone", error("se_estimation"))
        for name in ("abundance", "survival")
    ]
    return [grid(title, main), grid("Marks and capture", others), grid("Standard errors", errors)]
