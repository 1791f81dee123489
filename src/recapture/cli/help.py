"""Commands and flags whose help is worded only when it is shown, so that it is in the voice of the run."""

from collections.abc import Callable
from typing import Any

import click

from recapture.catalogue.options import Option
from recapture.messages import _

Words = Callable[[], str]


def paragraphs(*texts: str) -> str:
    return "\n\n".join(texts)


def unwrapped(paragraph: str) -> str:
    """Click keeps the line breaks of a paragraph that starts with this mark."""
    return "\b\n" + paragraph


class Flag(click.Option):
    def __init__(self, option: Option, **settings: Any) -> None:
        self._option = option
        names = [option.flag, option.name]
        if option.value:
            kind = click.Choice(option.choices) if option.choices else str
            super().__init__(names, type=kind, metavar=option.value, multiple=option.repeats, **settings)
        else:
            super().__init__(names, is_flag=True, **settings)

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        self.help = self._option.help
        return super().get_help_record(ctx)


class _Formatter(click.HelpFormatter):
    """With Click's own headings translated."""

    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        super().write_usage(prog, args, _("Usage:") + " ")

    def write_heading(self, heading: str) -> None:
        self.write({"Options": _("Options:"), "Commands": _("Commands:")}.get(heading, heading) + "\n")


class _Context(click.Context):
    formatter_class = _Formatter


class Command(click.Command):
    """`summary` stands in the list of commands, and `about` follows it in the command's own help."""

    context_class = _Context

    def __init__(self, name: str, *, summary: Words, about: Words | None = None, **settings: Any) -> None:
        super().__init__(name, **settings)
        self._summary, self._about = summary, about

    def get_short_help_str(self, limit: int = 45) -> str:
        return self._summary()

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.help = paragraphs(self._summary(), self._about()) if self._about else self._summary()
        super().format_help_text(ctx, formatter)

    def get_help_option(self, ctx: click.Context) -> click.Option | None:
        if option := super().get_help_option(ctx):
            option.help = _("Show this message and exit.")
        return option


class Program(Command, click.Group):
    """It lists its commands in the order in which they were added."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)
