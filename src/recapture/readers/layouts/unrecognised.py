"""What to say of a table that has no layout of the kind asked for."""

from collections.abc import Sequence

from recapture import limits
from recapture.errors import InputError, listed, quoted
from recapture.messages import N_, _, setting
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.layout import Layout
from recapture.readers.roles import advice, signs
from recapture.readers.roles.removals import pass_stand_in
from recapture.readers.roles.runs import stem_and_number
from recapture.readers.roles.settled import NAMES, Roles


def with_remedy(roles: Roles, remedy: str, **facts: str) -> InputError:
    table = roles.table
    if table.headed:
        columns = listed(map(quoted, table.names), most=12)
        problem = _("the layout was not recognised: its columns are {columns}.", columns=columns)
    else:
        problem = _("the layout was not recognised: it has no header, so its columns are named 1, 2, 3 and so on.")
    return table.error(f"{problem} {_(remedy, **facts)}")


def refuse_the_dead(roles: Roles, wanted: Sequence[Layout]) -> None:
    """Stop at a file that plainly holds recoveries or known fates, unless its layout is among those `wanted`."""
    from recapture.readers.layouts import live_dead, recovery_tables

    table, matrix = roles.table, recovery_tables.MATRIX
    if matrix in wanted:
        return
    if table.pairs_for == "known-fate" and live_dead.PAIRS not in wanted:
        raise table.error(
            _("its data type is that of known fates, which this analysis cannot use. Use {command:known-fate}.")
        )
    if table.pairs_for == "recovery":
        raise table.error(
            _("it holds recoveries of dead animals, which this analysis cannot use. Use {command:recovery}.")
        )
    if not roles.given and matrix.fits(roles) and matrix.likely(roles):
        raise table.error(
            _(
                "it looks like a recovery matrix of animals found dead, which this analysis cannot use. Use"
                " {command:recovery} or, if it is something else, name its columns with {setting:columns}."
            )
        )


def refuse_counts_on_their_side(roles: Roles) -> None:
    """Textbooks print a column for each occasion, and name the counts down the first."""
    table = roles.table
    first, *others = table.columns
    if roles.given or len(others) < 2 or len(table) > limits.OCCASIONS or not table.headed:
        return
    rows = [
        [row for row, cell in enumerate(first.cells.tolist()) if vocabulary.fit(cell, role) == NAMES]
        for role in ("caught", "recaptured", "released", "marked")
    ]
    if len(rows[0]) != 1 or not any(rows[1:]):
        return
    catches = [column.cell(rows[0][0]) for column in others]
    if sum(cell.isdecimal() and cell not in ("0", "1") for cell in catches) > len(catches) / 2:
        raise table.error(
            _(
                "the counts are named down the first column, with a column for each occasion. Turn the table so that"
                " each occasion is a row, as a spreadsheet does with Paste special and Transpose."
            )
        )


def animals(roles: Roles) -> InputError:
    if signs.last_caught_columns(roles) or signs.has_counts(roles):
        return roles.table.error(
            _("it holds totals by occasion, and this needs each animal's history. Give histories or a capture log.")
        )
    remedy = N_(
        "Expected capture histories (ch, freq), or a log with tag and occasion or date. Name the columns, as in"
        " {setting:columns=history=NAME}."
    )
    return with_remedy(roles, remedy)


def _first_numbered_run(roles: Roles) -> list[Column]:
    """Columns such as Eff1, Eff2, Eff3, under any name."""
    parts = {column: stem_and_number(column) for column in roles.table.columns}
    stem = next(
        (stem for stem, number in parts.values() if stem and number == 1 and (stem, 0) not in parts.values()), None
    )
    return [column for column, (own, _number) in parts.items() if own == stem]


def catches(roles: Roles) -> InputError:
    run, stand_in = _first_numbered_run(roles), pass_stand_in(roles)
    remedy = N_(
        "Expected pass1, pass2, ...; or pass and catch; or one row a fish, with pass. Name the columns, as in {wide} or"
        " {long}."
    )
    wide = advice.give_role("catch", *run) if len(run) > 1 else setting("columns", "catch=A,B,C")
    long = advice.give_role("pass", stand_in) if stand_in else setting("columns", "pass=NAME")
    return with_remedy(roles, remedy, wide=wide, long=long)


def two_samples(roles: Roles) -> InputError:
    remedy = N_(
        "Expected marked, caught and recaptured; one row an animal with its run and a recapture flag; or histories."
        " Name the columns, as in {setting:columns=marked=NAME} or, for one row an animal, {of_animals}."
    )
    return with_remedy(roles, remedy, of_animals=setting("columns", "occasion=NAME", "recaptured=NAME"))


def samples(roles: Roles) -> InputError:
    remedy = N_(
        "Expected occasion, caught and recaptured; or histories. Name the columns, as in {setting:columns=caught=NAME}."
    )
    return with_remedy(roles, remedy)


def single_release(roles: Roles) -> InputError:
    remedy = N_(
        "Expected occasion, released, caught and recaptured; or histories. Name the columns, as in"
        " {setting:columns=caught=NAME}."
    )
    return with_remedy(roles, remedy)


def recapture_table(roles: Roles) -> InputError:
    if signs.has_counts(roles) and not signs.last_caught_columns(roles):
        remedy = N_(
            "Totals are not enough: each occasion's recaptures must be split by when they were last caught. Add the"
            " columns last_1, last_2 and so on, where last_2 counts those last caught at occasion 2."
        )
        return with_remedy(roles, remedy)
    remedy = N_(
        "Expected occasion, caught, released, last_1, last_2, ...; histories; or a capture log. Name the columns, as in"
        " {setting:columns=history=NAME}."
    )
    return with_remedy(roles, remedy)


def zone_table(roles: Roles) -> InputError:
    remedy = N_(
        "Expected occasion, zone, caught, last_1_A, last_1_B, last_2_A, last_2_B; or histories such as A0B. Name the"
        " columns, as in {setting:columns=history=NAME}."
    )
    return with_remedy(roles, remedy)


def anything(roles: Roles) -> InputError:
    remedy = N_(
        "Expected one of the layouts in the manual. Name the columns, as in {setting:columns=catch=A,B,C} or"
        " {setting:columns=history=NAME}."
    )
    return with_remedy(roles, remedy)
