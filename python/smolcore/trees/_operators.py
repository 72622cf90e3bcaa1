"""The linear operators on trees and series."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Literal

from smolcore import _core
from smolcore._values import require_choice
from smolcore.trees import _checks
from smolcore.trees._series import Series, Term, collect, terms_of
from smolcore.trees._tree import Tree


def _at_each_leaf(
    series: Tree | Series, by: Tree | Series, operator: Callable[[bytes, bytes], list[bytes]]
) -> Series:
    """Extend an operator on two trees so that it is linear in both."""
    hosts, guests = terms_of("series", series), terms_of("by", by)
    leaves = {word: len(_core.tree_labels(word)) for word in hosts}
    count = sum(leaves.values())
    size = len(guests) * sum(n * len(word) for word, n in leaves.items())
    _checks.require_terms(
        count * len(guests), "a new tree for each leaf", size + count * sum(map(len, guests))
    )

    def terms() -> Iterator[Term]:
        for host, a in hosts.items():
            for guest, b in guests.items():
                coefficient = a * b
                yield from ((word, coefficient) for word in operator(host, guest))

    return collect(terms())


def branch(series: Tree | Series, by: Tree | Series | None = None) -> Series:
    """The branching operator: the sum, over the leaves, of the tree with `by` in that leaf's place.

    `by` is `Tree("1")` unless given. Its plain leaves take the label of the leaf they replace.

    >>> print(sc.trees.branch(sc.trees.Tree("212")))
    ξ(2123) + ξ(2132) + ξ(2312) + ξ(3212)
    """
    return _at_each_leaf(series, Tree("1") if by is None else by, _core.tree_branch)


def bud(
    series: Tree | Series,
    by: Tree | Series | None = None,
    *,
    side: Literal["left", "right"] = "left",
) -> Series:
    """The budding operator: the sum, over the leaves, of the tree with `by * leaf` in that place.

    On the right side it is `leaf * by`. `by` is the plain leaf unless given.

    >>> a, b, c = map(sc.trees.Tree.leaf, "abc")
    >>> sc.trees.bud(b * c, a) == (a * b) * c + b * (a * c)
    True
    """
    require_choice("side", side, ("left", "right"))
    return _at_each_leaf(
        series,
        Tree.leaf() if by is None else by,
        lambda host, guest: _core.tree_bud(host, guest, side == "left"),
    )


def grade_operator(series: Tree | Series) -> Series:
    """Divide each term by its grade. After `branch` it gives the graded branching operator.

    >>> print(sc.trees.grade_operator(sc.trees.Tree("231")))
    1/3 ξ(231)
    """
    terms = terms_of("series", series)
    if not all(map(_core.tree_grade, terms)):
        raise ValueError(
            "the grade operator divides by the grade, so it cannot act on a leaf; "
            "subtract series.part(0) first"
        )
    return collect((word, c / _core.tree_grade(word)) for word, c in terms.items())


def coproduct(series: Tree | Series) -> dict[tuple[Tree, ...], Fraction]:
    """Undo grafting: the coefficient of each tuple of subtrees. Leaves give nothing.

    >>> sc.trees.coproduct(3 * sc.trees.Tree("2123"))
    {(Tree('1'), Tree('12')): Fraction(3, 1)}
    """
    terms_of("series", series)
    return {tree.subtrees: c for tree, c in Series(series).items() if tree.grade > 0}
