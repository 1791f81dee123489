"""The zip archive that holds a workbook: its parts, the relationships among them, and their XML."""

import io
import posixpath
import zipfile
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

from recapture import limits
from recapture.messages import _

Attributes = dict[str, str]


class DamagedError(Exception):
    """The file breaks the rules of its format."""


class Relationship(NamedTuple):
    """`kind` is the last word of the type, which the strict and the transitional formats share."""

    kind: str
    part: str


class LocalNames(dict[str, str]):
    """The parser's "namespace name" to the bare name, worked out once for each."""

    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition(" ")[2]
        return self[name]


def _refuse_declaration(*declared: object) -> None:
    """No spreadsheet writes a document type, and without one there are no entities to expand or to fetch."""
    raise DamagedError


class Package:
    def __init__(self, data: bytes, source: str) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        items = self._archive.infolist()
        size = sum(item.file_size for item in items)
        limits.require(
            size, limits.UNPACKED_BYTES, _("{source}, unpacked bytes", source=source), _("Save the sheet as CSV.")
        )
        self._items = {item.filename.replace("\\", "/").lstrip("/").casefold(): item for item in items}

    def __contains__(self, part: str) -> bool:
        return part.casefold() in self._items

    def read(self, part: str) -> bytes:
        return self._archive.read(self._items[part.casefold()])

    def parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Stream a part's XML to the handlers. Names come as "namespace name", whatever prefix the file uses."""
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_declaration
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        with self._archive.open(self._items[part.casefold()]) as stream:
            while chunk := stream.read(2**20):
                parser.Parse(chunk)
        parser.Parse(b"", True)

    def elements(self, part: str) -> list[tuple[str, Attributes]]:
        """Each element of a small part, with its attributes, by their bare names."""
        found, local = [], LocalNames()

        def start(name: str, attributes: Attributes) -> None:
            found.append((local[name], {local[key]: value for key, value in attributes.items()}))

        self.parse(part, start)
        return found

    def relationships(self, part: str) -> dict[str, Relationship]:
        """What a part refers to, by identifier. The package's own are those of the part ""."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        found = {}
        for element, attributes in self.elements(listing) if listing in self else ():
            if element == "Relationship" and attributes.get("TargetMode") != "External":
                path = posixpath.join("/", folder, attributes["Target"].replace("\\", "/"))
                target = posixpath.normpath(path).lstrip("/")
                kind = attributes["Type"].rpartition("/")[2]
                found[attributes["Id"]] = Relationship(kind, target if target in self else unquote(target))
        return found

    def main_part(self) -> str:
        parts = (part for kind, part in self.relationships("").values() if kind == "officeDocument")
        return next(parts, "xl/workbook.bin" if "xl/workbook.bin" in self else "xl/workbook.xml")
