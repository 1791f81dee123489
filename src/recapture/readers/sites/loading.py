"""Opening the catches and the table of sites, which may be two sheets of one workbook."""

from dataclasses import replace
from typing import Any

from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Table
from recapture.readers.options import ReadOptions
from recapture.readers.roles import signs
from recapture.readers.roles.settled import NAMES, Roles
from recapture.readers.tables.source import load_again, load_beside, rereadable


def _holds_catches(table: Table) -> bool:
    roles = Roles.as_given(table, ReadOptions())
    named = any(vocabulary.fit(name, role) == NAMES for name in table.names for role in ("catch", "pass"))
    return named or bool(signs.pass_columns(roles))


def _holds_sites(table: Table) -> bool:
    return not _holds_catches(table) and any(vocabulary.fit(name, "site") for name in table.names)


def _sites(source: Any, sheet: Any, given: ReadOptions) -> Table:
    options = ReadOptions(
        sheet=None if sheet is None else str(sheet),
        missing=given.missing,
        sheet_suits=_holds_sites,
        sheet_option="sites_sheet",
    )
    return load_beside(source, options, given.encoding)


def both_tables(data: Any, sites: Any, sheet: Any, options: ReadOptions) -> tuple[Table, Table]:
    """The catches and the sites. With no `sites`, the `sheet` is in the workbook of the catches."""
    in_one_file = sites is None or sites is data
    data = rereadable(data)
    sites = data if in_one_file else rereadable(sites)
    catches = load_again(data, replace(options, sheet_suits=_holds_catches))
    if in_one_file and "sheet" not in catches.heeded:
        raise catches.error(
            _("this is no workbook, so it has no sheet of sites. Give their file with {setting:sites}.")
        )
    table = _sites(sites, sheet, options)
    if sheet is not None and "sheet" not in table.heeded:
        raise table.error(_("this is no workbook, so it has no sheets. Leave out {setting:sites_sheet}."))
    in_one_file = in_one_file or (table.path is not None and table.path == catches.path)
    if in_one_file and table.form == catches.form:
        raise table.error(
            _(
                "the catches and the sites are the same table. Name another file with {setting:sites}, or another"
                " sheet with {setting:sites_sheet}."
            )
        )
    if in_one_file:
        return catches, replace(table, source=f"{table.source} ({table.form})")
    if table.path is None and not hasattr(sites, "name") and not isinstance(sites, Table):
        return catches, replace(table, source=_("the table of sites"))
    return catches, table
