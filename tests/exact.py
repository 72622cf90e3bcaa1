"""Closed-form solutions, and the error against them."""

import numpy as np
from scipy.special import gammaln, ive

import smolcore as sc


def exponential(x):
    return np.exp(-x)


def singular(x):
    return np.exp(-x) / x


def scaled_i1(z):
    """I1(z) exp(-z); SciPy gives NaN past 1e9."""
    large = np.maximum(z, 1e8)
    return np.where(
        z < 1e8, ive(1, np.minimum(z, 1e8)), (1 - 3 / (8 * large)) / np.sqrt(2 * np.pi * large)
    )


def constant(x, t):
    """K = 1 from exp(-x)."""
    return (2 / (2 + t)) ** 2 * np.exp(-2 * x / (2 + t))


def additive(x, t):
    """K = x + y from exp(-x)."""
    root = np.sqrt(-np.expm1(-t))
    gap = np.exp(-t) / (1 + root)  # 1 - root, without cancellation
    return np.exp(-t - x * gap**2) * scaled_i1(2 * x * root) / (x * root)


def multiplicative(x, t):
    """K = x y from exp(-x) / x; past t = 1, Flory's solution."""
    root = np.sqrt(t)
    return np.exp(-x * (1 - root) ** 2) * scaled_i1(2 * x * root) / (x * x * root)


def stockmayer(x, t):
    """K = x y from exp(-x) / x, for t >= 1."""
    return scaled_i1(2 * x * np.sqrt(t)) / (x * x * np.sqrt(t))


def multiplicative_monomers(k, t):
    """K = i j from monomers; past t = 1, Flory's solution."""
    return np.exp((k - 2) * np.log(k) + (k - 1) * np.log(t) - k * t - gammaln(k + 1))


# kernel, start, solution, M0(t), M2(t)
CONTINUOUS = {
    "constant": (
        sc.kernels.constant(),
        exponential,
        constant,
        lambda t: 2 / (2 + t),
        lambda t: 2 + t,
    ),
    "additive": (
        sc.kernels.additive(),
        exponential,
        additive,
        lambda t: np.exp(-t),
        lambda t: 2 * np.exp(2 * t),
    ),
    "multiplicative": (
        sc.kernels.multiplicative(),
        singular,
        multiplicative,
        None,
        lambda t: 1 / (1 - t),
    ),
}


def error_at_nodes(solution, exact):
    """The integral of x |g - exact| over that of x exact, largest over the times."""
    weights = solution.grid.weights * solution.x
    truth = np.array([exact(solution.x, t) for t in solution.t])
    return np.max(np.abs(solution.density - truth) @ weights / (truth @ weights))


def error_between_nodes(solution, exact):
    """The same through `evaluate`, on a finer mesh that reaches past the grid."""
    x = np.geomspace(solution.x[0] / 100, solution.x[-1] * 10, 4001)
    truth = np.array([exact(x, t) for t in solution.t])
    return np.max(np.abs(solution.evaluate(x) - truth) @ x**2 / (truth @ x**2))
