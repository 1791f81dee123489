"""From bytes to text."""

import codecs
import io
import re

from recapture.errors import InputError
from recapture.messages import _

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NAMES = {"cp1252": "Windows-1252", "cp1253": "Windows-1253"}
_SAMPLE = 1_000_000


def _guess(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4000]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = data[max(error.start - _SAMPLE, 0) : error.start + _SAMPLE]
        sound = sum(not letter.isascii() for letter in sample.decode("utf-8", "ignore"))
        if sound > sample.decode("utf-8", "replace").count("\ufffd"):
            return "utf-8"
        # Greek words are whole runs of high bytes; French and German have them one or two at a time.
        runs = [len(run) for run in re.findall(rb"[\xb6-\xfe]+", sample)]
        return "cp1253" if 2 * sum(run for run in runs if run > 2) > sum(runs) else "cp1252"
    return "utf-8"


def decode(data: bytes, source: str, encoding: str | None) -> tuple[str, str]:
    """The text, with plain line ends, and the name of its encoding."""
    chosen = encoding or _guess(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(
            _(
                "{setting:encoding={name}} is not a known text encoding. Try utf-8, utf-16, cp1252 or cp1253.",
                name=chosen,
            )
        ) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            _(
                "{source}, row {row}: some bytes are not {encoding} text. Retype that row, save the file as 'CSV"
                " UTF-8', or name its encoding with {setting:encoding}.",
                source=source,
                row=line,
                encoding=chosen,
            ),
            row=line,
        ) from None
    if "\x00" in text.rstrip("\x00"):
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(
            _(
                "{source}, row {row}: a null character shows that this is not a plain text table. Save it as CSV"
                " or .xlsx, or name its encoding with {setting:encoding}.",
                source=source,
                row=line,
            ),
            row=line,
        )
    text = text.lstrip("\ufeff").rstrip("\x00").partition("\x1a")[0]
    if "\r" in text:
        text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
    return text, _NAMES.get(chosen, chosen.upper())
