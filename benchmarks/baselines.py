"""Two solvers in NumPy and SciPy against which smolcore is measured."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft, integrate

Array = NDArray[np.float64]
Factor = Callable[[Array], Array]


def nonplanar_trees(order: int) -> list[tuple[int, int, int, float]]:
    """List (grade, left, right, weight 2^symmetry / grade!) with subtrees given by index."""
    trees = [(0, 0, 0, 1.0)]
    for grade in range(1, order + 1):
        trees += [
            (grade, left, right, (1 if left == right else 2) * a[3] * b[3] / grade)
            for left, a in enumerate(trees)
            for right, b in enumerate(trees)
            if left <= right and a[0] + b[0] + 1 == grade
        ]
    return trees


def paper_method(k: Factor, g: Array, length: float, t: float, steps: int, order: int = 6) -> Array:
    """Solve for K = k(x) k(y) as printed in Malham's "Coagulation, non-associative algebras and
    binary trees": tree by tree, with a plain DFT of the values at (i + 1) length / n.
    """
    n = g.size
    h = length / n
    x = h * np.arange(1, n + 1)
    hk = h * k(x)
    hxk = x * hk
    per_x = 1 / (h * x)
    trees = nonplanar_trees(order)
    dt = t / steps

    def transforms(values: Array) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
        plain = fft.rfft(hk * values)
        plain -= plain[0]
        return plain, fft.rfft(hxk * values)

    for _ in range(steps):
        spectra = [transforms(g)]
        last_grade = np.zeros_like(spectra[0][0])
        for grade, left, right, coefficient in trees[1:]:
            twice = spectra[left][1] * spectra[right][0] + spectra[left][0] * spectra[right][1]
            if grade == order:
                last_grade += coefficient * dt**grade / 2 * twice
            else:
                term = fft.irfft(twice, n) * (per_x / 2)
                spectra.append(transforms(term))
                g = g + coefficient * dt**grade * term
        g = g + fft.irfft(last_grade, n) * per_x
    return g


def dop853(
    pairs: Sequence[tuple[int, int]],
    factors: Array,
    initial: Array,
    t: float,
    rtol: float,
    atol: float,
    spacing: float = 1.0,
) -> Array:
    """Solve on the sizes spacing, 2 spacing, ... by SciPy's DOP853 around zero-padded FFTs.

    K(i, j) is the sum of factors[a, i] factors[b, j] + factors[b, i] factors[a, j] over the pairs.
    """
    n = initial.size
    padded = fft.next_fast_len(2 * n, real=True)

    def right_side(_: float, g: Array) -> Array:
        weighted = factors * g
        spectra = fft.rfft(weighted, padded)
        sums = weighted.sum(axis=1)
        change = -sum(weighted[a] * sums[b] + weighted[b] * sums[a] for a, b in pairs)
        change[1:] += fft.irfft(sum(spectra[a] * spectra[b] for a, b in pairs), padded)[: n - 1]
        return spacing * change

    result = integrate.solve_ivp(right_side, (0, t), initial, "DOP853", rtol=rtol, atol=atol)
    return result.y[:, -1]


def dop853_brownian(n: int, t: float, rtol: float, atol: float) -> Array:
    """Solve from monomers under K = 2 + (i / j)^(1/3) + (j / i)^(1/3), on the sizes 1 ... n."""
    root = np.cbrt(np.arange(1.0, n + 1))
    monomers = np.zeros(n)
    monomers[0] = 1
    return dop853([(0, 0), (1, 2)], np.array([np.ones(n), root, 1 / root]), monomers, t, rtol, atol)
