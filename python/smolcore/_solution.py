"""The result of a solve."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from smolcore import _core as core
from smolcore import _values
from smolcore._callables import of_size
from smolcore._distribution import Distribution
from smolcore._errors import warn_inaccurate
from smolcore._grids import Grid, wrap_grid
from smolcore._stats import Stats
from smolcore._values import Floats


class Solution:
    """The distribution at each output time. Its arrays are read-only."""

    def __init__(
        self,
        result: core.Solution,
        si: bool = False,
        bins: tuple[Floats, Floats] | None = None,
    ) -> None:
        self._core = result
        self._si = si
        self._bins = bins

    @cached_property
    def _state(self) -> dict[str, Any]:
        return self._core.state()

    def _array(self, name: str) -> Floats:
        values: Floats = self._state[name]
        return values

    @property
    def t(self) -> Floats:
        """The output times."""
        return self._array("t")

    @cached_property
    def grid(self) -> Grid:
        """The grid that was given or chosen."""
        return wrap_grid(self._core.grid())

    @property
    def x(self) -> Floats:
        """The sizes of the nodes."""
        return self.grid.x

    @property
    def density(self) -> Floats:
        """Number per unit x, shape (times, nodes); on a discrete grid, number per size."""
        return self._by_time(self._core.density())

    @property
    def escaped_mass(self) -> Floats:
        """At each time, the mass that has left a given grid past its last node."""
        return self._array("escaped_mass")

    @property
    def gel_mass(self) -> Floats:
        """At each time, the mass in the gel."""
        return self._array("gel_mass")

    @property
    def added_mass(self) -> Floats:
        """At each time, the mass that the source has added."""
        return self._array("added_mass")

    @property
    def removed_mass(self) -> Floats:
        """At each time, the mass that the sink has removed."""
        return self._array("removed_mass")

    @property
    def error(self) -> float | None:
        """The estimated error, largest over the times; None on a given grid."""
        error: float | None = self._state["error"]
        return error

    @property
    def stats(self) -> Stats:
        """The work behind the solution."""
        state = self._state
        return Stats(
            steps=state["steps"],
            implicit_steps=state["implicit_steps"],
            order=state["order"],
            transforms=state["transforms"],
            nodes=state["grid_size"],
            method=state["method"],
        )

    @property
    def final(self) -> Distribution:
        """The last state, gel included, as the start of another solve."""
        text = f"state at t = {self.t[-1]:g}"
        return Distribution._from_recipe(_final, self, text=text, si=self._si, bins=self._bins)

    def moment(self, k: float) -> Floats:
        """Return the integral of x^k g at each time, for any real k.

        A moment that diverges, or depends on where the grid ends, comes with an AccuracyWarning.
        """
        values, warning = self._core.moment(_values.number("k", k))
        if warning:
            warn_inaccurate(warning)
        return values

    def evaluate(self, x: ArrayLike) -> Floats:
        """Return the density at any sizes, shape (times, len(x))."""
        sizes = np.atleast_1d(_values.sizes("x", x))
        return self._core.evaluate(sizes.ravel()).reshape(len(self.t), *sizes.shape)

    def binned(self, edges: ArrayLike, moment: float = 0) -> Floats:
        """Return the integral of x^moment g over each bin, shape (times, bins)."""
        edges = _values.vector("edges", edges)
        return self._by_time(self._core.binned(edges, _values.number("moment", moment)))

    def integrate(self, f: Callable[..., Any]) -> Floats:
        """Return the integral of f(x) g(x) at each time, for a smooth function f."""
        return self._core.integrate(of_size(f, "the function"))

    def _by_time(self, table: Floats) -> Floats:
        return table.reshape(len(self.t), -1)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._state, self._si, self._bins)


def _final(solution: Solution) -> core.Distribution:
    return solution._core.final()


def _restore(state: dict[str, Any], si: bool, bins: tuple[Floats, Floats] | None) -> Solution:
    return Solution(core.Solution.from_state(state), si, bins)
