"""The entry point, and how a run ends."""

import gc
import io
import os
import sys
import threading
from contextlib import suppress
from typing import NoReturn

import click

from recapture import languages
from recapture.catalogue.options import LANGUAGE
from recapture.cli import misuse
from recapture.cli.commands import program
from recapture.cli.front import CommandLine
from recapture.errors import InputError
from recapture.messages import SOURCE_LANGUAGE, _, speaking, voice
from recapture.reports.text import printable, write_readable

# These have work to do when Python exits.
_WITH_EXIT_HANDLERS = ("distributed", "matplotlib", "uvicorn")


def _stop(message: str, status: int) -> NoReturn:
    with suppress(OSError):
        write_readable(sys.stderr, f"recapture: {printable(message)}\n")
    sys.exit(status)


def _abandon_output() -> None:
    """Python flushes standard output as it exits, which would fail again."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _leave_at_once() -> None:
    """Taking the loaded libraries apart would add a twentieth to a short run, and nothing is left to save."""
    watched = sys.gettrace() or sys.getprofile()
    if not watched and threading.active_count() == 1 and sys.modules.keys().isdisjoint(_WITH_EXIT_HANDLERS):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)


def start() -> None:
    """The `recapture` command. Collecting garbage often, and once more at the end, would add a fifth to a short run."""
    # Our matrices are small. Threads gain nothing on them, and on a busy machine make a fit several times as slow.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
    _leave_at_once()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A letter that a console lacks is shown by its number, so that labels stay distinct.
            stream.reconfigure(errors="backslashreplace")
    try:
        language = _language(sys.argv[1:])
    except InputError as error:
        _stop(str(error), 2)
    with speaking(language=language, front=CommandLine()):
        _run(language)


def _language(words: list[str]) -> str | None:
    flag, typed = LANGUAGE.flag, None
    for word, following in zip(words, [*words[1:], None]):
        if word.partition("=")[0] == flag:
            typed = word.partition("=")[2] or following
    if typed is None:
        return languages.asked_for()
    with speaking(front=CommandLine()):
        return languages.asked_for(typed)


def _run(language: str | None) -> None:
    try:
        program.main(prog_name="recapture", standalone_mode=False, windows_expand_args=False, obj=language)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.ClickException as error:
        if isinstance(error, click.UsageError) and (advice := misuse.counts_need_a_file(error)):
            _stop(advice, 2)
        if isinstance(error, click.UsageError) and voice().language != SOURCE_LANGUAGE:
            _stop(misuse.explained(error), 2)
        error.show()
        sys.exit(2)
    except InputError as error:
        _stop(str(error), 2)
    except (KeyboardInterrupt, click.Abort):
        _stop(_("interrupted. Any earlier output file is unchanged."), 130)
    except MemoryError:
        _stop(_("there is not enough memory for this. Analyse fewer groups, occasions or terms at once."), 2)
    except BrokenPipeError:
        _abandon_output()
        sys.exit(1)
    except OSError as error:
        _abandon_output()
        _stop(_("the output could not be written: {reason}. Check the disk.", reason=error.strerror), 2)
