"""The trees of one grade: listed lazily, counted, or as arrays."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from smolcore import _core
from smolcore.trees import _checks
from smolcore.trees._tree import Tree, from_word

_LISTED_TREE_BYTES = 110  # besides its word


class _Listing:
    """An iterator over the trees of one grade."""

    def __init__(self, grade: int, planar: bool, arities: list[int]) -> None:
        self._request = grade, planar, arities
        self._trees = self._generate(_core.TreeCursor(grade, planar, arities))
        self._listed = 0

    @staticmethod
    def _generate(cursor: _core.TreeCursor) -> Iterator[Tree]:
        while words := cursor.take():
            yield from map(from_word, words)

    def __iter__(self) -> "_Listing":
        return self

    def __next__(self) -> Tree:
        tree = next(self._trees)
        self._listed += 1
        return tree

    def __length_hint__(self) -> int:
        # list(), tuple() and sorted() ask this first, which is the moment to refuse them.
        grade, planar, arities = self._request
        left = max(count_or_more(grade, planar, arities) - self._listed, 0)
        _checks.require_memory(
            left * (_LISTED_TREE_BYTES + grade * arities[-1]),
            f"a list of the trees of grade {grade}",
            "loop over them, or take the first few with itertools.islice",
        )
        return left


def _counts(grade: int, planar: bool, arities: list[int]) -> Iterator[int]:
    """The counts of grades 0 to `grade`, but only until one is beyond any memory."""
    for n in range(grade + 1):
        count = _core.tree_count(n, planar, arities)
        yield count
        if count > _checks.BEYOND_MEMORY:
            return


def count_or_more(grade: int, planar: bool, arities: list[int]) -> int:
    """The number of trees, or at once a lower bound that is already beyond any memory."""
    return max(_counts(grade, planar, arities))


def count_up_to(grade: int, planar: bool = True, arities: Iterable[int] = (2,)) -> int:
    """Likewise for all the grades from 0 on."""
    return sum(_counts(grade, planar, list(arities)))


def planar(grade: int, *, arities: Iterable[int] = (2,)) -> Iterator[Tree]:
    """The planar trees of a grade in word-code order, each made when it is reached.

    `arities` are the numbers of branches that a vertex may have.

    >>> [tree.code for tree in sc.trees.planar(3)]
    ['123', '132', '212', '231', '321']
    """
    return _Listing(_checks.integer("grade", grade), True, _checks.arities(arities))


def nonplanar(grade: int) -> Iterator[Tree]:
    """The canonical binary trees of a grade in word-code order, each made when it is reached.

    >>> [tree.code for tree in sc.trees.nonplanar(4)]
    ['1234', '1323', '2123']
    """
    return _Listing(_checks.integer("grade", grade), False, [2])


def count_planar(grade: int, *, arities: Iterable[int] = (2,)) -> int:
    """How many trees `planar` gives: for binary trees, the Catalan number.

    >>> sc.trees.count_planar(40)
    2622127042276492108820
    """
    return _core.tree_count(_checks.integer("grade", grade), True, _checks.arities(arities))


def count_nonplanar(grade: int) -> int:
    """How many trees `nonplanar` gives: the Wedderburn-Etherington number, up to grade 4000."""
    return _core.tree_count(_checks.integer("grade", grade), False, [2])


class TreeArrays(NamedTuple):
    """The binary trees of one grade in word-code order, a row for each."""

    levels: NDArray[np.uint8]
    """The word-codes, of shape (trees, grade)."""
    weight: NDArray[Any]
    """int64 up to grade 20. Beyond, Python integers, since sums would pass 64 bits."""
    symmetry: NDArray[np.int64]


def planar_arrays(grade: int) -> TreeArrays:
    """All the trees of `planar(grade)` at once, without a Python object for each.

    >>> sc.trees.planar_arrays(3).weight
    array([1, 1, 2, 1, 1])
    """
    return _arrays(grade, planar=True)


def nonplanar_arrays(grade: int) -> TreeArrays:
    """All the trees of `nonplanar(grade)` at once, without a Python object for each."""
    return _arrays(grade, planar=False)


def _arrays(grade: int, planar: bool) -> TreeArrays:
    grade = _checks.integer("grade", grade)
    widened = grade > 20  # 21! > 2**63
    if widened:
        size = count_or_more(grade, planar, [2]) * (grade + 64)
        remedy = "take a lower grade, or loop over the trees"
        _checks.require_memory(size, f"listing grade {grade} as arrays", remedy)
    levels, weight, symmetry = _core.tree_arrays(grade, planar)
    levels = levels.reshape(len(weight), grade)
    if not widened:
        return TreeArrays(levels, weight, symmetry)
    wide = np.empty(len(weight), dtype=object)
    block = 2**20  # Ctrl-C is answered between blocks
    for start in range(0, len(weight), block):
        wide[start : start + block] = weight[start : start + block]
    return TreeArrays(levels, wide, symmetry)
