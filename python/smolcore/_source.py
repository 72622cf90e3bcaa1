"""What a solve starts from, and the particles that it is fed."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from smolcore import _core as core
from smolcore import _values
from smolcore._callables import of_pair, of_size
from smolcore._distribution import Distribution, as_distribution
from smolcore._grids import Grid
from smolcore._solution import Solution

Particles = Distribution | Callable[..., Any] | ArrayLike


class Source:
    """A source that varies in time: `rate(t)` times `particles` in each unit of time.

    `particles` takes any form that a solve's `initial` takes. Sources add.

    >>> burst = sc.Source(sc.distributions.monodisperse(), rate=lambda t: 2.0 * (t < 1))
    >>> sc.solve(sc.kernels.constant(), None, 5, source=burst).added_mass.round(9)
    array([2.])
    """

    __array_ufunc__ = None  # so that an array plus a source comes to __radd__

    def __init__(self, particles: Particles, rate: Callable[..., Any] | None = None) -> None:
        if rate is not None and not callable(rate):
            raise TypeError(
                f"rate must be a function of time, not {type(rate).__name__}; "
                "for a constant rate, multiply the distribution by it"
            )
        self._terms: tuple[tuple[Particles, Callable[..., Any] | None], ...] = ((particles, rate),)

    def __add__(self, other: Source | Particles) -> Source:
        total = object.__new__(Source)
        total._terms = self._terms + (other if isinstance(other, Source) else Source(other))._terms
        return total

    def __radd__(self, other: Particles) -> Source:
        return self if is_nothing(other) else self + other

    def __repr__(self) -> str:
        return " + ".join(
            f"Source({particles!r}, rate={rate!r})" for particles, rate in self._terms
        )


def is_nothing(particles: object) -> bool:
    """Tell whether `particles` is None or 0."""
    return particles is None or (_values.is_number(particles) and particles == 0)


def as_particles(name: str, particles: Particles | None, grid: Grid | None) -> Distribution:
    """Return the argument `name` as a Distribution; an array holds values on `grid`."""
    if is_nothing(particles):
        return Distribution._from_recipe(_nothing, text="nothing")
    if callable(particles):
        return as_distribution(particles)
    if isinstance(particles, Solution):
        raise TypeError(f"{name} is a Solution; to go on from it, pass its .final")
    if _values.is_number(particles):
        raise TypeError(
            f"{name} must be a distribution, a function of size or an array, not a number; for "
            "particles of one size use sc.distributions.monodisperse(number, size)"
        )
    values = _values.vector(name, np.asanyarray(particles))
    if grid is None:
        raise ValueError(
            f"{name} is an array, so grid= must say at which sizes its values lie; for counts in "
            "bins use sc.distributions.binned(edges, numbers)"
        )
    return Distribution._from_recipe(_on_grid, grid, values, text=f"values on {grid!r}")


def add_source(
    options: core.Options, source: Source | Particles, grid: Grid | None
) -> list[Distribution]:
    """Add `source` to the options. Return the distributions that it is made of."""
    distributions = []
    for particles, rate in (source if isinstance(source, Source) else Source(source))._terms:
        if callable(particles) and _takes_size_and_time(particles):
            if rate is not None:
                raise ValueError("a source that is a function of size and time takes no rate")
            options.add_source_density(of_pair(particles, "the source"))
        elif not is_nothing(particles):
            distributions.append(as_particles("source", particles, grid))
            signal = None if rate is None else of_size(rate, "the source's rate")
            options.add_source(distributions[-1]._core, signal)
    return distributions


def _takes_size_and_time(function: Callable[..., Any]) -> bool:
    if isinstance(function, np.vectorize):
        function = function.pyfunc
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return False
    positional = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    return sum(p.kind in positional and p.default is p.empty for p in parameters) == 2


def _nothing() -> core.Distribution:
    return core.Distribution.weighted_sum([])


def _on_grid(grid: Grid, values: _values.Floats) -> core.Distribution:
    return core.on_grid(grid._core, values)
