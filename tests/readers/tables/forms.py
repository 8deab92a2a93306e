"""Rows saved in each form that users bring, by writers that share no code with damcalc."""

import csv
import gzip
import io
import json
import zipfile
from datetime import datetime
from functools import partial
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlsxwriter
import xlwt

from damcalc.readers.roles import roles_of
from damcalc.readers.tables import read_table

ODF = " ".join(
    f'xmlns:{space}="urn:oasis:names:tc:opendocument:xmlns:{space}:1.0"'
    for space in ("office", "table", "text", "style")
)
SHEET = "xl/worksheets/sheet1.xml"


def is_known(header):
    return bool(roles_of(header)) or header.upper().startswith("PGA")


def read(folder, content, name="dams.csv", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, **{"recognise": is_known, **options})


def texts(table):
    """The header and the rows, as text."""
    columns = [table.texts(n) for n in range(len(table.headers))]
    return [list(table.headers), *map(list, zip(*columns, strict=True))]


def delimited(rows, delimiter=",", decimal=".", encoding="utf-8", end="\r\n", quoting=csv.QUOTE_MINIMAL):
    def spelled(cell):
        return repr(cell).replace(".", decimal) if isinstance(cell, float) else cell

    lines = []
    for row in rows:
        csv.writer(line := io.StringIO(), delimiter=delimiter, quoting=quoting).writerow(map(spelled, row))
        lines.append(line.getvalue().removesuffix("\r\n") + end)
    return "".join(lines).encode(encoding)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, method)
    return content.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def patched(content, part, old, new):
    members = unzipped(content)
    assert old in members[part]
    return zipped(members | {part: members[part].replace(old, new, 1)})


def _filled(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None)


def xlsx(sheets, merged=(), formats=None, hidden=()):
    """`merged` holds (top, left, bottom, right), inclusive. `formats` maps a column to a number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row, column, value in _filled(rows):
            cell = sheet.cell(row + 1, column + 1, value)
            cell.number_format = (formats or {}).get(column, cell.number_format)
        for top, left, bottom, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(content := io.BytesIO())
    return content.getvalue()


def shared_strings_xlsx(sheets, edit=None):
    """As Excel lays a file out. Text is never taken for a formula; `edit(book, sheet)` can add to a sheet."""
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content := io.BytesIO(), options) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for row, column, value in _filled(rows):
                (sheet.write_string if isinstance(value, str) else sheet.write)(row, column, value)
            if edit:
                edit(book, sheet)
    return content.getvalue()


def xlsm(sheets):
    plain = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    macros = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
    members = unzipped(patched(shared_strings_xlsx(sheets), "[Content_Types].xml", plain, macros))
    return zipped(members | {"xl/vbaProject.bin": b"never opened"})


def xls(sheets, merged=(), formats=None, hidden=()):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        sheet.visibility = int(title in hidden)
        for row, column, value in _filled(rows):
            code = "YYYY-MM-DD" if isinstance(value, datetime) else (formats or {}).get(column, "General")
            if value == "#N/A":
                sheet.row(row).set_cell_error(column, "#N/A!")
            else:
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
        sheet.merged_ranges.extend((top, bottom, left, right) for top, left, bottom, right in merged)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods_of(tables):
    """A spreadsheet around the XML of its tables."""
    hide = '<style:style style:name="off"><style:table-properties table:display="false"/></style:style>'
    content = (
        f"<office:document-content {ODF}><office:automatic-styles>{hide}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def ods(sheets, merged=(), formats=None, hidden=()):
    spans = {(top, left): bottom - top + 1 for top, left, bottom, _ in merged}

    def cell(row, column, value):
        if value is None:
            return "<table:table-cell/>"
        code, shown = (formats or {}).get(column, ""), str(value)
        if isinstance(value, str):
            kind = '"string"'
        elif isinstance(value, datetime):
            kind = f'"date" office:date-value="{value.isoformat()}"'
        else:
            kind = f'"{"percentage" if "%" in code else "float"}" office:value="{value}"'
            shown = shown.zfill(len(code)) if set(code) == {"0"} else shown
        lines = "".join(f"<text:p>{escape(line)}</text:p>" for line in shown.split("\n"))
        span = f'table:number-rows-spanned="{spans.get((row, column), 1)}"'
        return f"<table:table-cell {span} office:value-type={kind}>{lines}</table:table-cell>"

    def table(title, rows):
        lines = ("".join(cell(r, c, value) for c, value in enumerate(row)) for r, row in enumerate(rows))
        body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
        style = "off" if title in hidden else "on"
        return f'<table:table table:name={quoteattr(title)} table:style-name="{style}">{body}</table:table>'

    return ods_of("".join(table(*sheet) for sheet in sheets.items()))


def geojson(rows):
    """The columns Latitude and Longitude become each feature's point."""
    features = []
    for row in rows[1:]:
        properties = dict(zip(rows[0], row, strict=True))
        point = [properties.pop(axis, None) for axis in ("Longitude", "Latitude")]
        geometry = None if None in point else {"type": "Point", "coordinates": point}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def _on_a_sheet(save):
    return lambda rows: save({"Dams": rows})


BOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
#: File names, and how to save rows as each. These can hold titles and footnotes.
GRIDS = {
    "plain.csv": partial(delimited, end="\n"),
    "bom.csv": partial(delimited, encoding="utf-8-sig"),
    "quoted.csv": partial(delimited, quoting=csv.QUOTE_ALL),
    "windows.csv": partial(delimited, encoding="cp1252"),
    "french.csv": partial(delimited, delimiter=";", decimal=",", encoding="cp1252"),
    "semicolons.csv": partial(delimited, delimiter=";"),
    "quoted_commas.csv": partial(delimited, decimal=","),
    "macintosh.csv": partial(delimited, encoding="mac_roman", end="\r"),
    "dos.csv": partial(delimited, encoding="cp850"),
    "pipes.txt": partial(delimited, delimiter="|"),
    "tabs.tsv": partial(delimited, delimiter="\t"),
    "unicode.txt": partial(delimited, delimiter="\t", decimal=",", encoding="utf-16"),
    "unmarked_le.csv": partial(delimited, encoding="utf-16-le"),
    "unmarked_be.csv": partial(delimited, encoding="utf-16-be"),
    "packed.csv.gz": lambda rows: gzip.compress(delimited(rows), mtime=0),
    "packed.zip": lambda rows: zipped({"export/table.csv": delimited(rows), "README.txt": "Read me"}),
    "openpyxl.xlsx": _on_a_sheet(xlsx),
    "shared.xlsx": _on_a_sheet(shared_strings_xlsx),
    "macros.xlsm": _on_a_sheet(xlsm),
    "old.xls": _on_a_sheet(xls),
    "open.ods": _on_a_sheet(ods),
    "misnamed.xls": partial(delimited, delimiter="\t"),
}
FORMS = GRIDS | {"points.geojson": geojson}
