"""What all the layouts of a record file share: lines of numbers, and what the header says of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from damcalc.arrays import Floats
from damcalc.demand.spectra import MAX_SAMPLES
from damcalc.errors import InputError

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"

_NOT_NUMERIC = re.compile(r"[^-+.\deEdD\s]")
_BARE_EXPONENT = re.compile(r"(?<=\.\d)(\d*)([-+]\d{3})(?![.\d])")  # Fortran's 0.1234-100
_RUN_TOGETHER = re.compile(r"(?<=[\d.])(?=[-+])")
_LINES_AT_ONCE = 20_000


@dataclass
class Channel:
    """One series as its file holds it. What the file does not state is None."""

    values: Floats
    layout: str
    dt: float | None
    unit: str | None
    component: str = ""
    stated_peak: float | None = None
    pgv_cm_s: float | None = None
    pgd_cm: float | None = None
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Text:
    """A file's lines. Methods count them from 0, and messages from 1."""

    name: str
    lines: list[str]

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{'' if line is None else f', line {line + 1}'}: {problem}")

    def not_acceleration(self, quantity: str) -> InputError:
        return self.error(f"it holds {quantity}, not acceleration. Give the record's acceleration file.")

    def numbers(
        self, start: int, stop: int | None = None, width: int | None = None, series: int = 1
    ) -> Floats:
        """All the numbers on these lines, which hold this many series side by side.

        `width` is that of a field, for numbers with no gap between them.
        """
        stop = len(self.lines) if stop is None else min(stop, len(self.lines))
        parts, count = [np.empty(0)], 0
        for first in range(start, stop, _LINES_AT_ONCE):
            span = range(first, min(first + _LINES_AT_ONCE, stop))
            values = parse(" ".join(self.lines[span.start : span.stop]))
            parts.append(np.concatenate([self._line(n, width) for n in span]) if values is None else values)
            count += parts[-1].size
            self.check_size(count / series)
        return np.concatenate(parts)

    def _line(self, index: int, width: int | None) -> Floats:
        line = self.lines[index]
        values = parse(line)
        if values is None and width:
            values = parse(" ".join(line[start : start + width] for start in range(0, len(line), width)))
        if values is None:
            word = next((word for word in line.split() if parse(word) is None), line)
            raise self.error(f'"{word:.40}" is not a number. Correct it, or get the file again.', index)
        return values

    def check_size(self, count: float) -> None:
        if count > MAX_SAMPLES:
            raise self.error(f"the record has more than {MAX_SAMPLES:,} samples, which is the limit.")

    def counted(self, values: Floats, stated: float, notes: list[str]) -> Floats:
        """`values`, held to the number that the header gives. Filling on the last line is dropped."""
        self.check_size(stated)
        count = round(stated)
        found = f"the header says {count:,} points, but the file holds {values.size:,}"
        if values.size < count:
            raise self.error(f"{found}. It was cut short: get it again.")
        if (extra := values[count:]).size:
            if extra.size >= 10 and extra.any():
                raise self.error(f"{found}. Correct the header, or get the file again.")
            notes.append(f"{found}: the last {extra.size:,} left out")
        return values[:count]


def parse(words: str) -> Floats | None:
    """The numbers in some text, as Fortran writes them too; None if it holds anything else.

    >>> parse(" 1.5057E+0-2.2223E+0 .5D-1 0.25-100").tolist(), parse("1.5 NaN")
    ([1.5057, -2.2223, 0.05, 2.5e-101], None)
    """
    if _NOT_NUMERIC.search(words):
        return None
    values = _floats(words.split())
    if values is None:
        mended = _BARE_EXPONENT.sub(r"\1E\2", words.upper().replace("D", "E"))
        values = _floats(_RUN_TOGETHER.sub(" ", mended).split())
    return values


def _floats(words: Sequence[str]) -> Floats | None:
    try:
        values = np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def find_number(pattern: str, words: str) -> float | None:
    """The number at the "#" of the first match of `pattern`, in any case, with a decimal point or comma.

    >>> find_number(r"dt\\s*=\\s*#", "NPTS= 2000, DT= .0200 SEC")
    0.02
    """
    match = re.search(pattern.replace("#", rf"(?P<number>0,\d+|{NUMBER})"), words, re.IGNORECASE)
    values = parse(match["number"].replace(",", ".")) if match else None
    return None if values is None else values.item()
