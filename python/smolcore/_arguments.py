"""Checks on the whole numbers and names that a solve is given."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from smolcore._values import is_number

T = TypeVar("T")

_LARGEST = 2**31 - 1


def integer(name: str, value: Any) -> int:
    """Return `value`, which may be a whole float such as 1e6, as an int that the core can take."""
    if isinstance(value, bool | np.bool_) or not is_number(value):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not isinstance(value, int) and not (math.isfinite(value) and value == int(value)):
        raise ValueError(f"{name} must be an integer, not {value}")
    if abs(value) > _LARGEST:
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


def choice(name: str, value: object, choices: Mapping[str | None, T]) -> T:
    """Return the entry that `value` names."""
    if isinstance(value, str | None) and value in choices:
        return choices[value]
    raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
