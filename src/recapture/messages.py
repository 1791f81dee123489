"""Messages that can be translated where they are written, and that name settings as the user's front does.

A message is a whole sentence with named fields, given to `_` or `ngettext`::

    _("There are {passes} passes, so {setting:effort} needs as many numbers.", passes=3)

`{setting:effort}` reads `--effort` on the command line, `effort=` in Python and as its label in the app.
`{setting:method=leslie}` and `{setting:missing={code}}` add a value, `{setting:insist=True}` turns a switch on, and
`{command:cjs}` names an analysis. Text in a constant is marked with `N_`, and goes through `_` where it is used.
"""

import datetime as dt
import gettext
import io
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cache, partial
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any, TypeVar

SOURCE_LANGUAGE = "en"
# Each under its own name for itself.
LANGUAGES = {"en": "English", "fr": "Français", "el": "Ελληνικά"}
LOCALES = Path(__file__).with_name("locales")
# Where a language sets a mark otherwise than English does. In Greek, a semicolon is a question mark.
_PUNCTUATION = {
    "fr": {":": "\u00a0:", ";": "\u00a0;", "'{}'": "«\u00a0{}\u00a0»"},
    "el": {";": "·", "'{}'": "«{}»"},
}
_Returned = TypeVar("_Returned")


class Front:
    """How one way of using the program writes its settings and analyses. This one is Python's."""

    def setting(self, key: str, values: Sequence[str]) -> str:
        """With no `values`, the setting alone. Several are for one that can be repeated."""
        literals = [
            value if re.fullmatch(r"True|(0|[1-9]\d*)(\.\d+)?", value) else _in_quotes(value) for value in values
        ]
        return f"{key}=[{', '.join(literals)}]" if len(literals) > 1 else f"{key}={''.join(literals)}"

    def command(self, name: str) -> str:
        return f"`recapture.{name.replace('-', '_')}`"


def _in_quotes(value: str) -> str:
    return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'


@dataclass(frozen=True)
class Voice:
    """The language and the front in which messages are worded. It can be sent to another process."""

    language: str = SOURCE_LANGUAGE
    front: Front = field(default_factory=Front)


_USUAL_VOICE = Voice()
_voice: ContextVar[Voice] = ContextVar("voice", default=_USUAL_VOICE)


def voice() -> Voice:
    return _voice.get()


def has_a_voice() -> bool:
    """Whether a front, or a call further out, has already chosen one."""
    return voice() is not _USUAL_VOICE


@contextmanager
def speaking(*, language: str | None = None, front: Front | None = None) -> Iterator[None]:
    now = voice()
    token = _voice.set(replace(now, language=language or now.language, front=front or now.front))
    try:
        yield
    finally:
        _voice.reset(token)


def in_this_voice(function: Callable[..., _Returned]) -> Callable[..., _Returned]:
    """The function, made to word its messages as they would be here, whichever thread or process calls it."""
    return partial(_call_in_voice, voice(), function)


def _call_in_voice(chosen: Voice, function: Callable[..., _Returned], /, *arguments: Any, **keywords: Any) -> _Returned:
    with speaking(language=chosen.language, front=chosen.front):
        return function(*arguments, **keywords)


@cache
def translations(language: str) -> gettext.NullTranslations:
    """Straight from the catalogue that translators edit, so that a correction needs no compiling."""
    if language == SOURCE_LANGUAGE:
        return gettext.NullTranslations()
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    # Babel prints its complaints about a slip in the file, which must not end up among the results.
    with (LOCALES / f"{language}.po").open("rb") as file, redirect_stdout(sys.stderr):
        mofile.write_mo(compiled, pofile.read_po(file))
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))


def setting(key: str, *values: object) -> str:
    """A setting as the user would give it, for a key or a value that is known only as the program runs."""
    return voice().front.setting(key, [str(value) for value in values])


def command(name: str) -> str:
    return voice().front.command(name)


@cache
def _number_marks(language: str) -> dict[int, str]:
    # Babel takes a while to load, and English does without it.
    from babel import numbers

    return {
        ord(","): numbers.get_group_symbol(language),
        ord("."): numbers.get_decimal_symbol(language),
        ord("%"): numbers.format_percent(0, locale=language).removeprefix("0"),
    }


def number(value: Any, form: str = "") -> str:
    """A number in one of Python's formats, such as ",.2f", with the language's decimal and thousands marks."""
    text, language = format(value, form), voice().language
    return text if language == SOURCE_LANGUAGE else text.translate(_number_marks(language))


def mark(english: str) -> str:
    """A colon, a semicolon or a pair of quotation marks, for joining texts that are no sentence."""
    return _PUNCTUATION.get(voice().language, {}).get(english, english)


def with_colon(*texts: str) -> str:
    return f"{mark(':')} ".join(texts)


def with_semicolons(texts: Iterable[str]) -> str:
    return f"{mark(';')} ".join(texts)


def percent(digits: str) -> str:
    """A number that is already written, with the sign as the language sets it."""
    return digits + number("%")


def date(day: dt.date) -> str:
    language = voice().language
    if language == SOURCE_LANGUAGE:
        return day.isoformat()
    from babel.dates import format_date

    return format_date(day, "medium", language)


class _Setting:
    def __format__(self, spec: str) -> str:
        key, equals, value = spec.partition("=")
        return setting(key, value) if equals else setting(key)


class _Command:
    def __format__(self, spec: str) -> str:
        return command(spec)


class _Fields(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Real):
            return number(value, format_spec)
        return date(value) if isinstance(value, dt.date) else format(value, format_spec)


def _filled(template: str, fields: dict[str, Any]) -> str:
    if "{" not in template:
        return template
    return _Fields().vformat(template, (), {"setting": _Setting(), "command": _Command(), **fields})


def _translated(translation: str, english: str, fields: dict[str, Any]) -> str:
    """A translation whose fields were mistyped gives way to the English."""
    try:
        return _filled(translation, fields)
    except (KeyError, IndexError, ValueError):
        return _filled(english, fields)


def _(message: str, /, **fields: Any) -> str:
    """The message in the user's language, with its fields filled in."""
    # To gettext, the empty message stands for a catalogue's header.
    return _translated(translations(voice().language).gettext(message), message, fields) if message else ""


def ngettext(singular: str, plural: str, count: int, /, **fields: Any) -> str:
    """The same for a message that changes with a number, which is its field `count`."""
    translation = translations(voice().language).ngettext(singular, plural, int(count))
    return _translated(translation, singular if count == 1 else plural, {"count": count, **fields})


def N_(message: str) -> str:
    """Mark text for translation later."""
    return message
