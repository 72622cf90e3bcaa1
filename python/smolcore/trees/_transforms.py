"""The transforms under which coagulation becomes an equation dg/dt = g * g in one variable."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from smolcore._solution import Solution

Floats = NDArray[np.float64]


def bernstein_transform(solution: Solution, s: ArrayLike) -> Floats:
    """The integral of (1 - exp(-s x)) g(x) at each time, of shape (times, *shape of s).

    It keeps its relative accuracy as s goes to 0, and is the total number at s = inf.

    >>> solution = sc.solve(sc.kernels.constant(), sc.distributions.exponential(), t=2)
    >>> sc.trees.bernstein_transform(solution, 1.0).round(5)
    array([0.33333])
    """
    return _transform(solution, s, power=0)


def modified_bernstein_transform(solution: Solution, s: ArrayLike) -> Floats:
    """The integral of x (1 - exp(-s x)) g(x) at each time, of shape (times, *shape of s).

    It is finite even where the total number is not, and is the total mass at s = inf.
    """
    return _transform(solution, s, power=1)


def _transform(solution: Solution, s: ArrayLike, power: int) -> Floats:
    if not isinstance(solution, Solution):
        raise TypeError(f"solution must be what solve returns, not {type(solution).__name__}")
    rates = np.asarray(s)
    if rates.dtype.kind not in "iuf":
        raise TypeError(f"s must be real numbers, not {rates.dtype.name}")
    rates = rates.astype(float)
    if not (rates >= 0).all():
        raise ValueError(f"s must be 0 or more, not {rates[~(rates >= 0)][0]}")

    def integral(rate: float) -> Floats:
        if rate == np.inf:
            return solution.moment(power)

        def weight(x: Floats) -> Floats:
            with np.errstate(over="ignore"):
                return -np.expm1(-rate * x) * x**power

        return solution.integrate(weight)

    result = np.empty((len(solution.t), *rates.shape))
    for index, rate in np.ndenumerate(rates):
        result[(slice(None), *index)] = integral(float(rate))
    return result
