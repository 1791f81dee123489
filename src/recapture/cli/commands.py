"""The commands. They pass options on as typed, and load the library only when they run."""

import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import click

import recapture
from recapture.catalogue import designs, options
from recapture.catalogue.analyses import ANALYSES, Analysis
from recapture.catalogue.examples import EXAMPLES, find_example
from recapture.catalogue.options import Option
from recapture.cli.progress_bar import progress_bar
from recapture.reports.text import printable, write_readable

_FORMAT = Option("format", "table|json|csv", "The form of the results.", ("table", "json", "csv"))
_OUTPUT = Option("output", "FILE", "Write the results to a .csv, .json, .xlsx or .txt file, or a report to .html.")
_PLOT = Option("plot", "FILE", "Also draw the figure, to a .png, .svg or .pdf file.")
_TABLE_OUTPUT = Option("output", "FILE", "Write to a file, whose ending gives the format: .csv, .json or .txt.")
_ALL_ROWS = Option("all_rows", "", "Show every group in the table, however many there are.")
_DATA_OUTPUT = Option("output", "FILE", "The file to write: .csv, .JOL, .MIG or .inp.")


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_InOrder, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(recapture.__version__, message="recapture %(version)s")
def program() -> None:
    """How many animals there are, how many survive and where they move.

    \b
    Try:  recapture app
          recapture removal --catches 40,18,7
          recapture show my-survey.xlsx
    """


def _parameter(option: Option) -> click.Option:
    if not option.value:
        return click.Option([option.flag, option.name], is_flag=True, help=option.help)
    kind = click.Choice(option.choices) if option.choices else str
    return click.Option(
        [option.flag, option.name], type=kind, metavar=option.value, multiple=option.repeats, help=option.help
    )


def _command(
    name: str, summary: str, arguments: Sequence[click.Argument], known: Iterable[Option], about: str = ""
) -> Callable[[Callable[..., None]], None]:
    """Add a command. Its function receives only the options that were given."""

    def add(function: Callable[..., None]) -> None:
        def call(**values: Any) -> None:
            function(
                **{
                    key: value
                    for key, value in values.items()
                    if value is not None and value is not False and value != ()
                }
            )

        parameters = [*arguments, *map(_parameter, known)]
        program.add_command(
            click.Command(name, callback=call, params=parameters, help=f"{summary}\n\n{about}", short_help=summary)
        )

    return add


def _file(required: bool = True) -> click.Argument:
    return click.Argument(["file"], required=required)


def _print(chunks: Iterable[str], form: str = "table") -> None:
    """A table is for this console. JSON and CSV are data, and are UTF-8 everywhere."""
    if form == "table":
        write_readable(sys.stdout, "".join(chunks).lstrip("\ufeff"))
        return
    for chunk in chunks:
        if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
            sys.stdout.write(chunk.lstrip("\ufeff"))
        else:
            sys.stdout.buffer.write(chunk.lstrip("\ufeff").encode("utf-8", "replace"))


def _add_analysis(analysis: Analysis) -> None:
    about = (
        f'For: "{analysis.fieldwork}." FILE is a table, a workbook or a MARK file; - is standard input.'
        f"\n\nSee the layout with: recapture example {analysis.example}"
    )

    @_command(
        analysis.name,
        f"{analysis.title}: {analysis.answers.lower()}.",
        [_file(False)],
        (*analysis.options, _FORMAT, _OUTPUT, _PLOT, _ALL_ROWS),
        about,
    )
    def _(
        file: str | None = None,
        format: str | None = None,
        output: str | None = None,
        plot: str | None = None,
        all_rows: bool = False,
        **given: Any,
    ) -> None:
        from recapture.reports import files, formats

        if output:
            formats.format_of(output, format)
            files.check_target(Path(output).expanduser())
        if plot:
            from recapture.reports.figures.drawing import image_format

            image_format(plot)
        with progress_bar():
            result = getattr(recapture, analysis.function)(file, **given)
        outcome = result._outcome
        if plot:
            result.plot(plot)
        if output:
            formats.save_outcome(outcome, output, format)
            write_readable(sys.stderr, printable(formats.receipt(outcome, output)) + "\n")
        else:
            _print(formats.text_chunks(outcome, format or "table", all_rows), format or "table")


for _analysis in ANALYSES.values():
    _add_analysis(_analysis)


def _deliver(frame: Any, text: str, form: str | None, output: str | None, **fields: Any) -> None:
    """Print or save a plain table, whose readable form is `text`."""
    from recapture.reports import files, formats, frames

    form = formats.format_of(output, form) if output else form or "table"
    if form not in _FORMAT.choices:
        raise recapture.InputError("This table can be written as .csv, .json or .txt. Change the ending.")
    content = text.encode() if form == "table" else frames.frame_bytes(frame, form, **fields)
    if output:
        files.write_chunks(output, [content])
    else:
        _print([content.decode()], form)


def _designs(inputs: Any) -> str:
    return "\b\nDESIGN is one of:\n" + "\n".join(f"  {name:<12} {words}" for name, words in inputs)


@_command(
    "plan",
    "How much must I catch?",
    [click.Argument(["design"])],
    (*designs.PLANNING, _FORMAT, _TABLE_OUTPUT),
    _designs((name, " ".join(f"--{value}" for value in values)) for name, values in designs.PLAN_INPUTS.items()),
)
def _plan(design: str, format: str | None = None, output: str | None = None, **given: Any) -> None:
    plan = recapture.plan(design, **given)
    _deliver(plan.table, f"{plan!r}\n", format, output, answer=plan.answer, assumed=plan.assumed)


@_command(
    "simulate",
    "Write a simulated study, or measure the methods on many.",
    [click.Argument(["design"])],
    (*designs.SIMULATING, _FORMAT, _TABLE_OUTPUT),
    "A true value may be a list, as in --capture 0.2,0.4, which makes a grid. The defaults follow.\n\n"
    + _designs(
        (name, " ".join(f"--{key} {value}" for key, value in values.items()))
        for name, values in designs.DESIGNS.items()
    ),
)
def _simulate(design: str, format: str | None = None, output: str | None = None, **given: Any) -> None:
    from recapture.reports import files, frames

    if output:
        files.check_target(Path(output).expanduser())
    with progress_bar():
        frame = recapture.simulate(design, **given)
    if "replicates" in given:
        _deliver(frame, frames.performance_text(frame), format, output)
    elif output and Path(output).suffix.lower() in (".jol", ".mig", ".inp"):
        recapture.convert(frame, output, allow_loss=True)
    else:
        _deliver(frame, frames.frame_bytes(frame, "csv").decode(), format, output)


@_command(
    "show",
    "List a data file, how it is read and which commands suit it.",
    [_file()],
    (*options.READING, *options.MARKING),
)
def _show(file: str, **given: Any) -> None:
    _print([recapture.show(file, **given).text])


@_command(
    "convert",
    "Write a data file in another layout.",
    [_file(), click.Argument(["target"], required=False, metavar="[OUTPUT]")],
    (_DATA_OUTPUT, *options.CONVERTING, *options.READING, *options.MARKING),
)
def _convert(file: str, target: str | None = None, output: str | None = None, **given: Any) -> None:
    if bool(target) == bool(output):
        raise recapture.InputError("Name one file to write, as in `recapture convert JOLLY.JOL --output jolly.csv`.")
    recapture.convert(file, target or output or "", **given)


@_command(
    "example",
    "List the bundled studies, or print or write one.",
    [click.Argument(["name"], required=False)],
    [_DATA_OUTPUT],
)
def _example(name: str | None = None, output: str | None = None) -> None:
    if output:
        recapture.example(name, output=output)
    elif name:
        _print([find_example(name).path.read_text(encoding="utf-8")], "csv")
    else:
        _print([f"{example.name:<17}{example.command:<13}{example.about}\n" for example in EXAMPLES.values()])
        _print(["\nWrite one out with: recapture example redon --output redon.csv\n"])


@_command("app", "Open the browser app, which needs no programming.", [], options.APP)
def _app(**given: Any) -> None:
    recapture.app(**given)
