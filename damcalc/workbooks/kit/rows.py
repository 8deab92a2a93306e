"""A sheet's cells as SpreadsheetML rows."""

import re
import textwrap
from collections.abc import Callable, Mapping
from functools import lru_cache

from openpyxl.utils import get_column_letter

from damcalc.workbooks.kit.book import Position, Sheet, address
from damcalc.workbooks.kit.cells import Failure, Role, Style, Value

# What XML cannot hold, and an underscore that would be taken for the start of such an escape.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_SURROGATE = re.compile("[\ud800-\udfff]")
_DEFAULT_WIDTH, _LINE_POINTS, _TALLEST_ROW = 9, 13.2, 409


def rows_xml(
    sheet: Sheet, values: Mapping[Position, Value] | None, style_id: Callable[[Style], int]
) -> bytes:
    rows = []
    merged_rows = {row for row, _ in sheet.merges}
    for row in sorted(sheet.rows):
        parts = []
        lines = 1
        for column, (value, role, style, _) in sorted(sheet.rows[row].items()):
            start = f'<c r="{get_column_letter(column)}{row}" s="{style_id(style)}"'
            if role is Role.FORMULA:
                last = sheet.arrays.get((row, column)) if sheet.arrays else None
                extent = f' t="array" ref="{address((row, column), last)}"' if last else ""
                source = f"<f{extent}>{_escaped(str(value)[1:])}</f>"
                value = None if values is None else values[row, column]
                kind, stored = _stored(value)
                parts.append(f"{start}{kind}>{source}{stored}</c>")
            elif isinstance(value, str):
                # An inline string is never a formula, whatever it starts with.
                parts.append(f'{start} t="inlineStr"><is><t xml:space="preserve">{_text(value)}</t></is></c>')
            else:
                kind, stored = _stored(value)
                parts.append(f"{start}{kind}>{stored}</c>")
            if style.wrap and isinstance(value, str):
                lines = max(lines, _lines_needed(sheet, (row, column), value))
        height = sheet.heights.get(row) or (lines > 1 and min(lines * _LINE_POINTS + 4, _TALLEST_ROW))
        size = f' ht="{height:.1f}"' if height else ""
        if height and (row in sheet.heights or row in merged_rows):
            size += ' customHeight="1"'  # the other rows may be fitted again when their text changes
        rows.append(f'<row r="{row}"{size}>{"".join(parts)}</row>'.encode())
    return b"".join(rows)


def _stored(value: Value) -> tuple[str, str]:
    """A value's type attribute and its <v> element."""
    if value is None:
        return "", ""
    if isinstance(value, bool):
        return ' t="b"', f"<v>{value:d}</v>"
    if isinstance(value, str):
        kind = ' t="e"' if isinstance(value, Failure) else ' t="str"'
        space = ' xml:space="preserve"' if value != value.strip() else ""
        return kind, f"<v{space}>{_text(value)}</v>"
    return "", f"<v>{repr(value).removesuffix('.0')}</v>"


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    return _NEEDS_ESCAPE.sub(
        lambda match: f"_x{ord(match[0]):04X}_", _SURROGATE.sub("\ufffd", _escaped(text))
    )


def _lines_needed(sheet: Sheet, first: Position, text: str) -> int:
    """Spreadsheets do not fit a row to merged cells, and previews fit none, so the height is stored."""
    bottom, right = sheet.merges.get(first, first)
    if bottom > first[0]:
        return 1
    return _wrapped(
        text, sum(sheet.widths.get(column, _DEFAULT_WIDTH) for column in range(first[1], right + 1))
    )


@lru_cache(maxsize=4096)
def _wrapped(text: str, width: float) -> int:
    # A column's width counts digits at 11 points; our text is smaller, and most letters are narrower.
    characters = max(int(width * 1.12 - 2), 1)
    return sum(len(textwrap.wrap(line, characters)) or 1 for line in text.split("\n"))
