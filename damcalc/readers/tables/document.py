"""A file, unpacked and decoded within the limits. Its kind comes from its content, never from its name."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from lxml import etree

from damcalc.errors import InputError
from damcalc.readers import safe
from damcalc.readers.source import Source
from damcalc.readers.tables.decoding import decode

Kind = Literal["text", "json", "xml", "xlsx", "xls", "ods"]

_MOST_WRAPPINGS = 2
_OTHER_FORMS = {
    b"%PDF-": "a PDF",
    b"SQLite format 3\0": "a GeoPackage or SQLite database",
    b"\0\0\x27\x0a": "a shapefile",
    b"PAR1\x15": "a Parquet file",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
}
_OTHER_PARTS = {
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers document",
}
#: In an archive of several files, a table is preferred to its metadata, and that to a read-me.
_PREFERRED = ((".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".geojson"), (".json", ".xml"))
#: JSON under a comment or a Markdown fence is not valid, but its parser can then name the fault.
_JSON_START = re.compile(r'(?:(?://|/\*|```).*\n)?\s*(?:\{\s*["}]|\[\s*(?:[\[\]{"]|-?[\d.]+\s*[,\]]))')
_XML_START = re.compile(r"\s*<(?:[?!]|[A-Za-z][\w:.-]*(?:\s+[\w:]+\s*=|\s*/?>\s*(?:<|$)))")


@dataclass(frozen=True)
class Document:
    name: str
    """The file as messages name it: without its folder, and with the member if it came out of an archive."""
    source: Source
    kind: Kind
    data: bytes
    """The content, unpacked."""
    text: str = ""
    """The content, decoded; empty for a workbook."""
    remarks: tuple[str, ...] = ()

    def json(self) -> Any:
        return safe.parse_json(self.text, self.name)

    def xml(self) -> etree._Element:
        return safe.parse_xml(self.data.lstrip(b" \t\r\n"), self.name)


def open_document(path: str | os.PathLike[str], *, member: str | None = None) -> Document:
    """Open a file, plain, gzipped or zipped. `member` names the file to take from a zip that has it."""
    with safe.within_memory(Path(path).name):
        return _open(Path(path).name, safe.read_bytes(Path(path)), member)


def _open(name: str, data: bytes, member: str | None) -> Document:
    source, packed = Source(name, hashlib.sha256(data).hexdigest()), len(data)
    remarks: list[str] = []
    for _ in range(_MOST_WRAPPINGS + 1):
        if data.startswith(b"\x1f\x8b"):
            data = safe.gunzip(data, name, packed)
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            archive = safe.Archive(data, name, packed)
            if kind := _workbook_kind(archive):
                return Document(name, source, kind, data, remarks=tuple(remarks))
            chosen = _choose(archive, member, remarks)
            data, name = archive.read(chosen), f"{name} ({chosen})"
        else:
            return _unpacked(name, source, data, remarks)
    raise InputError(f"{name} is an archive within archives. Unpack it, and give the file in it.")


def _unpacked(name: str, source: Source, data: bytes, remarks: list[str]) -> Document:
    if data.startswith(safe.OLE_SIGNATURE):
        if safe.is_encrypted_workbook(data):
            raise safe.protected(name)
        return Document(name, source, "xls", data, remarks=tuple(remarks))
    for signature, form in _OTHER_FORMS.items():
        if data.startswith(signature):
            raise _other_form(name, form)
    text, remark = decode(data, name)
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Check that it was saved or downloaded in full.")
    kind: Kind = "json" if _JSON_START.match(text) else "xml" if _XML_START.match(text) else "text"
    return Document(name, source, kind, data, text, (*remarks, remark) if remark else tuple(remarks))


def _workbook_kind(archive: safe.Archive) -> Kind | None:
    for part, form in _OTHER_PARTS.items():
        if part in archive.names:
            raise _other_form(archive.name, form)
    if "[Content_Types].xml" in archive.names or "xl/workbook.xml" in archive.names:
        return "xlsx"
    return "ods" if "mimetype" in archive.names else None


def _choose(archive: safe.Archive, member: str | None, remarks: list[str]) -> str:
    paths = {name: PurePosixPath(name.lower()) for name in archive.names}
    files = [name for name, path in paths.items() if "__macosx" not in path.parts and path.name[:1] != "."]
    if not files:
        raise InputError(f"{archive.name} is an empty archive. Pack or download it again.")
    asked = [name for name in files if member and member.lower() in (name.lower(), paths[name].name)]
    preferred = ([name for name in files if paths[name].suffix in suffixes] for suffixes in _PREFERRED)
    tables, metadata = preferred
    if not asked and not tables and any(path.suffix == ".shp" for path in paths.values()):
        raise _other_form(archive.name, "a shapefile")
    chosen, *rivals = asked or tables or metadata or files
    if rivals:
        listed = ", ".join([chosen, *rivals[:5]]) + (", ..." if rivals[5:] else "")
        raise InputError(f"{archive.name} holds several files ({listed}). Unpack it, and give one of them.")
    if len(files) > 1:
        remarks.append(f"{archive.name}: {chosen} taken, of {len(files)} files")
    return chosen


def _other_form(name: str, form: str) -> InputError:
    return InputError(f"{name} is {form}, which damcalc does not read. Save it as CSV, .xlsx or GeoJSON.")
