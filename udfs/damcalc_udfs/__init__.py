"""damcalc's worksheet functions, for Excel through xlwings and for plain Python.

    from damcalc_udfs import FRAGILITY, DAMRANK, HCLPF

Scalars give a float, flat lists a flat list, and lists of rows a list of rows. A bad argument gives a
`CellError`, with its `code` and `reason`, in that place only. `DAMNOTE` tells what a call assumed.
"""

from importlib import import_module
from typing import Any


def _functions() -> dict[str, Any]:
    # Not at import: the installer lives in this package, and on Windows a process that has imported
    # xlwings ends every windowless Excel when it exits.
    return import_module("damcalc_udfs.functions").FUNCTIONS


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return list(_functions())
    if not name.isupper() or name not in _functions():
        raise AttributeError(f"module 'damcalc_udfs' has no attribute {name!r}")
    function = globals()[name] = _functions()[name]
    return function


def __dir__() -> list[str]:
    return sorted({*globals(), *_functions()})
