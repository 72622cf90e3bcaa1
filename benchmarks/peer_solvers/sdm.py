"""PySDM's super-droplets, in a box, on its Numba backend with one thread and adaptive steps.

It has no Brownian kernel. Droplets have no density, so its error is that of the mass in bins,
which is less than the error of any density that could be drawn from them.
"""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from PySDM import Formulae, Particulator
from PySDM.backends import Numba
from PySDM.dynamics import Coalescence
from PySDM.dynamics.collisions.collision_kernels import ConstantK, Golovin
from PySDM.environments import Box
from PySDM.initialisation.sampling.spectral_sampling import ConstantMultiplicity
from PySDM.initialisation.spectra import Exponential as ExponentialSpectrum

from baselines import Array

from .problems import DROP, Clusters, Exponential, Problem, Run

# (log2 of the number of super-droplets, steps)
SETTINGS = {
    "constant": [(11, 25), (14, 50), (17, 200)],
    "additive": [(11, 25), (14, 50), (17, 200)],
    "shima": [(11, 120), (14, 360), (17, 1200)],
}
BINS_PER_DECADE = 4
SEED = 44
# Every problem is scaled to Shima's cloud, in SI.
NUMBER = 2.0**23
BOX = 1e6
DURATION = 3600.0


@cache
def backend() -> Any:
    """Return the one backend, which keeps its compiled code."""
    return Numba(Formulae(seed=SEED), override_jit_flags={"parallel": False})


def solve(problem: Exponential, droplets: int, steps: int) -> tuple[Array, Array]:
    """Return the size of each super-droplet, and the number that it stands for."""
    rate = problem.scaled_time / (NUMBER * DURATION)
    kernel = Golovin(b=rate / DROP) if problem.additive else ConstantK(a=rate)
    spectrum = ExponentialSpectrum(norm_factor=NUMBER * BOX, scale=DROP)
    volumes, counts = ConstantMultiplicity(spectrum).sample_deterministic(droplets)
    box = Particulator(
        droplets,
        environment=Box(dt=DURATION / steps, dv=BOX, backend=backend()),
        attributes={"volume": volumes, "multiplicity": counts},
        dynamics=[Coalescence(collision_kernel=kernel, adaptive=True)],
    )
    box.advance(steps)
    return (
        box.attributes["volume"].to_ndarray() * (problem.mean / DROP),
        box.attributes["multiplicity"].to_ndarray() * (problem.number / (NUMBER * BOX)),
    )


def error(problem: Problem, droplets: tuple[Array, Array]) -> float:
    sizes, numbers = droplets
    low, high = np.log(problem.span)
    edges = np.linspace(low, high, 1 + round(BINS_PER_DECADE * (high - low) / np.log(10)))
    found = np.histogram(np.clip(np.log(sizes), low, high), edges, weights=sizes * numbers)[0]
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = (edges[1] - edges[0]) / 2
    x = np.exp(edges[:-1, None] + half * (1 + nodes))
    truth = half * (x * x * problem.exact(x)) @ weights
    return float(np.abs(found - truth).sum() / truth.sum())


def runs(problem: Problem | Clusters) -> Iterator[Run]:
    if isinstance(problem, Exponential):
        solve(problem, 2**8, 25)  # compiles
        for power, steps in SETTINGS[problem.name]:
            call = partial(solve, problem, 2**power, steps)
            yield Run("PySDM", f"2^{power} droplets, {steps} steps", call, partial(error, problem))
