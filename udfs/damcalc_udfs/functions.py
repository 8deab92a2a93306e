"""An xlwings function for each entry of the catalogue."""

import textwrap
from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

import xlwings
from xlwings.conversion import Converter

from damcalc.functions import CATALOGUE, CellError, Function
from damcalc.functions.cells import ERROR_NUMBERS, VALUE, Grid
from damcalc.functions.definition import Takes
from damcalc.functions.evaluation import evaluate

#: COM hands an error over as this plus its number. Every real number comes as a float.
_COM_ERRORS = -2146828288
_ERROR_CODES = {_COM_ERRORS + number: code for code, number in ERROR_NUMBERS.items()}
#: One longer text in an array makes Excel show #VALUE! in place of the whole array.
LONGEST_TEXT = 255


class Cells(Converter):
    """Errors in both directions. One goes back as its code, which the add-in's VBA makes a real error."""

    @classmethod
    def read_value(cls, value: Grid, options: Any) -> Grid:
        return [[_read(cell) if type(cell) is int else cell for cell in row] for row in value]

    @classmethod
    def write_value(cls, value: Any, options: Any) -> Any:
        rows = value if isinstance(value, list) else [[value]]
        alone = len(rows) == len(rows[0]) == 1
        return [[cell if type(cell) is float else _write(cell, alone) for cell in row] for row in rows]


def _read(number: int) -> int | CellError:
    is_error = 0 <= number - _COM_ERRORS < 2**16
    return CellError(_ERROR_CODES.get(number, VALUE)) if is_error else number


def _write(cell: Any, alone: bool) -> Any:
    if isinstance(cell, CellError):
        return cell.code
    if isinstance(cell, str) and not alone:
        units = cell.encode("utf-16-le", "replace")  # Excel counts these, not characters
        if len(units) > 2 * LONGEST_TEXT:
            return units[: 2 * (LONGEST_TEXT - 1)].decode("utf-16-le", "ignore") + "…"
    return cell


def _depth(value: Any) -> int:
    if isinstance(value, list | tuple | range):
        return 2 if value and isinstance(value[0], list | tuple) else 1
    return getattr(value, "ndim", 0)


def _udf(function: Function) -> Callable[..., Any]:
    name, arguments = function.name, function.arguments
    signature = Signature(
        [
            Parameter(
                each.name, Parameter.POSITIONAL_OR_KEYWORD, default=None if each.optional else Parameter.empty
            )
            for each in arguments
        ]
    )
    counts = range(function.required, len(arguments) + 1)
    broadcasts = [each.takes in (Takes.EACH, Takes.SETTING) for each in arguments]

    def udf(*given: Any, **named: Any) -> Any:
        if named or len(given) not in counts:
            bound = signature.bind(*given, **named)
            bound.apply_defaults()
            given = bound.args
        cells = evaluate(function, given, noted=False).cells
        if len(cells[0]) > 1:
            return cells
        pairs = zip(given, broadcasts, strict=False)
        depth = max(
            [_depth(value) for value, wide in pairs if wide and not isinstance(value, float | str)] or [0]
        )
        if depth == 1:
            return [row[0] for row in cells]
        return cells[0][0] if depth == 0 and len(cells) == 1 else cells

    udf.__name__ = udf.__qualname__ = name
    udf.__module__ = "damcalc_udfs"
    udf.__doc__ = "\n".join(
        [textwrap.fill(function.help), "", *(f"{each.name}: {each.help}" for each in arguments)]
    )
    udf.__annotations__ = {}  # xlwings would take a type hint for a converter
    udf.__signature__ = signature  # type: ignore[attr-defined]
    for argument in arguments:
        xlwings.arg(argument.name, Cells, ndim=2, err_to_str=True, doc=argument.help)(udf)
    xlwings.ret(Cells)(udf)
    xlwings.func(category="damcalc")(udf)
    return udf


FUNCTIONS = {name: _udf(function) for name, function in CATALOGUE.items()}
