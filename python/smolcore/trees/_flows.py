"""The branching operator as a matrix, and the two linearised flows."""

import math
import numbers
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from smolcore import _core, _extras
from smolcore.trees import _checks, _enumeration
from smolcore.trees._checks import Rational
from smolcore.trees._operators import bud, grade_operator
from smolcore.trees._series import Series, terms_of
from smolcore.trees._theorem import resolvent
from smolcore.trees._tree import Tree


class LinearisedFlow(NamedTuple):
    """The three parts of `linearised_flow` or of `matrix_flow`."""

    P: Any
    Q: Any
    G: Any


def linearised_flow(grade: int, t: Rational = 1) -> LinearisedFlow:
    """The flow dP/dt = 0, dQ/dt = -(graded budding by P), P = Q(G) on series, cut at `grade`.

    P is the leaf, Q is a function from series to series, and G is the solution series.

    >>> flow = sc.trees.linearised_flow(4)
    >>> flow.Q(flow.G) == flow.P
    True
    """
    grade, time = _checks.integer("grade", grade), _checks.rational("t", t)
    _checks.require_terms(_enumeration.count_up_to(grade), f"the flow to grade {grade}")
    p = Series(Tree.leaf())

    def budded(series: Series) -> Series:
        return time * grade_operator(bud(series - series.part(grade), p))

    def q(series: Tree | Series) -> Series:
        terms_of("the argument of Q", series)
        kept = Series(series).truncate(grade)
        return kept - budded(kept)

    return LinearisedFlow(p, q, resolvent(budded, p, grade))


def _grades(grade: int) -> NDArray[np.intp]:
    """The grade of each row."""
    return np.repeat(np.arange(grade + 1), [_enumeration.count_planar(n) for n in range(grade + 1)])


def branching_matrix(grade: int, *, graded: bool = True, dense: bool = False) -> Any:
    """The branching operator on the vectors of `Series.to_vector`, cut at `grade`.

    Rows and columns are the planar trees of grades 0 to `grade` in word-code order. The graded
    operator has a 1 where branching the column's tree gives the row's; without `graded`, that entry
    is the row's grade. The result is a `scipy.sparse.csr_array` of integers, or with `dense` a
    NumPy array, which needs no SciPy.

    >>> sc.trees.branching_matrix(2, dense=True)
    array([[0, 0, 0, 0],
           [1, 0, 0, 0],
           [0, 1, 0, 0],
           [0, 1, 0, 0]])
    """
    grade = _checks.integer("grade", grade)
    size = _enumeration.count_up_to(grade)
    _checks.require_memory(
        8 * size * (size if dense else 4 + grade), f"the branching matrix of grade {grade}"
    )
    sparse = None if dense else _extras.require("scipy.sparse", "a sparse branching matrix")
    starts, columns = _core.tree_branching_matrix(grade)
    lengths = np.diff(starts)
    entries = np.ones_like(columns) if graded else np.repeat(_grades(grade), lengths)
    if sparse:
        return sparse.csr_array((entries, columns, starts), shape=(size, size))
    matrix = np.zeros((size, size), dtype=np.int64)
    matrix[np.repeat(np.arange(size), lengths), columns] = entries
    return matrix


def matrix_flow(grade: int, t: float | Rational = 1, *, exact: bool = False) -> LinearisedFlow:
    """The flow dP/dt = 0, dQ/dt = -B P, P = G Q from the identity, B being `branching_matrix`.

    P is the identity, Q = 1 - t B, and G is its inverse, whose first column is the solution.
    They are SciPy sparse arrays of floats, or with `exact` NumPy arrays of fractions.

    >>> sc.trees.matrix_flow(3, 2, exact=True).G[:, 0].astype(int)
    array([ 1,  2,  4,  4,  8,  8, 16,  8,  8])
    """
    grade = _checks.integer("grade", grade)
    if exact:
        return _exact_flow(grade, _checks.rational("t", t))
    if not isinstance(t, numbers.Real):
        raise TypeError(f"t must be a real number, not {type(t).__name__}")
    if not math.isfinite(t):
        raise ValueError(f"t must be finite, not {t}")
    return _sparse_flow(grade, float(t))


def _nested_pairs(grade: int) -> int:
    """The entries of G: pairs of a tree and one that it can be grown from. At least, past 40."""
    pairs = [1]
    for n in range(1, min(grade, 40) + 1):
        grown_from_grafts = sum(pairs[k] * pairs[n - 1 - k] for k in range(n))
        pairs.append(_enumeration.count_planar(n) + grown_from_grafts)
    return sum(pairs)


def _sparse_flow(grade: int, t: float) -> LinearisedFlow:
    _checks.require_memory(48 * _nested_pairs(grade), f"the flow to grade {grade}")
    sparse = _extras.require("scipy.sparse", "a flow of sparse matrices")
    step = t * branching_matrix(grade)
    p = sparse.csr_array(sparse.identity(step.shape[0], format="csr"))

    # Forward substitution in G = P + t B G, where a row draws only on the grade below.
    block = 20_000  # Ctrl-C is answered between blocks of rows
    parts, below, start = [p[:1]], 0, 1
    for n in range(1, grade + 1):
        end = start + _enumeration.count_planar(n)
        rows = [slice(first, min(first + block, end)) for first in range(start, end, block)]
        blocks = [p[each] + step[each, below:start] @ parts[-1] for each in rows]
        parts.append(sparse.vstack(blocks, format="csr"))
        below, start = start, end
    g = sparse.csr_array(sparse.vstack(parts, format="csr"))
    if not np.isfinite(g.data).all():
        raise ValueError(f"t = {t} overflows at grade {grade}; use exact=True")
    return LinearisedFlow(p, p - step, g)


def _exact_flow(grade: int, t: Fraction) -> LinearisedFlow:
    size = _enumeration.count_up_to(grade)
    _checks.require_memory(
        48 * size**2 + 200 * _nested_pairs(grade),
        f"the exact flow to grade {grade}",
        "take a lower grade, or sparse matrices",
    )
    step = branching_matrix(grade, dense=True)
    identity = np.eye(size, dtype=np.int64)
    paths = identity.copy()  # G at t = 1
    for row in range(1, size):
        paths[row] += paths[step[row] > 0].sum(axis=0)
    grades = _grades(grade).tolist()

    def at_time(counts: NDArray[np.int64]) -> NDArray[np.object_]:
        """Give each entry a factor t for each grade that it climbs."""
        matrix = np.full(counts.shape, Fraction(0), dtype=object)
        for i, j in np.argwhere(counts).tolist():
            matrix[i, j] = int(counts[i, j]) * t ** (grades[i] - grades[j])
        return matrix

    return LinearisedFlow(at_time(identity), at_time(identity - step), at_time(paths))
