"""The exact algebra of rooted planar trees behind the solver's series.

It follows S. J. A. Malham, "Coagulation, non-associative algebras and binary trees".

>>> from smolcore.trees import Tree, branch, solution_series
>>> Tree("1") * Tree("12")
Tree('2123')
>>> print(branch(Tree("12")))
ξ(123) + ξ(132) + ξ(212)
>>> print(solution_series(3, planar=False))
ξ(0) + ξ(1) + ξ(12) + 2/3 ξ(123) + 1/3 ξ(212)
"""

from smolcore.trees._enumeration import (
    TreeArrays,
    count_nonplanar,
    count_planar,
    nonplanar,
    nonplanar_arrays,
    planar,
    planar_arrays,
)
from smolcore.trees._flows import LinearisedFlow, branching_matrix, linearised_flow, matrix_flow
from smolcore.trees._operators import branch, bud, coproduct, grade_operator
from smolcore.trees._series import Series, graft
from smolcore.trees._solve import solve
from smolcore.trees._theorem import solution_series, weighted_sum
from smolcore.trees._transforms import bernstein_transform, modified_bernstein_transform
from smolcore.trees._tree import Tree

__all__ = [
    "LinearisedFlow",
    "Series",
    "Tree",
    "TreeArrays",
    "bernstein_transform",
    "branch",
    "branching_matrix",
    "bud",
    "coproduct",
    "count_nonplanar",
    "count_planar",
    "grade_operator",
    "graft",
    "linearised_flow",
    "matrix_flow",
    "modified_bernstein_transform",
    "nonplanar",
    "nonplanar_arrays",
    "planar",
    "planar_arrays",
    "solution_series",
    "solve",
    "weighted_sum",
]
