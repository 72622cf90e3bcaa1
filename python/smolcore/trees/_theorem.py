"""The solution of the tree equation dg/dt = g * g, in the three forms of the main theorem."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Literal

from smolcore._values import require_choice
from smolcore.trees import _checks, _enumeration
from smolcore.trees._checks import Rational
from smolcore.trees._operators import branch, grade_operator
from smolcore.trees._series import Series, collect, graft
from smolcore.trees._tree import Tree


def weighted_sum(grade: int, *, planar: bool = True, arities: Iterable[int] = (2,)) -> Series:
    """The sum of weight * tree over the trees of one grade.

    With `planar=False` it is collapsed to non-planar trees.

    >>> print(sc.trees.weighted_sum(3))
    ξ(123) + ξ(132) + 2 ξ(212) + ξ(231) + ξ(321)
    """
    grade, arities = _checks.integer("grade", grade), _checks.arities(arities)
    direct = not planar and arities == [2]
    count = _enumeration.count_or_more(grade, not direct, arities)
    _checks.require_terms(count, f"the sum over the trees of grade {grade}")
    if direct:
        trees = _enumeration.nonplanar(grade)
        return collect((tree._word, Fraction(tree.weight * tree.copies)) for tree in trees)
    trees = _enumeration.planar(grade, arities=arities)
    series = collect((tree._word, Fraction(tree.weight)) for tree in trees)
    return series if planar else series.collapse()


def solution_series(
    grade: int,
    t: Rational = 1,
    *,
    form: Literal["sum", "exponential", "resolvent"] = "sum",
    planar: bool = True,
    arities: Iterable[int] = (2,),
) -> Series:
    """The solution of dg/dt = g * g that starts from the leaf, cut at `grade`.

    A term's power of t is its grade, so the series at t = 1 serves for every time: see
    `Series.evaluate`. The forms are equal, and each is computed in its own way:

    - "sum": t**grade / grade! * weight * tree, over the listed trees;
    - "exponential": exp(t B) on the leaf, where B is `branch`;
    - "resolvent": the inverse of 1 - t G B on the leaf, where G is `grade_operator`.

    `planar=False` collapses it, for a commutative product. With `arities=(2, 3)` the equation is
    dg/dt = graft(g, g) + graft(g, g, g), and so on.

    >>> print(sc.trees.solution_series(2, form="resolvent"))
    ξ(0) + ξ(1) + 1/2 ξ(12) + 1/2 ξ(21)
    """
    grade, arities = _checks.integer("grade", grade), _checks.arities(arities)
    time = _checks.rational("t", t)
    require_choice("form", form, ("sum", "exponential", "resolvent"))
    count = _enumeration.count_up_to(grade, planar or arities != [2], arities)
    _checks.require_terms(count, f"the series to grade {grade}")

    leaf = Tree.leaf()
    vertices = Series({graft(*[leaf] * arity): 1 for arity in arities})

    def branched(series: Series) -> Series:
        return branch(series, vertices) if planar else branch(series, vertices).collapse()

    if form == "resolvent":
        return resolvent(lambda series: time * grade_operator(branched(series)), leaf, grade)
    if form == "exponential":
        parts = _powers(branched, Series(leaf), grade)
    else:
        parts = (weighted_sum(n, planar=planar, arities=arities) for n in range(grade + 1))
    return sum((part * (time**n / math.factorial(n)) for n, part in enumerate(parts)), Series())


def resolvent(operator: Callable[[Series], Series], start: Tree | Series, order: int) -> Series:
    """Solve g - operator(g) = start up to `order` more grades. The operator adds one."""
    return sum(_powers(operator, Series(start), order), Series())


def _powers(operator: Callable[[Series], Series], series: Series, last: int) -> Iterator[Series]:
    yield series
    for _ in range(last):
        series = operator(series)
        yield series
