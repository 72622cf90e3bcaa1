"""Checks on the numbers, names and arrays that users pass."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

LARGEST_INT = 2**31 - 1  # that the core can take


def is_number(value: object) -> bool:
    """Tell whether `value` is one real number."""
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "fiu"
    return isinstance(value, numbers.Real)


def number(name: str, value: Any) -> float:
    """Return `value` as a float."""
    if not is_number(value):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    return float(value)


def integer(name: str, value: Any) -> int:
    """Return `value`, which may be a whole float such as 1e6, as an int that the core can take."""
    if isinstance(value, bool | np.bool_) or not is_number(value):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not isinstance(value, int) and not (math.isfinite(value) and value == int(value)):
        raise ValueError(f"{name} must be an integer, not {value}")
    if abs(value) > LARGEST_INT:
        raise ValueError(f"{name} is far past its limit; give a smaller number")
    return int(value)


def thread_count(threads: object) -> int:
    """Return the most threads to use; 0 stands for as many as there are cores."""
    if threads is None:
        return 0
    count = integer("threads", threads)
    if count < 1:
        raise ValueError(f"threads must be at least 1, or None for all cores, not {count}")
    return count


def require_choice(name: str, value: object, choices: Collection[str | None]) -> None:
    """Refuse a `value` that is none of the `choices`."""
    if not isinstance(value, str | None) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def array(name: str, values: ArrayLike) -> Floats:
    """Return a float64 copy of `values`."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; fill them or leave them out")
    given = np.asarray(values)
    is_real = given.dtype.kind in "fiub" or (
        given.dtype.kind == "O" and all(is_number(value) for value in given.flat)
    )
    if not is_real:
        raise TypeError(f"{name} must hold real numbers, not {given.dtype.name}")
    return given.astype(np.float64)


def vector(name: str, values: ArrayLike) -> Floats:
    """Return a read-only, one-dimensional float64 copy of `values`."""
    result = array(name, values)
    if result.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {result.shape}")
    result.flags.writeable = False
    return result


def sizes(name: str, values: ArrayLike) -> Floats:
    """Return `values` as an array of sizes, of any shape."""
    result = array(name, values)
    valid = (result >= 0) & (result < np.inf)
    if not valid.all():
        raise ValueError(f"{name} must be finite and not negative, not {result[~valid][0]}")
    return result


def shaped(values: Floats, shape: tuple[int, ...]) -> Any:
    """Return `values` in a shape; as a float if that is the shape of a scalar."""
    return values.reshape(shape) if shape else float(values[0])
