"""smolcore: the whole call on one thread, with its choice of grid and its error estimate.

The kernel and the start are made anew in each call, so that nothing is kept between calls.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

import smolcore as sc

from .problems import Clusters, Problem, Run

NAMED = "smolcore"
FUNCTION = "smolcore, from a function"
TOLERANCES = (1e-3, 1e-6, 1e-8, 1e-10)


def setting(rtol: float) -> str:
    return f"rtol {rtol:.0e}"


def solve(problem: Problem, named: bool, rtol: float) -> sc.Solution:
    start = problem.named_start() if named else problem.start
    return sc.solve(problem.kernel(), start, problem.t, rtol=rtol, threads=1)


def error(problem: Problem, solution: sc.Solution) -> float:
    """Judge it between its nodes and past its ends too, which no peer is asked for."""
    x = np.geomspace(problem.span[0] / 1e4, problem.span[1] * 1e3, 4001)
    return problem.error(x, x, solution.evaluate(x)[-1])


def solve_clusters(problem: Clusters, rtol: float) -> sc.Solution:
    start = sc.distributions.monodisperse()
    return sc.solve(sc.kernels.brownian(), start, problem.t, rtol=rtol, threads=1)


def runs(problem: Problem | Clusters) -> Iterator[Run]:
    if isinstance(problem, Clusters):
        for rtol in TOLERANCES:
            call = partial(solve_clusters, problem, rtol)
            yield Run(NAMED, setting(rtol), call, lambda found: problem.error(found.density[-1]))
        return
    for solver in NAMED, FUNCTION:
        for rtol in TOLERANCES:
            call = partial(solve, problem, solver == NAMED, rtol)
            yield Run(solver, setting(rtol), call, partial(error, problem))
