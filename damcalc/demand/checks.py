"""Arguments that must be one number or one column. The bounds are those of `arrays.numbers`."""

from typing import Any

from numpy.typing import ArrayLike

from damcalc.arrays import Floats, numbers
from damcalc.errors import InputError


def one_number(name: str, value: ArrayLike, **bounds: Any) -> float:
    array = numbers(name, value, **bounds)
    if array.size != 1:
        raise InputError(f"{name} must be one number, not {array.size}.")
    return array.item()


def one_column(name: str, value: ArrayLike, **bounds: Any) -> Floats:
    array = numbers(name, value, **bounds)
    if array.size != max(array.shape, default=1):
        raise InputError(f"{name} must be one row or one column; its shape is {array.shape}.")
    return array.ravel()
