"""One cell, read the way people type. Cheap to import: Excel waits for it."""

import math
import re
import unicodedata
from datetime import date, datetime, time, timedelta

#: Stands in a table for a formula that was saved without its value, as by a script.
NO_STORED_VALUE = "#NO VALUE"

_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2015\u2212"
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_PLAIN = {
    **dict.fromkeys(map(ord, _DASHES), "-"),
    **dict.fromkeys(map(ord, "\u2018\u2019\u02bc"), "'"),
    **dict.fromkeys(map(ord, "\u201c\u201d"), '"'),
    **dict.fromkeys(map(ord, _INVISIBLE)),
    **dict.fromkeys(range(0x300, 0x338)),  # accents; U+0338 is the stroke of "≠"
    ord("\u2044"): "/",
    ord("œ"): "oe",
}
_EDGE = re.compile(rf"^[\s{_INVISIBLE}]+")
_BLANKS = frozenset(
    ("", "-", "--", "---", ".", "..", "...", "n/a", "n.a.", "n.a", "na", "<na>", "nan", "null", "none", "\\n")
) | {"n/d", "n.d.", "s/o", "s.o.", "no data", "not available", "not applicable", "sans objet", "(blank)"}
_ERROR = re.compile(r"#(?:n/a|nv|[a-z/0_]+[!?]|getting_data)|#{3,}|err:\d{3}")
_NUMBER = re.compile(r"([-+]?) ?([0-9.,][0-9.,' ]*?)(?: ?(?:e|[x×*] ?10\^)([-+]?[0-9]{1,4}))? ?(%?)")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?"
    )
    for mark, group in (".,", ",.")
}
_SUPERSCRIPTS = re.compile("[\u00b2\u00b3\u00b9\u2070-\u209f\u2460-\u24ff]+")
_LONGEST_NUMBER = 400


def fold(text: str) -> str:
    """Text without the differences that people do not mean: case, accents, spacing, the kind of dash.

    >>> fold("  Année de\\nConstruction "), fold("Concrete–gravity"), fold("cm/s²")
    ('annee de construction', 'concrete-gravity', 'cm/s2')
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN)
    return " ".join(text.lower().split())


def is_empty(cell: object) -> bool:
    """Whether nothing at all is in the cell: None, NaN, pandas' missing values, or only spaces."""
    if isinstance(cell, str):
        return not to_text(cell)
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return True
    return hasattr(cell, "is_integer") and bool(cell != cell)


def is_blank(cell: object) -> bool:
    """Whether the cell is empty, or says that it is: "n/a", "-", "null", "s.o." and the like.

    An error such as #N/A is not blank: something went wrong there.
    """
    return fold(cell) in _BLANKS if isinstance(cell, str) else is_empty(cell)


def is_error(cell: object) -> bool:
    """Whether the cell holds a spreadsheet's error, or a formula with no stored value."""
    return isinstance(cell, str) and (cell == NO_STORED_VALUE or bool(_ERROR.fullmatch(fold(cell))))


def to_text(cell: object) -> str:
    """A cell as trimmed text. A whole number has no ".0", and a date is in ISO form.

    >>> to_text(" 007 "), to_text(12.0), to_text(None), to_text(datetime(1953, 6, 1))
    ('007', '12', '', '1953-06-01')
    """
    if isinstance(cell, str):
        text = cell.strip()
        return text if text.isascii() else _EDGE.sub("", _EDGE.sub("", text)[::-1])[::-1]
    if is_empty(cell):
        return ""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(float(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)


def parse_number(cell: object, decimal: str | None = None) -> float | None:
    """The finite number in a cell; NaN if the cell is blank; None if it is unreadable (see `why_not_number`).

    "1,234" could be two numbers, so it is unreadable unless `decimal` gives the decimal mark, "." or ",".

    >>> [parse_number(cell) for cell in ("0,25", "1 234,5", "1,234.5", "2 %", "−1.5E-3", "n/a", "1,234")]
    [0.25, 1234.5, 1234.5, 0.02, -0.0015, nan, None]
    >>> parse_number("1,234", ","), parse_number("1,234", ".")
    (1.234, 1234.0)
    """
    if is_blank(cell):
        return math.nan
    if isinstance(cell, str):
        return _from_text(cell, decimal)
    if isinstance(cell, date | time | timedelta) or type(cell).__name__.startswith(("bool", "complex")):
        return None
    try:
        number = float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def why_not_number(cell: object) -> str:
    """The reason that a cell was not read as a number, as a clause with the fix where there is one.

    >>> why_not_number("19O5")
    '"19O5" is not a number'
    """
    text = " ".join(to_text(cell).split())
    if text == NO_STORED_VALUE:
        return "the formula has no stored value; open the workbook in Excel or LibreOffice and save it"
    if is_error(text):
        return f"the cell holds the error {text}"
    if isinstance(cell, date | time | timedelta):
        return f"the date or time {text} is not a number; format the cell as a number and type it again"
    if (parts := _parts(text)) and _AMBIGUOUS.fullmatch(parts[2]):
        whole, fraction = re.sub("[.,]", "", text), text.replace(",", ".")
        longer = text.replace(parts[2], parts[2] + "0")
        return f'"{text}" could be {whole} or {fraction}; type {whole} or {longer}'
    return f'"{text if len(text) <= 60 else text[:60] + "..."}" is not a number'


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a number proves, if it proves one.

    >>> [decimal_mark(text) for text in ("0,25", "1,234,567", "3.5", "1,234", "1.234", "12")]
    [',', '.', '.', None, None, None]
    """
    parts = _parts(text)
    marks = _marks(parts[2]) if parts else []
    return marks[0] if len(marks) == 1 else None


def _parts(text: str) -> re.Match[str] | None:
    """Sign, digits, exponent and percent sign. A raised digit is a power or a footnote, never a digit."""
    if len(text) > _LONGEST_NUMBER:
        return None
    if not text.isascii():
        text = _SUPERSCRIPTS.sub(r"^\g<0>", text)
    return _NUMBER.fullmatch(fold(text).removeprefix("'"))


def _marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits)]


def _from_text(text: str, decimal: str | None) -> float | None:
    parts = _parts(text)
    if parts is None:
        return None
    sign, digits, exponent, percent = parts.groups()
    marks = _marks(digits)
    if not marks or not digits.strip(".,"):
        return None
    mark = marks[0]
    if _AMBIGUOUS.fullmatch(digits):
        if exponent:
            mark = digits[-4]
        elif "," in digits and decimal is not None:
            mark = decimal
        elif "," in digits or decimal == ",":
            return None
    plain = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
    number = float(f"{sign}{plain}e{int(exponent or 0) - 2 * len(percent)}")
    return number if math.isfinite(number) else None
