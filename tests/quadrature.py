"""The quadrature that the solver applies to a distribution's panels."""

import numpy as np


def integrate(distribution, panels, k=0):
    """The integral of x^k g on each panel, by 8-point Gauss quadrature in ln x."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    widths = np.log1p(np.diff(panels) / panels[:-1])
    x = panels[:-1, None] * np.exp(widths[:, None] * (nodes + 1) / 2)
    return (distribution(x) * x * x**k) @ weights * widths / 2


def panel_moments(distribution):
    """Moments 0, 1 and 2 of a distribution with one part."""
    [(panels, _, _)] = distribution._core.outline()
    return [integrate(distribution, panels, k).sum() for k in range(3)]
