"""particula's gain and loss rates for a density in radius, on logarithmically spaced radii.

Its own stepping is Euler's; here SciPy's RK45 steps its rates, which takes fewer of them for the
same error. Its Fuchs kernel is the formula of `sc.physical.fuchs`. Shima's cloud is left out: the
rates do not keep mass, and the stiff tail takes thousands of them.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from particula import dynamics
from scipy import integrate

from baselines import Array

from .problems import Aerosol, Clusters, Problem, Run, radius, volume

RADII = (60, 125, 250, 500)
RTOL = 1e-4


def solve(problem: Problem, r: Array) -> Array:
    """Return the number per unit of volume."""
    x = volume(r)
    if isinstance(problem, Aerosol):
        kernel = dynamics.get_brownian_kernel_via_system_state(
            r, problem.density * x, problem.temperature, problem.pressure
        )
    else:
        kernel = problem.kernel()(x[:, None], x)
    slope = 3 * x / r  # dx/dr

    def rate(_: float, per_radius: Array) -> Array:
        gain = dynamics.get_coagulation_gain_rate_continuous(r, per_radius, kernel)
        return gain - dynamics.get_coagulation_loss_rate_continuous(r, per_radius, kernel)

    start = problem.start(x) * slope
    atol = RTOL * problem.mass / (x * r) / 10  # a share of the mass, at every size alike
    result = integrate.solve_ivp(rate, (0, problem.t), start, "RK45", rtol=RTOL, atol=atol)
    return result.y[:, -1] / slope


def runs(problem: Problem | Clusters) -> Iterator[Run]:
    if isinstance(problem, Problem) and problem.name != "shima":
        # It extrapolates below its first radius, so it gets a decade more of small volumes.
        for count in RADII:
            r = radius(np.geomspace(problem.span[0] / 10, problem.span[1], count))
            error = partial(problem.error, volume(r), volume(r))
            yield Run("particula", f"{count} radii", partial(solve, problem, r), error)
