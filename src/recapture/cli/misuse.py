"""Click's complaints about the words typed, in a language that Click does not speak."""

import re

import click

from recapture.catalogue.options import flag_of
from recapture.errors import listed, nearest, quoted
from recapture.messages import _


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
