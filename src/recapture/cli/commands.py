"""The commands. They pass options on as typed, and load the library only when they run."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import click

import recapture
from recapture.catalogue import designs, options
from recapture.catalogue.analyses import ANALYSES, Analysis
from recapture.catalogue.examples import EXAMPLES, find_example
from recapture.catalogue.options import Option, flag_of
from recapture.cli.help import Command, Flag, Program, Words, paragraphs, unwrapped
from recapture.cli.progress_bar import progress_bar
from recapture.errors import Notice
from recapture.messages import N_, SOURCE_LANGUAGE, _, voice
from recapture.reports.text import printable, write_readable

_FORMAT = Option("format", "table|json|csv", N_("The form of the results."), ("table", "json", "csv"))
_OUTPUT = Option("output", "FILE", N_("Write the results to a .csv, .json, .xlsx or .txt file, or a report to .html."))
_PLOT = Option("plot", "FILE", N_("Also draw the figure, to a .png, .svg or .pdf file."))
_TITLE = Option("title", "TEXT", N_("A title for the report, the workbook or the table."))
_AUTHOR = Option("author", "TEXT", N_("The name of its author."))
_HISTORIES = Option("histories", "FILE", N_("Also write each history's observed and expected count, to .csv or .json."))
_TABLE_OUTPUT = Option("output", "FILE", N_("Write to a file, whose ending gives the format: .csv, .json or .txt."))
_ALL_ROWS = Option("all_rows", "", N_("Show every group in the table, however many there are."))
_DATA_OUTPUT = Option("output", "FILE", N_("The file to write: .csv, .JOL, .MIG or .inp."))


def _introduction() -> str:
    usage = _("Try:  recapture app\n      recapture removal --catches 40,18,7\n      recapture show my-survey.xlsx")
    return paragraphs(_("How many animals there are, how many survive and where they move."), unwrapped(usage))


def _version(context: click.Context, flag: click.Parameter, asked: bool) -> None:
    if asked:
        click.echo(f"recapture {recapture.__version__}")
        context.exit()


program = Program(
    "program",
    summary=_introduction,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
program.params += [
    # The language is settled before the words are parsed, so that it serves their help and their errors.
    Flag(options.LANGUAGE, expose_value=False),
    Flag(Option("version", "", N_("Show the version and exit.")), expose_value=False, is_eager=True, callback=_version),
]


def _was_given(value: Any) -> bool:
    return value is not None and value is not False and value != ()


def _command(
    name: str, summary: Words, arguments: Sequence[click.Argument], known: Iterable[Option], about: Words | None = None
) -> Callable[[Callable[..., None]], None]:
    """Add a command. Its function receives only the options that were given."""

    def add(function: Callable[..., None]) -> None:
        def call(**values: Any) -> None:
            function(**{key: value for key, value in values.items() if _was_given(value)})

        parameters = [*arguments, *map(Flag, known), Flag(options.LANGUAGE, expose_value=False)]
        program.add_command(Command(name, summary=summary, about=about, callback=call, params=parameters))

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


def _summary(analysis: Analysis) -> str:
    # Translators: an analysis's title, and what it answers, such as "How many there are".
    return _("{title}: {answers}.", title=_(analysis.title), answers=_(analysis.answers))


def _about(analysis: Analysis) -> str:
    return paragraphs(
        _(
            'For: "{fieldwork}." FILE is a table, a workbook or a MARK file; - is standard input.',
            fieldwork=_(analysis.fieldwork),
        ),
        _("See the layout with: recapture example {name}", name=analysis.example),
    )


def _add_analysis(analysis: Analysis) -> None:
    of_models = [_HISTORIES] if analysis.expects_counts else []

    @_command(
        analysis.name,
        partial(_summary, analysis),
        [_file(False)],
        (*analysis.options, _FORMAT, _OUTPUT, _TITLE, _AUTHOR, _PLOT, *of_models, _ALL_ROWS),
        partial(_about, analysis),
    )
    def analyse(
        file: str | None = None,
        format: str | None = None,
        output: str | None = None,
        title: str | None = None,
        author: str | None = None,
        plot: str | None = None,
        histories: str | None = None,
        all_rows: bool = False,
        **given: Any,
    ) -> None:
        from recapture.cli.tuning import tune_numpy
        from recapture.reports import files, formats
        from recapture.reports.byline import Byline

        tune_numpy()
        byline = Byline.of(title, author)
        byline.check_fits(formats.format_of(output, format) if output else format or "table")
        if output:
            files.check_target(Path(output).expanduser())
        if plot:
            from recapture.reports.figures.drawing import image_format

            image_format(plot)
        if histories:
            formats.check_histories_target(histories, output)
        with progress_bar():
            result = getattr(recapture, analysis.function)(file, **given)
        outcome = result._outcome
        if histories:
            formats.save_histories(outcome, histories)
        if plot:
            result.plot(plot)
        if output:
            formats.save_outcome(outcome, output, format, byline)
            write_readable(sys.stderr, printable(formats.receipt(outcome, output)) + "\n")
        else:
            _print(formats.text_chunks(outcome, format or "table", all_rows, byline), format or "table")


for _analysis in ANALYSES.values():
    _add_analysis(_analysis)


@contextmanager
def _notices() -> Iterator[None]:
    """Show warnings as plain notes, apart from the output."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Notice)
        yield
    for warning in caught:
        click.echo(_("Note: {note}", note=str(warning.message)), err=True)


def _deliver(frame: Any, text: str, form: str | None, output: str | None, **fields: Any) -> None:
    """Print or save a plain table, whose readable form is `text`."""
    from recapture.reports import files, formats, frames

    if output:
        form = formats.format_of(output, form)
    form = form or "table"
    if form not in _FORMAT.choices:
        raise recapture.InputError(_("This table can be written as .csv, .json or .txt. Change the ending."))
    content = text.encode() if form == "table" else frames.frame_bytes(frame, form, **fields)
    if output:
        files.write_chunks(output, [content])
    else:
        _print([content.decode()], form)


def _designs(flags: Mapping[str, Iterable[str]]) -> str:
    lines = [f"  {design:<12} {' '.join(own)}" for design, own in flags.items()]
    return unwrapped("\n".join([_("DESIGN is one of:"), *lines]))


def _about_plans() -> str:
    return _designs({design: map(flag_of, keys) for design, keys in designs.PLAN_INPUTS.items()})


def _about_simulations() -> str:
    defaults = {
        design: [f"{flag_of(key)} {value}" for key, value in values.items()]
        for design, values in designs.SIMULATED.items()
    }
    return paragraphs(
        _("A true value may be a list, as in {setting:capture=0.2,0.4}, which makes a grid. The defaults follow."),
        _designs(defaults),
    )


@_command(
    "plan",
    lambda: _("How much must I catch?"),
    [click.Argument(["design"])],
    (*designs.PLANNING, _FORMAT, _TABLE_OUTPUT),
    _about_plans,
)
def _plan(design: str, format: str | None = None, output: str | None = None, **given: Any) -> None:
    plan = recapture.plan(design, **given)
    english = plan if voice().language == SOURCE_LANGUAGE else recapture.plan(design, **given, language="en")
    _deliver(english.table, f"{plan!r}\n", format, output, answer=english.answer, assumed=plan.assumed)


@_command(
    "simulate",
    lambda: _("Write a simulated study, or measure the methods on many."),
    [click.Argument(["design"])],
    (*designs.SIMULATING, _FORMAT, _TABLE_OUTPUT),
    _about_simulations,
)
def _simulate(design: str, format: str | None = None, output: str | None = None, **given: Any) -> None:
    from recapture.reports import files, frames

    if output:
        files.check_target(Path(output).expanduser())
    with _notices(), progress_bar():
        frame = recapture.simulate(design, **given)
    if "replicates" in given:
        _deliver(frame, frames.performance_text(frame), format, output)
    elif output and Path(output).suffix.lower() in (".jol", ".mig", ".inp"):
        recapture.convert(frame, output, allow_loss=True)
    else:
        _deliver(frame, frames.frame_bytes(frame, "csv").decode(), format, output)


@_command(
    "show",
    lambda: _("List a data file, how it is read and which commands suit it."),
    [_file()],
    (*options.READING, *options.MARKING),
)
def _show(file: str, **given: Any) -> None:
    _print([recapture.show(file, **given).text])


@_command(
    "convert",
    lambda: _("Write a data file in another layout."),
    [_file(), click.Argument(["target"], required=False, metavar="[OUTPUT]")],
    (_DATA_OUTPUT, *options.CONVERTING, *options.READING, *options.MARKING),
)
def _convert(file: str, target: str | None = None, output: str | None = None, **given: Any) -> None:
    if bool(target) == bool(output):
        raise recapture.InputError(_("Name one file to write, as in `recapture convert JOLLY.JOL --output jolly.csv`."))
    with _notices():
        recapture.convert(file, target or output or "", **given)


@_command(
    "example",
    lambda: _("List the bundled studies, or print or write one."),
    [click.Argument(["name"], required=False)],
    [_DATA_OUTPUT],
)
def _example(name: str | None = None, output: str | None = None) -> None:
    if output:
        recapture.example(name, output=output)
    elif name:
        _print([find_example(name).path.read_text(encoding="utf-8")], "csv")
    else:
        _print([f"{example.name:<17}{example.command:<13}{_(example.about)}\n" for example in EXAMPLES.values()])
        _print(["\n", _("Write one out with: recapture example redon --output redon.csv"), "\n"])


@_command("app", lambda: _("Open the browser app, which needs no programming."), [], options.APP)
def _app(**given: Any) -> None:
    recapture.app(**given, language=click.get_current_context().obj)
