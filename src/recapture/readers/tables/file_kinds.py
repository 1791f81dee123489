"""Telling, from its first bytes, a file that is neither text nor a workbook, whatever its name."""

import io
import re
import zipfile
import zlib

from recapture.errors import InputError

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_TYPE_IN = "Type its numbers into a spreadsheet, and save that as .xlsx or CSV."
_PASTE = "Copy its table into a spreadsheet, and save that as .xlsx or CSV."
_UNPACK = "Unpack it, and give the data file that is inside."
_EXPORT = "Export the table from it as CSV or .xlsx."
_RESAVE = "Open it in a spreadsheet program, and save it as .xlsx or CSV."
_R_DATA = ("an R data file", 'Load it in R, and write the table out with write.csv(table, "data.csv").')
_WORD = ("a Word document", _PASTE)

# A pattern for the file's first bytes, what such a file is, and what to do with it.
_SIGNATURES = (
    (rb"\x89PNG", "a PNG picture", _TYPE_IN),
    (rb"\xff\xd8\xff", "a JPEG picture", _TYPE_IN),
    (rb"GIF8[79]a", "a GIF picture", _TYPE_IN),
    (rb"II\*\x00|MM\x00\*", "a TIFF picture", _TYPE_IN),
    (rb"BM.{4}\x00{4}", "a BMP picture", _TYPE_IN),
    (rb"RIFF.{4}WEBP", "a WebP picture", _TYPE_IN),
    (rb"\x00.{3}ftyp(hei[cx]|mif1|avif)", "a HEIC or AVIF picture", _TYPE_IN),
    (rb"\x00.{3}ftyp", "a video or sound recording", _TYPE_IN),
    (rb"\s*(<\?xml[^>]*>\s*)?(<!DOCTYPE svg|<svg)", "an SVG picture", _TYPE_IN),
    (rb"\s*%PDF-", "a PDF document", _PASTE),
    (rb"\{\\rtf", "a Rich Text (RTF) document", _PASTE),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table)[\s>]", "a web page (HTML)", _RESAVE),
    (rb"(\xef\xbb\xbf)?\s*<\?xml", "an XML document", _RESAVE),
    (rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]", *_R_DATA),
    (rb"\x1f\x8b", "a gzip archive", _UNPACK),
    (rb"BZh[1-9]1AY&SY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ\x00", "an xz archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"PK\x05\x06", "an empty zip archive", "Check the file."),
    (rb"SQLite format 3\x00", "an SQLite database", _EXPORT),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"PAR1\x15", "a Parquet file", _EXPORT),
    (rb"\$FL[23]@", "an SPSS data file", _EXPORT),
)
# The same for a zip archive, by the name of a part within it.
_PARTS = (
    ("word/document.xml", *_WORD),
    ("ppt/presentation.xml", "a PowerPoint presentation", _PASTE),
    ("index/document.iwa", "an Apple Numbers or Pages document", _EXPORT),
)
_OPEN_DOCUMENT = re.compile(rb"mimetypeapplication/vnd\.oasis\.opendocument\.(text|presentation|graphics|base)")
_WORKBOOK_PARTS = {"content.xml", "_rels/.rels", "xl/workbook.xml", "xl/workbook.bin"}
# And for the container of the older Office files, by the name of a stream.
_STREAMS = (
    ("WordDocument", *_WORD),
    ("PowerPoint Document", "a PowerPoint presentation", _PASTE),
    ("EncryptedPackage", "an Office file locked with a password", "Open it, and save a copy without the password."),
)

Kind = tuple[str, str]


def _zip_kind(data: bytes) -> Kind | None:
    if found := _OPEN_DOCUMENT.search(data[:200]):
        return f"an OpenDocument {found[1].decode()} file", _PASTE
    try:
        names = {name.replace("\\", "/").lstrip("/").lower() for name in zipfile.ZipFile(io.BytesIO(data)).namelist()}
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None
    for part, kind, remedy in _PARTS:
        if part in names:
            return kind, remedy
    return None if names & _WORKBOOK_PARTS else ("a zip archive", _UNPACK)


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
        if found and found[1] == _UNPACK and _is_packed_r_data(head, source):
            found = _R_DATA
    if found:
        kind, remedy = found
        raise InputError(f"{source} is {kind}, which cannot be read as a table. {remedy}")
