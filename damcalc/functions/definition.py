"""What a worksheet function is: its arguments, its help, and the engine call behind it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from damcalc.arrays import Floats
from damcalc.functions.cells import Cell, Grid
from damcalc.notes import Notes


class Takes(Enum):
    """How an argument treats a range. Each cell of the broadcast ranges is one *case*."""

    EACH = auto()
    """A value for each case. The engine gets an array."""
    SETTING = auto()
    """A value for each case. The engine gets one value, and is called once for each."""
    CURVES = auto()
    """One half of a pair of ranges that hold a curve, or a curve in each row. The engine gets rows."""
    WHOLE = auto()
    """One value, read from the whole range, that all cases share."""


#: Gives a value and a note ("" for none) for an argument's name and its cell (for WHOLE, its grid), or raises
#: an `InputError`. An empty cell is None.
Reader = Callable[[str, Any], tuple[Any, str]]


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    read: Reader
    takes: Takes = Takes.EACH
    optional: bool = False
    default: Cell = None
    """What an optional argument is read as when it is left out or its cell is empty."""
    gives_slope: bool = False
    """With it, a single point is a whole hazard curve."""


class Noted(NamedTuple):
    """Values, one or a row for each case, with what was assumed. A case that the notes block is #N/A."""

    values: Floats
    notes: Notes


class Spill(NamedTuple):
    """The result of a function whose ranges are all WHOLE."""

    cells: Grid
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Function:
    name: str
    area: str
    help: str
    """For Excel's function wizard, which shows 255 characters."""
    arguments: tuple[Argument, ...]
    compute: Callable[..., Floats | Noted | Spill]
    """Takes the arguments by position. An array has a row for each case, or one row that they share."""
    columns: tuple[str, ...] = ()
    """What the cells of one case hold, if it gives several."""

    @property
    def required(self) -> int:
        return sum(not argument.optional for argument in self.arguments)

    @property
    def signature(self) -> str:
        names = (f"[{each.name}]" if each.optional else each.name for each in self.arguments)
        return f"{self.name}({', '.join(names)})"


class Result(NamedTuple):
    cells: Grid
    """What the call puts in the sheet: floats, texts, None for an empty cell, and `CellError`."""
    notes: list[list[str]]
    """For each case, the reason for its error or what was assumed; "" where there is nothing to say."""
