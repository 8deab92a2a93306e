"""The one catalogue of worksheet functions. The add-in, `fill` and the reference page all come from it."""

from damcalc.functions.catalogue import CATALOGUE, EXPLAINER, call
from damcalc.functions.cells import Cell, CellError, Grid
from damcalc.functions.definition import Function, Result

__all__ = ["CATALOGUE", "EXPLAINER", "Cell", "CellError", "Function", "Grid", "Result", "call"]
