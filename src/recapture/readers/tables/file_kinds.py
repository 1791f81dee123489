"""Telling, from its first bytes, a file that is neither text nor a workbook, whatever its name."""

import io
import re
import zipfile
import zlib
from enum import Enum

from recapture.errors import InputError
from recapture.messages import N_, _

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class _Remedy(Enum):
    TYPE_IN = N_("Type its numbers into a spreadsheet, and save that as .xlsx or CSV.")
    PASTE = N_("Copy its table into a spreadsheet, and save that as .xlsx or CSV.")
    UNPACK = N_("Unpack it, and give the data file that is inside.")
    EXPORT = N_("Export the table from it as CSV or .xlsx.")
    RESAVE = N_("Open it in a spreadsheet program, and save it as .xlsx or CSV.")
    WRITE_FROM_R = N_('Load it in R, and write the table out with write.csv(table, "data.csv").')
    UNLOCK = N_("Open it, and save a copy without the password.")
    CHECK = N_("Check the file.")


# A sentence that says what the file is, and what to do with it.
Kind = tuple[str, _Remedy]

_R_DATA = (N_("{source} is an R data file."), _Remedy.WRITE_FROM_R)
_WORD = (N_("{source} is a Word document."), _Remedy.PASTE)

# A pattern for the file's first bytes, what such a file is, and what to do with it.
_SIGNATURES = (
    (rb"\x89PNG", N_("{source} is a PNG picture."), _Remedy.TYPE_IN),
    (rb"\xff\xd8\xff", N_("{source} is a JPEG picture."), _Remedy.TYPE_IN),
    (rb"GIF8[79]a", N_("{source} is a GIF picture."), _Remedy.TYPE_IN),
    (rb"II\*\x00|MM\x00\*", N_("{source} is a TIFF picture."), _Remedy.TYPE_IN),
    (rb"BM.{4}\x00{4}", N_("{source} is a BMP picture."), _Remedy.TYPE_IN),
    (rb"RIFF.{4}WEBP", N_("{source} is a WebP picture."), _Remedy.TYPE_IN),
    (rb"\x00.{3}ftyp(hei[cx]|mif1|avif)", N_("{source} is a HEIC or AVIF picture."), _Remedy.TYPE_IN),
    (rb"\x00.{3}ftyp", N_("{source} is a video or sound recording."), _Remedy.TYPE_IN),
    (rb"\s*(<\?xml[^>]*>\s*)?(<!DOCTYPE svg|<svg)", N_("{source} is an SVG picture."), _Remedy.TYPE_IN),
    (rb"\s*%PDF-", N_("{source} is a PDF document."), _Remedy.PASTE),
    (rb"\{\\rtf", N_("{source} is a Rich Text (RTF) document."), _Remedy.PASTE),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table)[\s>]", N_("{source} is a web page (HTML)."), _Remedy.RESAVE),
    (rb"(\xef\xbb\xbf)?\s*<\?xml", N_("{source} is an XML document."), _Remedy.RESAVE),
    (rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]", *_R_DATA),
    (rb"\x1f\x8b", N_("{source} is a gzip archive."), _Remedy.UNPACK),
    (rb"BZh[1-9]1AY&SY", N_("{source} is a bzip2 archive."), _Remedy.UNPACK),
    (rb"\xfd7zXZ\x00", N_("{source} is an xz archive."), _Remedy.UNPACK),
    (rb"7z\xbc\xaf", N_("{source} is a 7-Zip archive."), _Remedy.UNPACK),
    (rb"Rar!\x1a", N_("{source} is a RAR archive."), _Remedy.UNPACK),
    (rb"PK\x05\x06", N_("{source} is an empty zip archive."), _Remedy.CHECK),
    (rb"SQLite format 3\x00", N_("{source} is an SQLite database."), _Remedy.EXPORT),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE) DB", N_("{source} is an Access database."), _Remedy.EXPORT),
    (rb"PAR1\x15", N_("{source} is a Parquet file."), _Remedy.EXPORT),
    (rb"\$FL[23]@", N_("{source} is an SPSS data file."), _Remedy.EXPORT),
)
# The same for a zip archive, by the name of a part within it.
_PARTS = (
    ("word/document.xml", *_WORD),
    ("ppt/presentation.xml", N_("{source} is a PowerPoint presentation."), _Remedy.PASTE),
    ("index/document.iwa", N_("{source} is an Apple Numbers or Pages document."), _Remedy.EXPORT),
)
_OPEN_DOCUMENT = re.compile(rb"mimetypeapplication/vnd\.oasis\.opendocument\.(text|presentation|graphics|base)")
_OPEN_DOCUMENT_KINDS = {
    b"text": N_("{source} is an OpenDocument text file."),
    b"presentation": N_("{source} is an OpenDocument presentation file."),
    b"graphics": N_("{source} is an OpenDocument graphics file."),
    b"base": N_("{source} is an OpenDocument base file."),
}
_WORKBOOK_PARTS = {"content.xml", "_rels/.rels", "xl/workbook.xml", "xl/workbook.bin"}
# And for the container of the older Office files, by the name of a stream.
_STREAMS = (
    ("WordDocument", *_WORD),
    ("PowerPoint Document", N_("{source} is a PowerPoint presentation."), _Remedy.PASTE),
    ("EncryptedPackage", N_("{source} is an Office file locked with a password."), _Remedy.UNLOCK),
)


def _zip_kind(data: bytes) -> Kind | None:
    if found := _OPEN_DOCUMENT.search(data[:200]):
        return _OPEN_DOCUMENT_KINDS[found[1]], _Remedy.PASTE
    try:
        names = {name.replace("\\", "/").lstrip("/").lower() for name in zipfile.ZipFile(io.BytesIO(data)).namelist()}
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None
    for part, kind, remedy in _PARTS:
        if part in names:
            return kind, remedy
    return None if names & _WORKBOOK_PARTS else (N_("{source} is a zip archive."), _Remedy.UNPACK)


def _ole_kind(data: bytes) -> Kind | None:
    """A workbook may have a document embedded in it, and is known by a stream of its own."""

    def has_stream(name: str) -> bool:
        return name.encode("utf-16-le") + b"\x00\x00" in data

    if has_stream("Workbook") or has_stream("Book"):
        return None
    return next(((kind, remedy) for stream, kind, remedy in _STREAMS if has_stream(stream)), None)


def _signed_kind(head: bytes) -> Kind | None:
    return next(((kind, remedy) for pattern, kind, remedy in _SIGNATURES if re.match(pattern, head, re.DOTALL)), None)


def _is_packed_r_data(head: bytes, source: str) -> bool:
    """R compresses its files, with gzip unless told otherwise."""
    if source.lower().endswith((".rds", ".rda", ".rdata")):
        return True
    try:
        return _signed_kind(zlib.decompressobj(wbits=31).decompress(head, 16)) == _R_DATA
    except zlib.error:
        return False


def refuse_other_kinds(data: bytes, source: str) -> None:
    head = data[:4096]
    if head.startswith(ZIP):
        found = _zip_kind(data)
    elif head.startswith(OLE):
        found = _ole_kind(data)
    else:
        found = _signed_kind(head)
        if found and found[1] is _Remedy.UNPACK and _is_packed_r_data(head, source):
            found = _R_DATA
    if found:
        kind, remedy = found
        # Translators: both fields are whole sentences. The first says what kind of file it is.
        raise InputError(
            _("{kind} It cannot be read as a table. {remedy}", kind=_(kind, source=source), remedy=_(remedy.value))
        )
