"""The two baselines, on equally spaced sizes.

The paper's method needs K = k(x) k(y), which here is K = 1 alone. Neither can hold Shima's cloud
or the aerosol, which would take millions of nodes.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from baselines import dop853, dop853_brownian, paper_method

from .problems import Clusters, Exponential, Problem, Run

PAPER = "the paper's method"
SCIPY = "SciPy DOP853 + FFT"
# (log2 of the nodes, steps of order 6)
PAPER_SETTINGS = [(10, 8), (13, 12), (16, 16)]
# (log2 of the nodes, rtol). The error of the grid falls as the square of its spacing.
SCIPY_SETTINGS = [(10, 1e-3), (12, 1e-4), (14, 1e-5), (16, 1e-6), (18, 1e-7)]
# (log2 of the sizes, rtol, atol)
CLUSTER_SETTINGS = [(11, 1e-2, 1e-7), (12, 1e-4, 1e-10), (13, 1e-6, 1e-13), (13, 1e-9, 1e-15)]


def runs(problem: Problem | Clusters) -> Iterator[Run]:
    if isinstance(problem, Clusters):
        for power, rtol, atol in CLUSTER_SETTINGS:
            call = partial(dop853_brownian, 2**power, problem.t, rtol, atol)
            yield Run(SCIPY, f"2^{power} sizes, rtol {rtol:.0e}", call, problem.error)
        return
    if not isinstance(problem, Exponential) or problem.name == "shima":
        return
    length = problem.span[1]
    for power, rtol in SCIPY_SETTINGS:
        h = length / 2**power
        x = h * np.arange(1, 2**power + 1)
        # A pair (a, b) of factors stands for a(x) b(y) + b(x) a(y).
        factors = (
            np.array([np.ones_like(x), x]) if problem.additive else np.full((1, x.size), 0.5**0.5)
        )
        pairs = [(0, 1) if problem.additive else (0, 0)]
        call = partial(dop853, pairs, factors, problem.start(x), problem.t, rtol, rtol * 1e-4, h)
        error = partial(problem.error, x, h)
        yield Run(SCIPY, f"2^{power} nodes, rtol {rtol:.0e}", call, error, quick=power <= 14)
    if not problem.additive:
        for power, steps in PAPER_SETTINGS:
            x = length / 2**power * np.arange(1, 2**power + 1)
            call = partial(paper_method, np.ones_like, problem.start(x), length, problem.t, steps)
            error = partial(problem.error, x, 1.0)
            yield Run(PAPER, f"2^{power} nodes, {steps} steps", call, error, quick=power <= 13)
