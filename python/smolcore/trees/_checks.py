"""Checks of the arguments that the tree functions share."""

import numbers
import operator
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from typing import Any

import numpy as np

from smolcore import _core
from smolcore._values import LARGEST_INT

Rational = int | Fraction

BEYOND_MEMORY = 10**15
_TERM_BYTES = 400  # a tree, a fraction and a dictionary slot, with room for a working copy


def integer(name: str, value: Any, least: int = 0) -> int:
    """An integer that the core can take. Floats are refused, as everywhere in exact algebra."""
    if isinstance(value, (bool, np.bool_)) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    whole = operator.index(value)
    if abs(whole) > LARGEST_INT:
        raise ValueError(f"{name} must lie between {least} and {LARGEST_INT}")
    if whole < least:
        raise ValueError(f"{name} must be {least} or more, not {whole}")
    return whole


def rational(name: str, value: object) -> Fraction:
    """An exact number. Floats are refused: 0.1 is not 1/10."""
    if type(value) is Fraction:
        return value
    if not isinstance(value, numbers.Rational):
        raise TypeError(
            f"{name} must be exact, an int or a fractions.Fraction, not {type(value).__name__}"
        )
    return Fraction(int(value.numerator), int(value.denominator))


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    try:
        value.encode()
    except UnicodeEncodeError as error:
        raise ValueError(f"{name} is not valid Unicode at character {error.start + 1}") from None
    return value


def items(name: str, values: object, expected: str) -> list[Any]:
    """The items of an ordered collection, which an endless one must not hang."""
    if isinstance(values, bytes | bytearray | Mapping | Set) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be {expected}, not {type(values).__name__}")
    found = [value for value, _ in zip(values, range(_core.max_tree_size + 1), strict=False)]
    if len(found) > _core.max_tree_size:
        raise ValueError(f"{name} is too long: no tree is that large")
    return found


def arities(values: Iterable[int]) -> list[int]:
    listed = items(
        "arities",
        list(values) if isinstance(values, Set) else values,
        "a sequence of numbers of branches, such as (2, 3)",
    )
    found = sorted({integer("an arity", value, 2) for value in listed})
    _core.tree_count(0, True, found)  # the core knows the limits
    return found


def require_memory(size: int, what: str, remedy: str = "take a lower grade") -> None:
    """Refuse a request for more bytes than there are."""
    if size > BEYOND_MEMORY:
        raise ValueError(f"{what} needs more memory than any machine has; {remedy}")
    _core.tree_require_memory(float(size), what, remedy)


def require_terms(count: int, what: str, extra_bytes: int = 0) -> None:
    """Refuse a series of `count` terms if it cannot be held."""
    require_memory(count * _TERM_BYTES + extra_bytes, what, "truncate, or take a lower grade")
