"""The worksheet functions: the import that Excel waits for, a call for one cell, and a call for a column."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from itertools import starmap
from typing import Any

import numpy as np
from scipy.stats import lognorm

from benchmarks.harness import Ratio, best_times
from damcalc_udfs import FRAGILITY

_CALLS, _ROWS = 1_000, 10_000
_TYPES = ("concrete", "embankment", "Earth-fill", "Rockfill", "Gravity")
_REGIONS = ("west", "east", "BC", "Québec", "Ontario")


def run() -> Iterator[Ratio]:
    yield _import()
    dams = _dams()
    columns = [[[cell] for cell in column] for column in zip(*dams, strict=True)]
    assert all(type(cell) is float for (cell,) in FRAGILITY(*columns))
    peer, single, ranges = best_times(
        lambda: [lognorm.cdf(dam[0], 0.4, scale=0.3) for dam in dams[:_CALLS]],
        lambda: list(starmap(FRAGILITY, dams[:_CALLS])),
        lambda: FRAGILITY(*columns),
        repeats=15,
    )
    peer, single = peer / _CALLS, single / _CALLS
    against = f"against {peer * 1e6:.0f} µs"
    work = "over one scalar lognorm.cdf"
    yield Ratio(f"one FRAGILITY call, {work}", single / peer, 5, detail=f"{single * 1e6:.0f} µs {against}")
    yield Ratio(
        f"FRAGILITY on {_ROWS:,} rows, {work}", ranges / peer, 500, detail=f"{ranges * 1e3:.1f} ms {against}"
    )


def _dams() -> list[tuple[Any, ...]]:
    """Every row has a PGA of its own, and words and years vary as in an inventory."""
    random = np.random.default_rng(0)
    pga, years = random.uniform(0.02, 1.2, _ROWS), random.integers(1880, 2020, _ROWS).astype(float)
    columns = pga, random.choice(_TYPES, _ROWS), random.choice(_REGIONS, _ROWS), years
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _import() -> Ratio:
    """The package loads its functions on first use, so the import names one."""

    def python(code: str) -> Callable[[], object]:
        return lambda: subprocess.run([sys.executable, "-c", code], check=True)

    ours, peers = best_times(
        python("from damcalc_udfs import FRAGILITY"),
        python("import numpy, pandas, scipy.special, xlwings"),
        repeats=7,
    )
    work = "importing damcalc_udfs, over numpy, pandas, scipy.special and xlwings"
    return Ratio(work, ours / peers, 1.3, detail=f"{ours:.2f} s against {peers:.2f} s")
