"""Click's complaints about the words typed, where it can be bettered or does not speak the language."""

import re

import click

from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.options import flag_of
from recapture.errors import listed, nearest, quoted
from recapture.messages import _


def counts_need_a_file(error: click.UsageError) -> str:
    """For a count that only another command takes as typed; else empty."""
    typed = {flag_of(name) for name in ("marked", "caught", "recaptured", "released", "catches")}
    if not isinstance(error, click.NoSuchOption) or error.option_name not in typed or error.ctx is None:
        return ""
    analysis = ANALYSES.get(error.ctx.command.name or "")
    if analysis is None or not typed.isdisjoint(option.flag for option in analysis.options):
        return ""
    return " ".join(
        [
            _("This command takes its data from a file, and has no option {name}.", name=quoted(error.option_name)),
            _("See the layout with: recapture example {name}", name=analysis.example),
        ]
    )


def _problem(error: click.UsageError) -> str:
    if isinstance(error, click.NoSuchOption):
        hint = nearest(error.option_name, error.possibilities or ())
        return _("There is no option {name} here. {suggestion}", name=quoted(error.option_name), suggestion=hint)
    if isinstance(error, click.MissingParameter) and error.param:
        return _("{name} is missing. Give it after the command.", name=error.param.human_readable_name)
    if isinstance(error, click.BadParameter) and error.param and isinstance(error.param.type, click.Choice):
        return _(
            "{option} must be {choices}.",
            option=error.param.opts[0],
            choices=listed(error.param.type.choices, last="or"),
        )
    if isinstance(error, click.BadOptionUsage):
        return _("{option} lacks its value, or has one and takes none. Correct it.", option=error.option_name)
    typed = re.search(r"'(.*?)'|\((.*)\)", error.message)
    if typed and error.ctx and isinstance(error.ctx.command, click.Group):
        hint = nearest(typed[1] or "", error.ctx.command.commands)
        return _("There is no command {name}. {suggestion}", name=typed[0], suggestion=hint)
    if typed and typed[2]:
        return _(
            "{words} was not expected. Put quotation marks around a value that has spaces.", words=quoted(typed[2])
        )
    return _("The command was not understood.")


def explained(error: click.UsageError) -> str:
    command = error.ctx.command_path if error.ctx else "recapture"
    return " ".join(
        [_problem(error).strip(), _("For help, type: {program} {flag}", program=command, flag=flag_of("help"))]
    )
