"""The five problems, their answers, and the error: ∫ x |g − exact| dx / ∫ x exact dx."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

import smolcore as sc
from baselines import Array, dop853_brownian


def volume(radius: Any) -> Any:
    return 4 / 3 * np.pi * radius**3


def radius(volume: Any) -> Any:
    return np.cbrt(3 * volume / (4 * np.pi))


@dataclass(frozen=True)
class Run:
    """One solver at one setting. `solve` is timed; `error` judges its result, and is not."""

    solver: str
    setting: str
    solve: Callable[[], Any]
    error: Callable[[Any], float]
    quick: bool = True  # whether a quick benchmark includes it


@dataclass(frozen=True)
class Result:
    """What a run gave."""

    solver: str
    setting: str
    error: float
    seconds: float


@dataclass(frozen=True)
class Problem:
    """A problem with a density. `span` is the range of sizes given to solvers that need one."""

    name: str
    title: str
    t: float
    span: tuple[float, float]

    def kernel(self) -> Callable[[Array, Array], Array]:
        raise NotImplementedError

    def named_start(self) -> Any:
        raise NotImplementedError

    def start(self, x: Array) -> Array:
        raise NotImplementedError

    def exact(self, x: Array) -> Array:
        raise NotImplementedError

    @property
    def mass(self) -> float:
        return float(self.named_start().moment(1))

    def error(self, x: Array, widths: Any, density: Array) -> float:
        """Judge point values by the solver's own quadrature, at its own nodes."""
        truth = self.exact(x)
        return float((x * widths) @ np.abs(density - truth) / ((x * widths) @ truth))


@dataclass(frozen=True)
class Exponential(Problem):
    """From an exponential distribution, under K = rate (x + y) if `additive`, else K = rate."""

    additive: bool
    rate: float = 1.0
    number: float = 1.0
    mean: float = 1.0

    @property
    def scaled_time(self) -> float:
        """The end time of the same problem with rate, number and mean all 1."""
        return self.t * self.rate * self.number * (self.mean if self.additive else 1)

    def kernel(self) -> Callable[[Array, Array], Array]:
        return (sc.kernels.additive if self.additive else sc.kernels.constant)(self.rate)

    def named_start(self) -> Any:
        return sc.distributions.exponential(self.number, self.mean)

    def start(self, x: Array) -> Array:
        return self.number / self.mean * np.exp(-x / self.mean)

    def exact(self, x: Array) -> Array:
        x, t = x / self.mean, self.scaled_time
        if self.additive:
            root = math.sqrt(-math.expm1(-t))
            gap = math.exp(-t) / (1 + root)  # 1 - root, without cancellation
            scaled = np.exp(-t - x * gap**2) * special.i1e(2 * x * root) / (x * root)
        else:
            scaled = (2 / (2 + t)) ** 2 * np.exp(-2 * x / (2 + t))
        return self.number / self.mean * scaled


@dataclass(frozen=True)
class Aerosol(Problem):
    """From a lognormal distribution under the Fuchs kernel, in SI."""

    number: float = 1e12
    median_diameter: float = 50e-9
    gsd: float = 1.6
    temperature: float = 293.15
    pressure: float = 101325.0
    density: float = 1000.0

    def kernel(self) -> Callable[[Array, Array], Array]:
        return sc.physical.fuchs(self.temperature, self.pressure, self.density)

    def named_start(self) -> Any:
        return sc.aerosol.lognormal(self.number, median_diameter=self.median_diameter, gsd=self.gsd)

    def start(self, x: Array) -> Array:
        width = 3 * math.log(self.gsd)
        z = np.log(x / volume(self.median_diameter / 2)) / width
        return self.number * np.exp(-z * z / 2) / (math.sqrt(2 * math.pi) * width * x)

    @cached_property
    def reference(self) -> sc.Solution:
        """There is no closed form: smolcore on a wider and finer grid than it would choose."""
        grid = sc.GeometricGrid(volume(0.25e-9), volume(10e-6), 64)
        return sc.solve(self.kernel(), self.named_start(), self.t, grid=grid, rtol=1e-13)

    def exact(self, x: Array) -> Array:
        return self.reference.evaluate(x)[-1]


@dataclass(frozen=True)
class Clusters:
    """From monomers under the Brownian kernel, on the sizes 1, 2, 3, ..."""

    name: str
    title: str
    t: float

    @cached_property
    def reference(self) -> Array:
        """There is no closed form: SciPy at its tightest tolerance."""
        return dop853_brownian(2**14, self.t, 1e-13, 1e-20)

    def error(self, numbers: Array) -> float:
        size = max(numbers.size, self.reference.size)
        found, truth = (np.pad(n, (0, size - n.size)) for n in (numbers, self.reference))
        sizes = np.arange(1, size + 1)
        return float(sizes @ np.abs(found - truth) / (sizes @ truth))


DROP = volume(30.531e-6)

# Each span leaves out less than 1e-5 of the mass at either end, at all times.
PROBLEMS: dict[str, Problem | Clusters] = {
    problem.name: problem
    for problem in [
        Exponential("constant", "K = 1, t = 10", 10, (3e-3, 100), additive=False),
        Exponential("additive", "K = x + y, t = 1", 1, (3e-3, 300), additive=True),
        Exponential(
            "shima",
            "Shima's cloud, 1 h",
            3600,
            (3e-3 * DROP, 2.5e6 * DROP),
            additive=True,
            rate=1500,
            number=2**23,
            mean=DROP,
        ),
        Aerosol("fuchs", "Fuchs aerosol, 1 h", 3600, (volume(5e-9), volume(500e-9))),
        Clusters("brownian", "discrete Brownian, t = 100", 100),
    ]
}
